"""How the search runs, what it must hold, and how finely a design is measured."""

from typing import Literal, Self

from pydantic import model_validator

from forestroadcore.settings.fields import Group, setting


class Search(Group):
    """The search for a low-cost road."""

    method: Literal["default", "paper"] = setting(
        "The default search, or the procedure of Aruga et al. (2005)", default="default"
    )
    effort: Literal["quick", "normal", "thorough"] = setting(
        "How much work the default search does", default="normal"
    )
    corridor: float = setting(
        "Farthest that the road may lie from the given line", "m", default=100.0, ge=1, le=5000
    )
    line_tolerance: float = setting(
        "Farthest that a held plan may lie from a traced line", "m", default=10.0, ge=1, le=500
    )
    min_grade_length: float = setting(
        "Least distance that the search leaves between grade change points",
        "m",
        default=20.0,
        ge=1,
        le=1000,
    )
    section_spacing: float = setting(
        "Between the sections that price a candidate", "m", default=5.0, ge=0.5, le=5
    )
    iterations: int = setting(
        "Paper: tabu iterations for each count of grade change points", default=1000, ge=1
    )
    max_grade_points: int = setting("Paper: the last count of points", default=7, ge=1, le=200)
    stride: int = setting("Paper: points added at each step", default=1, ge=1, le=200)
    station_spacing: float = setting(
        "Paper: between the stations that a grade change point may take",
        "m",
        default=30.0,
        ge=1,
        le=500,
    )
    tenure: int = setting("Paper: iterations that a variable stays tabu", default=3, ge=0, le=1000)
    refining_iterations: int = setting("Paper: iterations on heights alone", default=100, ge=0)


class Hold(Group):
    """What the search may not change."""

    start_elevation: float | None = setting(
        "Road surface at the start; none ties it to the ground", "m", default=None
    )
    end_elevation: float | None = setting(
        "Road surface at the end; none ties it to the ground", "m", default=None
    )
    start_bearing: float | None = setting(
        "Leaving the start, clockwise from grid north", "degrees", default=None, ge=0, le=360
    )
    end_bearing: float | None = setting(
        "Arriving at the end, clockwise from grid north", "degrees", default=None, ge=0, le=360
    )
    start_grade: float | None = setting(
        "Leaving the start; uphill is positive", "%", default=None, ge=-45, le=45
    )
    end_grade: float | None = setting(
        "Arriving at the end; uphill is positive", "%", default=None, ge=-45, le=45
    )
    intersection_points: tuple[tuple[float, float], ...] = setting(
        "Points [x, y] in the DEM's CRS that stay intersection points", default=()
    )
    through_points: tuple[tuple[float, ...], ...] = setting(
        "Points [x, y] or [x, y, road height], in the DEM's CRS and units, that the road passes",
        default=(),
    )
    waypoints: tuple[tuple[float, float, float], ...] = setting(
        "Points [x, y, tolerance in m] in the DEM's CRS that the road passes; set by route",
        default=(),
    )
    through_tolerance: float = setting(
        "Farthest that the road may pass from such a point", "m", default=0.5, ge=0.05, le=1000
    )
    decision_tolerance: float | None = setting(
        "Farthest that a search from a design may take the road from the ground of a decision",
        "m",
        default=10.0,
        ge=0.5,
        le=1000,
    )

    @model_validator(mode="after")
    def _points_are_whole(self) -> Self:
        if any(len(point) not in (2, 3) for point in self.through_points):
            raise ValueError("through_points must each be [x, y] or [x, y, height]")
        if any(tolerance < 0.05 for *_, tolerance in self.waypoints):
            raise ValueError("waypoints must each have a tolerance of at least 0.05 m")
        return self


class Stations(Group):
    """How finely the reported design is measured and staked."""

    section_spacing: float = setting(
        "Between the sections that give reported volumes", "m", default=1.0, ge=0.1, le=5
    )
    stake_spacing: float | None = setting(
        "Between stakes; none gives 20 m, or 50 ft in US units", "m", default=None, ge=1, le=500
    )


class RouteSettings(Group):
    """Finding a road between points."""

    margin: float | None = setting(
        "Ground searched beyond the points; none chooses it from their distance and rise",
        "m",
        default=None,
        ge=20,
        le=20000,
    )
    waypoint_tolerance: float = setting(
        "Farthest that the road may pass from a waypoint that has no tolerance of its own",
        "m",
        default=5.0,
        ge=0.05,
        le=5000,
    )
    separation: float = setting(
        "Roads nearer than this share their ground", "m", default=60.0, ge=10, le=5000
    )
    max_shared: float = setting(
        "Most of an alternative's length that may share ground with a better one",
        "%",
        default=60.0,
        ge=1,
        le=95,
    )
