"""The default search, round by round. tabu/schedule.py holds its figures."""

import math
from collections.abc import Iterator, Sequence

from forestroadcore.cost.model import Model
from forestroadcore.routing.searching.solution import Solution, priced
from forestroadcore.tabu import schedule
from forestroadcore.tabu.repair import broken_places, is_hopeless, mended
from forestroadcore.tabu.starts.crossover import CrossoverFinder
from forestroadcore.tabu.starts.fresh_lines import LineGrower
from forestroadcore.tabu.walk.parallel import ParallelWalks

Rounds = Iterator[Solution]  # The best road after each. There is always another


def road_rounds(walks: ParallelWalks, starts: Sequence[Solution], is_rough: bool = True) -> Rounds:
    """Race new lines, give the best road any cheaper reach of the others, and rework it.

    The first start guides the fresh lines. Unless it `is_rough`, the first round needs fewer.
    """
    model, runner = walks.model, walks.runner
    grower = LineGrower(model, starts[0].alignment, walks.parameters)
    finder = CrossoverFinder(model, walks.parameters.grade_length, runner.new_generator())
    lines, pool, waiting, trouble = list(starts), list[Solution](), list[Solution](), None
    while True:
        fresh = grower.lines(runner, schedule.FRESH_LINES[min(len(lines), 3) * is_rough], trouble)
        lines += [priced(model, line, first_earth_price(model)) for line in fresh]
        waiting = walks.ranked([*waiting, *walks.improve(lines, schedule.TRIAL)])
        walks = walks.suited_to([*pool, *waiting][0])
        finalists, waiting = waiting[: schedule.FINALISTS], waiting[schedule.FINALISTS :]
        best, *pool = walks.ranked([*starts, *pool, *walks.improve(finalists, schedule.RACE)])
        if math.isfinite(best.cost) and not runner.is_stopped:
            wanted = schedule.CROSSED * best.length
            crossovers = finder.challengers(best, [*pool, *waiting], wanted)
            best = walks.challenge(best, crossovers, schedule.CROSSOVER)
            best = mended(walks, finder, best)
            if best.breach < schedule.NEARLY_VALID:
                best = walks.reworked(best, schedule.REWORK, schedule.MOST_REPEATS)
        yield best
        lines, pool, trouble = [], [best, *pool[: schedule.POOL]], broken_places(model, best)


def profile_rounds(walks: ParallelWalks, best: Solution) -> Rounds:
    """On the plan as it is."""
    while True:
        roads = walks.improve([best] * 2, schedule.ROUGH_PROFILE)
        roads = walks.ranked([best, *roads])[:2]
        if roads[0].breach < schedule.NEARLY_VALID:
            roads += walks.improve(roads, schedule.FINE_PROFILE)
        yield (best := walks.ranked(roads)[0])


def at_each_effort(walks: ParallelWalks, rounds: Rounds, effort: float, title: str) -> Rounds:
    """The best road at each named effort below this one, and at this one."""
    efforts = (min(each, effort) for each in (*schedule.EFFORTS.values(), effort))
    goals, last_breach = {math.ceil(each / schedule.ROUND) for each in efforts}, math.inf
    walks.runner.begin(title, max(goals))
    for done, best in enumerate(rounds, 1):
        walks.runner.reach(done)
        is_last = walks.runner.is_stopped or is_hopeless(best, last_breach)
        last_breach = best.breach
        if is_last or done in goals:
            yield best
        if is_last or done == max(goals):
            return


def first_earth_price(model: Model) -> float:
    """A level bed on a hillside needs more fill than it cuts, so earth starts out wanted."""
    return -0.33 * float(model.costs.cut)
