"""Where water meets an old road: its draws, its known culverts, and ponds against it."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from forestroadcore.drainage.floods import flood_terms
from forestroadcore.drainage.hydraulics import culvert_headwater
from forestroadcore.existing.roadbed import Roadbed
from forestroadcore.runs import true_runs
from forestroadcore.settings.model import Settings
from forestroadcore.terrain.flow import Flow, draw_crossed, fill_sinks, trace_flow
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.old_road import OldRoad

_STEP = 4  # Points of the line
_SAME_DRAW, _ON_THE_ROAD = 20.0, 15.0  # Metres
_LEAST_CHECKED = 0.2  # Hectares
_BESIDE = np.array([2.0, 5.0, 9.0])  # Metres from the edge, where a pond is sought
_SAG = 0.3  # Metres that a road may fall away from a crossing, and still hold its water there

Verdict = Literal["sound", "too small", "damaged", "no size", "no culvert known", "pond"]


class KnownCulvert(NamedTuple):
    x: float
    y: float
    diameter: float  # NaN where it is not known, as is the length
    length: float
    is_damaged: bool


class Draw(NamedTuple):
    point: int  # Of the roadbed's line
    catchment: float  # Hectares; 0 for a pond
    is_cut_off: bool = False
    pond_depth: float = 0.0


class OldCrossing(NamedTuple):
    station: float
    x: float
    y: float
    verdict: Verdict
    catchment: float
    is_cut_off: bool
    flood: float  # NaN where floods are not designed
    culvert: KnownCulvert | None
    headwater: float
    pond_depth: float
    diverted: float  # Metres that water would run down the road, if it could not pass here


def water_across(
    beds: Sequence[Roadbed], are_here: Sequence[np.ndarray], ground: Ground, settings: Settings
) -> Iterator[list[Draw]]:
    """For each road, at those points of its line that this coarse ground was read for."""
    ponds, natural = fill_sinks(ground.heights) - ground.heights, ground
    for bed, is_here in zip(beds, are_here, strict=True):
        if (is_seen := is_here & bed.is_road).sum() > _STEP:
            natural = OldRoad(np.column_stack([bed.line, bed.width * is_seen])).taken_off(natural)
    flow, depths = trace_flow(natural), ground._replace(heights=ponds)
    for bed, is_here in zip(beds, are_here, strict=True):
        is_seen = is_here & bed.is_road
        yield [*_draws(bed, is_seen, flow), *_ponds(bed, is_seen, depths, settings)]


def _draws(bed: Roadbed, is_seen: np.ndarray, flow: Flow) -> Iterator[Draw]:
    last = len(bed.line) - 1
    for point in (_STEP * np.flatnonzero(is_seen[::_STEP])).tolist():
        ends = bed.line[[point, min(point + _STEP, last)]].ravel().tolist()
        catchment, is_cut_off = draw_crossed(flow, _LEAST_CHECKED, *ends)
        if catchment:
            yield Draw(min(point + _STEP // 2, last), abs(catchment), is_cut_off)


def _ponds(bed: Roadbed, is_seen: np.ndarray, ponds: Ground, settings: Settings) -> Iterator[Draw]:
    half = bed.width[:, None] / 2 + _BESIDE
    beside = ponds.sample(*bed.beside(np.hstack([-half, half])).T)
    depths = np.nan_to_num(beside).max(axis=0) * is_seen
    for run in true_runs(depths > settings.drainage.max_pond_depth, closing=int(_SAME_DRAW)):
        yield Draw(int(run[depths[run].argmax()]), 0.0, False, float(depths[run].max()))


def crossings_of(
    bed: Roadbed, draws: Sequence[Draw], culverts: Sequence[KnownCulvert], settings: Settings
) -> list[OldCrossing]:
    """Each culvert takes the largest draw near it. `culverts` are those of this road."""
    free: list[Draw] = []
    for draw in sorted(draws, key=lambda draw: -draw.catchment):
        same = (n for n, other in enumerate(free) if abs(draw.point - other.point) <= _SAME_DRAW)
        if (n := next(same, None)) is None:
            free.append(draw)
        else:
            free[n] = free[n]._replace(pond_depth=max(free[n].pond_depth, draw.pond_depth))
    found, least = [], settings.drainage.least_draw
    for culvert in sorted(culverts, key=lambda one: -np.nan_to_num(one.diameter)):
        point = int(np.hypot(*(bed.line - culvert[:2]).T).argmin())
        near = next((draw for draw in free if abs(draw.point - point) <= _SAME_DRAW), None)
        free = [draw for draw in free if draw is not near]
        found.append(_judged(bed, (near or Draw(0, 0.0))._replace(point=point), culvert, settings))
    found += [
        _judged(bed, draw, None, settings)
        for draw in free
        if draw.pond_depth or draw.catchment >= least
    ]
    return sorted(found, key=lambda crossing: crossing.station)


def culverts_by_road(
    beds: Sequence[Roadbed], culverts: Sequence[KnownCulvert]
) -> list[list[KnownCulvert]]:
    """Each goes to the nearest road, if that is near."""
    from scipy.spatial import KDTree

    owners = np.repeat(np.arange(len(beds)), [bed.is_road.sum() for bed in beds])
    found: list[list[KnownCulvert]] = [[] for _ in beds]
    tree = KDTree(np.vstack([bed.line[bed.is_road] for bed in beds]))
    for culvert in culverts if len(owners) else ():
        apart, nearest = tree.query(culvert[:2])
        if apart < _ON_THE_ROAD:
            found[owners[nearest]].append(culvert)
    return found


def _judged(
    bed: Roadbed, draw: Draw, culvert: KnownCulvert | None, settings: Settings
) -> OldCrossing:
    floods, flood, headwater = flood_terms(settings, 0.0, 1.0), math.nan, math.nan
    if floods.are_designed and draw.catchment:
        flood = floods.from_one_hectare * draw.catchment**floods.exponent
    verdict: Verdict = (
        "no culvert known" if draw.catchment >= settings.drainage.least_draw else "pond"
    )
    if culvert:
        length = np.nan_to_num(culvert.length, nan=bed.width[draw.point] + 5.0)
        if flood > 0 and culvert.diameter > 0:
            fall = settings.drainage.pipe_fall / 100
            headwater = culvert_headwater(
                culvert.diameter, floods.inlet, flood, fall, float(length)
            )
        is_small = headwater > floods.max_headwater * culvert.diameter
        verdict = "too small" if is_small else "sound" if culvert.diameter > 0 else "no size"
        verdict = "damaged" if culvert.is_damaged else verdict
    x, y = bed.line[draw.point].tolist()
    return OldCrossing(
        float(bed.station[draw.point]), x, y, verdict, draw.catchment, draw.is_cut_off, flood,
        culvert, headwater, draw.pond_depth, _diverted(bed, draw.point) * bool(draw.catchment),
    )  # fmt: skip


def _diverted(bed: Roadbed, point: int) -> float:
    """To the next low point of the road."""
    runs = []
    for heights in (bed.height[point:], bed.height[point::-1]):
        has_risen = heights > np.minimum.accumulate(heights) + _SAG / 2
        falling = heights[: has_risen.argmax() if has_risen.any() else None]
        runs.append(float(falling.argmin()) * (falling[0] - falling.min() > _SAG))
    return max(runs)
