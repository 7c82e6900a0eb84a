"""Cut and fill counted cell by cell, with no cross sections, for a level roadbed and two slopes."""

import numpy as np
from scipy.ndimage import binary_dilation
from scipy.spatial import KDTree

from toolbox_tests.reference.line import Line, ground_at

_TILE = 4.0


def count_on_grid(design, ground, section, cell=0.25, reach=20.0):
    """Cut and fill in m3. No slope may run past `reach`.

    `section` is the settings' group, or a function that gives its values at many stations.
    """
    line = Line(design)
    stations = np.linspace(0, line.length, int(line.length) + 2)
    centre, ahead = line.place(stations)
    cells = _cells_near(centre, cell, reach)
    _, nearest = KDTree(_pairs(centre)).query(_pairs(cells))
    station = stations[nearest] + ((cells - centre[nearest]) / ahead[nearest]).real
    for _ in range(3):  # Slide to the foot of the perpendicular
        foot, direction = line.place(station)
        station = station + ((cells - foot) / direction).real
    beside = (station >= 0) & (station <= line.length)
    cells, station = cells[beside], station[beside]
    foot, height = line.place(station)[0], line.height(station)
    section, offset = section(station) if callable(section) else section, np.abs(cells - foot)
    half = np.broadcast_to(section.road_width / 2, offset.shape)

    volumes = []
    for sign, slope in [(1, section.cut_slope), (-1, section.fill_slope)]:
        depth = sign * (ground_at(ground, cells) - height) - np.maximum(offset - half, 0) / slope
        # A cell on a slope counts only if that slope has not met the ground on its way out.
        on_slope = np.flatnonzero((depth > 0) & (offset > half))
        for share in np.linspace(0, 1, 12, endpoint=False):
            out = share * (offset - half)[on_slope]
            share_out = (half[on_slope] + out) / offset[on_slope]
            passed = foot[on_slope] + (cells - foot)[on_slope] * share_out
            run = np.broadcast_to(slope, offset.shape)[on_slope]
            is_open = sign * (ground_at(ground, passed) - height[on_slope]) > out / run
            depth[on_slope[~is_open]] = 0
        assert offset[depth > 0].max(initial=0) < reach - cell, "a slope runs past the reach"
        volumes.append(depth[depth > 0].sum() * cell**2)
    return tuple(volumes)


def _pairs(places):
    return np.column_stack([places.real, places.imag])


def _cells_near(centre, cell, reach):
    spread = int(reach / _TILE) + 1
    corner = np.floor(_pairs(centre).min(axis=0) / _TILE) - spread
    tiles = (np.floor(_pairs(centre) / _TILE) - corner).astype(int)
    is_near = np.zeros(tiles.max(axis=0) + spread + 1, bool)
    is_near[tuple(tiles.T)] = True
    is_near = binary_dilation(is_near, np.ones((2 * spread + 1, 2 * spread + 1)))
    within = np.arange(cell / 2, _TILE, cell)
    origins = (np.argwhere(is_near) + corner) @ [_TILE, _TILE * 1j]
    return (origins[:, None, None] + within[:, None] + 1j * within).ravel()
