"""Where a built road's width, grade, height or slopes are out of tolerance."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from scipy import ndimage

from forestroadcore.road.fieldwork.built_sections import STEP, WORKED, BuiltSections
from forestroadcore.road.stakes import Units
from forestroadcore.runs import true_runs
from forestroadcore.section.measured_sections import Sections
from forestroadcore.settings.contract import Tolerances
from forestroadcore.tables import Floats

_ALONG, _SHORTEST, _GRADE_RUN = 5.0, 4.0, 20.0  # Metres: averaged over; of a fault; of a grade
_OFF_THE_BED = 0.12  # Metres above or below its plane, where a roadbed ends
_AT_THE_EDGE, _MOVED = 0.6, 0.07  # Metres: across, and up or down
_SLOPE_RUN = 3  # Steps
_LEAST_SLOPE = 1.0  # Metres of height. A survey cannot tell the batter of a lower one

Kind = Literal["width", "grade", "height", "slope"]


class Departure(NamedTuple):
    kind: Kind
    side: str  # Of a slope
    start: float
    end: float
    station: float  # Of its worst
    amount: float  # Built less designed: metres, or percent of grade or of a slope's steepness
    tolerance: float

    @property
    def unit(self) -> str:
        return "m" if self.kind in ("width", "height") else "%"

    def wording(self, units: Units) -> str:
        size = units.length_text(abs(self.amount), 2)
        return {
            "width": f"{size} too narrow",
            "height": f"{size} too {'high' if self.amount > 0 else 'low'}",
            "grade": f"Grade {self.amount:+.1f}% off",
            "slope": f"{self.side.capitalize()} slope {self.amount:.0f}% too steep",
        }[self.kind]


def departures(sections: Sections, survey: BuiltSections, allowed: Tolerances) -> list[Departure]:
    stations, sides = sections.station, sections.sides
    count = max(round(_ALONG * len(stations) / stations[-1]), 1) | 1
    offsets = STEP * np.arange(survey.built.shape[-1], dtype=np.float64)
    is_judged = survey.is_covered & ~sides.is_deck.any(axis=1)

    def averaged(values: Floats) -> Floats:
        """Along the road, which takes out most of a survey's noise."""
        is_known = np.isfinite(values)
        sums, weights = (
            ndimage.uniform_filter1d(one, count, axis=0, mode="nearest")
            for one in (np.nan_to_num(values), is_known.astype(values.dtype))
        )
        return np.where(is_known, sums / np.maximum(weights, 1e-6), np.nan)

    def runs(
        kind: Kind, amounts: Floats, excess: Floats, most: float, side: str = ""
    ) -> Iterator[Departure]:
        is_out = (excess > most) & is_judged
        for run in true_runs(is_out, closing=count):
            if is_out[run].sum() * stations[-1] / len(stations) >= _SHORTEST:
                worst = run[np.where(is_out[run], excess[run], 0).argmax()]
                figures = *stations[[run[0], run[-1], worst]], amounts[worst], most
                yield Departure._make([kind, side, *map(float, figures)])

    apart = survey.built - survey.designed
    is_middle = (offsets <= 0.6 * sides.edge[..., None]) & np.isfinite(apart)
    high = np.where(is_middle, apart, 0).sum(axis=(1, 2)) / np.maximum(
        is_middle.sum(axis=(1, 2)), 1
    )
    high = np.where(is_judged, high, np.nan)
    level = averaged(high)
    ahead, behind = (
        np.interp(stations + way * _GRADE_RUN / 2, stations, level, np.nan, np.nan)
        for way in (1, -1)
    )
    grade = 100 * (ahead - behind) / _GRADE_RUN
    built = survey.designed + averaged(apart - high[:, None, None])
    bed = sides.line[:, :, 0, 1, None] - sides.fall[..., None] * offsets
    shifts = (_edge(built - bed, offsets) - _edge(survey.designed - bed, offsets)).clip(-3, 0.5)
    # Noise can tip a faint bump over the limit, but an edge that has moved changes the heights.
    is_at_edge = np.abs(offsets - sides.shoulder[..., None]) < _AT_THE_EDGE
    has_moved = ((np.abs(built - survey.designed) > _MOVED) & is_at_edge).any(axis=-1)
    width = averaged(np.nan_to_num(shifts * has_moved).sum(axis=1))
    found = [
        *runs("height", level, np.abs(level), allowed.height),
        *runs("grade", grade, np.abs(grade), allowed.grade),
        *runs("width", width, -width, allowed.width),
    ]
    foot = np.where(sides.catch > sides.toe, sides.ditch_offset, sides.shoulder)
    is_face = (offsets >= foot[..., None]) & ~survey.is_shaped
    worked = np.abs(averaged(survey.built - survey.ground)) > WORKED
    rises = [
        _steepness(one, is_face & is_worked)
        for one, is_worked in (
            (survey.designed + averaged(apart), worked),
            (survey.designed, offsets <= sides.catch[..., None] + STEP),
        )
    ]
    is_high = (np.abs(sides.catch_height - sides.shoulder_height) > _LEAST_SLOPE) & (
        sides.wall_height == 0
    )
    steeper = np.where(
        is_high, 100 * (rises[0] / np.maximum(rises[1], 1 / sides.fill_slope) - 1), 0
    )
    for fault in (one for one in found if one.kind == "height"):  # Its slopes follow from that
        steeper[(stations > fault.start - _ALONG) & (stations < fault.end + _ALONG)] = 0
    for n, side in enumerate(("left", "right")):
        found += runs("slope", steeper[:, n], steeper[:, n], allowed.slope, side)
    return sorted(found, key=lambda one: one.start)


def _edge(off_bed: Floats, offsets: Floats) -> Floats:
    """The offset at which each side leaves its roadbed's plane; NaN where it does not."""
    gaps = np.abs(off_bed)
    step = (gaps > _OFF_THE_BED).argmax(axis=-1)[..., None]
    inner, outer = (np.take_along_axis(gaps, np.maximum(step - n, 0), -1)[..., 0] for n in (1, 0))
    share = (outer - _OFF_THE_BED) / np.maximum(outer - inner, 1e-9)
    # Where the ground beside it is nearly level, a roadbed has no edge to measure.
    is_clear = (step[..., 0] > 0) & (outer - inner > 0.12 * STEP)
    return np.where(is_clear, offsets[step[..., 0]] - STEP * share, np.nan)


def _steepness(heights: Floats, is_face: np.ndarray) -> Floats:
    """The median rise per metre of each side's face; 0 where it has none."""
    rises = np.abs(heights[..., _SLOPE_RUN:] - heights[..., :-_SLOPE_RUN]) / (_SLOPE_RUN * STEP)
    is_whole = is_face[..., _SLOPE_RUN:] & is_face[..., :-_SLOPE_RUN] & np.isfinite(rises)
    ranked, middle = (
        np.sort(np.where(is_whole, rises, np.nan)),
        is_whole.sum(-1, keepdims=True) // 2,
    )
    return np.nan_to_num(np.take_along_axis(ranked, middle, -1)[..., 0])
