"""The searches that the editor can start: a road from points, and a better road or reach."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from forestroadcore.editor.best_so_far import BestSoFar, is_better
from forestroadcore.editor.editor_job import EditorJob, KeptSite
from forestroadcore.editor.edits import typed
from forestroadcore.editor.edits.draft import EmptyDraft, PricedDraft, RoadDraft
from forestroadcore.editor.edits.edit import Message, with_changes
from forestroadcore.editor.edits.reach_edits import SHORTEST, locked_spans
from forestroadcore.editor.task import EditorTask, Ending
from forestroadcore.errors import InputError
from forestroadcore.geometry.checks import Check
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.stationing import nearest_stations, places_at
from forestroadcore.io.lines.reading import MAX_CONTROL_POINTS
from forestroadcore.road.decisions import restationed
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.stakes import units_of
from forestroadcore.settings.model import Settings
from forestroadcore.terrain.site_layers import Zone
from forestroadcore.tools.route import MOST_ALTERNATIVES
from forestroadcore.tools.routes.designer import RouteDesigner
from forestroadcore.tools.routes.request import read_request

_ROOM_TO_MEND = (100.0, 250.0, 600.0)  # Metres to each side of a broken rule
_SAME_FAULT = 30.0  # Metres that a fault may shift and still be the same
_UNCHANGED = "so nothing has changed."


class _Search(Message):
    effort: Literal["quick", "normal", "thorough"] | None = None

    def _with_effort(self, settings: Settings) -> Settings:
        effort = {"effort": self.effort} if self.effort else {}
        return with_changes(settings, search=settings.search.model_dump() | effort)


class Route(_Search):
    points: list[tuple[typed.Number, typed.Number]] = Field(max_length=MAX_CONTROL_POINTS)
    count: Annotated[int, Field(ge=1, le=MOST_ALTERNATIVES)] = 1

    def roads(
        self, job: EditorJob, empty: EmptyDraft, task: EditorTask
    ) -> tuple[list[PricedDraft], Ending]:
        """Cheapest first. With none, the outcome says why."""
        if len(self.points) < 2:
            raise InputError("click a start and an end first")
        job.dem.check_covers(self.points, "the road")
        searching = job.for_draft(replace(empty, settings=self._with_effort(empty.settings)), task)
        searching.notices, searching.kept = [], KeptSite()
        request = read_request(searching, self.points, None)
        held = _with_search_of(empty.settings, searching.settings)
        name = job.options["name"] or request.name
        best = searching.on_road = BestSoFar(
            job, task, lambda line: RoadDraft(name, request.frame, line, held, layers=empty.layers)
        )
        designer = RouteDesigner(searching, request, self.count)
        roads = [_as_found(found, empty, best) for found in designer.roads()]
        if best.road and is_better(best.road, roads[0] if roads else None):
            roads = _with_best(roads, best.road)
        if roads:
            fewer = f" of the {self.count} asked for" * (len(roads) < self.count)
            return roads, Ending(f"Found {len(roads)} road{'s' * (len(roads) > 1)}{fewer}.")
        if task.is_cancelled:
            return [], Ending("The search was stopped before it had a road.")
        reasons = [(r.message, request.frame.to_map(r.place).tolist()) for r in designer.reasons]
        return [], Ending("No road was found between these points.", True, tuple(reasons))

    @staticmethod
    def figures(package: PricedDraft) -> dict[str, float]:
        road = package.road
        return {"cost": road.total_cost, "length": road.length, "cut": road.cut, "fill": road.fill}


class Optimise(_Search):
    start: typed.Number = 0.0
    end: typed.Number | None = None  # By default the whole road
    hold_plan: bool = False
    mends: bool = False  # A rule is broken from `start` to `end`
    rule: typed.Text | None = None  # By default any there

    def better_road(
        self, job: EditorJob, before: PricedDraft, task: EditorTask, seed: int,
        other_roads: tuple[Zone, ...],
    ) -> tuple[PricedDraft | None, Ending]:  # fmt: skip
        """To mend a rule, ever more of the road round it is searched, until that is kept."""
        draft, length = before.draft, before.road.length
        last = length if self.end is None else self.end
        fault = self._fault_to_mend(before, last) if self.mends else None
        best = BestSoFar(job, task, lambda line: _on(draft, line), holds_plan=self.hold_plan)
        best.offer(before)
        searching = job.for_draft(replace(draft, settings=self._with_effort(draft.settings)), task)
        searching.options, searching.on_road = {**searching.options, "seed": seed}, best
        searching.kept_off, searching.checks_field = other_roads, False
        for room in _ROOM_TO_MEND if self.mends else (0.0,):
            start, end = max(self.start - room, 0.0), min(last + room, length)
            if end - start < SHORTEST:
                raise InputError("select a longer reach, by dragging along the profile")
            only = (start, end) if end - start < length - SHORTEST else None
            spans = [(0.0, start), (end, length), *locked_spans(before)]
            best.kept = [(before.road.alignment, a, b) for a, b in spans if b - a > SHORTEST]
            found = searching.design_road(
                draft.name, draft.frame, draft.design, hold_plan=self.hold_plan, only=only
            )
            priced = _as_found(found, draft, best)
            if not (fault and _still_breaks(priced, before, fault)):
                best.offer(priced)
            is_mended = best.road is not before and not _breaks_between(best.road, start, end)
            if task.is_cancelled or only is None or is_mended:
                break
        if best.road is None or best.road is before:
            return None, Ending(_why_unchanged(before, found, task, fault))
        return best.road, Ending(_gain(before, best.road, fault))

    def _fault_to_mend(self, package: PricedDraft, last: float) -> Check:
        for check in package.road.violations:
            is_there = check.from_station <= last and check.to_station >= self.start
            if is_there and self.rule in (None, check.rule):
                middle = (check.from_station + check.to_station) / 2
                if any(start <= middle <= end for start, end in locked_spans(package)):
                    raise InputError("this reach is locked; unlock it to mend the rule")
                return check
        raise InputError("no such rule is broken there")


def _on(draft: RoadDraft, design: Design) -> RoadDraft:
    settings = restationed(draft.settings, draft.design, design, draft.start_station)
    return replace(draft.changed(design, settings), anchors=())


def _as_found(found: RoadPackage, begun: RoadDraft | EmptyDraft, best: BestSoFar) -> PricedDraft:
    draft = RoadDraft.of(found, begun.layers)
    draft = replace(draft, settings=_with_search_of(begun.settings, found.settings))
    return best.checked(best.job.priced(draft.as_stored(best.job.dem)))


def _with_best(roads: list[PricedDraft], best: PricedDraft) -> list[PricedDraft]:
    """It takes the place of the road that it is most like."""

    def apart(road: PricedDraft) -> float:
        places = road.frame.to_local(best.frame.to_map(best.road.sections.places(0.0)[::20]))
        return float(nearest_stations(road.road.alignment.plan, places)[1].mean())

    twin = min(roads, key=apart, default=None)
    return [best, *(road for road in roads if road is not twin)]


def _still_breaks(road: PricedDraft, before: PricedDraft, fault: Check) -> bool:
    ends = before.frame.to_map(
        places_at(before.road.design, [fault.from_station, fault.to_station])
    )
    start, end = nearest_stations(road.road.alignment.plan, road.frame.to_local(ends))[0]
    others = (check for check in road.road.violations if check.rule == fault.rule)
    is_near = [
        c.from_station <= end + _SAME_FAULT and c.to_station >= start - _SAME_FAULT for c in others
    ]
    return any(is_near)


def _breaks_between(road: PricedDraft | None, start: float, end: float) -> bool:
    broken = road.road.violations if road else ()
    return any(check.from_station <= end and check.to_station >= start for check in broken)


def _named(fault: Check, package: PricedDraft) -> str:
    return f"“{fault.description}” at {units_of(package).station(fault.station, 0)}"


def _why_unchanged(
    before: PricedDraft, found: RoadPackage, task: EditorTask, fault: Check | None
) -> str:
    if task.is_cancelled:
        return f"The search was stopped before it found a better road, {_UNCHANGED}"
    if found.search and not found.search.evaluations:
        return (
            "There is too little free road to search: a search begins and ends on a tangent with "
            "an even grade. Select a longer reach, or unlock some."
        )
    if fault:
        return f"The search could not mend {_named(fault, before)}, {_UNCHANGED}"
    return f"The search did not find a better road, {_UNCHANGED}"


def _gain(before: PricedDraft, after: PricedDraft, fault: Check | None) -> str:
    change = after.road.total_cost - before.road.total_cost
    cost = f"{abs(change):,.0f} {after.settings.rates.currency} {'more' if change > 0 else 'less'}"
    left, mended = (
        len(after.road.violations),
        len(before.road.violations) - len(after.road.violations),
    )
    if mended <= 0 and not fault:
        return f"The search found a road that costs {cost}."
    rules = _named(fault, before) if fault else f"{mended} broken rule{'s' * (mended > 1)}"
    still = f" {left} other{'s are' if left > 1 else ' is'} still broken." * bool(left)
    return f"The search mended {rules}.{still} The road costs {cost}."


def _with_search_of(usual: Settings, found: Settings) -> Settings:
    """The effort that was chosen for one search is no setting of the road's."""
    return found.model_copy(update={"search": usual.search})
