"""The ground along a long line, read a tile at a time, and how like a road each place is."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import ndimage

from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground

CELL = 1.0  # Metres. Finer cells are averaged to this
_TILE, _OVERLAP, _KEPT = 300.0, 16.0, 200
_ROAD_SLOPE, _STEEP = 0.12, 0.15  # A slope of their sum counts as much as rough ground
_SMOOTH = 0.03  # Slopes that vary by less are even, to a laser

Reader = Callable[[Floats], Ground | None]  # Of the ground between two corners


class GroundTiles:
    def __init__(self, read: Reader) -> None:
        self._read = read
        self._ground = lru_cache(_KEPT)(self._read_tile)
        self._unlikeness = lru_cache(_KEPT)(self._judge_tile)

    def heights(self, places: Floats) -> Floats:
        """NaN where there is no ground."""
        return self._sample(self._ground, places)

    def unlikeness(self, places: Floats) -> Floats:
        """About 0.4 in the middle of a roadbed, and 1 or more elsewhere."""
        return self._sample(self._unlikeness, places)

    def _read_tile(self, column: int, row: int) -> Ground | None:
        corner = _TILE * np.array([column, row], float)
        return self._read(np.array([corner - _OVERLAP, corner + _TILE + _OVERLAP]))

    def _judge_tile(self, column: int, row: int) -> Ground | None:
        ground = self._ground(column, row)
        return ground and Ground.of(_unlike_a_road(ground), *ground[1:])

    @staticmethod
    def _sample(tile_at: Callable[[int, int], Ground | None], places: Floats) -> Floats:
        flat = places.reshape(-1, 2)
        tiles, found = np.floor(flat / _TILE).astype(int), np.full(len(flat), np.nan)
        keys = tiles[:, 0] * 1_000_003 + tiles[:, 1]
        order = np.argsort(keys, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            if len(part) and (tile := tile_at(*tiles[part[0]].tolist())):
                found[part] = tile.sample(*flat[part].T)
        return found.reshape(places.shape[:-1])


def _unlike_a_road(ground: Ground) -> Floats:
    """A roadbed is gentle, and more even than the ditches and banks beside it."""
    cell = max(ground.cell_width, ground.cell_height)
    slopes = np.array(np.gradient(ground.heights, ground.cell_height, ground.cell_width))
    is_known = np.isfinite(slopes).all(axis=0)
    slopes = np.nan_to_num(slopes)
    near = max(1.0 / cell, 0.5)
    mean = ndimage.gaussian_filter(slopes, (0, near, near))
    spread = ndimage.gaussian_filter((slopes**2).sum(axis=0), near) - (mean**2).sum(axis=0)
    uneven = np.sqrt(np.clip(spread, 0, 0.25**2))
    around = ndimage.gaussian_filter(uneven, 3.5 / cell)
    steep = np.clip((np.hypot(*mean) - _ROAD_SLOPE) / _STEEP, 0, 2)
    return np.where(is_known, steep + (uneven + _SMOOTH) / (around + _SMOOTH), np.nan)
