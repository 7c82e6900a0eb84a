"""Rough costs of road between the places where a network may branch or end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from forestroadcore.cost.model import Model
from forestroadcore.routing.estimates.draws import add_draw_costs
from forestroadcore.routing.estimates.ground_across import estimator_of
from forestroadcore.routing.growing.guide import STEPS, CostSurface, cost_surface_of
from forestroadcore.tables import Floats

_CELLS_A_LANDING, _FEWEST_CELLS = 1500, 12_000
_PLACES_A_LANDING, _FEWEST_PLACES, _PLACES_IN_AN_AREA = 30, 250, 16
_GRADE_SHARE = 0.85  # Of a limit: turnouts, switchbacks and junctions are gentler
_SMOOTHING = 8.0  # Metres: cut and fill take up smaller bumps
WINDING = 1.15
_SHORTEST, _JUNCTION = 80.0, 30.0  # In metres of road: the least that a road and a junction cost
EARTHWORK = 2.0  # Times that of a road which follows the contour exactly
_NEIGHBOURS = 12  # A branching point is only joined to places about as near as so many landings
_FAR = 1e12
_MOST_STARTS = 150


class FromStarts(NamedTuple):
    """By start and place, where it matters which start a road has."""

    starts: Floats
    building: NDArray[np.float32]
    lengths: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Estimates:
    """The last row of each table is for the existing roads, as one place."""

    places: Floats  # (x, y)
    building: NDArray[np.float32]  # From a place outward to another, with upkeep
    lengths: NDArray[np.float32]
    pads: Floats  # What a pad costs at each place
    landings: list[NDArray[np.intp]]  # The places that each may take
    volumes: Floats
    from_starts: FromStarts | None = None
    haul: float = 0.0  # Per m3 and metre
    spur_volume: float = 0.0
    spur_share: float = 1.0  # Of the cost of building

    def road(
        self, start: int | slice | np.ndarray, end: int | slice | np.ndarray, volume: float
    ) -> Floats:
        share = self.spur_share if volume < self.spur_volume else 1.0
        building, lengths = self.building[start, end], self.lengths[start, end]
        return share * np.asarray(building, float) + self.haul * volume * np.asarray(lengths, float)


def estimates_of(
    model: Model,
    starts: Floats,
    landings: Sequence[shapely.Geometry],
    volumes: Floats,
    pad: tuple[float, float],
    *,
    by_start: bool = False,
) -> Estimates:
    """`starts` are the places where a road may leave an existing one. `pad` is its two sides."""
    estimator = estimator_of(model)
    surface = cost_surface_of(model, 1)
    cells = max(_CELLS_A_LANDING * len(landings), _FEWEST_CELLS)
    grid = _Grid(surface, max(round(math.sqrt(surface.cost.size / cells)), 1))
    graph, metre = grid.graph(model), estimator.section.per_metre
    sites = [_places_in(shape) for shape in landings]
    counts = np.cumsum([0, *map(len, sites)])
    nearest = starts[[np.hypot(*(starts - places[0]).T).argmin() for places in sites]]
    hull = shapely.multipoints(np.vstack([*sites, nearest])).convex_hull.buffer(100.0)
    places = np.vstack(
        [*sites, grid.cheap_places(hull, max(_PLACES_A_LANDING * len(sites), _FEWEST_PLACES))]
    )
    at, building = grid.cells_of(places), np.empty((len(places) + 1, len(places)), np.float32)
    building[-1] = dijkstra(graph, indices=np.unique(grid.cells_of(starts)), min_only=True)[at]
    limit = np.inf
    for first, last in ((0, counts[-1]), (counts[-1], len(places))):
        for batch in np.array_split(np.arange(first, last), max((last - first) // 32, 1)):
            building[batch] = dijkstra(graph, indices=at[batch], limit=limit)[:, at]
        between = np.sort(building[np.ix_(counts[:-1], counts[:-1])], axis=1)
        limit = np.median(between[:, _NEIGHBOURS]) if len(sites) > 2 * _NEIGHBOURS else np.inf
    chosen = np.unique(grid.cells_of(starts), return_index=True)[1][: len(starts) * by_start]
    chosen = chosen[:: len(chosen) // _MOST_STARTS + 1]
    building = np.vstack(
        [building, *(dijkstra(graph, indices=grid.cells_of(starts[[n]]))[:, at] for n in chosen)],
        dtype=np.float32,
    )
    building = np.maximum(building, _SHORTEST * metre)
    building[:, counts[-1] :] += _JUNCTION * metre
    heights = surface.ground.sample(*np.vstack([places, starts]).T)
    every, rules = np.column_stack([np.vstack([places, starts]), heights]), model.rules
    lengths = np.empty_like(building)
    for n, place in enumerate(every[: len(places)]):
        east, north, rise = (place - every).T
        climb = np.maximum(rise / rules.max_rise, -rise / rules.max_fall) / _GRADE_SHARE
        to_it = np.fmax(WINDING * np.hypot(east, north), climb)
        between, from_roads = np.split(to_it, [len(places)])
        lengths[:, n] = np.r_[between, from_roads.min(), from_roads[chosen]]
    # A level pad on a slope is two wedges.
    wedge = grid.slopes.ravel()[at] * pad[0] ** 2 * pad[1] / 8
    pads = 2 * wedge * (estimator.section.per_cut + estimator.section.per_fill)
    choices = [np.arange(first, last) for first, last in pairwise(counts)]
    pads = pads + _FAR * grid.is_shut.ravel()[at] * 1e-6
    building, rest = np.minimum(building, _FAR), len(places) + 1
    from_starts = FromStarts(starts[chosen], building[rest:], lengths[rest:]) if by_start else None
    return Estimates(places, building[:rest], lengths[:rest], pads, choices, volumes, from_starts)


def _places_in(shape: shapely.Geometry) -> Floats:
    """A point, or places spread over a polygon."""
    middle = shapely.get_coordinates(shape.representative_point())
    if not shape.area:
        return middle
    (west, south, east, north), step = shape.bounds, math.sqrt(shape.area / _PLACES_IN_AN_AREA)
    step = max(step, (east - west) / 200, (north - south) / 200)
    x, y = np.meshgrid(
        np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
    )
    is_in = shapely.contains_xy(shape, x, y)
    return np.vstack([middle, np.column_stack([x[is_in], y[is_in]])])


class _Grid:
    """The router's surface of costs, at every so many of its cells."""

    def __init__(self, surface: CostSurface, every: int) -> None:
        ground, thinned = surface.ground, np.s_[::every, ::every]
        smooth = ndimage.gaussian_filter(ground.heights, _SMOOTHING / ground.cell_width)
        self.cell, self.corner = every * ground.cell_width, np.array([ground.west, ground.south])
        self.heights = smooth[thinned]
        self.cost = ndimage.uniform_filter(surface.cost, every)[thinned]
        self.slopes = np.hypot(*np.gradient(smooth, ground.cell_width))[thinned]
        self.is_shut = surface.is_shut[thinned]
        self.rows, self.columns = np.indices(self.cost.shape).reshape(2, -1)
        self.places = self.corner + self.cell * np.column_stack([self.columns, self.rows])

    def cells_of(self, places: Floats) -> NDArray[np.intp]:
        column, row = np.rint((places - self.corner) / self.cell).astype(int).T
        return np.asarray(np.ravel_multi_index((row, column), self.cost.shape, mode="clip"))

    def graph(self, model: Model) -> sparse.csr_matrix:
        """A step that is too steep costs the length of road that would gain its height."""
        rise, fall = _GRADE_SHARE * model.rules.max_rise, _GRADE_SHARE * model.rules.max_fall
        heights, cost, shape = self.heights.ravel(), self.cost.ravel(), self.cost.shape
        cost = cost.min() + EARTHWORK * (cost - cost.min())
        edges = []
        for down, across in STEPS.tolist():
            i, j = self.rows + down, self.columns + across
            start = np.flatnonzero((i >= 0) & (i < shape[0]) & (j >= 0) & (j < shape[1]))
            end, over = start + down * shape[1] + across, start + down // 2 * shape[1] + across // 2
            gain = heights[end] - heights[start]
            length = np.maximum(
                self.cell * math.hypot(down, across), np.maximum(gain / rise, -gain / fall)
            )
            edges.append((length * np.maximum(cost[start] + cost[end], cost[over]) / 2, start, end))
        weights, start, end = (np.concatenate(part) for part in zip(*edges, strict=True))
        if model.drainage.terms.follows_water:
            # Off the flow's own grid, on whose lines a step could slip past a draw.
            places = np.add(self.places, (0.13, 0.29))
            add_draw_costs(model.drainage, places[start], places[end], weights)
        return sparse.csr_matrix((weights, (start, end)), shape=(cost.size, cost.size))

    def cheap_places(self, within: shapely.Geometry, count: int) -> Floats:
        """The cheapest cell of each of about `count` blocks."""
        side = max(round(math.sqrt(within.area / count) / self.cell), 1)
        inside = np.flatnonzero(shapely.contains_xy(within, *self.places.T) & ~self.is_shut.ravel())
        inside = inside[np.argsort(self.cost.ravel()[inside], kind="stable")]
        blocks = (self.rows // side * self.cost.shape[1] + self.columns // side)[inside]
        return np.asarray(self.places[inside[np.unique(blocks, return_index=True)[1]]])
