"""The heights of a move's grade change points: lifted a little, or fitted to the ground."""

import math

from forestroadcore.compiled import inner_kernel
from forestroadcore.cost.model import Model, RoadTables
from forestroadcore.geometry.profile import ProfilePoint, grade_index
from forestroadcore.routing.estimates.site import travel_cost
from forestroadcore.routing.searching.randomness import log_uniform, normal, uniform
from forestroadcore.section.turnouts import Turnout
from forestroadcore.tables import Table
from forestroadcore.tabu.walk.height_solver import FIRM, GRADE_MARGIN, SOFT, Knot, lifted_grade
from forestroadcore.tabu.walk.move import LIFT_PROFILE, FitWorkspace, Move, RoadChange
from forestroadcore.tabu.walk.parameters import is_unfrozen
from forestroadcore.tabu.walk.profile_fit import (
    FitWindow,
    GradeLines,
    aim_at_ground,
    allow_long_curve,
    choose_signs,
    estimate_lines,
    keep_sight,
    keep_sign,
    limit_grade,
    probe_ground,
    set_limits,
    solve_with_holds,
)
from forestroadcore.tabu.walk.stream_holds import foresee_draws, foresee_streams

_LEAST_LIFT = 2e-6  # Less is left out, so that the line's sections need not be cut again
_LOW_POINT = 0.7  # Of a culvert's cost, since the pipe at a low point saves part of a cross drain


@inner_kernel
def fit_heights(
    model: Model, road: RoadChange, new: RoadTables, turnouts: Table[Turnout], fit: FitWorkspace
) -> bool:
    """Solve the heights of the points that a move placed, and of a few on each side.

    False if the move is seen to be too dear before they are final.
    """
    move, rules, parameters, rng, _, _, plan = road
    profile, local = new.profile[: new.totals[0].grade_points], new.local_rules
    last = len(profile) - 1
    spread = 1 + int(uniform(rng) ** 3 * 5.0) + move.is_fine
    first_free = max(move.kept + 1 - spread, 1)
    last_free = min(move.kept + move.placed + spread, last - 1)
    first = max(first_free - 2, 0)
    knots = fit.knots[: min(last_free + 2, last) + 1 - first]
    window = FitWindow(rules, local, parameters.steepest, plan, profile, first, knots)
    lines = GradeLines(plan, profile, first_free - 1, max(last_free, 0))
    set_limits(window)
    for k in range(first, first + len(knots)):
        knots[k - first].is_free = first_free <= k <= last_free and is_unfrozen(
            parameters, profile[k - 1].station, profile[last].station - profile[k + 1].station
        )
    if len(turnouts) and turnouts[0].most_grade < math.inf and (move.is_fine or uniform(rng) < 0.9):
        _ease_at_turnouts(road, window, turnouts)
    follows_ground = _choose_grades(road, window)
    _share_out_curves(road, window)
    if rules.sight_step > 0.0 and uniform(rng) < 0.5:
        keep_sight(window)

    blocks, crossings = fit.blocks[: probe_ground(model, fit, lines)], fit.crossings[:0]
    if move.is_fine:
        _aim_at_lift(road, window)
    else:
        count = foresee_streams(model, new, window, rng, fit.crossings)
        if uniform(rng) < parameters.draw_share:
            count = foresee_draws(model, window, fit.crossings, count)
        crossings = fit.crossings[:count]

    from_ground = move.is_respaced or move.step > 3.0
    attempts = 1 if move.is_fine else 5 if move.is_whole else 2 + (from_ground and follows_ground)
    for attempt in range(attempts):
        if not move.is_fine:
            at_ground = from_ground and attempt == 0
            cost, surplus = aim_at_ground(window, fit.section, blocks, move.earth_price, at_ground)
            cost += move.marginal_price * surplus
            if attempt > 0 and move.budget < cost + _other_change(model, fit, road, window, lines):
                return False
        stiffness, is_final = SOFT if attempt == 0 else FIRM, attempt == attempts - 1
        solve_with_holds(model, window, crossings, stiffness, is_final)
        if attempt == 0 and follows_ground and (rules.min_grade > 0.0 or len(local)):
            choose_signs(knots, 0.8 * uniform(rng))
    for n in range(len(knots)):
        if abs(knots[n].lift) > _LEAST_LIFT:
            profile[first + n].height += knots[n].lift
    estimate_lines(model, fit.section, blocks, lines)
    return True


@inner_kernel
def _other_change(
    model: Model, fit: FitWorkspace, road: RoadChange, window: FitWindow, lines: GradeLines
) -> float:
    """What the new lines cost besides their earthwork, less all that the old ones cost."""
    old, low_point = road.old_profile, _LOW_POINT * fit.section.per_culvert
    cost, before = 0.0, old[max(lines.first - 1, 0)].grade
    was = before
    cost += model.costs.curves * (len(road.plan) - len(road.old_plan))
    cost += model.costs.grade_changes * (len(lines.profile) - len(old))
    for n in range(lines.first - window.first, lines.last + 1 - window.first):
        grade = lifted_grade(window.knots, n)
        per_metre = fit.section.per_metre + travel_cost(model.layers, grade, 0.0)
        cost += per_metre / window.knots[n].per_metre
        cost, before = cost + low_point * (before < 0.0 < grade), grade
    for k in range(lines.first, lines.last + 1 + len(old) - len(lines.profile)):
        cost -= old[k].rough_cost + road.move.marginal_price * old[k].rough_surplus
        cost, was = cost - low_point * (was < 0.0 < old[k].grade), old[k].grade
    return cost


@inner_kernel
def _changed_span(profile: Table[ProfilePoint], move: Move) -> tuple[float, float]:
    """The stations of the two kept points, between which the move placed its points."""
    return profile[move.kept].station, profile[move.kept + move.placed + 1].station


@inner_kernel
def _old_station(road: RoadChange, profile: Table[ProfilePoint], station: float) -> float:
    """The station on the old road that matches one on the new."""
    old, move = road.old_profile, road.move
    start, end = _changed_span(profile, move)
    shortening = old[len(old) - 1].station - profile[len(profile) - 1].station
    return station + min(max((station - start) / (end - start), 0.0), 1.0) * shortening


@inner_kernel
def _ease_at_turnouts(road: RoadChange, window: FitWindow, turnouts: Table[Turnout]) -> None:
    """Keep the grade gentle where the old road had a turnout, or had its best place for one."""
    profile, first, knots = window.profile, window.first, window.knots
    for n in range(len(knots) - 1):
        near = _old_station(road, profile, profile[first + n].station)
        far = _old_station(road, profile, profile[first + n + 1].station)
        for t in range(len(turnouts)):
            turnout = turnouts[t]
            half = turnout.length / 2 + 0.4 * min(far - near, 25.0)  # With a vertical curve
            if near < turnout.station + half and far > turnout.station - half:
                limit_grade(knots[n], turnout.most_grade * turnout.edge_share)


@inner_kernel
def _choose_grades(road: RoadChange, window: FitWindow) -> bool:
    """Choose up or down, and sustained or a pitch, mostly as before. True if the ground is to."""
    move, rules, _, rng, _, old, _ = road
    profile, first, knots = window.profile, window.first, window.knots
    start, end = _changed_span(profile, move)
    policy = 1.0 if move.is_whole else 0.0 if move.is_fine else uniform(rng)
    follows_ground = policy > 0.7
    turn_from, turn_to, turn_up = math.inf, 0.0, uniform(rng) < 0.5
    if 0.55 < policy <= 0.7:
        turn_from = start + (end - start) * (1.2 * uniform(rng) - 0.2)
        turn_to = turn_from + log_uniform(rng, 20.0, 200.0)
    pitch_from = start + (end - start) * uniform(rng) if uniform(rng) < 0.15 else math.inf
    keeps_pitches, j = move.is_fine or uniform(rng) < 0.9, 0
    for n in range(len(knots) - 1):
        knot, near, far = knots[n], profile[first + n].station, profile[first + n + 1].station
        middle = (near + far) / 2
        j = grade_index(old, _old_station(road, profile, middle), j)
        was = old[j].grade
        if (keeps_pitches and not -knot.fall <= was <= knot.rise) or (
            pitch_from <= near and far <= pitch_from + rules.max_pitch_length
        ):
            _allow_pitch(knot)
        if not follows_ground and knot.flattest > 0.0:
            is_turned = turn_from <= middle <= turn_to and knot.is_free and knots[n + 1].is_free
            keep_sign(knot, turn_up if is_turned else was > 0.0)
    return follows_ground


@inner_kernel
def _allow_pitch(knot: Knot) -> None:
    """Raise a line's grade limits to those of a pitch, unless something else has lowered them."""
    if knot.most_grade == knot.rise - GRADE_MARGIN:
        knot.most_grade = knot.pitch_rise - GRADE_MARGIN
    if knot.least_grade == GRADE_MARGIN - knot.fall:
        knot.least_grade = GRADE_MARGIN - knot.pitch_fall


@inner_kernel
def _share_out_curves(road: RoadChange, window: FitWindow) -> None:
    """Neighbours share a line equally, but for a long vertical curve: an old one, or a trial."""
    move, old, rng = road.move, road.old_profile, road.rng
    profile, first, knots = window.profile, window.first, window.knots
    trial = 1 + int(uniform(rng) * (len(knots) - 2)) if uniform(rng) < 0.1 else 0
    keeps_long_curves, j = move.is_fine or uniform(rng) < 0.8, 0
    for n in range(1, len(knots) - 1):
        k = first + n
        at = profile[k].station
        line = min(at - profile[k - 1].station, profile[k + 1].station - at)
        at = _old_station(road, profile, at)
        j = grade_index(old, at + line / 2, j)
        had = old[j].curve_length if keeps_long_curves and old[j].station > at - line / 2 else 0.0
        if had > line or n == trial:
            wanted = max(had, line * (1.0 + 2.0 * uniform(rng)))
            allow_long_curve(window, n, wanted)


@inner_kernel
def _aim_at_lift(road: RoadChange, window: FitWindow) -> None:
    """Aim to raise or tilt the points placed; after any other fine move, to keep their heights."""
    move, rng = road.move, road.rng
    profile, first, knots = window.profile, window.first, window.knots
    start, end = _changed_span(profile, move)
    lift = normal(rng) * log_uniform(rng, 0.005, 0.4) if move.kind == LIFT_PROFILE else 0.0
    tilt = lift * normal(rng) if move.placed > 1 and uniform(rng) < 0.4 else 0.0
    for n in range(len(knots)):
        is_moved = move.kept < first + n <= move.kept + move.placed
        knots[n].weight = 3000.0 if is_moved else 300.0
        share = (profile[first + n].station - start) / (end - start) - 0.5
        knots[n].pull = knots[n].weight * (lift + 3.0 * tilt * share) * is_moved
