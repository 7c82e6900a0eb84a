"""All of a DEM's ground, as the road tools read it, written to one GeoTIFF."""

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.transform import Affine
from rasterio.windows import Window

from forestroadcore.errors import InputError
from forestroadcore.io.dem.mosaic import Repairs
from forestroadcore.io.dem.reading import Dem
from forestroadcore.io.survey.overlay import Overlay
from forestroadcore.road.frame import Frame
from forestroadcore.units import grid_symbol

MAX_CELLS = 4_000_000_000
NO_DATA = -9999.0

_PIECE, _NEIGHBOURHOOD = 1024, 2048  # Cells a side


def new_geotiff(path: Path, columns: int, rows: int, to_map: Affine, frame: Frame) -> Any:
    """An open raster for heights, in the frame's coordinate system and unit."""
    layout = {"tiled": True, "compress": "deflate", "predictor": 3, "bigtiff": "if_safer"}
    cells = {"dtype": "float32", "nodata": NO_DATA, "crs": frame.crs.to_wkt(), "transform": to_map}
    raster = rasterio.open(path, "w", "GTiff", columns, rows, 1, **cells, **layout)
    raster.units = [grid_symbol(frame.metres_per_height_unit)]
    return raster


def write_geotiff(
    dem: Dem, path: Path, progress: Callable[[float], None], overlay: Overlay | None = None
) -> list[str]:
    """Returns notices of what was mended, and of what is missing."""
    grid, repairs, known = dem.grid, Repairs(), 0
    if grid.rows * grid.columns > MAX_CELLS:
        raise InputError(
            f"{dem.name} spans {grid.columns:,} by {grid.rows:,} cells, over the limit of "
            f"{MAX_CELLS:,}; use fewer tiles, or give it to the road tools as it is"
        )
    starts = itertools.product(range(0, grid.rows, _PIECE), range(0, grid.columns, _PIECE))
    # Neighbours go together, while the points of their tiles are still in memory.
    pieces = sorted(starts, key=lambda start: [place // _NEIGHBOURHOOD for place in start])
    to_map = Affine(grid.cell_width, 0, grid.west, 0, -grid.cell_height, grid.north)
    with new_geotiff(path, grid.columns, grid.rows, to_map, dem.frame_at(0, 0)) as raster:
        for done, (top, left) in enumerate(pieces):
            progress(done / len(pieces))
            rows, columns = range(grid.rows)[top:][:_PIECE], range(grid.columns)[left:][:_PIECE]
            heights = _heights(dem, rows, columns, repairs, overlay) / dem.metres_per_height_unit
            known += int(np.isfinite(heights).sum())
            window = Window(left, top, len(columns), len(rows))
            raster.write(np.nan_to_num(heights, nan=NO_DATA), 1, window=window)
    notices = dem.repair_notices(repairs, np.reshape(dem.bounds, (2, 2)), is_empty=not known)
    if not known:
        raise InputError(f"{dem.name} has no data; use one that does")
    if missing := 1 - known / (grid.rows * grid.columns):
        notices.append(f"{max(missing, 0.001):.1%} of the cells of {path.name} have no data.")
    return notices


def _heights(
    dem: Dem, rows: range, columns: range, repairs: Repairs, overlay: Overlay | None
) -> np.ndarray:
    if overlay is None:
        return dem.grid.read_blocks(rows, columns, 1, repairs)
    # A survey just beyond the piece blends into it.
    tall, wide = (
        range(max(span.start - overlay.margin, 0), min(span.stop + overlay.margin, most))
        for span, most in ((rows, dem.grid.rows), (columns, dem.grid.columns))
    )
    heights = overlay.laid_over(dem.grid.read_blocks(tall, wide, 1, repairs), tall, wide)
    return heights[rows.start - tall.start :, columns.start - wide.start :][
        : len(rows), : len(columns)
    ]
