"""From the search's best road to one that is valid at the report's sections, in round numbers.

Closer sections upset the balance of earth, and show the ponds and breaches between the search's.
"""

import math

from forestroadcore.routing.searching.solution import Solution, cheapest, priced
from forestroadcore.tabu import schedule
from forestroadcore.tabu.repair import repaired
from forestroadcore.tabu.setting_out import roundings, with_round_radii, without_slight_changes
from forestroadcore.tabu.walk.parallel import ParallelWalks

_CAUTION = 0.5  # Such a breach may be no more than the search's own caution
_AS_BROKEN = 1.05


def finished(
    walks: ParallelWalks, best: Solution, earlier: Solution, polishes: int, hold_plan: bool
) -> tuple[Solution, bool]:
    """That road, or an `earlier` finished one if it is better; and whether its grades are round."""
    walks, model = walks.suited_to(best), walks.model
    design = best.design if hold_plan else with_round_radii(best.design, model.rules)
    design = without_slight_changes(design, model, walks.least_change)
    road, earlier = priced(model, design, best.earth_price), priced(model, earlier.design)
    is_mendable = best.breach < (_CAUTION if walks.runner.is_stopped else schedule.NEARLY_VALID)
    is_mendable &= math.isfinite(road.cost)
    repairs = schedule.NUDGE, schedule.MEND, schedule.SHIFT, schedule.OVERHAUL
    nudge, mend, shift, overhaul = (one.on_plan(hold_plan) for one in repairs)
    # Repairs and rounding run even after a stop: the best road so far would otherwise be lost.
    in_full = walks.in_full()
    polish = schedule.POLISH.on_plan(hold_plan)
    if model.layers.terms.has_old_road:
        polish = polish._replace(tolerance=schedule.SETTLING.tolerance, step=schedule.SETTLING.step)
    if is_mendable:
        road = repaired(in_full, road, [nudge] if road.breach < _CAUTION else [])
        road = repaired(in_full, walks.reworked(road, polish), [mend, shift, overhaul])
        for _ in range(schedule.MOST_REPEATS if road.breach < _CAUTION else 0):
            before, road = road.breach, repaired(in_full, road, [shift, overhaul])
            if not road.breach < schedule.STALLED * before:
                break
    # A repair may cost much, which these win back. They give up no rule that is kept.
    firm = polish._replace(breach_price=schedule.ANY_PRICE)
    for done in range(1, 0 if road.breach else polishes):
        road = cheapest([road, earlier])[0] if done == schedule.POLISHES else road
        road = walks.reworked(road, firm, schedule.MOST_REPEATS)
    after_rounding = [mend, mend, shift, overhaul] if is_mendable else []
    free = cheapest([road, earlier])[0]
    road, is_round = _rounded(in_full, free, after_rounding)
    # Rounding can tip a pipe or a wall into a dearer one. Free moves undo that, for another try.
    for n in range(schedule.MOST_REPEATS if is_round and not road.breach else 0):
        if road.cost < schedule.DEAR_ROUNDING * free.cost or walks.runner.is_stopped:
            break
        freed = walks.reworked(road if n % 2 else free, firm)
        again, is_round_again = _rounded(in_full, freed, after_rounding)
        road = cheapest([road, again])[0] if is_round_again else road
    return road, is_round


def settled(walks: ParallelWalks, best: Solution) -> Solution:
    """On its own plan, for a road that is only compared with."""
    road = priced(walks.model, best.design, best.earth_price)
    repairs = [schedule.MEND.on_plan(True)]
    return repaired(walks, road, repairs) if best.breach < _CAUTION else road


def _rounded(
    walks: ParallelWalks, road: Solution, repairs: list[schedule.Repair]
) -> tuple[Solution, bool]:
    """As it is, if no road with round grades keeps the rules as well."""
    if not walks.grade_step or len(road.design.grade_stations) == 2:
        return road, True
    free, model, stepping = road, walks.model, schedule.ROUNDING
    for repair in repairs if repairs and not road.breach else [None]:
        designs = roundings(free.design, model, walks.grade_step, walks.parameters.grade_length)
        if not (starts := walks.ranked([priced(model, one, road.earth_price) for one in designs])):
            break
        # A mended road is round and balanced already, except where it was mended.
        found = walks.reworked(starts[0], stepping) if free is road else starts[0]
        if repair and found.breach:
            by_steps = repair.stage._replace(keeps_grades_round=True, rough_share=0.0, per_metre=2)
            found = repaired(walks, found, [repair._replace(stage=by_steps)])
        if found.breach <= _AS_BROKEN * road.breach:
            return found, True
        # Whole steps cannot mend it, so free moves do, and leave less to round.
        mended = repaired(walks, found, [repair] if repair else [])
        free = mended if mended.breach < found.breach else road
    return road, False
