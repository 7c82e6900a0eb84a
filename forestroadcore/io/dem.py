"""A DEM on disk, and the windows of it that a job reads."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import ArrayLike
from pyproj import CRS
from rasterio.windows import Window

from forestroadcore.errors import InputError
from forestroadcore.io.dem_holes import fill_small_holes, max_hole_cells
from forestroadcore.io.frame import Frame
from forestroadcore.terrain.ground import Ground


@dataclass(frozen=True)
class DemWindow:
    ground: Ground
    notices: tuple[str, ...]


@dataclass(frozen=True)
class Dem:
    """Holds no open file, so threads and processes may share it."""

    path: Path
    name: str
    crs: CRS  # Projected and horizontal only
    metres_per_unit: float
    metres_per_height_unit: float
    bounds: tuple[float, float, float, float]  # West, south, east and north in the CRS's units
    cell_size: float  # Metres, along the longer side
    notices: tuple[str, ...]

    def frame_at(self, x: float, y: float) -> Frame:
        origin = (float(round(x)), float(round(y)))
        return Frame(self.crs, origin, self.metres_per_unit, self.metres_per_height_unit)

    def check_covers(self, map_points: ArrayLike, what: str) -> None:
        """Refuse points off the DEM. `what` starts the message, as "the line"."""
        points = np.asarray(map_points, float).reshape(-1, 2)
        if not ((points >= self.bounds[:2]) & (points <= self.bounds[2:])).all():
            raise InputError(f"{what} lies off the DEM {self.name}; check both coordinate systems")

    def read(
        self,
        frame: Frame,
        local_points: ArrayLike,
        margin_m: float,
        *,
        cell_size_m: float | None = None,
    ) -> DemWindow:
        """The ground within `margin_m` of the points' bounding box, as far as the DEM goes.

        With `cell_size_m`, cells are averaged in whole blocks of at most that size.
        """
        points = np.asarray(local_points, float).reshape(-1, 2)
        low, high = frame.to_map([points.min(0) - margin_m, points.max(0) + margin_m])
        step = max(1, int((cell_size_m or 0) / self.cell_size + 1e-3))
        with rasterio.open(self.path) as raster:
            left, top = (max(0, math.floor(v) - 1) for v in ~raster.transform @ (low[0], high[1]))
            right, bottom = (math.ceil(v) + 1 for v in ~raster.transform @ (high[0], low[1]))
            columns = (min(right, raster.width) - left) // step
            rows = (min(bottom, raster.height) - top) // step
            window = Window(left, top, columns * step, rows * step)
            cells = raster.read(1, window=window, out_shape=(rows, columns), masked=True)
            corner = raster.transform @ (left - step / 2, top + (rows + 0.5) * step)
            width, height = (side * step * self.metres_per_unit for side in raster.res)
        heights = cells.astype(np.float32).filled(np.nan)[::-1] * self.metres_per_height_unit
        filled = fill_small_holes(heights, max_hole_cells(width * height)).sum()
        notices = (f"Filled {filled} cells of small holes in {self.name}.",) if filled else ()
        west, south = frame.to_local(corner)
        return DemWindow(Ground.of(np.pad(heights, 1, "edge"), west, south, width, height), notices)


def open_dem(
    path: str | os.PathLike[str], *, crs: str | CRS | None = None, z_unit: str | None = None
) -> Dem:
    """`crs` stands for that of any input without one. `z_unit` is m, ft or us-ft."""
    path = Path(path)
    try:
        with rasterio.open(path) as raster:
            bounds, cell, stated = tuple(raster.bounds), max(raster.res), raster.crs
    except rasterio.errors.RasterioError:
        raise InputError(f"cannot read {path} as a DEM; check the path") from None
    found = CRS.from_user_input(stated.to_wkt() if stated else crs).to_2d()
    unit = found.axis_info[0].unit_conversion_factor
    height_unit = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937, None: unit}[z_unit]
    assumed = f"{path.name} states no height unit; assumed {found.axis_info[0].unit_name}."
    notices = (assumed,) if z_unit is None and unit != 1 else ()
    return Dem(path, path.name, found, unit, height_unit, bounds, cell * unit, notices)
