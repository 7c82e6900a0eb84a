"""surface.tif: the ground once the earthwork is done, before the surfacing goes on.

It is worked out and written a tile at a time, and only near the road, so that memory does not
grow with the area of the road's bounding box.
"""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
import shapely
from rasterio.features import geometry_mask
from rasterio.transform import Affine, xy

from forestroadcore.io.dem.geotiff import NO_DATA, new_geotiff
from forestroadcore.io.writers.plain_text import warning_of
from forestroadcore.road.outlines import surroundings
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.surface import FinishedSurface
from forestroadcore.tables import Floats
from forestroadcore.units import FOOT, is_alike


def write_surface(package: RoadPackage, path: Path, cell_size_m: float | None = None) -> None:
    """By default cells are 0.25 m, or 1 ft on a grid in feet."""
    unit = package.frame.metres_per_unit
    usual = 1.0 if is_alike(unit, FOOT) else 0.25 / unit
    cell = cell_size_m / unit if cell_size_m else usual
    write_near_road(
        package, path, cell, FinishedSurface(package.road).heights, "Subgrade and slopes"
    )


def write_near_road(
    package: RoadPackage, path: Path, cell: float, metres_at: Callable[[Floats], Floats], title: str
) -> None:
    """The `cell` is in the map's unit."""
    frame, kept = package.frame, surroundings(package, cell)
    west, south, east, north = np.array(kept.bounds) / cell
    west, north = math.floor(west), math.ceil(north)
    grid = Affine(cell, 0, west * cell, 0, -cell, north * cell)
    shapely.prepare(kept)
    with new_geotiff(path, math.ceil(east - west), math.ceil(north - south), grid, frame) as raster:
        raster.descriptions = [title]
        if warning := warning_of(package):
            raster.update_tags(TIFFTAG_IMAGEDESCRIPTION=warning)
        for _, window in raster.block_windows(1):
            box = shapely.box(*raster.window_bounds(window))
            if not kept.intersects(box):
                continue
            shape, tile_grid = (window.height, window.width), raster.window_transform(window)
            part = kept.intersection(box.buffer(cell))
            rows, columns = np.nonzero(geometry_mask([part], shape, tile_grid, invert=True))
            if len(rows):
                centres = np.column_stack(xy(tile_grid, rows, columns))
                heights = frame.to_map_height(metres_at(frame.to_local(centres)))
                tile = np.full(shape, NO_DATA, np.float32)
                tile[rows, columns] = np.nan_to_num(heights, nan=NO_DATA)
                raster.write(tile, 1, window=window)
