"""A DEM on disk, and the windows of it that a job reads."""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS

from forestroadcore.errors import InputError, OffTheGround
from forestroadcore.io import coordinate_systems as systems
from forestroadcore.io.dem.grid import DemGrid
from forestroadcore.io.dem.heights import Heights
from forestroadcore.io.dem.holes import MAX_HOLE_AREA
from forestroadcore.io.dem.mosaic import Repairs
from forestroadcore.io.dem.rasters import Progress
from forestroadcore.io.dem.sources import open_source
from forestroadcore.io.input_paths import split_layer
from forestroadcore.io.placement import Placement
from forestroadcore.road.frame import Frame
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground

MAX_WINDOW_CELLS, MAX_BACKDROP_CELLS = 500_000_000, 30_000_000
COARSE_CELL = 3.1  # Metres. Cells wider than 10 ft cannot show a ditch or a bench.
FINE_CELL, AVERAGED_CELL = 0.24, 0.5  # Finer cells cost memory and add nothing to earthwork
NOTICED_SCALE_ERROR = 0.002


@dataclass(frozen=True)
class DemWindow:
    ground: Ground
    notices: tuple[str, ...]


@dataclass(frozen=True)
class Dem:
    """Holds no open file, so threads and processes may share it."""

    path: Path
    name: str
    crs: CRS  # A projection or a site grid, true to scale; not always the file's own
    metres_per_unit: float
    metres_per_height_unit: float
    bounds: systems.Bounds  # In the CRS's units
    cell_size: float  # Metres, along the longer side
    notices: tuple[str, ...]
    placement: Placement = field(repr=False)  # How other inputs are laid on this DEM
    grid: DemGrid = field(repr=False)

    def frame_at(self, x: float, y: float) -> Frame:
        origin = (float(round(x)), float(round(y)))
        return Frame(self.crs, origin, self.metres_per_unit, self.metres_per_height_unit)

    def check_covers(self, map_points: ArrayLike, what: str) -> None:
        """Refuse points beyond the DEM's edges. `what` starts the message, as "the line"."""
        self.placement.check_covers(np.asarray(map_points, float).reshape(-1, 2), what)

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
        step = self._step(cell_size_m)
        rows, columns, corners, outline = self._window(frame, local_points, margin_m, step)
        repairs = Repairs()
        heights = self.grid.read_blocks(rows, columns, step, repairs)[::-1]
        if 0 in repairs.blanks:  # A piece of nothing but zeros could not tell
            heights[heights == 0] = np.nan
        notices = self._window_notices(heights, repairs, corners)
        return DemWindow(Ground.of(heights, *outline[1:]), tuple(notices))

    def outline(self, frame: Frame, local_points: ArrayLike, margin_m: float) -> Ground:
        """The grid that `read` would give, with no heights and so no memory."""
        return self._window(frame, local_points, margin_m, self._step(None))[3]

    def _window(
        self, frame: Frame, local_points: ArrayLike, margin_m: float, step: int
    ) -> tuple[range, range, Floats, Ground]:
        """Its rows and columns of blocks, its corners on the map, and its outline."""
        points = np.asarray(local_points, float).reshape(-1, 2)
        corners = frame.to_map([points.min(axis=0) - margin_m, points.max(axis=0) + margin_m])
        grid = self.grid
        width, height = grid.cell_width * step, grid.cell_height * step
        columns = _span((corners[:, 0] - grid.west) / width, math.ceil(grid.columns / step))
        rows = _span((grid.north - corners[::-1, 1]) / height, math.ceil(grid.rows / step))
        if min(len(rows), len(columns)) < 2:
            self.check_covers(frame.to_map(points), "the road")
        if len(rows) * len(columns) > MAX_WINDOW_CELLS:
            raise InputError(
                f"this road needs {len(columns):,} by {len(rows):,} cells of {self.name}, over the "
                f"limit of {MAX_WINDOW_CELLS:,}; design it in parts, or use coarser cells"
            )
        west, south = frame.to_local(
            (grid.west + (columns.start + 0.5) * width, grid.north - (rows.stop - 0.5) * height)
        )
        sides = (width * self.metres_per_unit, height * self.metres_per_unit)
        blank = np.broadcast_to(np.float32(np.nan), (len(rows), len(columns)))
        return rows, columns, corners, Ground(blank, float(west), float(south), *sides)

    def read_backdrop(self, frame: Frame, corners: ArrayLike, cell_size_m: float) -> Ground | None:
        """Coarse ground for a map to show; None if there is none, or it would be slow to read."""
        is_large = np.prod(np.ptp(corners, axis=0)) > MAX_BACKDROP_CELLS * self.cell_size**2
        if is_large or self.grid.mosaics[0].first_tile.is_slow:
            return None
        try:
            return self.read(frame, corners, cell_size_m, cell_size_m=cell_size_m).ground
        except InputError:  # A damaged tile far from the road must not cost the report
            return None

    def gaps_at(self, frame: Frame, local_points: ArrayLike) -> Floats:
        """Metres between a point cloud's ground returns around each point; 0 for other ground."""
        stored = systems.reproject(frame.to_map(local_points), self.crs, self.grid.stored_crs)
        return self.grid.mosaics[0].first_tile.gaps_at(stored)

    def repair_notices(self, repairs: Repairs, corners: Floats, *, is_empty: bool) -> list[str]:
        """What was mended in reading the ground between two map corners."""
        tile, stored_crs = self.grid.mosaics[0].first_tile, self.grid.stored_crs
        notices = tile.notices_between(systems.reproject(corners, self.crs, stored_crs), is_empty)
        notices += [
            f"Took cells of exactly {blank:g} in {self.name} as missing data."
            for blank in sorted(repairs.blanks)
        ]
        notices += sorted(repairs.notices)
        if repairs.filled_cells:
            notices.append(
                f"Filled {repairs.filled_cells:,} missing cells of {self.name} from their "
                f"neighbours, in holes of up to {MAX_HOLE_AREA:g} m2 or one cell wide."
            )
        wild = np.reshape(sorted(tile.wild_points | repairs.wild_cells), (-1, 2))
        wild = systems.reproject(wild, stored_crs, self.crs)
        if len(wild := wild[((wild >= corners[0]) & (wild <= corners[1])).all(axis=1)]):
            what = f"{len(wild):,} spikes or pits" if len(wild) > 1 else "a spike or pit"
            places = ", ".join(f"({x:.0f}, {y:.0f})" for x, y in wild[:3])
            notices.append(
                f"Levelled {what} in {self.name}, far above or below the ground all round, at "
                f"{places}{' and elsewhere' * (len(wild) > 3)}."
            )
        return notices

    def _step(self, cell_size_m: float | None) -> int:
        cell = max(self.grid.cell_width, self.grid.cell_height) * self.metres_per_unit
        wanted = max(cell_size_m or 0, AVERAGED_CELL if cell < FINE_CELL else 0)
        return max(1, int(wanted / cell + 1e-3))

    def _window_notices(self, heights: Heights, repairs: Repairs, corners: Floats) -> list[str]:
        missing = float(np.isnan(heights).mean())
        notices = self.repair_notices(repairs, corners, is_empty=missing == 1)
        if missing == 1:
            raise OffTheGround(f"{self.name} has no data anywhere near the road; use one that does")
        if missing:
            notices.append(
                f"{self.name} has no data for {max(missing, 0.001):.1%} of the ground around the "
                "road. No road can be built there."
            )
        if np.nanmin(heights) == np.nanmax(heights):
            notices.append(
                f"{self.name} is dead level around the road; check that it has data there."
            )
        error = systems.scale_error(self.crs, corners.mean(axis=0))
        if error > NOTICED_SCALE_ERROR:
            notices.append(f"Lengths in {self.crs.name} differ from true ones by {error:.1%} here.")
        return notices


def open_dem(
    path: str | os.PathLike[str],
    *,
    crs: str | CRS | None = None,
    z_unit: str | None = None,
    progress: Progress = lambda stage, share: None,
    on: Dem | None = None,
) -> Dem:
    """Read the headers of a raster, a point cloud or tiles, or a whole LandXML surface.

    `crs` stands in for that of any input without one. `progress` follows the reading of points.
    A survey that is laid `on` another DEM may also be a layer of points.
    """
    path, layer = split_layer(path)
    name, grid, notices = open_source(
        path, layer, crs, z_unit, progress, on.placement if on else None
    )
    stored, working, unit = grid.stored_crs, grid.crs, grid.mosaics[0].unit
    given = systems.horizontal(systems.parse_crs(crs)) if crs else stored
    assumed = [stored if given.is_engineering or stored.is_engineering else given, stored, working]
    height_unit = unit if unit > 0.2 else 1.0  # Centimetres store heights, but stake none
    return Dem(
        path / layer if layer else path,
        name,
        working,
        systems.metres_per_unit(working),
        height_unit,
        grid.bounds,
        max(grid.cell_width, grid.cell_height) * systems.metres_per_unit(working),
        (*notices, *_grid_notices(name, grid)),
        Placement(working, grid.bounds, tuple(dict.fromkeys(assumed)), name, height_unit),
        grid,
    )


def _span(ends: Floats, count: int) -> range:
    """The cells whose centres enclose both ends, with at most one beyond each edge."""
    return range(max(-1, math.floor(ends[0] - 0.5)), min(count, math.floor(ends[1] + 0.5)) + 1)


def _grid_notices(name: str, grid: DemGrid) -> list[str]:
    notices, mosaics = [], grid.mosaics
    if grid.crs is not grid.stored_crs:
        notices.append(
            f"{name} is in {grid.stored_crs.name}, which is not true to scale. Reprojected it to "
            f"{grid.crs.name}; the outputs are in that system."
        )
    elif len(mosaics) > 1 or not grid.aligned:
        notices.append(f"Resampled {name} onto one north-up grid.")
    if (coarsest := max(mosaics[-1].cell_sides)) > COARSE_CELL:
        notices.append(
            f"{name} has cells of {coarsest:.3g} m, too coarse for dependable earthwork "
            "quantities. Cells of 2 m or finer are best."
        )
    if max(mosaics[0].cell_sides) < FINE_CELL:
        notices.append(f"Averaged the very fine cells of {name} to at most {AVERAGED_CELL:g} m.")
    if (bands := mosaics[0].first_tile.bands) > 1:
        notices.append(f"{name} has {bands} bands; took the first as ground heights.")
    return notices
