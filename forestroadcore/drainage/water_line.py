"""The line along each side of the road on which water gathers: the ditch, or the fill's toe."""

import math
from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from forestroadcore.compiled import inner_kernel, kernel
from forestroadcore.drainage.terms import Drainage
from forestroadcore.section.cross_section import LEFT, CrossSection, HalfSection
from forestroadcore.section.old_roadbed import old_toe
from forestroadcore.section.template import Template
from forestroadcore.tables import Floats, Row, Table, float_count
from forestroadcore.terrain.flow import pond_level
from forestroadcore.terrain.ground import Ground, height_at

Pair: TypeAlias = Annotated[Floats, (float, 2)]  # Left and right
Flags: TypeAlias = Annotated[NDArray[np.uint8], (np.uint8, 2)]  # numba nests no bools

HELD = 0.1  # Metres: a lower lip does not keep water by the road
_PROBES = (1.0, 2.5, 5.0, 9.0, 14.0, 20.0, 27.0)  # Beyond the catch point
_HEMMED_WITHIN = 9.0
_CLEARLY_LOWER, _CLEARLY_HIGHER = 1.8, 1.0


class WaterLine(Row):
    """At one section: all that the laying of a pipe there depends on."""

    x: float
    y: float
    cos: float
    sin: float
    height: float
    grade: float  # Of the road just before it
    ground: float
    shoulder: Pair
    shoulder_height: Pair
    fill_slope: Pair
    foot: Pair  # Offset of the ditch bottom, or of the toe
    low: Pair  # The height there
    catch: Pair
    catch_height: Pair
    rock_depth: Pair
    is_ditch: Pair
    is_walled: Pair
    ditch_width: float  # Of the section's template, as are the next two
    clearing_margin: float
    topsoil_depth: float
    floor: Pair  # The lowest place that water there can reach, looking away from the road
    spill: Pair  # The level at which it gets away


WATER_LINE = float_count(WaterLine)


class WaterSection(WaterLine):
    station: float
    draw: float  # Hectares that cross the road since the last section; negative from the right
    is_cut_off: bool
    is_in_junction: bool  # The trunk's own drainage takes its water
    is_on_deck: bool
    is_hemmed_in: Flags  # Rising ground stands so near that water which runs off comes back
    soil_spacing: float  # The factor on the spacing of drains
    drain_cost: float  # Of a cross drain here, with its breach; NaN until it is needed
    # Set by every pricing:
    is_drained: Flags
    spacings: float  # From the start, counted in cross drain spacings
    # What the ditch runs were last worked out with, and what came of it:
    is_changed: bool
    step_spacings: float  # Since the last section
    is_banned: bool
    is_at_end: bool  # No pipe would lie wholly under the road
    run_spacings: Pair  # The length of the run that begins here
    has_cross_drain: Flags


@inner_kernel
def beside(water: WaterSection, side: int, offset: float, ahead: float) -> tuple[float, float]:
    """(x, y), so many metres out on one side and so many ahead."""
    left = offset if side == LEFT else -offset
    x, y = water.x - left * water.sin, water.y + left * water.cos
    return x + ahead * water.cos, y + ahead * water.sin


@inner_kernel
def nearest_section(water: Table[WaterSection], station: float) -> int:
    n = min(max(int(station / water[-1].station * len(water)), 0), len(water) - 1)
    while n > 0 and water[n - 1].station + water[n].station > 2.0 * station:
        n -= 1
    while n < len(water) - 1 and water[n].station + water[n + 1].station < 2.0 * station:
        n += 1
    return n


@inner_kernel
def mark_drained(water: WaterSection, is_drained: bool) -> None:
    """On both sides."""
    water.is_drained[0] = water.is_drained[1] = is_drained


@inner_kernel
def holds_water(water: WaterSection, side: int) -> bool:
    """Whether water runs along the road on this side, and does not leave it."""
    low = water.low[side]
    return bool(water.spill[side] > low + HELD and water.floor[side] > low - HELD)


@kernel
def note_water(
    drainage: Drainage, ground: Ground, template: Template, section: CrossSection,
    sides: Table[HalfSection], grade: float, water: WaterSection,
) -> None:  # fmt: skip
    """Find where water lies beside a section that has been cut, and how it gets away."""
    water.station, water.x, water.y = section.station, section.x, section.y
    water.cos, water.sin, water.height = section.cos, section.sin, section.height
    water.grade, water.is_changed = grade, True
    water.ground, water.draw, water.drain_cost = section.ground, 0.0, math.nan
    water.ditch_width, water.clearing_margin = template.ditch_width, template.clearing_margin
    water.topsoil_depth = template.topsoil_depth
    water.is_on_deck, water.soil_spacing = sides[LEFT].is_deck, 1.0
    water.is_in_junction = section.station < template.flare_end
    for side in range(2):
        half = sides[side]
        foot, low = half.toe, half.shoulder_height - half.fill_height
        low = half.catch_height if half.is_deck else low
        is_ditch = half.ditch > 0.0 or (template.ditch_depth == 0.0 and half.catch > half.toe)
        catch, catch_height, left = half.catch, half.catch_height, 1.0 if side == LEFT else -1.0
        if is_ditch:
            foot, low = half.ditch_offset, half.ditch_height
        elif half.slack > 0.0 and not (half.is_deck or sides[1 - side].ditch > 0.0):
            ray = section.x, section.y, -left * section.sin, left * section.cos
            catch = foot = old_toe(ground, ray, half)
            x, y = beside(water, side, foot, 0.0)
            catch_height = low = min(low, height_at(ground, x, y))
        water.shoulder[side], water.shoulder_height[side] = half.shoulder, half.shoulder_height
        water.foot[side], water.low[side], water.is_ditch[side] = foot, low, is_ditch
        water.catch[side], water.catch_height[side] = max(catch, foot), catch_height
        water.fill_slope[side], water.rock_depth[side] = half.fill_slope, half.rock_depth
        water.is_walled[side] = half.wall > 0 and half.wall_height > 0.0
        water.is_hemmed_in[side] = False
        is_outsloped = half.ditch_filled > 0.5 or (template.ditch_depth == 0.0 < template.tilt)
        if half.is_deck or (is_ditch and is_outsloped and half.fall < 0.0):
            water.floor[side] = water.spill[side] = low  # It runs off across the road, or under it
            continue
        floor, spill = low, max(low, catch_height)
        for beyond in _PROBES:
            if spill > low + _CLEARLY_HIGHER:
                break
            x, y = beside(water, side, catch + beyond, 0.0)
            height = height_at(ground, x, y)
            if spill <= low + HELD and height < floor:
                floor = height
            if not height > low - _CLEARLY_LOWER:
                break
            spill = max(spill, height)
            water.is_hemmed_in[side] |= beyond <= _HEMMED_WITHIN and height > low + HELD
        if spill > low and not is_ditch:
            # Water that stood here before the road is not the road's to drain.
            x, y = beside(water, side, foot + 1.0, 0.0)
            natural = pond_level(drainage.flow, x, y)
            if natural > floor:
                floor = natural - 0.01 * (natural - floor)
        water.floor[side], water.spill[side] = floor, max(spill, floor)
    if sides[LEFT].is_on_old_road:  # A draw's bed lies under it
        water.ground = min(water.ground, (water.low[0] + water.low[1]) / 2.0)


@kernel
def pond_depth(water: Table[WaterSection], n: int, side: int, deep_enough: float) -> float:
    """How deep water stands at section `n` before it finds a way out, or a lower place."""
    floor = water[n].floor[side]
    base, level = max(floor, water[n].low[side]), water[n].spill[side]
    for way in (-1, 1):
        top, m = floor, n + way
        while 0 <= m < len(water) and level > base:
            other = water[m]
            top = max(top, other.floor[side])
            if top > base + deep_enough:
                break
            is_lower = max(other.floor[side], other.low[side]) < base + (1e-9 if way < 0 else 0.0)
            if other.is_drained[side] or is_lower:
                level = min(level, top)
                break
            level, m = min(level, max(top, other.spill[side])), m + way
    return float(level - base)


@kernel
def is_bottom_of_hollow(water: Table[WaterSection], n: int, side: int, depth: float) -> bool:
    """Whether the fill here stands deepest in a natural pond.

    Its level is only known from coarse ground, and the fill may close its way out, so it gets a
    pipe wherever one can drain.
    """
    low = water[n].low[side]
    is_bottom = water[n].floor[side] - low > depth
    for way in (-1, 1):
        m = n + way
        while is_bottom and 0 <= m < len(water) and water[m].floor[side] > water[m].low[side]:
            is_bottom = water[m].low[side] > low and not water[m].is_drained[side]
            m += way
    return bool(is_bottom)
