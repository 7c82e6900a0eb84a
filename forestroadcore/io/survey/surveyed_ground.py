"""Side shots or surveyed points as the one tile of a DEM, within the ground that they cover."""

from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from forestroadcore.errors import InputError
from forestroadcore.io.coordinate_systems import metres_per_unit, site_grid
from forestroadcore.io.dem.points.landxml_surface import SurfaceRaster, mesh_raster
from forestroadcore.io.dem.points.triangles import delaunay, sides_of
from forestroadcore.io.placement import Placement
from forestroadcore.io.survey.field_notes import read_notes
from forestroadcore.io.survey.note_cells import note_rows
from forestroadcore.io.vectors.field_names import length_in
from forestroadcore.io.vectors.layers import POINTS, crs_beside
from forestroadcore.io.vectors.reading import read_layer_on_dem
from forestroadcore.survey.strip import rounded_out, run_on
from forestroadcore.tables import Floats

_HEIGHT = ("elevation", "elev", "height", "z", "ele", "level")
_SPANNED = 3.0  # Times the usual triangle: a longer one spans ground that was not surveyed


def surveyed_raster(
    path: Path,
    layer: str | None,
    given: CRS | None,
    height_unit: float | None,
    on: Placement | None,
) -> SurfaceRaster | None:
    """Of field notes; or, to be laid `on` a DEM, of points too. None for any other file."""
    if not (on or note_rows(path)):
        return None
    crs = on.crs if on else crs_beside(path) or given
    if notes := read_notes(path, crs, height_unit):
        if crs is None and not any(row.text("easting") for row in notes.noted):
            crs = site_grid(1.0)
        if np.isnan(notes.ground).any():
            raise InputError(f"{path.name} gives no ground: it needs slopes, and a tie's elevation")
        if len(notes.ground) == len(notes.line):
            raise InputError(f"{path.name} gives no ground, since it has no side shots")
        points = (
            notes.ground if on else np.vstack([notes.ground, *run_on(notes.line, notes.ground)])
        )
        points, notices = points / (notes.map_unit, notes.map_unit, 1), notes.notices
    elif on and path.suffix.lower() != ".asc":  # That is a grid
        points, notices = _points(path, layer, on, height_unit or 1.0)
    else:
        return None
    points = points[np.unique(points[:, :2].round(3), axis=0, return_index=True)[1]]
    triangles = delaunay(points - points[0])
    if not len(triangles):
        raise InputError(f"{path.name} needs three points or more that are not in one line")
    sides = sides_of(points, triangles)[0]
    triangles = triangles[sides <= _SPANNED * np.median(sides)]
    if notes:
        points, triangles = rounded_out(points, triangles)
    unit = height_unit or (metres_per_unit(crs) if crs else 1.0)
    map_unit = metres_per_unit(crs) if crs else 1.0
    return mesh_raster(path.name, points / (1, 1, unit), triangles, crs, (map_unit, unit), notices)


def _points(path: Path, name: str | None, on: Placement, unit: float) -> tuple[Floats, list[str]]:
    """With heights in metres. `unit` is theirs, unless their heading has one."""
    layer = read_layer_on_dem(path, on, name, (POINTS,))
    if not (field := layer.field(_HEIGHT)):
        raise layer.missing("elevation", "give each point's height under that heading")
    heights = layer.plain_numbers(field) * (length_in(field) or unit)
    for n in np.flatnonzero(np.isnan(heights))[:1]:
        raise InputError(
            f"{layer.feature_name(n)} has {field} = '{layer.texts(field)[n]}'; write a number"
        )
    places = shapely.get_coordinates(shapely.centroid([one.geometry for one in layer.features]))
    return np.column_stack([places, heights]), layer.notices
