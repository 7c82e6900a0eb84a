"""SciPy's global optimisers on the product's evaluator, starting from the given line.

Their variables are each intersection point's place and curve length, and the station and height of
one grade change point for each 80 m of tangent. Heights count from the ground, stations along their
own tangent and radii from the least allowed, so that many rules are kept by construction.
Neither polishes by gradients, which the steps in the cost would mislead.
"""

import math
import time
from contextlib import suppress

import numpy as np
from scipy.optimize import differential_evolution, dual_annealing

from benchmarks.search_cases import open_problem, reported_cost
from forestroadcore.compiled import kernel
from forestroadcore.cost.evaluator import price
from forestroadcore.cost.model import Capacity, search_model
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.decisions import NO_LOCAL_RULES
from forestroadcore.geometry.plan import lay_out_plan, place_on_plan
from forestroadcore.geometry.profile_rules import size_vertical_curves
from forestroadcore.geometry.sight import smallest_radius
from forestroadcore.tabu.corridor import within
from forestroadcore.tabu.walk.parameters import base_parameters
from forestroadcore.terrain.ground import height_at

RIVALS = {
    "differential_evolution": lambda f, bounds, x0: differential_evolution(
        f, bounds, x0=x0, rng=0, maxiter=10**9, tol=0, polish=False, popsize=3
    ),
    "dual_annealing": lambda f, bounds, x0: dual_annealing(
        f, bounds, x0=x0, rng=0, maxiter=10**9, maxfun=10**12, no_local_search=True
    ),
}
_GRADE_LENGTH = 80.0
_PENALTY = 30.0  # Metres of road for each unit of breach


class _OutOfTime(Exception):
    pass


@kernel
def _lay_out(rules, ground, steepest, x, legs, plan, profile):
    inner = len(plan) - 2
    for i in range(inner):
        plan[i + 1].x, plan[i + 1].y = x[3 * i], x[3 * i + 1]
    lay_out_plan(plan)
    for i in range(inner):
        plan[i + 1].radius = smallest_radius(rules, plan[i + 1].turn, steepest) * x[3 * i + 2]
    lay_out_plan(plan)
    for k in range(len(legs)):
        share, lift, i = x[3 * inner + 2 * k], x[3 * inner + 2 * k + 1], legs[k]
        station = plan[i].end + share * (plan[i + 1].start - plan[i].end)
        east, north, _, _ = place_on_plan(plan, i, station)
        profile[k + 1].station = max(station, profile[k].station + 1e-3)
        profile[k + 1].height = height_at(ground, east, north) + lift
    profile[len(profile) - 1].station = plan[len(plan) - 1].end
    size_vertical_curves(profile, rules, NO_LOCAL_RULES)


def _variables(fixed, model, steepest, corridor):
    """Rows of the start, the least and the most; and the tangent of each grade change point."""
    alignment = Alignment.of(fixed)
    plan, variables, legs = alignment.plan, [], []
    for point in plan[1:-1]:
        longer = point.radius / smallest_radius(model.rules, point.turn, steepest)
        variables += [(at, at - corridor, at + corridor) for at in (point.x, point.y)]
        # SciPy rescales the start, and refuses one that rounding puts outside its bounds
        variables.append((longer, min(0.999 * longer, 1.0), max(1.001 * longer, 3.0)))
    for i, point in enumerate(plan[:-1]):
        count = max(round(point.room / _GRADE_LENGTH), 1)
        for n in range(count):
            share = (n + 0.5) / count
            station = point.end + share * point.room
            ground = model.site.ground.sample(*alignment.locate(station)[:2])
            lift = float(alignment.height(station) - ground)
            variables.append((share, (n + 0.1) / count, (n + 0.9) / count))
            variables.append((lift, min(lift, 0) - 3, max(lift, 0) + 3))
            legs.append(i)
    return np.array(variables), np.array(legs, int)


def run_rival(name, problem, fixed, seconds):
    """The reported cost of the best valid road found in so much processor time, and the count."""
    line, site, settings = open_problem(problem)
    model = within(search_model(site, settings), line.points, settings.search.corridor)
    parameters = base_parameters(model, settings)
    variables, legs = _variables(fixed, model, parameters.steepest, settings.search.corridor)
    capacity = Capacity(
        len(fixed.points), len(legs) + len(fixed.grade_stations), 3 * fixed.grade_stations[-1]
    )
    roads, work = [capacity.road(model).load(fixed) for _ in range(2)], capacity.workspace(model)
    for road in roads:
        road.totals[0].grade_points = len(legs) + 2
        road.profile[len(legs) + 1].height = fixed.grade_heights[-1]
    totals = [np.asarray(road.totals)[["cost", "breach"]] for road in roads]
    found, count, deadline = [(math.inf, None)], 0, math.inf

    def objective(x):
        nonlocal count
        if time.process_time() > deadline:
            raise _OutOfTime
        count += 1
        road, last = roads[count % 2], roads[1 - count % 2]
        _lay_out(
            model.rules,
            site.ground,
            parameters.steepest,
            x,
            legs,
            road.plan,
            road.profile[: len(legs) + 2],
        )
        price(model, road, last, work, math.inf)
        cost, breach = totals[count % 2].item()
        if breach == 0 and cost < found[-1][0]:
            found.append((cost, road.design()))
        score = cost + _PENALTY * parameters.least_penalty * breach
        return score if math.isfinite(score) else 1e15

    objective(variables[:, 0].copy())  # Compiles
    deadline = time.process_time() + seconds
    with suppress(_OutOfTime):
        RIVALS[name](objective, variables[:, 1:], variables[:, 0].copy())
    costs = (reported_cost(design, site, settings) for _, design in reversed(found[1:]))
    return next((cost for cost in costs if cost), None), count
