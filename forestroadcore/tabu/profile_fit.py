"""Fitting part of a profile to the ground, or to wanted heights, within the grade rules.

The fit only proposes: it judges earthwork on a plane through each station, and the evaluator then
prices the result in full.
"""

import math

from forestroadcore.compiled import Row, Table, inner_kernel, kernel, table
from forestroadcore.cost.model import Model
from forestroadcore.earthwork.template import Template
from forestroadcore.geometry.plan import nearest_station, place_on_plan, plan_index
from forestroadcore.geometry.rules import Rules
from forestroadcore.geometry.sight import greatest_grade_change, sight_distance
from forestroadcore.tabu.height_solver import (
    CHANGE_MARGIN,
    GRADE_MARGIN,
    lifted_grade,
    solve_heights,
)
from forestroadcore.terrain.ground import height_at

_SAMPLE_SPACING = 6.0
_HELD_WEIGHT = 1e8

GROUND_SAMPLE = table(
    knot=int,
    share=float,  # Of the way to the next knot
    length=float,
    rise=float,  # Of the subgrade over the ground, before lifting
    tilt=float,  # Of the ground, from the centreline to a shoulder
    fill_run=float,  # Per metre of height, on the low side
    cut_run=float,  # On the high side
)


@kernel
def set_limits(
    rules: Rules, steepest: float, plan: Table, profile: Table, first: int, knots: Table
) -> None:
    """Describe the knots from grade point `first` on, at their sustained limits and with no aim."""
    sight, i, last = sight_distance(rules, rules.speed, steepest), 0, len(profile) - 1
    for n in range(len(knots)):
        knot, k = knots[n], first + n
        knot.weight = knot.coupling = knot.pull = knot.lift = 0.0
        knot.grade_held = knot.change_held = 0
        if k == last:
            break
        station, end = profile[k].station, profile[k + 1].station
        knot.per_metre = 1.0 / (end - station)
        knot.grade = (profile[k + 1].height - profile[k].height) * knot.per_metre
        knot.least_grade, knot.most_grade = (
            GRADE_MARGIN - rules.max_fall,
            rules.max_rise - GRADE_MARGIN,
        )
        i = plan_index(plan, station, i)
        j = i
        while rules.max_switchback_grade < math.inf and plan[j].start < end and j < len(plan) - 1:
            if plan[j].end > station and j > 0 and plan[j].radius < rules.switchback_radius:
                limit = rules.max_switchback_grade - GRADE_MARGIN
                knot.least_grade = max(knot.least_grade, -limit)
                knot.most_grade = min(knot.most_grade, limit)
            j += 1
        room = min(end - station, station - profile[max(k - 1, 0)].station)
        if rules.constant_grade_on_curves:
            room = min(room, 2.0 * (station - plan[i].end), 2.0 * (plan[i + 1].start - station))
        room = math.floor(room * 10.0 + 1e-9) / 10.0  # Curves come in whole decimetres
        knot.least_change = min(
            CHANGE_MARGIN - greatest_grade_change(rules, False, room, sight), 0.0
        )
        knot.most_change = max(greatest_grade_change(rules, True, room, sight) - CHANGE_MARGIN, 0.0)


@inner_kernel
def keep_sign(rules: Rules, knot: Row, rises: bool) -> None:
    """Choose a side of the band of grades that are too flat to drain."""
    if rises:
        knot.least_grade = min(rules.min_grade + GRADE_MARGIN, knot.most_grade)
    else:
        knot.most_grade = max(-rules.min_grade - GRADE_MARGIN, knot.least_grade)


@kernel
def choose_signs(rules: Rules, knots: Table, patience: float) -> None:
    """Follow the grades just solved for, but stray `patience` in height to spare a low point."""
    stray, rises = 0.0, lifted_grade(knots, 0) > 0.0
    for k in range(len(knots) - 1):
        knot, grade = knots[k], lifted_grade(knots, k)
        wanted = grade / knot.per_metre - stray
        least = rules.min_grade / knot.per_metre
        if not (knot.is_free or knots[k + 1].is_free):
            rises = grade > 0.0
            continue
        if abs(wanted) > patience:
            rises = wanted > 0.0
        stray = (max(wanted, least) if rises else min(wanted, -least)) - wanted
        keep_sign(rules, knot, rises)


@kernel
def sample_ground(
    model: Model, plan: Table, profile: Table, first: int, knots: Table, samples: Table
) -> int:
    template, ground, count, i = model.template, model.site.ground, 0, 0
    shoulder = _shoulder(template)
    offset = 0.7 * shoulder
    subgrade = template.surfacing_depth + template.cross_slope * shoulder / 2
    for n in range(len(knots) - 1):
        if not (knots[n].is_free or knots[n + 1].is_free):
            continue
        point, after = profile[first + n], profile[first + n + 1]
        run = after.station - point.station
        steps = min(math.ceil(run / _SAMPLE_SPACING), len(samples) - count)
        for step in range(steps):
            share = (step + 0.5) / steps
            station = point.station + share * run
            i = plan_index(plan, station, i)
            x, y, cos, sin = place_on_plan(plan, i, station)
            left = height_at(ground, x - offset * sin, y + offset * cos)
            right = height_at(ground, x + offset * sin, y - offset * cos)
            if math.isnan(left + right):
                continue
            sample, slope = samples[count], abs(left - right) / (2.0 * offset)
            sample.knot, sample.share, sample.length = n, share, run / steps
            height = point.height + share * (after.height - point.height)
            sample.rise = height - subgrade - (left + right) / 2.0
            sample.tilt = slope * shoulder + 0.05
            sample.fill_run = template.fill_slope / max(1.0 - slope * template.fill_slope, 0.15)
            sample.cut_run = template.cut_slope / max(1.0 - slope * template.cut_slope, 0.15)
            if slope > 0.9 * template.full_bench_slope:
                sample.fill_run = 300.0
            count += 1
    return count


@inner_kernel
def _shoulder(template: Template) -> float:
    return template.half_width + template.surfacing_depth * template.surfacing_slope


@kernel
def aim_at_ground(
    model: Model, samples: Table, earth_price: float, is_first: bool, knots: Table
) -> None:
    """Set the knots' objective to a parabola for the earthwork's cost near their present lift.

    `earth_price` is what one more m3 of surplus costs. The first aim starts from the ground.
    """
    template, costs = model.template, model.costs
    floor = 0.1 * (costs.cut + costs.fill) + 0.01
    cut_price = max(costs.cut + earth_price, floor)
    fill_price = max(costs.fill - earth_price / template.shrinkage, floor)
    shoulder, ditch_depth = _shoulder(template), template.ditch_depth
    per_ditch = template.ditch_width / max(ditch_depth, 1e-9)
    for k in range(len(knots)):
        knots[k].weight, knots[k].coupling, knots[k].pull = 1e-3, 0.0, 0.0
    for n in range(len(samples)):
        sample = samples[n]
        knot, after, share = knots[sample.knot], knots[sample.knot + 1], sample.share
        lift = -sample.rise if is_first else knot.lift + share * (after.lift - knot.lift)
        rise, tilt = sample.rise + lift, sample.tilt
        # Raising the road adds fill over the width that is in fill, and saves cut over the rest.
        in_fill = shoulder * min(max(1.0 + rise / tilt, 0.0), 2.0)
        low, high = ditch_depth - rise - tilt, ditch_depth - rise + tilt
        fill_width = in_fill + max(rise + tilt, 0.0) * sample.fill_run
        fill_width += max(rise - tilt, 0.0) * template.fill_slope
        cut_width = 2.0 * shoulder - in_fill + max(high, 0.0) * sample.cut_run
        cut_width += max(low, 0.0) * template.cut_slope
        cut_width += per_ditch * (
            min(max(low, 0.0), ditch_depth) + min(max(high, 0.0), ditch_depth)
        )
        slope = fill_price * fill_width - cut_price * cut_width
        roadbed = (shoulder + template.ditch_width / 2) / max(tilt, abs(rise), 0.3)
        bend = (fill_price + cut_price) * roadbed + cut_price * sample.cut_run
        bend += fill_price * (sample.fill_run if rise + tilt > -0.1 else 0.0)
        weight, pull = bend * sample.length, (bend * lift - slope) * sample.length
        knot.weight += weight * (1.0 - share) ** 2
        knot.coupling += weight * share * (1.0 - share)
        after.weight += weight * share * share
        knot.pull += pull * (1.0 - share)
        after.pull += pull * share


@kernel
def solve_with_holds(model: Model, plan: Table, profile: Table, first: int, knots: Table) -> None:
    """Add the heights and grades that the user holds to the knots' objective, and solve."""
    rules, last = model.rules, len(knots) - 2
    for n, grade, is_end in (
        (0, rules.start_grade, first == 0),
        (last, rules.end_grade, first + len(knots) == len(profile)),
    ):
        if is_end and not math.isnan(grade):
            knots[n].least_grade, knots[n].most_grade = grade - 5e-5, grade + 5e-5
    for h in range(len(model.site.held_points)):
        held = model.site.held_points[h]
        if math.isnan(held.height):
            continue
        station, _ = nearest_station(plan, held.x, held.y)
        for n in range(len(knots) - 1):
            point, knot, after = profile[first + n], knots[n], knots[n + 1]
            share = (station - point.station) * knot.per_metre
            if 0.0 <= share < 1.0:
                miss = held.height - point.height - knot.grade * (station - point.station)
                knot.weight += _HELD_WEIGHT * (1.0 - share) ** 2
                knot.coupling += _HELD_WEIGHT * share * (1.0 - share)
                after.weight += _HELD_WEIGHT * share * share
                knot.pull += _HELD_WEIGHT * miss * (1.0 - share)
                after.pull += _HELD_WEIGHT * miss * share
    solve_heights(knots)
