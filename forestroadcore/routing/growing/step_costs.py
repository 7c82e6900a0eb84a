"""The ground under one step of a growing line, and what building on it would cost."""

import math

from forestroadcore.compiled import inner_kernel
from forestroadcore.earthwork.stability import screen_ground
from forestroadcore.routing.estimates.draws import (
    draw_cost,
    exposure_cost,
    height_over_draw,
    hollow_charge,
    is_large_draw,
)
from forestroadcore.routing.estimates.ground_across import (
    SLOPE_RUN,
    GroundAcross,
    estimate_section,
    site_cost,
    slopes_at,
)
from forestroadcore.routing.estimates.site import clearance
from forestroadcore.routing.growing.growth_state import (
    Growth,
    Step,
    StepEnd,
    from_the_end,
    place_on_step,
)
from forestroadcore.terrain.ground import height_at
from forestroadcore.terrain.layer_tables import Layers

# Near its ends a road may lie so far within another's earthwork, less this much for each metre.
_JOINING_DEPTH, _PARTING = 15.0, 0.6
_COVER_RUN = 30.0  # Metres in which a road rises from the ground enough to cover a large pipe
_SUNK_PIPE_CHARGE = 12.0  # Metres of road, for each metre that it lies too low over a draw


@inner_kernel
def earthwork_cost(
    growth: Growth, layers: Layers, step: Step, end: StepEnd, grade: float, most: float
) -> float:
    """What a step costs over a road with no earthwork; infinite once that passes `most`.

    Most steps pass it early, so ground and then water are read only as they are needed.
    """
    estimator, piece, tally, cost = growth.estimator, step.piece, growth.tally[0], 0.0
    share, metre = end.cost_factor * piece.length / piece.samples, estimator.section.per_metre
    for n in range(piece.samples):
        if n == tally.sections_read:
            if not _read_ground(growth, layers, step, n):
                return math.inf
            tally.sections_read += 1
        across, height = growth.sections[n], step.node.height + grade * step.samples[n].station
        cost += share * (estimate_section(estimator, across, height) - metre)
        cost += share * site_cost(layers, estimator, across, height, grade)
        if across.breach > growth.parameters.most_breach or cost >= most:
            return math.inf
    for n in range(piece.samples if growth.drainage.terms.follows_water else 0):
        if n == tally.waters_read:
            _read_water(growth, step, n)
            tally.waters_read += 1
        across, height = growth.sections[n], step.node.height + grade * step.samples[n].station
        cost += across.draws
        if height < across.over_draws:
            cost += _SUNK_PIPE_CHARGE * metre * (across.over_draws - height)
        if cost >= most:
            return math.inf
    return cost


@inner_kernel
def _read_ground(growth: Growth, layers: Layers, step: Step, n: int) -> bool:
    """Fill section `n` of a step. False if it lies on missing data or forbidden ground."""
    _, node, cos, sin, _, samples = step
    ground, section = growth.ground, growth.estimator.section
    sample, across, shoulder = samples[n], growth.sections[n], section.shoulder
    x, y = place_on_step(step, sample.ahead, sample.left)
    east, north = -(sample.sin * cos + sample.cos * sin), sample.cos * cos - sample.sin * sin
    left = shoulder + sample.widening * (sample.radius > 0.0)
    right = shoulder + sample.widening * (sample.radius < 0.0)
    across.left_width, across.right_width = left, right
    bench = section.half_width + sample.envelope - left - right + shoulder - section.ditch_width
    across.left_bench = bench * (sample.radius > 0.0)
    across.right_bench = bench * (sample.radius < 0.0)
    across.left = height_at(ground, x + left * east, y + left * north)
    across.right = height_at(ground, x - right * east, y - right * north)
    left, right = left + SLOPE_RUN, right + SLOPE_RUN
    far_left = height_at(ground, x + left * east, y + left * north)
    far_right = height_at(ground, x - right * east, y - right * north)
    across.left_slope = (far_left - across.left) * (1.0 / SLOPE_RUN)
    across.right_slope = (far_right - across.right) * (1.0 / SLOPE_RUN)
    across.inside_room, across.x, across.y = sample.radius, x, y
    across.cut_slope, across.fill_slope = slopes_at(layers, growth.estimator, x, y)
    if math.isnan(across.left_slope + across.right_slope) or clearance(layers, x, y) < shoulder:
        return False
    if growth.drainage.terms.follows_water:
        across.doubt, across.is_unsafe = screen_ground(layers, growth.drainage.flow, x, y)
    return not _is_on_another_road(growth, x, y, node.station + sample.station)


@inner_kernel
def _is_on_another_road(growth: Growth, x: float, y: float, station: float) -> bool:
    """Whether a place lies in another road's earthwork, deeper than is allowed near an end."""
    apart = height_at(growth.other_roads, x, y)
    if not apart < growth.estimator.section.shoulder + 1.0:
        return False
    end = growth.targets[len(growth.targets) - 1]
    from_an_end = min(station, math.sqrt((x - end.x) ** 2 + (y - end.y) ** 2))
    return bool(apart < _PARTING * from_an_end - _JOINING_DEPTH)


@inner_kernel
def _cross_draws(
    growth: Growth, across: GroundAcross, x: float, y: float, to_x: float, to_y: float
) -> float:
    """Return the cost of the pipe on a short run of road, and note the height that it needs."""
    cost, half_width = (
        draw_cost(growth.drainage, x, y, to_x, to_y),
        growth.estimator.section.half_width,
    )
    if cost > 0.0:
        run = x, y, to_x, to_y
        across.over_draws = height_over_draw(growth.drainage, growth.ground, half_width, run)[0]
    return cost


@inner_kernel
def _read_water(growth: Growth, step: Step, n: int) -> None:
    """Set what section `n` pays for water and for weak ground."""
    piece, across, drainage = step.piece, growth.sections[n], growth.drainage
    section, x, y = growth.estimator.section, across.x, across.y
    last_x, last_y = step.node.x, step.node.y
    if n > 0:
        last_x, last_y = growth.sections[n - 1].x, growth.sections[n - 1].y
    across.over_draws = math.nan
    cost = _cross_draws(growth, across, last_x, last_y, x, y)
    if n == piece.samples - 1:
        to_x, to_y = place_on_step(step, piece.ahead, piece.left)
        cost += _cross_draws(growth, across, x, y, to_x, to_y)
    level = (across.left + across.right) / 2
    per_metre = exposure_cost(drainage, x, y, level) + section.per_doubt * across.doubt
    per_metre += section.per_metre * hollow_charge(drainage, x, y, level)
    across.draws = min(cost, growth.parameters.dearest_draw)
    across.draws += per_metre * piece.length / piece.samples
    if is_large_draw(drainage, cost):
        apart = from_the_end(growth, x, y, step.node.station + step.samples[n].station)
        across.draws += growth.parameters.draw_at_the_end * max(1.0 - apart / _COVER_RUN, 0.0)
