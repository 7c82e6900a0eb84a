"""Junctions, landings, and how a network of roads is laid out."""

from typing import Literal, Self

from pydantic import model_validator

from forestroadcore.settings.fields import Group, field_name, setting


class JunctionSettings(Group):
    """Where a road leaves another. The last three describe that road, and are set by the tools."""

    min_angle: float = setting(
        "Least angle between a branch and its trunk", "degrees", default=45.0, ge=20, le=90
    )
    turning_radius: float = setting(
        "Of the edge that the loaded truck turns along", "m", default=15.0, ge=3, le=60
    )
    max_trunk_grade: float = setting("Steepest trunk at a junction", "%", default=10.0, ge=1, le=45)
    spacing: float = setting(
        "Least distance between two junctions", "m", default=30.0, ge=10, le=1000
    )
    way_out: Literal["either", "to-start", "to-end"] = setting(
        "Which way loaded trucks leave along the lines of existing roads", default="either"
    )
    trunk: tuple[tuple[float, float, float], ...] = setting(
        "The trunk's centreline from its way out, as [ahead, left, rise] in m from the road's "
        "start on hold.start_bearing",
        default=(),
        max_length=1000,
    )
    trunk_width: float = setting("Its running surface", "m", default=4.0, gt=0, le=60)
    trunk_is_built: bool = setting("The DEM already shows it", default=True)

    @model_validator(mode="after")
    def _trunk_is_a_line(self) -> Self:
        places = [point[:2] for point in self.trunk]
        if self.trunk and (len(set(places)) < max(len(places), 2) or (0.0, 0.0) not in places[1:]):
            raise ValueError("trunk must list different points, one after the first at [0, 0, 0]")
        if any(abs(value) > 1000 for point in self.trunk for value in point):
            raise ValueError("trunk must lie within 1000 m of the road's start")
        return self


class LandingSettings(Group):
    """The pad at the end of each road of a network, on which trucks turn."""

    width: float = setting("Across the road", "m", default=16.0, ge=5, le=60)
    length: float = setting("Along it, at full width", "m", default=20.0, ge=5, le=200)
    max_slope: float = setting("Steepest grade along it", "%", default=6.0, ge=1, le=45)
    volume_field: str = field_name("timber volumes")


class NetworkSettings(Group):
    """Choosing the roads of a network."""

    spur_volume: float | None = setting(
        "A road that carries less timber is built as a spur; none gives all the job's standard",
        "m3",
        default=None,
        gt=0,
    )
    drafts: int = setting(
        "Roads drafted for each landing, to choose the layout; a quarter at quick effort",
        default=19,
        ge=1,
        le=1000,
    )
    layouts: int = setting("How many of the best layouts to design in full", default=1, ge=1, le=8)
