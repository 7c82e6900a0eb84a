"""How far each place lies from the given line."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from forestroadcore.compiled import Floats
from forestroadcore.terrain.ground import Ground

_MOST_CELLS = 4e6


def distance_grid(line: Floats, corridor: float) -> tuple[Ground, float]:
    """Distances from a line, and the limit on them that surely keeps a road within `corridor`."""
    margin = corridor + 60.0
    low, high = line.min(axis=0) - margin, line.max(axis=0) + margin
    cell = max(corridor / 25, float(np.sqrt(np.prod(high - low) / _MOST_CELLS)))
    x, y = (np.arange(a, b + cell, cell) for a, b in zip(low, high, strict=True))
    dense = shapely.get_coordinates(shapely.LineString(line).segmentize(cell / 2))
    places = np.stack(np.meshgrid(x, y), axis=-1)
    distances, _ = KDTree(dense).query(places, distance_upper_bound=margin)
    grid = Ground.of(np.minimum(distances, margin), x[0], y[0], cell, cell)
    # Between cells and between sections, a distance may be a little more than is sampled.
    return grid, max(corridor - 0.75 * cell - 0.2, corridor / 2)
