"""From many layouts on estimates, to a few sketched by the router, to the best in full."""

from collections.abc import Sequence
from functools import reduce

from forestroadcore.routing.layouts.search import best_trees, nearest_first, roads_of
from forestroadcore.tools.networks.building import Candidate, Layout, Rank, rank_of
from forestroadcore.tools.networks.harvest import Harvest, estimates_for
from forestroadcore.tools.networks.mixing import mixed
from forestroadcore.tools.networks.tasks import BranchTask, Way, branch_from
from forestroadcore.tools.networks.trials import Trial, Trials
from forestroadcore.tools.steps.job import Job

_WORTH_DESIGNING = 1.1  # A sketch promises about this many times what its road will cost


def best_layout(job: Job, harvest: Harvest, trials: Trials) -> tuple[Layout, list[float]]:
    """With the cost of each that was designed in full and reaches as many landings."""
    network = job.settings.network
    if not harvest.pads:
        return Layout(job, harvest, []), []
    trees = best_trees(estimates_for(harvest, job.settings), max(network.sketches - 1, 1))
    plans = [*map(roads_of, trees), nearest_first(trees[0])][: network.sketches]
    sketches = [Layout(job, harvest, plan, is_sketch=True) for plan in plans]
    _build(sketches, trials, "Sketching the layouts")
    sketches.sort(key=lambda sketch: sketch.rank)
    sketches[0] = reduce(mixed, sketches)
    _slide(sketches[0], trials)
    layouts = [Layout(job, harvest, sketch.as_built()) for sketch in sketches[: network.layouts]]
    _build(layouts, trials, "Designing the roads")
    best = min(layouts, key=lambda layout: layout.rank)
    costs = [one.rank[2] for one in layouts if len(one.branches) == len(best.branches)]
    _slide(best, trials)
    return best, costs


def _build(layouts: Sequence[Layout], trials: Trials, stage: str) -> None:
    """In rounds, so that what each road is given does not depend on which worker ends first."""
    while attempts := [(layout, a) for layout in layouts for a in layout.next_attempts()]:
        tasks = [layout.tasks_for(attempt) for layout, attempt in attempts]
        done = sum(len(layout.branches) / len(layout.planned) for layout in layouts) / len(layouts)
        found = iter(trials.of([task for own in tasks for task in own], stage, done))
        for (layout, attempt), own in zip(attempts, tasks, strict=True):
            pad, tried = attempt.planned.landing, [(task, next(found)) for task in own]
            if candidates := layout.candidates(pad, tried):
                layout.take(pad, _best_trunk(layout, pad, candidates, trials, (stage, done)))
            else:
                layout.try_again(attempt, tried)


def _best_trunk(
    layout: Layout, pad: int, candidates: list[Candidate], trials: Trials, stage: tuple[str, float]
) -> Candidate:
    """A road is judged with sketches of its branches, for the cheapest may give them no start."""
    if len(candidates) == 1:
        return candidates[0]
    ahead = [dict(layout.branches_from(pad, candidate)) for candidate in candidates]
    found = iter(trials.of([task for own in ahead for task in own.values()], *stage))
    ranks: list[Rank] = []
    for candidate, tasks in zip(candidates, ahead, strict=True):
        branches = layout.branches | {pad: candidate.branch}
        for n, task in tasks.items():
            if (trial := next(found)).is_road:
                branches[n] = branch_from(task, trial.described, layout.harvest.pads[n])
        ranks.append(rank_of(branches))
    return candidates[ranks.index(min(ranks))]


def _slide(layout: Layout, trials: Trials) -> None:
    """Each dead end may find a better junction, now that all the roads are there."""
    stage = "Sliding the junctions", 0.0
    ends = {own.landing: own.free() for own in layout.as_built() if layout.is_dead_end(own.landing)}
    tasks = {pad: layout.around(pad).task(own, Way.SKETCH) for pad, own in ends.items()}
    found = trials.of([*tasks.values()], *stage)
    if not layout.is_sketch:
        tasks = {
            pad: layout.around(pad).task(ends[pad], Way.BEST_JUNCTION, 2)
            for pad, sketch in zip(ends, found, strict=True)
            if layout.branches[pad].warnings
            or (
                sketch.is_road
                and sketch.described["cost"] < _WORTH_DESIGNING * layout.branches[pad].cost
            )
        }
        found = trials.of([*tasks.values()], *stage)
    for (pad, task), trial in zip(tasks.items(), found, strict=True):
        _take_if_better(layout, pad, task, trial)


def _take_if_better(layout: Layout, pad: int, task: BranchTask, trial: Trial) -> None:
    for candidate in layout.candidates(pad, [(task, trial)]) if layout.is_dead_end(pad) else ():
        if rank_of(layout.branches | {pad: candidate.branch}) < layout.rank:
            layout.take(pad, candidate)
