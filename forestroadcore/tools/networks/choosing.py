"""From many trees on estimates, to a search among drafts, to the best designed in full."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from forestroadcore.routing.layouts.plans import roads_of
from forestroadcore.routing.layouts.search import best_trees
from forestroadcore.tools.networks.building import Candidate, Layout, Rank, rank_of
from forestroadcore.tools.networks.drafting import drafted_layouts
from forestroadcore.tools.networks.harvest import Harvest, estimates_for
from forestroadcore.tools.networks.tasks import BranchTask, Way, branch_from
from forestroadcore.tools.networks.trials import Trial, Trials
from forestroadcore.tools.steps.job import Job

_TREES_A_LANDING = 4


class _Outlook(NamedTuple):
    """A road with drafts of its branches, since the cheapest may give them no good start."""

    road: Candidate
    branches: dict[int, tuple[BranchTask, Trial]]


def best_layout(job: Job, harvest: Harvest, trials: Trials) -> tuple[Layout, list[float]]:
    """With the cost of each that was designed in full and reaches as many landings."""
    if not harvest.pads:
        return Layout(job, harvest, []), []
    trees = best_trees(estimates_for(harvest, job.settings), _TREES_A_LANDING * len(harvest.pads))
    drafts = drafted_layouts(job, harvest, [*map(roads_of, trees)], trials)
    layouts = [draft.in_full() for draft in drafts[: job.settings.network.layouts]]
    _design(layouts, trials)
    best = min(layouts, key=lambda layout: layout.rank)
    costs = [one.rank[2] for one in layouts if len(one.branches) == len(best.branches)]
    _slide(best, trials)
    return best, costs


def _design(layouts: Sequence[Layout], trials: Trials) -> None:
    """In rounds, so that what each road is given does not depend on which worker ends first."""
    while attempts := [(layout, a) for layout in layouts for a in layout.next_attempts()]:
        done = sum(len(layout.branches) / len(layout.planned) for layout in layouts) / len(layouts)
        ask = partial(trials.in_groups, stage="Designing the roads", done=done)
        tried = ask([layout.tasks_for(attempt) for layout, attempt in attempts])
        found = [
            [
                (own, layout.drafts_from(attempt.planned.landing, own))
                for own in layout.candidates(attempt.planned.landing, pairs)
            ]
            for (layout, attempt), pairs in zip(attempts, tried, strict=True)
        ]
        ahead = iter(ask([[*tasks.values()] for choices in found for _, tasks in choices]))
        for (layout, attempt), pairs, choices in zip(attempts, tried, found, strict=True):
            pad = attempt.planned.landing
            outlooks = [
                _Outlook(own, dict(zip(tasks, next(ahead), strict=True))) for own, tasks in choices
            ]
            # Another road of this round may have taken its ground since.
            outlooks = [one for one in outlooks if not layout.around(pad).fault(one.road.branch)]
            if outlooks:
                best = min(outlooks, key=partial(_rank_with, layout, pad))
                layout.take(pad, best.road)
                layout.guide_by({n: trial for n, (_, trial) in best.branches.items()})
            else:
                layout.candidates(pad, pairs)  # For its reason, as things now stand
                layout.try_again(attempt, pairs)


def _rank_with(layout: Layout, pad: int, outlook: _Outlook) -> Rank:
    branches = layout.branches | {pad: outlook.road.branch}
    for n, (task, trial) in outlook.branches.items():
        if trial.is_road:
            branches[n] = branch_from(task, trial.described, layout.harvest.pads[n])
    return rank_of(branches)


def _slide(layout: Layout, trials: Trials) -> None:
    """Each dead end may find a better junction, now that all the roads are there."""
    stage = "Sliding the junctions", 0.0
    ends = {own.landing: own.free() for own in layout.as_built() if layout.is_dead_end(own.landing)}
    drafts = trials.of([layout.around(n).task(own, Way.DRAFT) for n, own in ends.items()], *stage)
    tasks = {
        pad: layout.around(pad).task(replace(own, draft=draft.line), Way.FINISH, 2)
        for (pad, own), draft in zip(ends.items(), drafts, strict=True)
        for branch in [layout.branches[pad]]
        if draft.is_road and (branch.warnings or draft.described["cost"] < branch.cost)
    }
    for (pad, task), trial in zip(tasks.items(), trials.of([*tasks.values()], *stage), strict=True):
        for candidate in layout.candidates(pad, [(task, trial)]) if layout.is_dead_end(pad) else ():
            if rank_of(layout.branches | {pad: candidate.branch}) < layout.rank:
                layout.take(pad, candidate)
