"""The tabu walk of the default search.

Neighbours are drawn at random, and the first that Metropolis's rule accepts is taken; after a list
of refusals, the best of the list is, however dear. A kind of move just made at a place is tabu
there, unless it gives the best road yet. Rules may be broken at a penalty that adapts.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forestroadcore.compiled import inner_kernel, kernel
from forestroadcore.cost.model import Model, RoadTables, Totals, Workspace
from forestroadcore.drainage.counted_culverts import culvert_count
from forestroadcore.earthwork.quantities import Quantities
from forestroadcore.kernel_linking import call_at
from forestroadcore.routing.searching.control import Flag
from forestroadcore.routing.searching.randomness import RandomStream, log_uniform, normal, uniform
from forestroadcore.table_kernels import copy_rows
from forestroadcore.tables import Floats, Row, Table
from forestroadcore.tabu.walk.move import FitWorkspace, Move
from forestroadcore.tabu.walk.moves import MoveTables, make_move
from forestroadcore.tabu.walk.parameters import WalkParameters
from forestroadcore.tabu.walk.profile_fit import GradeLines, estimate_lines, probe_ground

PLACE_LENGTH = 40.0  # Of road that one entry of the tabu memory covers
_COOLING_EVERY = 64  # Candidates


class WalkProgress(Row):
    """How far a walk has come."""

    evaluations: int
    penalty: float  # Per unit of breach
    earth_price: float  # What one more m3 of surplus is taken to cost on a balanced road
    firmness: float  # How much that price rises with each m3 of surplus
    tolerance: float  # The temperature of Metropolis's rule
    largest_step: float
    moves_taken: int
    refusals: int  # Since the last move was taken
    least_refused: float  # The best score among those, and that move's kind and place
    refused_kind: int
    refused_place: int


class WalkTerms(NamedTuple):
    """What a road is scored by."""

    costs: Quantities
    parameters: WalkParameters
    progress: WalkProgress


class WalkState(NamedTuple):
    now: RoadTables
    tried: RoadTables
    chosen: RoadTables  # The best of the roads refused since the last move
    best: RoadTables  # The cheapest, with what it would cost to mend
    work: Workspace
    fit: FitWorkspace
    move: Table[Move]
    progress: Table[WalkProgress]
    tabu_until: NDArray[np.int64]  # By kind of move and place
    cost_by_grade_points: Floats
    rng: RandomStream
    stop: Flag
    price: int  # The address of the evaluator


@kernel
def walk(model: Model, parameters: WalkParameters, state: WalkState) -> None:
    """Try the candidates from the first to the last. `now` and `best` must be priced."""
    now, tried = state.now.totals[0], state.tried.totals[0]
    move, progress, rng = state.move[0], state.progress[0], state.rng
    terms, rough = WalkTerms(model.costs, parameters, progress), (0.0, 0.0)
    progress.refusals, progress.least_refused = 0, math.inf
    for candidate in range(parameters.first_candidate, parameters.last_candidate):
        is_refit = candidate < parameters.refits
        if (candidate - parameters.first_candidate) % _COOLING_EVERY == 0:
            if not is_refit and state.stop[0]:
                break
            _estimate_afresh(model, state.fit, state.now)
            rough = _estimate(model, state.fit, state.now)
            _cool(terms, now, candidate / parameters.candidates)
        _draw_move(terms, state.now, move, is_refit, rng)
        # By Metropolis's rule, a road dearer by d is taken with probability exp(-d / temperature).
        allowed = -progress.tolerance * math.log(1.0 - uniform(rng))
        is_screened = not (model.stray_cost or move.is_whole)
        move.budget = allowed + parameters.early_screen if is_screened else math.inf
        if not make_move(
            model, parameters, MoveTables(state.now, state.tried, move, state.fit, rng)
        ):
            continue
        if is_screened:
            rise = _rough_rise(terms, now, rough, _estimate(model, state.fit, state.tried))
            margin = parameters.fine_screen if move.is_fine else parameters.screen
            if rise > move.budget + margin - parameters.early_screen:
                continue
        progress.evaluations += 1
        room = parameters.breach_room * now.cost + 5.0 * progress.tolerance
        most_breach = now.breach + room / progress.penalty
        if not call_at(state.price, (model, state.tried, state.now, state.work, most_breach)):
            continue
        if is_refit:  # Each aims nearer to a balance than the last
            drift = min(max(0.1 * tried.surplus / tried.length, -0.15), 0.15)
            progress.earth_price = _earth_price(terms, drift, _per_volume(model.costs))
        if _take_or_refuse(terms, state, allowed):
            rough = _estimate(model, state.fit, state.now)


@inner_kernel
def _cool(terms: WalkTerms, now: Totals, done: float) -> None:
    """Set the temperature, the step and the prices, once the share `done` of the walk is over."""
    costs, parameters, progress = terms
    progress.tolerance = _between(parameters.first_tolerance, parameters.last_tolerance, done)
    progress.largest_step = _between(parameters.first_step, parameters.last_step, done)
    penalty = max(progress.penalty * (1.1 if now.breach > 0.0 else 0.93), parameters.least_penalty)
    most = _between(parameters.first_most_penalty, parameters.last_most_penalty, done)
    progress.penalty = min(penalty, most)
    firming = max(done - parameters.firming_from, 0.0) / (1.0 - parameters.firming_from)
    firmness = _between(parameters.first_firmness, parameters.last_firmness, firming)
    per_volume = _per_volume(costs)
    progress.firmness = firmness * (per_volume / max(now.length, 100.0))
    # Earth grows dear while there is too little, until it is worth borrowing.
    drift = min(max(progress.firmness * now.surplus, -0.2 * per_volume), 0.2 * per_volume)
    progress.earth_price = _earth_price(terms, 0.05, drift)


@inner_kernel
def _draw_move(
    terms: WalkTerms, now: RoadTables, move: Move, is_refit: bool, rng: RandomStream
) -> None:
    """Draw a move's station, its step, and the price of earth that it fits the profile to."""
    (costs, parameters, progress), totals = terms, now.totals[0]
    free = totals.length - parameters.frozen_before - parameters.frozen_after
    move.station = parameters.frozen_before + uniform(rng) * free
    if totals.breach > 0.0 and uniform(rng) < 0.4:
        move.station = _near_breach(now, parameters, move.station, rng)
    move.step = log_uniform(rng, progress.largest_step / 20.0, progress.largest_step)
    noisy = progress.earth_price + parameters.earth_noise * _per_volume(costs) * normal(rng)
    move.earth_price = progress.earth_price if is_refit else noisy
    move.is_whole = is_refit or (totals.breach > 0.0 and uniform(rng) < 0.01)
    move.penalty = progress.penalty
    move.marginal_price = _earth_price(terms, progress.firmness, totals.surplus)


@inner_kernel
def _take_or_refuse(terms: WalkTerms, state: WalkState, allowed: float) -> bool:
    """Move to the road tried if it scores under `allowed` more. True if the walk has moved."""
    _, parameters, progress = terms
    move, tried, best = state.move[0], state.tried.totals[0], state.best.totals[0]
    is_best = _worth(parameters, tried) < _worth(parameters, best)
    if is_best:
        copy_road(state.tried, state.best)
    if tried.breach == 0.0:
        seen = state.cost_by_grade_points
        seen[tried.grade_points - 2] = min(seen[tried.grade_points - 2], tried.cost)
    place = min(int(move.station / PLACE_LENGTH), state.tabu_until.shape[1] - 1)
    kind, taken, score = move.kind, state.tried, _score(terms, tried)
    is_tabu = state.tabu_until[kind, place] > progress.moves_taken and not is_best
    if is_tabu or not score - _score(terms, state.now.totals[0]) < allowed:
        progress.refusals += 1
        if not is_tabu and score < progress.least_refused:
            progress.least_refused = score
            progress.refused_kind, progress.refused_place = kind, place
            copy_road(state.tried, state.chosen)
        if progress.refusals < parameters.list_length or progress.least_refused == math.inf:
            return False
        kind, place, taken = progress.refused_kind, progress.refused_place, state.chosen
    copy_road(taken, state.now)
    progress.moves_taken += 1
    progress.refusals, progress.least_refused = 0, math.inf
    state.tabu_until[kind, place] = progress.moves_taken + parameters.tenure
    return True


@kernel
def copy_road(source: RoadTables, target: RoadTables) -> None:
    """Copy the rows that are in use."""
    totals = source.totals[0]
    target.totals[0] = totals
    copy_rows(source.plan[: totals.points], target.plan)
    copy_rows(source.profile[: totals.grade_points], target.profile)
    copy_rows(source.stretches[: totals.stretches], target.stretches)
    copy_rows(source.turnouts[: totals.turnouts], target.turnouts)
    copy_rows(source.works[: totals.works], target.works)
    copy_rows(source.water[: totals.waters if totals.stretches else 0], target.water)
    copy_rows(source.decisions, target.decisions)
    copy_rows(source.local_rules, target.local_rules)


@inner_kernel
def _between(first: float, last: float, share: float) -> float:
    """A `share` of the way from one value to another, by equal ratios."""
    return first ** (1.0 - share) * last**share


@inner_kernel
def _per_volume(costs: Quantities) -> float:
    """The cost of cutting and placing one m3."""
    return max(costs.cut + costs.fill, 1e-6)


@inner_kernel
def _charged(parameters: WalkParameters, totals: Totals) -> float:
    """A road's cost, with the charges for its curves and its grade change points."""
    cost = totals.cost + parameters.curve_charge * totals.points
    return cost + parameters.point_charge * totals.grade_points


@inner_kernel
def mending_cost(price: float, breach: float) -> float:
    """What it is taken to cost to mend a breach, at a `price` for each unit and one for any."""
    return price * (breach + 1.0) if breach > 0.0 else 0.0


@inner_kernel
def _worth(parameters: WalkParameters, totals: Totals) -> float:
    """By which the best road is chosen."""
    return _charged(parameters, totals) + mending_cost(parameters.breach_price, totals.breach)


@inner_kernel
def _earth_price(terms: WalkTerms, rate: float, amount: float) -> float:
    """Per m3, once raised by `rate` times `amount`. It stays between those of borrow and waste."""
    raised = terms.progress.earth_price + rate * amount
    return min(max(raised, -terms.costs.borrow), terms.costs.waste)


@inner_kernel
def _softened(terms: WalkTerms, surplus: float) -> float:
    """The cost of a surplus in m3, if its price rises evenly from the walk's to that of waste."""
    progress = terms.progress
    last = _earth_price(terms, progress.firmness, surplus)
    return last * surplus - (last - progress.earth_price) ** 2 / (2.0 * progress.firmness)


@inner_kernel
def _score(terms: WalkTerms, totals: Totals) -> float:
    """What the walk minimises: the cost, with imbalance priced softly and breach at a penalty."""
    costs, surplus = terms.costs, totals.surplus
    easing = _softened(terms, surplus) - max(costs.waste * surplus, -costs.borrow * surplus)
    return _charged(terms.parameters, totals) + easing + terms.progress.penalty * totals.breach


@inner_kernel
def _rough_rise(
    terms: WalkTerms, now: Totals, before: tuple[float, float], after: tuple[float, float]
) -> float:
    """What a move adds to the cost, by the rough costs and surpluses before and after it."""
    cost = after[0] + _softened(terms, after[1] + (now.surplus - before[1]))
    return cost - _softened(terms, now.surplus) - before[0]


@inner_kernel
def _estimate_afresh(model: Model, fit: FitWorkspace, road: RoadTables) -> None:
    """Set the rough cost and surplus of every grade line."""
    plan, profile = road.plan[: road.totals[0].points], road.profile[: road.totals[0].grade_points]
    lines = GradeLines(plan, profile, 0, len(profile) - 2)
    estimate_lines(model, fit.section, fit.blocks[: probe_ground(model, fit, lines)], lines)


@inner_kernel
def _estimate(model: Model, fit: FitWorkspace, road: RoadTables) -> tuple[float, float]:
    """A road's rough cost before borrow and waste, and its rough surplus in m3."""
    profile = road.profile[: road.totals[0].grade_points]
    culverts = culvert_count(model.drainage.spacing, profile, model.run_before, model.run_after)
    cost, surplus = fit.section.per_culvert * culverts, 0.0
    cost += model.costs.curves * road.totals[0].points + model.costs.grade_changes * len(profile)
    for k in range(len(profile) - 1):
        cost, surplus = cost + profile[k].rough_cost, surplus + profile[k].rough_surplus
    return cost, surplus


@inner_kernel
def _near_breach(
    road: RoadTables, parameters: WalkParameters, otherwise: float, rng: RandomStream
) -> float:
    """A station by a stretch whose sections break a rule, drawn by its share of the breach."""
    totals = road.totals[0]
    left = uniform(rng) * totals.breach
    for n in range(totals.stretches):
        left -= road.stretches[n].breach + road.stretches[n].pipe_breach
        if left < 0.0:
            station = road.stretches[n].start + 25.0 * normal(rng)
            if parameters.frozen_before < station < totals.length - parameters.frozen_after:
                return station
            break
    return otherwise
