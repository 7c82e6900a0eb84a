"""One designed road, with all that the writers of files and sheets need."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from forestroadcore.cost.priced_road import PricedRoad
from forestroadcore.cost.structures import Structure
from forestroadcore.geometry.checks import Check
from forestroadcore.geometry.design import Design
from forestroadcore.networks.old_roads import UsedReach, cost_of
from forestroadcore.road.field_checks.finding import Finding
from forestroadcore.road.frame import Frame
from forestroadcore.settings.decisions import Decision
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats
from forestroadcore.terrain.site import Site


@dataclass(frozen=True)
class Figures:
    """The figures by which two roads are compared."""

    is_feasible: bool
    total_cost: float
    length: float
    cut: float
    fill: float
    borrow: float
    waste: float

    @classmethod
    def of(cls, road: PricedRoad) -> "Figures":
        amounts = (road.total_cost, road.length, road.cut, road.fill, road.borrow, road.waste)
        return cls(bool(road.is_feasible), *map(float, amounts))


@dataclass(frozen=True)
class SearchRecord:
    """How a design was found. Points are in the package's local frame."""

    first_line: Floats  # The line as it was given
    fixed_plan: Design  # The best profile on that line
    fixed_plan_figures: Figures
    holds_plan: bool  # Only the profile was searched
    history: tuple[tuple[int, float], ...]  # Evaluations so far, and the best cost by then
    cost_by_grade_points: Mapping[int, float]
    evaluations: int
    search_cost: float  # The final design's cost as the search saw it
    stopped_early: bool
    seconds: float | None = None  # Not stored, so that design.json holds no clock


@dataclass(frozen=True)
class RoadPackage:
    name: str
    frame: Frame
    site: Site
    settings: Settings
    road: PricedRoad
    # By role, as "dem" or "line": the `name` and `checksum` of each file
    inputs: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    seed: int | None = None
    search: SearchRecord | None = None
    notices: tuple[str, ...] = ()
    warnings: tuple[Finding, ...] = ()  # Of the field checks
    start_station: float = 0.0  # Metres. Inside `road`, stations run from 0 whatever this is
    old_roads: tuple[UsedReach, ...] = ()  # That its timber leaves by, where they were assessed

    @property
    def whole_cost(self) -> float:
        """With the estimate for those old roads."""
        return self.road.total_cost + cost_of(self.old_roads)

    @property
    def wet_places(self) -> list[float]:
        """The stations of the field checks' ponds and buried outlets, if it is to be drained."""
        found = (one for one in self.warnings if one.check in ("pond", "outlet"))
        stations = [one.station_m - self.start_station for one in found]
        return stations * self.settings.drainage.follow_water

    @property
    def rank(self) -> tuple[int, int, float]:
        """The lower is the better road."""
        return len(self.road.violations), len(self.wet_places), self.whole_cost

    def placed_by(self, structure: Structure) -> str:
        """The author of the decision that placed it, or nothing where the search did."""
        decision = structure.decision
        return "" if decision is None else self.settings.structure[decision].author

    def span_of(self, decision: Decision) -> tuple[float, float]:
        """Metres along the road, as far as it lies on the road."""
        start, end = (station - self.start_station for station in decision.span)
        return min(max(start, 0.0), self.road.length), min(max(end, 0.0), self.road.length)

    @property
    def violations(self) -> list[Check]:
        """At the stations that the user sees."""
        start = self.start_station
        return [
            replace(
                check,
                station=start + check.station,
                from_station=start + check.from_station,
                to_station=start + check.to_station,
            )
            for check in self.road.violations
        ]
