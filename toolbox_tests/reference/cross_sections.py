"""All the sections of a road at once. Arrays are (station, side) or (station, side, sample)."""

from types import SimpleNamespace

import numpy as np

from toolbox_tests.reference.line import ground_at
from toolbox_tests.reference.roadbed import LEFTWARD, edges_and_falls, sight_offsets


def cross_sections(line, ground, settings, stations, step, chord_spacing=0.5, sight=None):
    """The ground is sampled every `step` across, and at each corner of the template."""
    section = settings.section
    edge, fall = edges_and_falls(line, ground, settings, stations)
    sight = sight_offsets(line, settings, stations, chord_spacing) if sight is None else sight
    place, ahead = line.place(stations)
    outward = (1j * ahead[:, None] * LEFTWARD)[..., None]
    height = line.height(stations)[:, None]

    def ground_line(offsets):
        return ground_at(ground, place[:, None, None] + outward * offsets)

    # The surfacing's side slope runs down to a subgrade that falls as the surface does.
    subgrade = height - section.surfacing_depth
    run = section.surfacing_slope
    shoulder = edge + run * section.surfacing_depth / (1 - run * fall)
    shoulder_height = subgrade - fall * shoulder
    under = shoulder[..., None] * np.linspace(0, 1, int(np.ceil(np.median(shoulder) / step)) + 1)
    bed_depth = ground_line(under) - (subgrade[..., None] - fall[..., None] * under)

    ditch_run = max(section.ditch_width, section.ditch_depth * section.fill_slope)
    ditch = shoulder + ditch_run * (section.ditch_depth > 0)
    ditch_height = shoulder_height - section.ditch_depth
    sight_height = height + section.sight_line_height
    is_laid_back = sight > ditch + section.cut_slope * np.maximum(sight_height - ditch_height, 0)
    foot = np.where(is_laid_back, sight, ditch)
    foot_height = np.where(is_laid_back, sight_height, ditch_height)

    regular = shoulder[..., None] + np.arange(0, section.max_slope_reach + step / 2, step)
    beyond = np.sort(np.dstack([regular, ditch, foot]), axis=-1)
    land = ground_line(beyond)
    fill_line = shoulder_height[..., None] - (beyond - shoulder[..., None]) / section.fill_slope
    dug_line = (
        shoulder_height[..., None]
        - section.ditch_depth * _ramp(beyond, shoulder, ditch)
        + (foot_height - ditch_height)[..., None] * _ramp(beyond, ditch, foot)
        + np.maximum(beyond - foot[..., None], 0) / section.cut_slope
    )
    # Each slope ends where it first meets the ground.
    fill_ended = np.logical_or.accumulate(fill_line <= land, axis=-1)
    cut_ended = np.logical_or.accumulate((land <= dug_line) & (beyond >= foot[..., None]), axis=-1)
    bed_cut, bed_fill = _Strips(under, bed_depth), _Strips(under, -bed_depth)
    slope_fill = _Strips(beyond, fill_line - land, ~fill_ended[..., :-1])
    slope_cut = _Strips(beyond, land - dug_line, ~cut_ended[..., :-1])

    toe = np.maximum(slope_fill.reach, shoulder)
    at_ditch = (ground_line(ditch[..., None])[..., 0] - ditch_height) * (toe < ditch)
    return SimpleNamespace(
        edge=edge,
        fall=fall,
        sight=sight,
        shoulder=shoulder,
        toe=toe,
        catch=np.maximum(slope_cut.reach, toe),
        cut_area=bed_cut.area + slope_cut.area,
        cut_moment=bed_cut.moment + slope_cut.moment,
        fill_area=bed_fill.area + slope_fill.area,
        fill_moment=bed_fill.moment + slope_fill.moment,
        slope_length=slope_fill.length_on(fill_line) + slope_cut.length_on(dug_line),
        ditch=np.clip(at_ditch / (section.ditch_depth or np.inf), 0, 1),
        ditch_offset=ditch,
        catches=fill_ended[..., -1] & cut_ended[..., -1],
    )


def _ramp(offsets, start, end):
    return np.clip((offsets - start[..., None]) / np.maximum(end - start, 1e-12)[..., None], 0, 1)


class _Strips:
    """The part of a polyline that lies above zero."""

    def __init__(self, offsets, depths, counted=True):
        near, far = depths[..., :-1], depths[..., 1:]
        self.counted = counted & ((near > 0) | (far > 0))
        self.steps = np.diff(offsets)
        zero = offsets[..., :-1] + self.steps * near / np.where(near == far, 1, near - far)
        start = np.where(near > 0, offsets[..., :-1], zero)
        end = np.where(far > 0, offsets[..., 1:], zero)
        near, far = np.maximum(near, 0), np.maximum(far, 0)
        self.widths = end - start
        self.area = self._sum(self.widths * (near + far)) / 2
        self.moment = (
            self._sum(self.widths * (near * (2 * start + end) + far * (start + 2 * end))) / 6
        )
        self.reach = end.max(axis=-1, where=self.counted, initial=0)

    def length_on(self, heights):
        return self._sum(self.widths * np.hypot(1, np.diff(heights) / np.maximum(self.steps, 1e-9)))

    def _sum(self, values):
        return values.sum(axis=-1, where=self.counted)
