"""The north-up, true-scale grid on which a DEM is read, whatever grid it is stored on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from forestroadcore.io.coordinate_systems import Bounds, metres_per_unit, reproject
from forestroadcore.io.dem.heights import Heights
from forestroadcore.io.dem.mosaic import Mosaic, Repairs
from forestroadcore.io.dem.surveys import Patchwork

_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class DemGrid:
    crs: CRS
    west: float
    north: float
    cell_width: float  # In the CRS's units
    cell_height: float
    rows: int
    columns: int
    stored_crs: CRS
    mosaics: Sequence[Mosaic]  # Finest first
    aligned: tuple[int, int] | None  # The row and column from which the first is copied as it is

    @classmethod
    def over(cls, mosaics: Sequence[Mosaic], stored_crs: CRS, crs: CRS) -> "DemGrid":
        """The finest mosaic's own grid where that will do, stretched over all of them."""
        finest = mosaics[0]
        outline = np.concatenate([reproject(m.outline(), stored_crs, crs) for m in mosaics])
        outline = outline[np.isfinite(outline).all(axis=1)]
        (west, south), (east, north) = outline.min(axis=0).tolist(), outline.max(axis=0).tolist()
        (width, skew, x), (turn, down, y) = finest.to_map[:2].tolist()
        drift = max(abs(skew) * finest.rows, abs(turn) * finest.columns)
        aligned = None
        if crs is stored_crs and drift < 0.001 * min(abs(width), abs(down)):
            # Cells that are stored from the south or the east are sampled at their own centres.
            is_north_up, width, height = width > 0 > down, abs(width), abs(down)
            left, top = _cells(x - west, width), _cells(north - y, height)
            west, north = x - left * width, y + top * height
            aligned = (top, left) if is_north_up else None
        else:
            width = height = float(f"{min(finest.cell_sides) / metres_per_unit(crs):.3g}")
        rows, columns = _cells(north - south, height), _cells(east - west, width)
        return cls(crs, west, north, width, height, rows, columns, stored_crs, mosaics, aligned)

    @property
    def bounds(self) -> Bounds:
        south = self.north - self.rows * self.cell_height
        return self.west, south, self.west + self.columns * self.cell_width, self.north

    def read_blocks(self, rows: range, columns: range, step: int, repairs: Repairs) -> Heights:
        """Mean heights of blocks of `step` cells a side, rows from north to south.

        `rows` and `columns` count blocks. Those beyond the grid repeat its edge.
        """
        # Stored from the south, as the ground is, so that a large window is never copied.
        heights = np.empty((len(rows), len(columns)), np.float32)[::-1]
        side = max(1, math.isqrt(_CELLS_AT_ONCE) // step)
        for top in range(0, len(rows), side):
            for left in range(0, len(columns), side):
                heights[top : top + side, left : left + side] = self._read_piece(
                    rows[top : top + side], columns[left : left + side], step, repairs
                )
        return heights

    def _read_piece(self, rows: range, columns: range, step: int, repairs: Repairs) -> Heights:
        down = np.arange(rows.start * step, rows.stop * step).clip(0, self.rows - 1)
        across = np.arange(columns.start * step, columns.stop * step).clip(0, self.columns - 1)
        cells = self._read_cells(down[0], across[0], np.ptp(down) + 1, np.ptp(across) + 1, repairs)
        if cells.shape != (len(down), len(across)):
            cells = cells[down - down[0]][:, across - across[0]]
        if step == 1:
            return cells
        # Strided sums are several times as fast as a mean over two short axes.
        strips = cells.reshape(len(rows), step, -1).sum(axis=1, dtype=float)
        return np.asarray(sum(strips[:, n::step] for n in range(step)) / step**2, np.float32)

    def _read_cells(
        self, top: int, left: int, rows: int, columns: int, repairs: Repairs
    ) -> Heights:
        pasted = Patchwork(rows, columns)
        for mosaic in self.mosaics:
            if self.aligned and mosaic is self.mosaics[0]:
                row, column = self.aligned
                heights = mosaic.read(top - row, left - column, rows, columns, repairs)
            else:
                x = self.west + (np.arange(left, left + columns) + 0.5) * self.cell_width
                y = self.north - (np.arange(top, top + rows) + 0.5) * self.cell_height
                centres = reproject(np.dstack(np.meshgrid(x, y)), self.crs, self.stored_crs)
                heights = mosaic.sample(centres, repairs)
            pasted.add(mosaic.first_tile.name, heights, 0, 0, cell := max(mosaic.cell_sides))
        pasted.check_seams(10 * cell)  # Where grids meet, the last cell of one is stretched
        return pasted.heights


def _cells(length: float, cell: float) -> int:
    return math.ceil(length / cell - 0.01)
