"""The one repair: each place that breaks a rule is walked over its own reach, ever more boldly."""

from collections.abc import Sequence

import numpy as np

from forestroadcore.cost.measured_road import MeasuredRoad
from forestroadcore.cost.model import Given, Model
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.checks import broken_stations
from forestroadcore.routing.searching.solution import Solution, priced
from forestroadcore.tables import Floats
from forestroadcore.tabu import schedule
from forestroadcore.tabu.starts.crossover import CrossoverFinder
from forestroadcore.tabu.starts.fresh_lines import LineGrower
from forestroadcore.tabu.walk.parallel import ParallelWalks
from forestroadcore.tabu.walk.parts import Part, parts_around


def repaired(walks: ParallelWalks, road: Solution, repairs: Sequence[schedule.Repair]) -> Solution:
    for reach, stage in repairs:
        if not 0.0 < road.breach < np.inf:
            break
        parts = parts_around(walks.model, road, _broken_stations(walks.model, road), reach)
        road = walks.challenge(
            road, [(part, part.design) for part in parts] * schedule.TRIES, stage
        )
    return road


def mended(walks: ParallelWalks, finder: CrossoverFinder, road: Solution) -> Solution:
    """Walks seldom leave a line's course, so a place that they cannot mend gets fresh lines."""
    road = _walked(walks, road)
    for _ in range(schedule.REROUTES):
        if not 0.0 < road.breach < np.inf or walks.runner.is_stopped:
            break
        before, challengers = road.breach, []
        stations, trouble = _broken_stations(walks.model, road), broken_places(walks.model, road)
        for part in parts_around(walks.model, road, stations, schedule.REROUTED_REACH):
            others = _other_ways(walks, part, road.earth_price, trouble)
            challengers += finder.challengers(road, others, part.end - part.start)
        road = _walked(walks, walks.challenge(road, challengers, schedule.CROSSOVER))
        if not road.breach < schedule.STALLED * before:
            break
    return road


def _walked(walks: ParallelWalks, road: Solution) -> Solution:
    """The longer walk is spared where the shorter leaves a great breach much as it was."""
    found = repaired(walks, road, [schedule.MEND])
    is_stuck = is_hopeless(found, road.breach)
    return found if is_stuck else repaired(walks, found, [schedule.SHIFT])


def is_hopeless(road: Solution, last_breach: float) -> bool:
    return road.breach > max(schedule.NEARLY_VALID, schedule.STALLED * last_breach)


def _other_ways(
    walks: ParallelWalks, part: Part, earth_price: float, trouble: Floats
) -> list[Solution]:
    """Between the ends of a part, and away from its `trouble` if they can be."""
    grower = LineGrower(part.model, Alignment.of(part.design), walks.parameters)
    lines = grower.lines(walks.runner, schedule.FINALISTS, trouble)
    walks, starts = walks.on_part(part.model), [priced(part.model, n, earth_price) for n in lines]
    return walks.improve(walks.improve(starts, schedule.TRIAL), schedule.RACE)


def broken_places(model: Model, road: Solution) -> Floats:
    """(x, y) of each place where a rule is broken."""
    return np.column_stack(road.alignment.locate(_broken_stations(model, road))[:2])


def _broken_stations(model: Model, road: Solution) -> Floats:
    if not 0.0 < road.breach < np.inf:
        return np.zeros(0)
    logged = broken_stations(MeasuredRoad.of(road.design, model, Given()).work.log)
    # The log holds the road's rules, and not the search's own, such as its corridor.
    middles = (road.stations[1:] + road.stations[:-1]) / 2
    return np.union1d(logged, middles[np.diff(road.breach_so_far) > 0.0])
