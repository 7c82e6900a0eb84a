"""A rough cost from every place to the end, which leads the router there.

It ignores curves, but not grade: the cost from a height z is the greatest of `level`,
`climbing - z * climb_price` and `falling + z * fall_price`, where a price is that of the road
which gains or loses a metre.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forestroadcore.compiled import kernel
from forestroadcore.cost.model import Model
from forestroadcore.drainage.terms import Drainage
from forestroadcore.earthwork.stability import screen_ground
from forestroadcore.geometry.rules import Rules
from forestroadcore.priority_queue import HeapEntry, is_empty, is_full, new_heap, pop, push
from forestroadcore.routing.estimates.draws import exposure_cost, hollow_charge
from forestroadcore.routing.estimates.ground_across import (
    SLOPES,
    Estimator,
    costs_by_slope,
    estimator_of,
)
from forestroadcore.routing.estimates.site import (
    clearance,
    digging_factor,
    ground_cost,
    travel_cost,
)
from forestroadcore.tables import Floats, Table
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.layer_tables import Layers
from forestroadcore.terrain.site import HeldPoint

_MOST_CELLS = 160_000
_FINEST_CELL = 6.0
_PLAY = 2.0  # Metres of cut or fill that cost the guide nothing
_DEAREST = 4.0  # Metres of road: narrow benches and short cliffs do not show on its grid
_IMPASSABLE = 60.0  # Not infinite, for the grid can miss a narrow way through
_TROUBLE_RADIUS, _TROUBLE_FACTOR = 25.0, 6.0
STEPS = np.array(
    [(i, j) for i in range(-2, 3) for j in range(-2, 3) if math.gcd(i, j) == 1], np.int64
)


class CostSurface(NamedTuple):
    """The ground and the cost of a metre of road, on the guide's grid."""

    ground: Ground  # With no missing data
    is_shut: NDArray[np.bool_]  # Forbidden, or without data
    cost: Floats  # Of a metre of road along the contour

    def places(self) -> tuple[Floats, Floats]:
        rows, columns = np.mgrid[: self.cost.shape[0], : self.cost.shape[1]]
        cell = self.ground.cell_width
        return self.ground.west + cell * columns, self.ground.south + cell * rows

    def shunning(self, trouble: Floats | None) -> Floats:
        """Factors on the cost of each cell, which keep a line away from those (x, y)."""
        (x, y), factors = self.places(), np.ones(self.cost.shape)
        for place in () if trouble is None else trouble:
            factors[np.hypot(x - place[0], y - place[1]) < _TROUBLE_RADIUS] = _TROUBLE_FACTOR
        return factors


class Guide(NamedTuple):
    # By leg of the course, row and column:
    level: NDArray[np.float32]
    climbing: NDArray[np.float32]
    falling: NDArray[np.float32]
    cost_factors: NDArray[np.float32]  # By row and column; an infinite one shuts its cell
    west: float
    south: float
    per_metre: float
    climb_price: float
    fall_price: float

    def from_start(self, x: Floats, y: Floats, heights: Floats) -> Floats:
        """The cost from places on the first leg."""
        cell = 1 / self.per_metre
        level, climbing, falling = (
            Ground.of(costs[0], self.west, self.south, cell, cell).sample(x, y)
            for costs in (self.level, self.climbing, self.falling)
        )
        by_height = (climbing - self.climb_price * heights, falling + self.fall_price * heights)
        return np.asarray(np.max([level, *by_height], axis=0))


def cost_surface_of(model: Model, legs: int) -> CostSurface:
    from scipy.ndimage import distance_transform_edt

    ground, estimator = model.site.ground, estimator_of(model)
    width, depth = ground.east - ground.west, ground.north - ground.south
    cell = max(math.sqrt(width * depth * math.sqrt(legs) / _MOST_CELLS), _FINEST_CELL)
    x, y = np.meshgrid(
        ground.west + cell * np.arange(width // cell + 2),
        ground.south + cell * np.arange(depth // cell + 2),
    )
    run, heights = estimator.section.shoulder + 1.5, ground.sample(x, y)
    eastward = ground.sample(x + run, y) - ground.sample(x - run, y)
    northward = ground.sample(x, y + run) - ground.sample(x, y - run)
    slope = np.hypot(eastward, northward) / (2 * run)
    least = costs_by_slope(estimator)
    cost = np.minimum(np.interp(slope, SLOPES, least), _DEAREST * least[0])
    places = np.column_stack([x.ravel(), y.ravel(), heights.ravel()])
    _add_site(model.layers, model.drainage, estimator, places, cost.reshape(-1))
    is_shut = ~np.isfinite(cost)
    cost[is_shut] = _IMPASSABLE * np.min(cost[~is_shut], initial=least[-1])
    nearest = distance_transform_edt(np.isnan(heights), return_distances=False, return_indices=True)
    filled = np.nan_to_num(heights[tuple(nearest)])
    return CostSurface(Ground.of(filled, ground.west, ground.south, cell, cell), is_shut, cost)


def with_rivers(surface: CostSurface, drainage: Drainage) -> CostSurface:
    """With the price of crossing each draw that is too large for a pipe, as a band along it."""
    from scipy.ndimage import binary_dilation

    flow, ground, sizes = drainage.flow, surface.ground, drainage.sizes
    row, column = np.nonzero(flow.cells.catchment > sizes.catchment[:-1].max(initial=0.0))
    j = np.rint((flow.west + column * flow.cell_width - ground.west) / ground.cell_width)
    i = np.rint((flow.south + row * flow.cell_height - ground.south) / ground.cell_height)
    is_river = np.zeros(surface.cost.shape, bool)
    is_on = (i >= 0) & (i < len(is_river)) & (j >= 0) & (j < len(is_river.T))
    is_river[i[is_on].astype(int), j[is_on].astype(int)] = True
    band = binary_dilation(is_river, np.ones((3, 3))) / (3 * ground.cell_width)
    return surface._replace(cost=surface.cost + band * sizes.rate[-1])


@kernel
def _add_site(
    layers: Layers, drainage: Drainage, estimator: Estimator, places: Floats, cost: Floats
) -> None:
    """Add the site to the cost per metre at each (x, y, height); NaN on forbidden ground."""
    section = estimator.section
    for n in range(len(cost)):
        x, y = places[n, 0], places[n, 1]
        digging = 0.5 * max(cost[n] - section.per_metre, 0.0)
        cost[n] += digging * (digging_factor(layers, x, y, 2.0) - 1.0)
        cost[n] += ground_cost(layers, x, y, 3.0 * section.shoulder, 0.04)
        cost[n] += travel_cost(layers, 0.0, 0.0) + exposure_cost(drainage, x, y, places[n, 2])
        cost[n] += section.per_doubt * screen_ground(layers, drainage.flow, x, y)[0]
        cost[n] += section.per_metre * hollow_charge(drainage, x, y, places[n, 2])
        if clearance(layers, x, y) < section.shoulder + 1.0:
            cost[n] = math.nan


def guide_to(
    targets: Table[HeldPoint], surface: CostSurface, cost_factors: Floats, rules: Rules
) -> Guide:
    """`targets` are the waypoints and then the end."""
    from scipy.ndimage import minimum_filter

    ground, metre = surface.ground, float(surface.cost.min())
    shape = (len(targets), *surface.cost.shape)
    level, climbing, falling = (np.full(shape, np.inf, np.float32) for _ in range(3))
    prices, factors = (
        (metre / rules.max_rise, metre / rules.max_fall),
        cost_factors.astype(np.float32),
    )
    guide = Guide(
        level, climbing, falling, factors, ground.west, ground.south, 1 / ground.cell_width, *prices
    )
    factored = surface._replace(
        cost=surface.cost * np.where(np.isinf(cost_factors), 3.0, cost_factors)
    )
    (x, y), heap = surface.places(), new_heap(len(STEPS) * surface.cost.size)
    for leg in reversed(range(len(targets))):
        target = targets[leg]
        beyond = np.maximum(np.hypot(x - target.x, y - target.y) - target.tolerance, 0.0)
        near = beyond < 1.5 * ground.cell_width
        beyond *= metre
        if leg == len(targets) - 1:
            level[leg, near] = beyond[near]
            climbing[leg, near] = guide.climb_price * target.height
            falling[leg, near] = -guide.fall_price * target.height
        else:
            level[leg, near] = level[leg + 1, near] + beyond[near]
            climbing[leg, near] = climbing[leg + 1, near]
            falling[leg, near] = falling[leg + 1, near]
        for cell in np.flatnonzero(near).tolist():
            push(heap, float(level[leg].flat[cell]), cell)
        _spread(guide, leg, factored, metre, heap)
    # A shut cell must not make the open ground beside it seem dear.
    if surface.is_shut.any():
        for costs_ahead in (level, climbing, falling):
            least = minimum_filter(costs_ahead, (1, 3, 3))[:, surface.is_shut]
            costs_ahead[:, surface.is_shut] = least + 1.5 * metre * ground.cell_width
    return guide


@kernel
def _spread(
    guide: Guide, leg: int, surface: CostSurface, metre: float, heap: Table[HeapEntry]
) -> None:
    """Fill a leg's costs by Dijkstra's method, from the cells in the heap. `metre` is the least."""
    heights, costs = surface.ground.heights, surface.cost
    level, climbing, falling = guide.level[leg], guide.climbing[leg], guide.falling[leg]
    rows, columns = heights.shape
    while not is_empty(heap):
        key, cell = pop(heap)
        row, column = cell // columns, cell % columns
        if key > level[row, column]:
            continue
        for n in range(len(STEPS)):
            down, across = STEPS[n, 0], STEPS[n, 1]
            i, j = row + down, column + across
            if not (0 <= i < rows and 0 <= j < columns) or level[i, j] <= key:
                continue
            length = math.sqrt(down * down + across * across) / guide.per_metre
            cost = 0.5 * (costs[row, column] + costs[i, j])
            cost = max(cost, 0.5 * costs[row + down // 2, column + across // 2])  # Stepped over
            # Road that is needed anyway to gain height costs only its earthwork more.
            up = climbing[row, column] + (cost - metre) * length
            fall = falling[row, column] + (cost - metre) * length
            high, low = heights[i, j] + _PLAY, heights[i, j] - _PLAY
            least = max(
                key + cost * length, up - guide.climb_price * high, fall + guide.fall_price * low
            )
            if np.float32(least) < level[i, j] and not is_full(heap):
                level[i, j] = least
                climbing[i, j] = max(up, least + guide.climb_price * low)
                falling[i, j] = max(fall, least - guide.fall_price * high)
                push(heap, least, i * columns + j)
