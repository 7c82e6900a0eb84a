"""A survey of any kind, read at places on a DEM."""

import os
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from forestroadcore.errors import OffTheGround
from forestroadcore.io.coordinate_systems import is_same_system, reproject
from forestroadcore.io.dem.reading import Dem, open_dem
from forestroadcore.road.frame import Frame
from forestroadcore.survey.merging import BLEND, Disagreement, merged
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground

_SAMPLED = 7  # Of each so many cells, one is kept to judge the difference by


def open_survey(path: str | os.PathLike[str], dem: Dem) -> Dem:
    """What it does not state is as the DEM's."""
    return open_dem(path, crs=dem.crs, on=dem)


def ground_of(survey: Dem, frame: Frame, places: Floats) -> Ground | None:
    """Round these places of a DEM's frame, on the survey's own cells where it shares the grid."""
    is_same = survey.crs.is_engineering or is_same_system(
        survey.crs, frame.crs, np.array(frame.origin)
    )
    if is_same and survey.metres_per_unit == frame.metres_per_unit:
        return _window(survey, frame, places)
    cell, low = survey.cell_size, places.min(axis=0) - 1
    axes = (
        np.arange(start, end + 1 + cell, cell)
        for start, end in zip(low, places.max(axis=0), strict=True)
    )
    nodes = np.stack(np.meshgrid(*axes), axis=-1)
    own = survey.frame_at(*survey.bounds[:2])
    moved = own.to_local(reproject(frame.to_map(nodes.reshape(-1, 2)), frame.crs, survey.crs))
    found = _window(survey, own, moved)
    return found and Ground.of(
        found.sample(*moved.T).reshape(nodes.shape[:2]), low[0], low[1], cell, cell
    )


def _window(survey: Dem, frame: Frame, places: Floats) -> Ground | None:
    corners = np.clip([places.min(axis=0), places.max(axis=0)], *frame.corners(survey.bounds))
    with suppress(OffTheGround):
        if np.ptp(corners, axis=0).min() > 0:
            return survey.read(frame, corners, 2 * survey.cell_size).ground
    return None


@dataclass
class Overlay:
    """Merges a survey into each piece of a DEM that is written."""

    dem: Dem
    survey: Dem
    _compared: list[Floats] = field(default_factory=lambda: [np.empty((0, 2))])

    @property
    def margin(self) -> int:
        """Cells that a piece needs on each side."""
        return int(BLEND / min(self._cell)) + 2

    @property
    def _cell(self) -> tuple[float, float]:
        grid, unit = self.dem.grid, self.dem.metres_per_unit
        return grid.cell_height * unit, grid.cell_width * unit

    def laid_over(self, heights: np.ndarray, rows: range, columns: range) -> Floats:
        grid = self.dem.grid
        frame = self.dem.frame_at(grid.west, grid.north)
        east = grid.west + (np.array(columns) + 0.5) * grid.cell_width
        north = grid.north - (np.array(rows) + 0.5) * grid.cell_height
        if not (
            ground := ground_of(
                self.survey, frame, frame.to_local([(east[0], north[-1]), (east[-1], north[0])])
            )
        ):
            return heights
        surveyed = ground.sample(
            *np.moveaxis(frame.to_local(np.stack(np.meshgrid(east, north), -1)), -1, 0)
        )
        is_known = np.isfinite(surveyed)
        self._compared.append(np.column_stack([surveyed[is_known], heights[is_known]])[::_SAMPLED])
        return merged(heights, surveyed, self._cell)

    def disagreement(self) -> Disagreement:
        surveyed, ground = np.vstack(self._compared).T
        return Disagreement.of(surveyed, ground, self.survey.name)
