"""What the sheets of one report share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forestroadcore.cost.priced_road import PricedRoad
from forestroadcore.earthwork.measured_sections import Sections
from forestroadcore.report.drawing.flow import Sheet
from forestroadcore.report.drawing.lettering import Lettering
from forestroadcore.report.drawing.paper import PAPERS, Box, Paper
from forestroadcore.report.drawing.pen import LABEL_SIZE
from forestroadcore.report.map_projection import MapProjection
from forestroadcore.report.printed_units import PrintedUnits, number
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.stakes import Stake, stakes, units_of
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground

TITLE_BLOCK_HEIGHT, WARNING_HEIGHT = 38.0, 15.0
CRITERIA_TITLE, PLAN_TITLE = "Design criteria", "Plan and profile"  # Other sheets refer to them
DECISIONS_TITLE = "Engineer's decisions"
_MARGIN = 8.0

# Gives the ground between some local corners, in cells of at most a size
Backdrop = Callable[[Floats, float], Ground | None]


class Outlines(NamedTuple):
    """The road in plan, at each measured section. All but `centre` hold a left and a right."""

    centre: Floats
    edge: Floats
    shoulder: Floats
    toe: Floats
    catch: Floats
    clearing: Floats


@dataclass(eq=False)
class DrawingSet:
    package: RoadPackage
    backdrop: Backdrop | None = None  # For maps that reach past the ground that the design read
    sheets: list[Sheet] = field(default_factory=list)  # All of them, before any is drawn
    warnings: list[str] = field(default_factory=list)

    @property
    def road(self) -> PricedRoad:
        return self.package.road

    @property
    def settings(self) -> Settings:
        return self.package.settings

    @property
    def shows_prices(self) -> bool:
        return not self.settings.report.blank_prices

    @cached_property
    def units(self) -> PrintedUnits:
        chosen = units_of(self.package)
        return PrintedUnits(chosen.is_us, chosen.metres_per_length, chosen.start_station)

    @cached_property
    def paper(self) -> Paper:
        usual = "11x17" if self.units.is_us else "a3"
        return PAPERS.get(self.settings.report.paper, PAPERS[usual])

    @cached_property
    def lettering(self) -> Lettering:
        return Lettering(self.settings.report.font)

    @cached_property
    def projection(self) -> MapProjection | None:
        frame = self.package.frame
        if not (found := MapProjection.of(frame)):
            self.warnings.append(
                f"{frame.crs.name} gives the road no latitude and longitude, so a tablet cannot "
                "show its place on the maps; check the DEM's coordinate system."
            )
        return found

    @cached_property
    def page(self) -> Box:
        """What the border, the title block and any warning leave to draw in."""
        taken = TITLE_BLOCK_HEIGHT + (0 if self.road.is_feasible else WARNING_HEIGHT)
        border = self.paper.border
        return border._replace(bottom=border.bottom + taken).inset(_MARGIN)

    @cached_property
    def station_width(self) -> float:
        """Page units that a station needs in a row of them."""
        ends = (self.units.station(along) for along in (0.0, self.road.length))
        return max(29.0, *(self.lettering.width(end, LABEL_SIZE, True) + 2 for end in ends))

    @cached_property
    def stakes(self) -> list[Stake]:
        return stakes(self.package)

    @cached_property
    def staked_sections(self) -> Sections:
        return self.road.sections_at([stake.station for stake in self.stakes])

    @cached_property
    def outlines(self) -> Outlines:
        sections = self.road.sections
        sides = sections.sides
        offsets = (sides.edge, sides.shoulder, sides.toe, sides.catch, sections.clearing())
        return Outlines(
            sections.places(0.0),
            *(np.array([sections.places(-o[:, 0]), sections.places(o[:, 1])]) for o in offsets),
        )

    def money(self, amount: float) -> str:
        return f"{number(amount)} {self.settings.rates.currency}".strip()

    def coordinates(self, point: Floats | tuple[float, float]) -> list[str]:
        """Easting and northing, in the DEM's CRS and units."""
        return [number(value, 2, grouped=False) for value in self.package.frame.to_map(point)]

    @property
    def coordinate_unit(self) -> str:
        axis = self.package.frame.crs.axis_info[0].unit_name
        return {"metre": "m", "foot": "ft", "US survey foot": "US ft"}.get(axis, axis)

    def sheet_number(self, title: str) -> int | None:
        """Of the first sheet with a title, if the report has one."""
        return next((n for n, sheet in enumerate(self.sheets, 1) if sheet.title == title), None)

    def violation_marks(
        self, start: float, end: float, per_metre: float
    ) -> list[tuple[float, str]]:
        """Where to mark the rules broken in a reach, and the marks. Close ones share a mark."""
        groups: list[list[tuple[float, int]]] = []
        for index, check in enumerate(self.road.violations, 1):
            if check.from_station <= end and check.to_station >= start:
                station = min(max(check.station, start), end)
                is_next = bool(groups) and groups[-1][-1][1] == index - 1
                if not is_next or abs(station - groups[-1][0][0]) * per_metre > 14:
                    groups.append([])
                groups[-1].append((station, index))
        return [
            (group[0][0], f"V{group[0][1]}" + f"–V{group[-1][1]}" * (len(group) > 1))
            for group in groups
        ]

    @property
    def missing_ground_warning(self) -> str:
        """For the sheets of quantities; empty if every section was measured."""
        sections = self.road.sections
        missing = sections.sides.is_missing.any(axis=1)
        if not missing.any():
            return ""
        length = self.units.amount(np.gradient(sections.station)[missing].sum(), "m", 0)
        return (
            f"About {length} of the road lies over missing ground data; its earthwork is left out."
        )

    def plan_sheet_at(self, station: float) -> int | None:
        for index, sheet in enumerate(self.sheets, 1):
            start, end = sheet.reach or (0.0, 0.0)
            if sheet.title == PLAN_TITLE and start <= station <= end:
                return index
        return None

    def scale_to_fit(self, size: Floats | tuple[float, float], box: Box) -> float:
        """The largest customary scale at which a width and height in metres fit a box."""
        needed = max(size[0] / box.width, size[1] / box.height)
        return self.units.scale_at_least(self.paper.per_metre(1.0) * needed)
