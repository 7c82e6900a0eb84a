"""From many layouts on estimates, to a few sketched by the router, to the best in full."""

from collections.abc import Sequence

from forestroadcore.routing.layouts.search import best_trees, nearest_first, roads_of
from forestroadcore.tools.networks.building import Layout
from forestroadcore.tools.networks.harvest import Harvest, estimates_for
from forestroadcore.tools.networks.trials import Trials
from forestroadcore.tools.steps.job import Job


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
    layouts = [Layout(job, harvest, sketch.as_built()) for sketch in sketches[: network.layouts]]
    _build(layouts, trials, "Designing the roads")
    best = min(layouts, key=lambda layout: layout.rank)
    costs = [one.rank[2] for one in layouts if len(one.branches) == len(best.branches)]
    tasks = best.slides()
    for task, trial in zip(tasks, trials.of(tasks, "Sliding the junctions", 0.0), strict=True):
        best.take_if_better(task, trial)
    return best, costs


def _build(layouts: Sequence[Layout], trials: Trials, stage: str) -> None:
    """In rounds, so that what each road is given does not depend on which worker ends first."""
    while attempts := [(layout, a) for layout in layouts for a in layout.next_attempts()]:
        tasks = [layout.tasks_for(attempt) for layout, attempt in attempts]
        done = sum(len(layout.branches) / len(layout.planned) for layout in layouts) / len(layouts)
        found = iter(trials.of([task for own in tasks for task in own], stage, done))
        for (layout, attempt), own in zip(attempts, tasks, strict=True):
            layout.take(attempt, [(task, next(found)) for task in own])
