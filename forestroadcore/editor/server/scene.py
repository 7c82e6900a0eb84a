"""The road in its ground, as triangles for the page's 3D view."""

import base64
import math
from typing import Any

import numpy as np
import shapely
from scipy.spatial import Delaunay

from forestroadcore.drainage.pipes import Pipe
from forestroadcore.road.meshes import Mesh, finished_mesh, ground_mesh
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.surface import FinishedSurface, surface_stations
from forestroadcore.section.measured_sections import Sections
from forestroadcore.tables import Floats

_BESIDE = 110.0  # Metres of ground on each side
_MOST_SECTIONS, _MOST_POINTS = 1500, 60_000
_SHEER = 0.3  # The cosine of a face's slope, below which it is a wall or a rock face


def scene(package: RoadPackage) -> dict[str, Any]:
    """Places are metres from `origin`, which is on the map. Each part has one colour."""
    road = package.road
    sections = road.sections_at(surface_stations(road, max(2.0, road.length / _MOST_SECTIONS)))
    parts = {"ground": _ground(package, sections), **_earthwork(sections)}
    laid = [(one.pipe, one.size) for one in road.structures if one.pipe]
    parts["pipe"] = np.concatenate([np.empty((0, 3, 3)), *(_barrel(*one) for one in laid)])
    return {
        "origin": package.frame.origin,
        "parts": {
            name: base64.b64encode(triangles.astype("<f4").tobytes()).decode()
            for name, triangles in parts.items()
        },
    }


def _outline(sections: Sections, offsets: Floats) -> shapely.Geometry:
    left, right = sections.places(-offsets[:, 0]), sections.places(offsets[:, 1])
    quads = shapely.polygons(np.stack([left[:-1], left[1:], right[1:], right[:-1]], axis=1))
    outline = shapely.union_all(shapely.make_valid(quads))
    shapely.prepare(outline)
    return outline


def _earthwork(sections: Sections) -> dict[str, Floats]:
    triangles = _triangles(finished_mesh(sections))
    x, y, z = triangles.mean(axis=1).T
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    is_surface = shapely.contains_xy(_outline(sections, sections.sides.edge), x, y)
    is_sheer = np.abs(normals[:, 2]) < _SHEER * np.linalg.norm(normals, axis=1)
    kinds = np.select([is_surface, is_sheer, z < sections.ground.sample(x, y)], [0, 1, 2], 3)
    return {
        name: triangles[kinds == n] for n, name in enumerate(("surface", "wall", "cut", "fill"))
    }


def _ground(package: RoadPackage, sections: Sections) -> Floats:
    """It meets the catch points, and runs on under a bridge."""
    near = shapely.LineString(sections.places(0.0)).simplify(2.0).buffer(_BESIDE, quad_segs=4)
    spacing = max(2.0, math.sqrt(near.area / _MOST_POINTS))
    lattice = ground_mesh(sections.ground, near, spacing)[0][:, :2]
    catches = np.where(
        sections.sides.is_deck | sections.sides.is_missing, 0.0, sections.sides.catch
    )
    footprint = _outline(sections, catches)
    places = [sections.places(-catches[:, 0]), sections.places(catches[:, 1])]
    places.append(lattice[~shapely.contains_xy(footprint.buffer(spacing / 4), *lattice.T)])
    flat = np.vstack(places)
    points = np.column_stack([flat, FinishedSurface(package.road).heights(flat)])
    triangles = _triangles((points, Delaunay(flat).simplices))
    sides = np.linalg.norm((triangles - np.roll(triangles, 1, axis=1))[..., :2], axis=2)
    is_kept = np.isfinite(triangles).all(axis=(1, 2)) & (sides.max(axis=1) < 4 * spacing + 4)
    return triangles[is_kept & ~shapely.contains_xy(footprint, *triangles.mean(axis=1).T[:2])]


def _barrel(pipe: Pipe, size: float) -> Floats:
    inlet, outlet = np.add([pipe.inlet, pipe.outlet], (0, 0, size / 2))
    across = np.cross(outlet - inlet, (0, 0, 1))
    angles = np.linspace(0, math.tau, 11)[:, None]
    ring = (
        size / 2 * (np.cos(angles) * across / np.linalg.norm(across) + np.sin(angles) * (0, 0, 1))
    )
    a, b = inlet + ring, outlet + ring
    return np.concatenate(
        [np.stack([a[:-1], a[1:], b[1:]], 1), np.stack([a[:-1], b[1:], b[:-1]], 1)]
    )


def _triangles(mesh: Mesh) -> Floats:
    return mesh[0][mesh[1]]
