"""An old roadbed, measured at each metre; and how sure it is that there is one."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from forestroadcore.existing.following import followed
from forestroadcore.existing.ground_tiles import GroundTiles
from forestroadcore.existing.lines import across, bridged, evenly, faired, stations_of
from forestroadcore.runs import true_runs
from forestroadcore.tables import Floats

SURE = 0.5  # From this confidence, there is a road
_STEP, _REACH = 0.25, 12.0  # Metres, across
_OFFSETS = np.arange(-_REACH, _REACH + _STEP / 2, _STEP)
_MIDDLE = len(_OFFSETS) // 2
_CORE, _BANK, _WIDEST = 4, 5, 34  # Steps: each way of the middle; past an edge; to an edge
_BREAK = 0.11  # The least change of slope at an edge
_AT_THE_EDGE = 0.65  # Of that change. More than half, since cells also flatten a short slope
_LEVEL = 0.1  # The steepest cross fall
_STRAIGHT = 1000.0  # A radius
_SHORTEST_ROAD, _SHORTEST_GAP = 40, 30  # Metres


@dataclass(frozen=True, eq=False)
class Roadbed:
    """One value for each point of the line. Grades and falls are fractions."""

    line: Floats  # At steps of about 1 m
    height: Floats
    width: Floats
    cross_fall: Floats  # Positive where it falls to the right
    ditches: Floats  # Their depths, on the left and on the right; 0 for none
    side_slope: Floats  # Of the hill that it crosses
    confidence: Floats  # From 0 to 1
    is_road: np.ndarray

    @cached_property
    def station(self) -> Floats:
        return stations_of(self.line)

    @property
    def length(self) -> float:
        return float(self.station[-1])

    @cached_property
    def grade(self) -> Floats:
        return np.asarray(np.gradient(faired(self.height, 31), self.station))

    @cached_property
    def curvature(self) -> Floats:
        """Positive to the left."""
        heading = np.unwrap(np.arctan2(*np.gradient(self.line, axis=0).T[::-1]))
        return np.asarray(ndimage.uniform_filter1d(np.gradient(heading, self.station), 15))

    @property
    def radius(self) -> Floats:
        """NaN where it is straight."""
        bend = np.abs(self.curvature)
        return 1 / np.where(bend * _STRAIGHT > 1, bend, np.nan)

    @property
    def found(self) -> list[np.ndarray]:
        """The points of each piece where a road is seen."""
        return true_runs(self.is_road)

    def beside(self, offsets: Floats) -> Floats:
        return across(self.line, offsets)

    def part(self, points: np.ndarray) -> "Roadbed":
        return Roadbed(*(getattr(self, field.name)[points] for field in fields(self)))


class _Sections(NamedTuple):
    heights: Floats  # By point and offset, above the middle
    middle: Floats  # Its height
    fall: Floats
    edges: Floats  # Left and right, outward; NaN where none shows
    breaks: Floats  # The change of slope at each


def find_roadbed(
    mapped: Floats, tiles: GroundTiles, map_error: float, others: Sequence[Floats]
) -> Roadbed:
    """`others` are the mapped lines nearby, whose roads it leaves to them."""
    line = evenly(followed(mapped, tiles, map_error, others), 1.0)
    for _ in range(2):
        line = evenly(faired(_centred(line, _sections(line, tiles)), 25), 1.0)
    sections = _sections(line, tiles)
    widths = sections.edges.sum(axis=1)
    width = ndimage.median_filter(bridged(widths), 11, mode="mirror")
    confidence = _confidence(sections, widths)
    height, ditches = bridged(sections.middle), _ditches(sections)
    is_road = _with_ends(_is_road(confidence), np.abs(sections.fall) < _LEVEL)
    slope = np.abs(sections.heights[:, -1] - sections.heights[:, 0]) / (2 * _REACH)
    return Roadbed(line, height, width, sections.fall, ditches, slope, confidence, is_road)


def _sections(line: Floats, tiles: GroundTiles) -> _Sections:
    """Averaged along the line, where a road keeps its shape and the forest floor does not."""
    heights = tiles.heights(across(line, _OFFSETS))
    core = slice(_MIDDLE - _CORE, _MIDDLE + _CORE + 1)
    middle = heights[:, core].mean(axis=1)
    heights = ndimage.gaussian_filter1d(np.nan_to_num(heights - middle[:, None]), 2.5, axis=0)
    rise = heights[:, core] @ _OFFSETS[core] / (_OFFSETS[core] ** 2).sum()
    bends = np.gradient(heights, _STEP, axis=1) - np.clip(rise, -0.06, 0.06)[:, None]
    left, right = _edge(bends[:, _MIDDLE::-1]), _edge(bends[:, _MIDDLE:])
    edges, breaks = (np.column_stack(pair) for pair in zip(left, right, strict=True))
    edges[np.isnan(middle)] = np.nan
    return _Sections(heights, middle, -rise, edges, breaks)


def _edge(bends: Floats) -> tuple[Floats, Floats]:
    """Cells round an edge off, so it lies where the slope has made part of its change."""
    points, steps = np.arange(len(bends)), np.arange(bends.shape[1])
    is_off = (np.abs(bends) > _BREAK) & (steps >= _CORE - 1) & (steps <= _WIDEST)
    first = is_off.argmax(axis=1)
    bends = bends * np.sign(bends[points, first])[:, None]  # The bank behind a ditch is no edge
    beyond = bends[points[:, None], first[:, None] + np.arange(_BANK)]
    half, change = np.maximum(_AT_THE_EDGE * beyond.max(axis=1), _BREAK), np.abs(beyond).max(axis=1)
    step = np.maximum(((bends >= half[:, None]) & (steps >= first[:, None])).argmax(axis=1), 1)
    inner, outer = bends[points, step - 1], bends[points, step]
    offset = _STEP * (step - np.clip((outer - half) / np.maximum(outer - inner, 1e-9), 0, 1))
    is_seen = is_off.any(axis=1)
    return np.where(is_seen, offset, np.nan), change * is_seen


def _centred(line: Floats, sections: _Sections) -> Floats:
    """Midway between its edges. At a turnout, it keeps to the nearer edge."""
    left, right = sections.edges.T
    usual = ndimage.median_filter(bridged(left + right, 4.0), 101, mode="mirror") / 2
    is_wide = ~(left + right < 2 * usual + 1.0)
    one_sided = np.where(
        np.nan_to_num(left, nan=99) < np.nan_to_num(right, nan=99), usual - left, right - usual
    )
    shift = np.where(is_wide, one_sided, (right - left) / 2)
    shift = ndimage.median_filter(np.clip(bridged(shift), -2, 2), 7, mode="mirror")
    return across(line, shift[:, None])[:, 0]


def _ditches(sections: _Sections) -> Floats:
    """Below the edge, where the ground rises again within 3 m of it."""
    depths, points = [], np.arange(len(sections.heights))[:, None]
    for way, edge in zip((-1, 1), sections.edges.T, strict=True):
        steps = np.rint(np.nan_to_num(edge) / _STEP).astype(int)[:, None] + np.arange(-2, 12)
        beside = sections.heights[points, _MIDDLE + way * steps]
        lowest = np.minimum.accumulate(beside, axis=1)
        held = np.minimum(beside[:, :1] - lowest, beside - lowest).max(axis=1)
        depths.append(np.where((held > 0.05) & np.isfinite(edge), held, 0.0))
    return np.column_stack(depths)


def _confidence(sections: _Sections, widths: Floats) -> Floats:
    """A road is level across, has two edges a steady width apart, and runs evenly."""

    def around(values: Floats) -> Floats:
        return np.asarray(ndimage.uniform_filter1d(values.astype(float), 41, mode="mirror"))

    def ramp(values: Floats, none: float, full: float) -> Floats:
        return np.clip((values - none) / (full - none), 0, 1)

    height, width = bridged(sections.middle), bridged(widths)
    bumps = ndimage.gaussian_filter1d(height - faired(height, 21), 1.0)
    grade = np.abs(np.gradient(faired(height, 21)))
    is_bed = (widths > 2.5) & (np.abs(sections.fall) < _LEVEL) & (grade < 0.25)
    wander = np.abs(width - ndimage.median_filter(width, 21, mode="mirror"))
    signs = [
        ramp(around(is_bed), 0.2, 0.8),
        ramp(around(np.minimum(np.abs(bumps), 0.08)), 0.045, 0.015),
        ramp(around(np.minimum(sections.breaks, 0.5).mean(axis=1)), 0.08, 0.28),
        ramp(around(np.minimum(wander, 1.0)), 0.7, 0.2),
    ]
    return np.asarray(np.prod(signs, axis=0) ** 0.75 * np.isfinite(sections.middle))


def _is_road(confidence: Floats) -> np.ndarray:
    """A road runs on through a short or faint stretch, and a short likeness is chance."""
    is_road = np.zeros(len(confidence), bool)
    for run in true_runs(confidence > SURE / 2):
        is_road[run] = (confidence[run] >= SURE).sum() >= min(_SHORTEST_ROAD, 0.8 * len(is_road))
    for gap in true_runs(~is_road) if is_road.any() else ():
        is_inside = gap[0] > 0 and gap[-1] < len(is_road) - 1
        is_faint = confidence[gap].mean() > SURE / (4 if len(gap) < 3 * _SHORTEST_GAP else 2)
        is_road[gap] = is_inside and (len(gap) < _SHORTEST_GAP or is_faint)
    return is_road


def _with_ends(is_road: np.ndarray, is_level: np.ndarray) -> np.ndarray:
    """A landing or a junction at an end is level, but too wide to show two edges."""
    for seen, level in ((is_road, is_level), (is_road[::-1], is_level[::-1])):
        first = seen.argmax()
        if first < _SHORTEST_ROAD:
            seen[:first] = np.logical_and.accumulate(level[:first][::-1])[::-1]
    return is_road
