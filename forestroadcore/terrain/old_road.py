"""A road that is already on the ground, in local metres."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground

_STEP, _CELL, _REACH = 0.25, 1.0, 30.0  # Metres
_EARTHWORK = 5.0  # Metres beside the roadbed
_TILE, _RELAXINGS = 32, 30


class OldPipe(NamedTuple):
    x: float
    y: float
    diameter: float
    length: float  # NaN where it is not known


@dataclass(frozen=True, eq=False)
class OldRoad:
    bed: Floats  # (x, y, width) along its centreline. A width of 0 marks a gap
    pipes: tuple[OldPipe, ...] = ()  # The sound ones

    @cached_property
    def dense(self) -> Floats:
        """As `bed`, at even steps, without the gaps."""
        along = np.append(0.0, np.cumsum(np.hypot(*np.diff(self.bed[:, :2], axis=0).T)))
        at = np.arange(0.0, along[-1], _STEP)
        dense = np.column_stack([np.interp(at, along, column) for column in self.bed.T])
        return dense[np.interp(at, along, self.bed[:, 2] > 0) == 1]

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.dense[:, :2])

    def beyond_edge(self, places: Floats) -> Floats:
        """Metres from each place to the roadbed; negative on it, and infinite far from it."""
        apart, nearest = self._tree.query(places, distance_upper_bound=_REACH)
        return apart - np.append(self.dense[:, 2], 0.0)[nearest] / 2

    def offsets(self, places: Floats) -> Floats:
        """From its centreline."""
        return np.asarray(self._tree.query(places)[0])

    @cached_property
    def edge_grid(self) -> Ground:
        """Those distances, for kernels."""
        low = np.floor(self.bed[:, :2].min(axis=0) - _REACH)
        tiles = np.ceil((self.bed[:, :2].max(axis=0) + _REACH - low) / _CELL / _TILE).astype(int)
        grid = np.full(_TILE * tiles[::-1], np.nan, np.float32)
        corners = np.argwhere(np.ones(tiles, bool)) * _TILE
        is_near = self._tree.query(low + (corners + _TILE / 2) * _CELL)[0] < _REACH + _TILE * _CELL
        cells = (corners[is_near, None] + np.argwhere(np.ones((_TILE, _TILE)))).reshape(-1, 2)
        grid[cells[:, 1], cells[:, 0]] = self.beyond_edge(low + cells * _CELL)
        return Ground.of(grid, low[0], low[1], _CELL, _CELL)

    def taken_off(self, ground: Ground) -> Ground:
        """Coarse ground as it was before the road, whose ditches and fills turn the draws."""
        heights, corner = ground.heights.copy(), np.array([ground.west, ground.south])
        cell = np.array([ground.cell_width, ground.cell_height])
        steps = np.argwhere(np.ones((7, 7))) - 3
        near = np.unique(np.rint((self.dense[:, :2] - corner) / cell).astype(int), axis=0)
        near = np.unique((near[:, None] + steps).reshape(-1, 2), axis=0)
        near = near[((near > 0) & (near < np.subtract(heights.shape[::-1], 1))).all(axis=1)]
        columns, rows = near[self.beyond_edge(corner + near * cell) < _EARTHWORK].T
        for _ in range(_RELAXINGS):
            around = heights[
                [rows - 1, rows + 1, rows, rows], [columns, columns, columns - 1, columns + 1]
            ]
            mean = around.mean(axis=0)
            heights[rows, columns] = np.where(np.isnan(mean), heights[rows, columns], mean)
        return ground._replace(heights=heights)

    def left_by(self, centreline: Floats) -> Floats:
        """The points of `dense` that a new road on this line leaves unused."""
        line = shapely.LineString(centreline)
        shapely.prepare(line)
        places = shapely.points(self.dense[:, :2])
        return self.dense[~shapely.dwithin(line, places, self.dense[:, 2])]

    def length_left_by(self, centreline: Floats) -> float:
        return len(self.left_by(centreline)) * _STEP
