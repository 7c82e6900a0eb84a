"""All the settings of a job."""

from operator import attrgetter
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, model_validator

from forestroadcore.settings.contract import Bid, SettingOut, Surfacing, Tolerances
from forestroadcore.settings.crossings import Crossings
from forestroadcore.settings.decisions import Decision, Reach, StructureDecision, check_apart
from forestroadcore.settings.existing import Existing
from forestroadcore.settings.network import JunctionSettings, LandingSettings, NetworkSettings
from forestroadcore.settings.prices import Earthwork, Maintenance, Rates
from forestroadcore.settings.report import Report
from forestroadcore.settings.search import Hold, RouteSettings, Search, Stations
from forestroadcore.settings.site import (
    COMMON,
    NOMINAL_SIZE,
    Avoid,
    Material,
    Pits,
    Sediment,
    Soils,
    Streams,
    Transport,
    check_materials,
)
from forestroadcore.settings.standard import DrainageSettings, Geometry, SectionSettings, Vehicle
from forestroadcore.settings.steep_ground import Stability, Walls
from forestroadcore.units import FOOT, is_alike


class Settings(BaseModel):
    """Built by `load_settings`. Lengths are in metres and grades in percent."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    standard: str
    geometry: Geometry
    section: SectionSettings
    vehicle: Vehicle
    drainage: DrainageSettings
    crossings: Crossings
    walls: Walls
    stability: Stability
    earthwork: Earthwork
    maintenance: Maintenance
    rates: Rates
    bid: Bid
    setting_out: SettingOut
    surfacing: Surfacing = Surfacing()
    tolerances: Tolerances = Tolerances()
    existing: Existing = Existing()
    soils: Soils = Soils()
    materials: dict[str, Material]  # Common earth is the first
    avoid: Avoid = Avoid()
    streams: Streams = Streams()
    pits: Pits
    transport: Transport = Transport()
    sediment: Sediment = Sediment()
    search: Search = Search()
    route: RouteSettings = RouteSettings()
    junction: JunctionSettings = JunctionSettings()
    landing: LandingSettings = LandingSettings()
    network: NetworkSettings = NetworkSettings()
    hold: Hold = Hold()
    stations: Stations = Stations()
    report: Report
    reach: tuple[Reach, ...] = ()
    structure: tuple[StructureDecision, ...] = ()

    @property
    def decisions(self) -> tuple[Decision, ...]:
        return (*self.reach, *self.structure)

    @property
    def says_what_the_ground_is(self) -> bool:
        """Even with no soils layer."""
        has_rock = self.materials[COMMON].rock_depth is not None
        return has_rock or any(reach.sets_ground for reach in self.reach)

    def length_unit(self, map_unit: float) -> float:
        """Metres in the unit of the sheets. A DEM in survey feet is stationed in survey feet."""
        is_foot, chosen = is_alike(map_unit, FOOT), self.report.units
        if not (is_foot if chosen == "auto" else chosen == "us"):
            return 1.0
        return map_unit if is_foot else FOOT

    def value_of(self, key: str) -> Any:
        """Of a setting named as "section.road_width"."""
        return attrgetter(key)(self)

    def without_decisions(self) -> Self:
        return self.model_copy(update={"reach": (), "structure": ()})

    @model_validator(mode="after")
    def _decisions_agree(self) -> Self:
        check_apart(self.decisions, self.section)
        for reach in self.reach:
            if reach.material and reach.material not in self.materials:
                raise ValueError(
                    f"{reach} has the material '{reach.material}', which is not among the "
                    f"materials: {', '.join(self.materials)}"
                )
        largest = max(self.streams.largest_pipe, self.drainage.culvert_diameter)
        for named in self.structure:
            if named.family in ("bridge", "ford") and not self.crossings.flood_method:
                raise ValueError(f"{named} needs a design flood; set crossings.flood_method")
        for pipe in (placed for placed in self.structure if placed.family == "pipe"):
            if (pipe.size or 0.0) > largest * (1 + NOMINAL_SIZE):
                raise ValueError(
                    f"{pipe} has size = {pipe.size:g} m, over streams.largest_pipe = "
                    f'{self.streams.largest_pipe:g} m; write a size in other units as "800 mm"'
                )
        return self

    @model_validator(mode="after")
    def _materials_agree(self) -> Self:
        check_materials(self.materials)
        return self

    @model_validator(mode="after")
    def _held_grades_drain(self) -> Self:
        for name in ("start_grade", "end_grade"):
            grade, least = getattr(self.hold, name), self.geometry.min_grade
            if grade is not None and abs(grade) < least:
                raise ValueError(
                    f"hold.{name} = {grade:g} is flatter than geometry.min_grade = {least:g}"
                )
        return self

    @model_validator(mode="after")
    def _wide_places_drain(self) -> Self:
        section, least = self.section, self.geometry.min_grade
        limits = {
            "max_turnout_grade": section.turnouts and section.max_turnout_grade,
            "max_turnaround_grade": section.dead_end and section.max_turnaround_grade,
            "max_outsloped_grade": section.is_outsloped and section.max_outsloped_grade,
        }
        for name, limit in limits.items():
            if limit and limit <= least:
                raise ValueError(
                    f"section.{name} = {limit:g} must be above geometry.min_grade = {least:g}"
                )
        return self

    @model_validator(mode="after")
    def _the_vehicle_can_turn(self) -> Self:
        radius, length = self.geometry.min_radius, self.vehicle.effective_length
        if self.section.curve_widening and radius <= length:
            raise ValueError(
                f"geometry.min_radius = {radius:g} is too tight for the design vehicle, whose "
                f"effective length is {length:.2f} m"
            )
        if radius <= self.section.road_width / 2:
            raise ValueError(f"geometry.min_radius = {radius:g} is under half section.road_width")
        return self
