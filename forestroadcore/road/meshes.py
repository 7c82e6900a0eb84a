"""The subgrade, the finished road and the ground as triangles, for CAD and machine guidance."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from forestroadcore.section.measured_sections import Sections
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground

_APART = 0.005  # Metres: nearer corners are one
_MOST_GROUND_POINTS = 200_000

Corner = tuple[float, int]  # Its distance beyond the shoulder, and its place in the points
# Local (x, y, z) of points, and for each face its three points, anticlockwise
Mesh = tuple[Floats, NDArray[np.int64]]


def subgrade_mesh(sections: Sections) -> Mesh:
    """With its ditches and slopes."""
    return _joined(sections, map(sections.earthwork_line, range(len(sections))))


def finished_mesh(sections: Sections) -> Mesh:
    """The top of the surfacing, with the same ditches and slopes beside it."""
    return _joined(sections, (_finished_line(sections, n) for n in range(len(sections))))


def ground_mesh(ground: Ground, area: shapely.Geometry, spacing: float = 1.0) -> Mesh:
    """Over a local area, on a lattice in step with the DEM's cells. Missing data leaves holes."""
    spacing = max(spacing, math.sqrt(area.area / _MOST_GROUND_POINTS))
    steps = np.array([_in_step(cell, spacing) for cell in (ground.cell_width, ground.cell_height)])
    origin = np.array([ground.west, ground.south])
    squares = _squares_in(shapely.transform(area, lambda places: (places - origin) / steps))
    corners = squares[:, None] + np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    nodes, numbers = np.unique(corners @ (1, 1j), return_inverse=True)
    places = origin + np.column_stack([nodes.real, nodes.imag]) * steps
    heights = ground.sample(*places.T)
    faces = numbers.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    used, faces = np.unique(faces[np.isfinite(heights[faces]).all(axis=1)], return_inverse=True)
    return np.column_stack([places, heights])[used], faces.reshape(-1, 3)


def _in_step(cell: float, spacing: float) -> float:
    """A whole number of cells, or a whole part of one, of up to twice the spacing."""
    return cell * round(spacing / cell) if cell < spacing else cell / math.ceil(cell / spacing / 2)


def _squares_in(area: shapely.Geometry) -> NDArray[np.int64]:
    """The south-west corners of the unit squares that lie in an area, or nearly.

    They are found by rows, since the bounding box of a long road holds far too many.
    """
    west, south, east, north = area.bounds
    middles = np.arange(math.floor(south), math.ceil(north)) + 0.5
    rows = shapely.multilinestrings([[(west, y), (east, y)] for y in middles.tolist()])
    return np.array(
        [
            (column, math.floor(y))
            for left, y, right, _ in shapely.bounds(shapely.get_parts(rows & area)).tolist()
            for column in range(math.floor(left), math.ceil(right))
        ]
    )


def _finished_line(sections: Sections, index: int) -> Floats:
    below, top = sections.earthwork_line(index), sections.surface_line(index)
    left, right = top[[0, -1], 0]
    # Triangles cannot stand upright, so a sheer side of the surfacing leans a little.
    top[1:-1, 0] = np.clip(top[1:-1, 0], left + 2 * _APART, right - 2 * _APART)
    return np.vstack([below[below[:, 0] < left], top, below[below[:, 0] > right]])


def _joined(sections: Sections, lines: Iterable[Floats]) -> Mesh:
    """From a line of (signed offset, height) at each section."""
    points: list[tuple[float, float, float]] = []
    halves: list[tuple[list[Corner], list[Corner]]] = []
    rows = sections.rows
    places = np.column_stack([rows.x, rows.y, rows.sin, -rows.cos]).tolist()
    shoulders = sections.sides.shoulder.tolist()
    for (x, y, east, north), shoulder, line in zip(places, shoulders, lines, strict=True):
        line = line[np.isfinite(line[:, 1]) & np.append(True, np.diff(line[:, 0]) > _APART)]
        corners = [(offset, len(points) + n) for n, offset in enumerate(line[:, 0].tolist())]
        points += [(x + offset * east, y + offset * north, z) for offset, z in line.tolist()]
        left = [(-offset - shoulder[0], n) for offset, n in reversed(corners) if offset <= 0]
        right = [(offset - shoulder[1], n) for offset, n in corners if offset >= 0]
        halves.append((left, right))
    faces: list[tuple[int, int, int]] = []
    for (left, right), (next_left, next_right) in pairwise(halves):
        faces += [*_stitch(next_left, left), *_stitch(right, next_right)]
    return np.array(points), np.array(faces)


def _stitch(one: list[Corner], other: list[Corner]) -> Iterator[tuple[int, int, int]]:
    """Outward from the centreline, always to the nearer corner, so that like corners join."""
    i = j = 0
    while i + 1 < len(one) or j + 1 < len(other):
        next_of_one = one[i + 1][0] if i + 1 < len(one) else math.inf
        next_of_other = other[j + 1][0] if j + 1 < len(other) else math.inf
        if next_of_one <= next_of_other:
            yield one[i][1], one[i + 1][1], other[j][1]
            i += 1
        else:
            yield one[i][1], other[j + 1][1], other[j][1]
            j += 1
