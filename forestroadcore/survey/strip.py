"""The ground between a traverse's shots, and just beyond its ends."""

import numpy as np

from forestroadcore.tables import Floats

_RUN_ON, _WIDEST = 10.0, 60.0  # Metres
_HALVINGS, _NEIGHBOURS = 2, 30


def run_on(line: Floats, ground: Floats) -> list[Floats]:
    """The first and last sections again, further on: a road's ends need ground round them."""
    from scipy.spatial import KDTree

    stations, found = KDTree(line[:, :2]).query(ground[:, :2])[1], []
    for end, before in ((0, 1), (len(line) - 1, len(line) - 2)):
        leg, apart = line[end] - line[before], (ground - line[end])[:, :2]
        length = np.hypot(*leg[:2])
        is_abreast = (stations == end) & (np.abs(apart @ leg[:2]) < 0.4 * length**2)
        found.append(ground[is_abreast & (np.hypot(*apart.T) < _WIDEST)] + leg * _RUN_ON / length)
    return found


def rounded_out(points: Floats, triangles: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Smaller triangles, on a thin plate through the shots.

    Flat ones would shave each ridge and fill each draw, which is where the earthwork is.
    """
    from scipy.interpolate import RBFInterpolator

    origin = points[0, :2]
    plate = RBFInterpolator(points[:, :2] - origin, points[:, 2], _NEIGHBOURS, smoothing=1.0)
    for _ in range(_HALVINGS):
        pairs = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2))
        edges, index = np.unique(pairs, axis=0, return_inverse=True)
        middles = points[edges, :2].mean(axis=1)
        corners = np.hstack([triangles, len(points) + index.reshape(-1, 3)])
        triangles = corners[:, [[0, 3, 5], [1, 4, 3], [2, 5, 4], [3, 4, 5]]].reshape(-1, 3)
        points = np.vstack([points, np.column_stack([middles, plate(middles - origin)])])
    return points, np.ascontiguousarray(triangles)
