"""The culvert at a stream crossing: its length through the fill, and the cover over it."""

import math

from forestroadcore.compiled import inner_kernel, kernel
from forestroadcore.drainage.crossings import Crossing
from forestroadcore.drainage.inlet_basins import dig_in_bed
from forestroadcore.drainage.pipe_laying import BED_FALL, bought_length
from forestroadcore.drainage.streams.beds import LEAST_SQUARENESS, UNDER_SHOULDER, inlet_drop
from forestroadcore.drainage.terms import Drainage
from forestroadcore.section.cross_section import LEFT, CrossSection, HalfSection
from forestroadcore.section.old_roadbed import ON_OLD_FILL
from forestroadcore.section.template import Template
from forestroadcore.tables import Table
from forestroadcore.terrain.ground import Ground, height_at

_STEP = 0.5
_BED_WITHIN = 2.0  # Of an inlet, across its channel


@kernel
def lay_on_bed(
    ground: Ground, drainage: Drainage, template: Template, section: CrossSection,
    sides: Table[HalfSection], grade: float, pipe: Crossing,
) -> None:  # fmt: skip
    """Along the channel and on its bed, from the toe of the fill to the other toe."""
    square = max(math.cos(pipe.skew), LEAST_SQUARENESS)
    slant = math.copysign(math.sqrt(1.0 - square * square), pipe.skew)
    to_left = to_right = 0.0
    for n in range(2):
        side, sign = sides[n], 1.0 if n == LEFT else -1.0
        shoulder = side.shoulder_height + sign * grade * side.shoulder * slant / square
        drop = square / side.fill_slope - sign * grade * slant
        shoulder += ON_OLD_FILL * (side.slack > 0.0)  # So that it passes an old fill too
        run = template.culvert_projection + _to_toe(
            ground, template, section, pipe, sign * square, sign * slant,
            side.shoulder / square, shoulder + grade * pipe.bed_offset, drop,
        )  # fmt: skip
        to_left, to_right = (run, to_right) if n == LEFT else (to_left, run)
    x, y, rise = section.x, section.y, pipe.bed_slope * square
    east, north = (
        slant * section.cos - square * section.sin,
        slant * section.sin + square * section.cos,
    )
    is_fitted, pipe.fall = drainage.floods.are_designed, abs(rise)
    if is_fitted:
        rise = height_at(ground, x + to_left * east, y + to_left * north)
        rise -= height_at(ground, x - to_right * east, y - to_right * north)
        rise = 0.0 if math.isnan(rise) else rise / (to_left + to_right)
    upstream = 1.0 if pipe.inlet == LEFT else -1.0
    to_inlet, slope = to_left if pipe.inlet == LEFT else to_right, math.sqrt(1.0 + rise * rise)
    pipe.length = bought_length((to_left + to_right) * slope, drainage.terms.length_step)
    to_outlet = pipe.length / slope - to_inlet  # What is bought over the need goes on the outlet
    east, north = upstream * east, upstream * north
    pipe.inlet_x, pipe.inlet_y = x + to_inlet * east, y + to_inlet * north
    pipe.outlet_x, pipe.outlet_y = x - to_outlet * east, y - to_outlet * north
    pipe.inlet_invert = pipe.centre_invert + upstream * pipe.bed_slope * square * to_inlet
    pipe.outlet_invert = pipe.centre_invert - pipe.fall * to_outlet
    if is_fitted:
        _set_ends_on_bed(ground, east, north, to_inlet, to_outlet, pipe)
    cover = _depth_under_road(template, section, sides, grade * slant / square, square, pipe)
    lacking = pipe.least_cover + pipe.opening - cover
    drop = min(lacking / UNDER_SHOULDER, inlet_drop(drainage.floods, pipe.fall) - pipe.basin)
    if drop > 0.0:
        pipe.inlet_invert, pipe.basin = pipe.inlet_invert - drop, pipe.basin + drop
        _join_ends(to_inlet, to_outlet, pipe)
        pipe.sinking = max(pipe.sinking, pipe.basin)
        cover = _depth_under_road(template, section, sides, grade * slant / square, square, pipe)
    if is_fitted and drainage.terms.inlet_basins:
        dig_in_bed(pipe)
    # Missing ground breaks a rule of its own.
    pipe.cover = pipe.least_cover if math.isnan(cover) else cover - pipe.opening


@inner_kernel
def _depth_under_road(
    template: Template, section: CrossSection, sides: Table[HalfSection], rise: float,
    square: float, pipe: Crossing,
) -> float:  # fmt: skip
    """The least, of its bed. The road has that `rise` for each metre to the left along the pipe."""
    depth = section.height - template.surfacing_depth - pipe.centre_invert
    for n in range(2):
        side, sign = sides[n], 1.0 if n == LEFT else -1.0
        upstream = 1.0 if n == pipe.inlet else -1.0
        bed = pipe.centre_invert + upstream * pipe.fall * side.shoulder / square
        depth = min(depth, side.shoulder_height + sign * rise * side.shoulder - bed)
    return depth


@inner_kernel
def _join_ends(to_inlet: float, to_outlet: float, pipe: Crossing) -> None:
    pipe.fall = (pipe.inlet_invert - pipe.outlet_invert) / (to_inlet + to_outlet)
    pipe.centre_invert = pipe.inlet_invert - pipe.fall * to_inlet


@inner_kernel
def _set_ends_on_bed(
    ground: Ground, east: float, north: float, to_inlet: float,
    to_outlet: float, pipe: Crossing,
) -> None:  # fmt: skip
    """Each lies on the ground, unless the inlet has come out on a bank of its channel."""
    run, x, y = to_inlet + to_outlet, pipe.inlet_x, pipe.inlet_y
    at_inlet, at_outlet = height_at(ground, x, y), height_at(ground, pipe.outlet_x, pipe.outlet_y)
    if math.isnan(at_inlet + at_outlet):
        return
    bed = at_inlet
    for step in range(-2, 3):
        aside = _BED_WITHIN * step / 2.0
        bed = min(bed, height_at(ground, x - aside * north, y + aside * east))
    pipe.inlet_invert = min(at_inlet, max(bed, pipe.inlet_invert, at_outlet + BED_FALL * run))
    pipe.outlet_invert = min(at_outlet, pipe.inlet_invert - BED_FALL * run)
    _join_ends(to_inlet, to_outlet, pipe)
    pipe.sinking = pipe.basin = at_inlet - pipe.inlet_invert
    pipe.gap = at_outlet - pipe.outlet_invert


@inner_kernel
def _to_toe(
    ground: Ground, template: Template, section: CrossSection, crossing: Crossing, left: float,
    ahead: float, shoulder: float, height: float, drop: float,
) -> float:  # fmt: skip
    """Along the channel to where the fill, which falls at `drop` from the shoulder, meets it."""
    x = section.x + crossing.bed_offset * section.cos
    y = section.y + crossing.bed_offset * section.sin
    east, north = ahead * section.cos - left * section.sin, ahead * section.sin + left * section.cos
    toe, last_depth = shoulder, 0.0
    for step in range(int(template.max_slope_reach / (abs(left) * _STEP)) + 1):
        along = shoulder + step * _STEP
        depth = (
            height - drop * step * _STEP - height_at(ground, x + along * east, y + along * north)
        )
        if not depth > 0.0:
            if step > 0 and depth <= 0.0:
                toe += _STEP * last_depth / (last_depth - depth)
            break
        toe, last_depth = along, depth
    return max(toe, shoulder + template.ditch_width / abs(left))
