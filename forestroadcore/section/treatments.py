"""The parts of a side, from the centreline outward. Each adds its corner to the side's line."""

import math
from enum import IntEnum
from typing import NamedTuple

from forestroadcore.compiled import inner_kernel
from forestroadcore.section.cross_section import HalfSection
from forestroadcore.section.template import Template
from forestroadcore.section.tracing import (
    Transect,
    add_corner,
    build_to,
    depth_at_last_corner,
    dig_to,
    end_at_catch,
    last_corner,
    slope_to_ground,
)
from forestroadcore.terrain.layer_tables import Layers

_BERM_FALL = 0.03
_MOST_BENCHES, _WORTH_A_BENCH = 2, 1.5  # A face that ends within these metres above gets none
_NEAR_ROCK = 1.5  # Rock this far below the shoulder may stand in the way of a sight line


class SidePart(IntEnum):
    """The tag of a straight piece of a side. Stake notes call it by this name."""

    ROADBED = 0
    FILL = 1
    STEP = 2  # From a toe to the line of what is dug beyond it; nothing is built there
    DITCH = 3
    SIGHT_BENCH = 4
    ROCK_FACE = 5
    CUT_SLOPE = 6
    WALL_TOP = 7
    WALL = 8
    BUTTRESS = 9
    ROCK_BENCH = 10


class Slopes(NamedTuple):
    """At which a side's materials stand, horizontal per vertical."""

    cut: float
    fill: float
    rock: float
    is_bare_rock: bool


@inner_kernel
def trace_side(
    ground: Transect, layers: Layers, template: Template, slopes: Slopes, road_height: float,
    side: HalfSection,
) -> None:  # fmt: skip
    """Draw a side whose line is begun, and whose edge, fall, sight, walls and rock are set."""
    _roadbed(ground, template, side)
    if side.is_deck:
        _ground_under_deck(ground, side)
        return
    if side.wall:
        _wall(ground, layers, template, side)
    else:
        _fill(ground, template, slopes, side)
    built = side.corners
    is_ended = side.gap != 0.0 or side.wall_height > 0.0
    if not is_ended and _ditch_and_sight_bench(ground, template, slopes, road_height, side):
        farthest = max(side.shoulder + template.max_slope_reach, last_corner(side)[0] + ground.step)
        if side.has_buttress:
            _buttress(ground, layers, side)
        _rock_face(ground, template, slopes, farthest, side)
        _cut_slope(ground, slopes, farthest, side)
    if side.is_missing:
        side.corners = built = 2
        side.toe = side.catch = side.shoulder
        side.shoulder_ground = side.shoulder_height
        side.fill_height = side.gap = side.slope_length = side.ditch = 0.0
        side.wall_height = side.footing_area = 0.0
    end_at_catch(side, built)


@inner_kernel
def _roadbed(ground: Transect, template: Template, side: HalfSection) -> None:
    """The subgrade, out to where the side of the surfacing meets it."""
    run_out = template.surfacing_depth * template.surfacing_slope
    side.shoulder = side.edge + run_out / (1.0 - side.fall * template.surfacing_slope)
    side.shoulder_height = last_corner(side)[1] - side.fall * side.shoulder
    build_to(ground, side, SidePart.ROADBED.value, side.shoulder, side.shoulder_height)
    side.shoulder_ground = ground.line[side.samples - 1, 1]
    side.ditch_offset = side.shoulder + template.ditch_width
    side.ditch_height = side.shoulder_height - template.ditch_depth * (1.0 - side.ditch_filled)


@inner_kernel
def _ground_under_deck(ground: Transect, side: HalfSection) -> None:
    """Nothing is dug or filled there."""
    if not side.is_missing:
        side.line[0, 1], side.line[1, 1] = ground.line[0, 1], side.shoulder_ground
    side.toe = side.catch = side.shoulder
    side.catch_height, side.fill_height = side.line[1, 1], 0.0


@inner_kernel
def _fill(ground: Transect, template: Template, slopes: Slopes, side: HalfSection) -> None:
    """Down to where it first meets the ground."""
    farthest, drop = side.shoulder + template.max_slope_reach, -1.0 / slopes.fill
    side.slope_length += slope_to_ground(
        ground, side, SidePart.FILL.value, drop, -side.slack, farthest
    )
    side.toe, toe_height = last_corner(side)
    side.catch, side.fill_height = side.toe, side.shoulder_height - toe_height


@inner_kernel
def _wall(ground: Transect, layers: Layers, template: Template, side: HalfSection) -> None:
    """A berm, and then a face down to the ground. Its base is a level bench, cut into the hill."""
    kind, terms = layers.walls[side.wall], layers.terms
    slope_to_ground(
        ground, side, SidePart.WALL_TOP.value, -_BERM_FALL, 0.0, side.shoulder + terms.berm
    )
    side.wall_offset, side.wall_top = last_corner(side)
    farthest = side.shoulder + template.max_slope_reach
    slope_to_ground(ground, side, SidePart.WALL.value, -1.0 / kind.batter, 0.0, farthest)
    side.toe, toe_height = last_corner(side)
    side.catch, side.fill_height = side.toe, side.shoulder_height - toe_height
    if side.wall_top > toe_height:
        side.wall_height, side.fill_slope = (
            side.wall_top - toe_height + terms.embedment,
            kind.batter,
        )
        base, hill = (
            kind.footing * side.wall_height,
            max(ground.line[0, 1] - toe_height, 0.0) / side.toe,
        )
        side.footing_area = base * (terms.embedment + hill * base / 2.0)


@inner_kernel
def _buttress(ground: Transect, layers: Layers, side: HalfSection) -> None:
    """At the foot of a cut in soil, as high as it may be. The bank is dug back to hold it."""
    kind, (foot, foot_height) = layers.walls[0], last_corner(side)
    top = foot + kind.batter * (kind.highest - layers.terms.embedment)
    slope_to_ground(ground, side, SidePart.BUTTRESS.value, 1.0 / kind.batter, 0.0, top)
    side.wall_offset, side.wall_top = last_corner(side)
    if side.wall_top > foot_height:
        side.wall_height = side.wall_top - foot_height + layers.terms.embedment
        side.footing_area = 0.75 * kind.footing * side.wall_height**2  # It tapers to half its base


@inner_kernel
def _ditch_and_sight_bench(
    ground: Transect, template: Template, slopes: Slopes, road_height: float, side: HalfSection
) -> bool:
    """Out to the foot of the cut slope. False if the fill reaches past that."""
    ditch, ditch_height = side.ditch_offset, side.ditch_height
    sight_height = road_height + template.sight_line_height
    is_on_rock = side.shoulder_ground - side.shoulder_height + _NEAR_ROCK > side.rock_depth
    foot_slope = min(slopes.rock, slopes.cut) if is_on_rock else slopes.cut
    is_benched = side.sight > ditch + max(sight_height - ditch_height, 0.0) * foot_slope
    if side.toe > (side.sight if is_benched else ditch):
        return False
    if side.toe < ditch:
        _step_onto(side, side.shoulder, side.shoulder_height, ditch, ditch_height)
        side.slope_length += dig_to(ground, side, SidePart.DITCH.value, ditch, ditch_height)
        side.ditch = min(max(depth_at_last_corner(ground, side) / template.ditch_depth, 0.0), 1.0)
    if is_benched and side.toe < side.sight:
        _step_onto(side, ditch, ditch_height, side.sight, sight_height)
        side.slope_length += dig_to(
            ground, side, SidePart.SIGHT_BENCH.value, side.sight, sight_height
        )
    return True


@inner_kernel
def _step_onto(
    side: HalfSection, near: float, height: float, far: float, far_height: float
) -> None:
    """Where the fill has covered the beginning of a part, the line goes on from the toe."""
    if side.toe > near:
        height += (far_height - height) * (side.toe - near) / (far - near)
        add_corner(side, SidePart.STEP.value, side.toe, height)


@inner_kernel
def _rock_face(
    ground: Transect, template: Template, slopes: Slopes, farthest: float, side: HalfSection
) -> None:
    """Up to where it comes out under the soil, with a bench at each lift of a high one."""
    lift = template.rock_bench_height * slopes.rock
    depth = 0.0 if slopes.is_bare_rock and lift < math.inf else side.rock_depth
    while True:
        reach = min(last_corner(side)[0] + lift, farthest)
        slope_to_ground(ground, side, SidePart.ROCK_FACE.value, 1.0 / slopes.rock, depth, reach)
        if reach >= farthest or not depth_at_last_corner(ground, side) > depth + 1e-9:
            return
        offset, height = last_corner(side)
        if side.gap > _WORTH_A_BENCH and side.rock_benches < _MOST_BENCHES:
            dig_to(
                ground, side, SidePart.ROCK_BENCH.value, offset + template.rock_bench_width, height
            )
            side.rock_benches, side.gap = side.rock_benches + 1, 0.0
        else:
            lift = math.inf


@inner_kernel
def _cut_slope(ground: Transect, slopes: Slopes, farthest: float, side: HalfSection) -> None:
    """In soil, up to the ground."""
    rise = 1.0 / slopes.cut
    side.slope_length += slope_to_ground(
        ground, side, SidePart.CUT_SLOPE.value, rise, side.slack, farthest
    )
