"""Where water runs: by steepest descent, after a priority flood (Barnes et al., 2014)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forestroadcore.compiled import inner_kernel, kernel
from forestroadcore.priority_queue import HeapEntry, is_empty, new_heap, pop, push
from forestroadcore.tables import Float32, Int32, Row, Table, rows
from forestroadcore.terrain.ground import Ground

CELL = 4.0  # Metres: finer ground adds time, and ruts that are not draws
_A_HOLLOW = 0.02  # Metres deep

Heights = NDArray[np.float32]


class FlowCell(Row):
    catchment: Float32  # Hectares
    nearby: Float32  # The largest catchment within two cells
    pond_level: Float32  # Of the water that stands in a natural hollow; far below, elsewhere
    to_channel: Float32  # Metres to the nearest cell of one, once channels are marked
    channel_level: Float32  # The height of that cell
    channel_catchment: Float32
    steepness: Float32  # Of the ground, as a fraction
    run_above: Float32  # The m2 that drain through each metre of contour
    level: Float32  # Of the ground, with its hollows filled
    east: Int32  # The step to the cell that it drains to
    north: Int32
    is_cut_off: bool  # Its catchment runs off the ground that was read


class Flow(NamedTuple):
    """On the grid of a coarse `Ground`."""

    cells: Table[Table[FlowCell]]
    west: float
    south: float
    cell_width: float
    cell_height: float
    channels_from: float = math.inf  # The hectares from which draws are marked as channels

    def around(self, ground: Ground) -> "Flow":
        """Only the cells on this ground."""
        column = max(int((ground.west - self.west) / self.cell_width) - 1, 0)
        row = max(int((ground.south - self.south) / self.cell_height) - 1, 0)
        last_column = math.ceil((ground.east - self.west) / self.cell_width) + 2
        last_row = math.ceil((ground.north - self.south) / self.cell_height) + 2
        return self._replace(
            cells=self.cells[row:last_row, column:last_column].copy(),
            west=self.west + column * self.cell_width,
            south=self.south + row * self.cell_height,
        )


NO_FLOW = Flow(rows(FlowCell, 0, 0), 0.0, 0.0, 1.0, 1.0)


def trace_flow(ground: Ground) -> Flow:
    from scipy.ndimage import maximum_filter, uniform_filter

    from forestroadcore.terrain.old_fills import opened

    filled, flow = _drained(ground)
    if (slotted := opened(ground, filled, flow.cells.catchment)) is not None:
        del flow
        filled, flow = _drained(ground._replace(heights=slotted))
    cells = flow.cells
    cells.nearby = maximum_filter(cells.catchment, 5)
    cells.level = filled
    if min(filled.shape) > 1:
        cells.steepness = np.nan_to_num(
            np.hypot(*np.gradient(ground.heights, ground.cell_height, ground.cell_width))
        )
    # Steepest descent draws single lines, but water in the soil spreads.
    cells.run_above = uniform_filter(cells.catchment, 3) * 1e4 / ground.cell_width
    cells.pond_level = np.where(filled - ground.heights > _A_HOLLOW, filled, -np.inf)
    return flow


def _drained(ground: Ground) -> tuple[Heights, Flow]:
    filled, order = _flood(ground.heights)
    flow = Flow(rows(FlowCell, len(filled), filled.shape[1]), *ground[1:])
    _descend(filled, order, flow)
    return filled, flow


def coarsened(ground: Ground) -> Ground:
    """Averaged in whole blocks of up to `CELL`."""
    step = max(int(CELL / max(ground.cell_width, ground.cell_height) + 1e-3), 1)
    count, across = (size // step for size in ground.heights.shape)
    blocks = ground.heights[: count * step, : across * step].reshape(count, step, across, step)
    west = ground.west + (step - 1) / 2 * ground.cell_width
    south = ground.south + (step - 1) / 2 * ground.cell_height
    sides = step * ground.cell_width, step * ground.cell_height
    return Ground.of(blocks.mean(axis=(1, 3)), west, south, *sides)


def fill_sinks(heights: Heights) -> Heights:
    """The level to which water stands. It leaves at the edges and into missing cells."""
    return _flood(np.ascontiguousarray(heights, np.float32))[0]


def _flood(heights: Heights) -> tuple[Heights, NDArray[np.int32]]:
    """The filled heights, and the cells from the lowest up."""
    known = int(np.isfinite(heights).sum())
    filled, order = np.full(heights.shape, np.nan, np.float32), np.zeros(known, np.int32)
    _priority_flood(heights, new_heap(known), filled, order)
    return filled, order


@inner_kernel
def _is_on_rim(heights: Heights, row: int, column: int) -> bool:
    """Whether a cell lies on the grid's edge or beside missing data, where water leaves."""
    if not (0 < row < heights.shape[0] - 1 and 0 < column < heights.shape[1] - 1):
        return True
    around = 0.0
    for i in range(row - 1, row + 2):
        around += heights[i, column - 1] + heights[i, column] + heights[i, column + 1]
    return not math.isfinite(around)


@kernel
def _priority_flood(
    heights: Heights, heap: Table[HeapEntry], filled: Heights, order: NDArray[np.int32]
) -> None:
    """Fill each hollow to its outlet's height, and list the cells from the lowest up.

    A pond's surface rises by a hair from its outlet, so no tie is left to the order of cells.
    """
    count, across = heights.shape
    for row in range(count):
        for column in range(across):
            if math.isfinite(heights[row, column]) and _is_on_rim(heights, row, column):
                filled[row, column] = heights[row, column]
                push(heap, float(heights[row, column]), row * across + column)
    done = 0
    while not is_empty(heap):
        level, cell = pop(heap)
        order[done], done = cell, done + 1
        row, column = cell // across, cell % across
        above = level + max(abs(level), 1.0) * 1.3e-7
        for i in range(max(row - 1, 0), min(row + 2, count)):
            for j in range(max(column - 1, 0), min(column + 2, across)):
                if math.isnan(filled[i, j]) and math.isfinite(heights[i, j]):
                    filled[i, j] = max(heights[i, j], above)
                    push(heap, float(filled[i, j]), i * across + j)


@kernel
def _descend(filled: Heights, order: NDArray[np.int32], flow: Flow) -> None:
    """Point each cell down its steepest way, and add up catchments in hectares from the top."""
    (count, across), (cells, _, _, width, height, _) = filled.shape, flow
    for n in range(len(order) - 1, -1, -1):
        row, column = order[n] // across, order[n] % across
        cell, steepest = cells[row, column], 0.0
        cell.catchment += width * height / 1e4
        for i in range(max(row - 1, 0), min(row + 2, count)):
            for j in range(max(column - 1, 0), min(column + 2, across)):
                if filled[i, j] < filled[row, column]:
                    run = math.sqrt(((i - row) * height) ** 2 + ((j - column) * width) ** 2)
                    slope = (filled[row, column] - filled[i, j]) / run
                    if slope > steepest:
                        steepest, cell.east, cell.north = slope, j - column, i - row
        if steepest > 0.0:
            below = cells[row + cell.north, column + cell.east]
            below.catchment += cell.catchment
            below.is_cut_off |= cell.is_cut_off or _is_on_rim(filled, row, column)


@inner_kernel
def pond_level(flow: Flow, x: float, y: float) -> float:
    """The height of the water in a natural hollow at a place; -inf where there is none."""
    column = (x - flow.west) / flow.cell_width + 0.5
    row = (y - flow.south) / flow.cell_height + 0.5
    if not (0.0 <= row < flow.cells.shape[0] and 0.0 <= column < flow.cells.shape[1]):
        return -math.inf
    return float(flow.cells[np.uint32(row), np.uint32(column)].pond_level)


@kernel
def draw_crossed(
    flow: Flow, least: float, x: float, y: float, to_x: float, to_y: float
) -> tuple[float, bool]:
    """The largest catchment that crosses a short step of road, and whether it is cut off.

    It is positive where the water comes from the left, and 0 if none reaches `least` hectares.
    """
    catchment, _, row, column = largest_across(flow, least, x, y, to_x, to_y)
    return catchment, catchment != 0.0 and flow.cells[row, column].is_cut_off


@inner_kernel
def largest_across(
    flow: Flow, least: float, x: float, y: float, to_x: float, to_y: float
) -> tuple[float, float, int, int]:
    """That catchment, the share of the step at which it crosses, and its cell's row and column."""
    cells, found = flow.cells, (0.0, 0.0, 0, 0)
    u, v = (x - flow.west) / flow.cell_width, (y - flow.south) / flow.cell_height
    du, dv = (to_x - x) / flow.cell_width, (to_y - y) / flow.cell_height
    column, row = int(u + du / 2 + 0.5), int(v + dv / 2 + 0.5)
    if not (0 <= row < cells.shape[0] and 0 <= column < cells.shape[1]):
        return found
    if cells[row, column].nearby < least:
        return found
    for i in range(max(row - 2, 0), min(row + 3, cells.shape[0])):
        for j in range(max(column - 2, 0), min(column + 3, cells.shape[1])):
            cell = cells[i, j]
            across = du * cell.north - dv * cell.east
            if cell.catchment < max(least, abs(found[0])) or across == 0.0:
                continue
            on_road = ((j - u) * cell.north - (i - v) * cell.east) / across
            on_draw = ((j - u) * dv - (i - v) * du) / across
            if 0.0 <= on_road <= 1.0 and 0.0 <= on_draw <= 1.0:
                found = math.copysign(cell.catchment, -across), on_road, i, j
    return found
