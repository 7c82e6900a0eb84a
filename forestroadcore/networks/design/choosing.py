"""From many trees on estimates, to a search among drafts, to the best designed in full."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from forestroadcore.networks.branches import Branch
from forestroadcore.networks.design.building import Layout, Rank
from forestroadcore.networks.design.drafting import drafted_layouts
from forestroadcore.networks.design.trials import Trial, TrialRunner, Way
from forestroadcore.networks.harvest import Harvest
from forestroadcore.networks.junctions import has_room
from forestroadcore.networks.layouts.choice import trees_for
from forestroadcore.networks.layouts.plans import PlannedRoad, roads_of
from forestroadcore.networks.layouts.tree import EXISTING

_TREES_A_LANDING = 4
_DEAR, _PROMISING = 1.1, 0.98  # Times the cost of its draft, and of the road that is there


def best_layout(harvest: Harvest, runner: TrialRunner) -> tuple[Layout, list[float]]:
    """With the cost of each that was designed in full and reaches as many landings."""
    if not harvest.pads:
        return Layout(harvest, []), []
    harvest, trees = trees_for(harvest, _TREES_A_LANDING * len(harvest.pads))
    drafts = drafted_layouts(harvest, [*map(roads_of, trees)], runner)
    layouts = [draft.in_full() for draft in drafts[: harvest.settings.network.layouts]]
    _design(layouts, runner)
    best = min(layouts, key=lambda layout: layout.rank)
    costs = [one.rank[2] for one in layouts if len(one.branches) == len(best.branches)]
    _slide(best, runner)
    return best, costs


def _design(layouts: Sequence[Layout], runner: TrialRunner) -> None:
    """In rounds, so that what each road is given does not depend on which worker ends first."""
    while attempts := [(layout, a) for layout in layouts for a in layout.next_attempts()]:
        done = sum(len(layout.branches) / len(layout.planned) for layout in layouts) / len(layouts)
        stage = "Designing the roads", done
        briefs = [layout.brief_for(attempt) for layout, attempt in attempts]
        tried = [[trial] for trial in runner.run(briefs, *stage)]
        again = {
            n: layout.around(attempt.planned.landing).brief(attempt.planned, Way.FULL, 1)
            for n, (layout, attempt) in enumerate(attempts)
            if not attempt.tries and _falls_short(layout, attempt.planned, tried[n])
        }
        for n, trial in zip(again, runner.run([*again.values()], *stage), strict=True):
            tried[n].append(trial)
        for (layout, attempt), trials in zip(attempts, tried, strict=True):
            if found := layout.candidates(attempt.planned.landing, trials):
                rank = partial(_rank, layout, attempt.planned)
                layout.take(attempt.planned.landing, min(found, key=rank))
            else:
                layout.try_again(attempt, trials)


def _falls_short(layout: Layout, planned: PlannedRoad, trials: Sequence[Trial]) -> bool:
    ranks = [_rank(layout, planned, one) for one in layout.candidates(planned.landing, trials)]
    return not ranks or ranks[0] > (0, 0, _DEAR * planned.cost + _old_roads(layout, planned))


def _rank(layout: Layout, planned: PlannedRoad, branch: Branch) -> Rank:
    """By its warnings, then the junctions that it leaves no room for, then its cost."""
    settings = layout.harvest.settings
    lost = sum(not has_room(branch.road, site, settings) for site in planned.junction_sites)
    return branch.warnings, lost, layout.harvest.cost_of(branch)


def _old_roads(layout: Layout, planned: PlannedRoad) -> float:
    """Its draft's share of their upgrading."""
    is_first = planned.after == EXISTING
    return (
        layout.harvest.upgrading_from(planned.draft.points[0])
        if planned.draft and is_first
        else 0.0
    )


def _slide(layout: Layout, runner: TrialRunner) -> None:
    """Each dead end may find a better junction, now that all the roads are there."""
    stage, promising, cost_of = ("Sliding the junctions", 0.0), [], layout.harvest.cost_of
    ends = [road.free() for road in layout.as_built() if layout.is_dead_end(road.landing)]
    briefs = [layout.around(road.landing).brief(road, Way.DRAFT) for road in ends]
    for road, (_, draft, _) in zip(ends, runner.run(briefs, *stage), strict=True):
        branch, around = layout.branches[road.landing], layout.around(road.landing)
        if draft and (branch.warnings or cost_of(draft) < _PROMISING * cost_of(branch)):
            promising.append(around.brief(replace(road, draft=draft.design), Way.FINISH, 2))
    for trial in runner.run(promising, *stage):
        pad = trial.brief.planned.landing
        for branch in layout.candidates(pad, [trial]) if layout.is_dead_end(pad) else ():
            if layout.rank_of(layout.branches | {pad: branch}) < layout.rank:
                layout.take(pad, branch)
