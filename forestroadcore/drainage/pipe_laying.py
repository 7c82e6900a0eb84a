"""One pipe: its inverts under their cover, and its outlet on the ground or in an outlet ditch."""

import math

from forestroadcore.compiled import inner_kernel, kernel
from forestroadcore.drainage.crossings import (
    DRAW,
    LAYING,
    Crossing,
    RoadToDrain,
    TriedPipe,
    is_usual,
    pipe_height,
)
from forestroadcore.drainage.inlet_basins import dig_basin
from forestroadcore.drainage.outlet_ditches import dig_outlet
from forestroadcore.drainage.terms import Drainage, pipe_cost
from forestroadcore.drainage.water_line import HELD, WATER_LINE, WaterSection, beside
from forestroadcore.section.laid_road import LaidRoad
from forestroadcore.table_kernels import clear_floats, copy_floats, floats_of
from forestroadcore.terrain.ground import height_at

BED_FALL = 0.005  # The least, for a pipe that lies on the ground
_EMBEDDED = 0.1  # Such a pipe may lie this far below it
BURIED = 0.13  # An outlet that lies deeper would silt up
_BURIED_RUN = 2.5  # A pipe is carried this far past the toe to reach daylight
_TIED_WITHIN, _RISE_FROM_END = 40.0, 0.06  # Metres, and a grade
_THROUGH_A_WALL = 0.15  # The steepest fall
_PERCHED = 0.3  # From a higher outlet, the water would scour the fill
_STEP = 0.5
_GAP_COST = 1e6  # So that any pipe that drains beats any that does not


@kernel
def try_pipe(
    road: RoadToDrain, water: WaterSection, inlet: int, skew: float, least: float, pipe: Crossing
) -> float:
    """Lay a sized pipe this way if that costs less than `least`, and return the lesser.

    `skew` swings the outlet up-station.
    """
    # Most of a road's pipes are those of the last one priced.
    slot = 977.0 * water.x + 613.0 * water.y + 4099.0 * water.height + 37.0 * skew + 11.0 * inlet
    laid = road.tried[int(slot) & (len(road.tried) - 1)]
    if not _is_tried(laid, water, inlet, skew, pipe):
        for n in range(WATER_LINE):
            laid.water_line[n] = floats_of(water)[n]
        laid.inlet, laid.tried_skew = inlet, skew
        laid.height, laid.least_cover = pipe_height(pipe), pipe.least_cover
        _lay(road, water, inlet, skew, laid)
    terms = road.drainage.terms
    cost = (
        pipe_cost(terms, pipe, laid.length + laid.downspout)
        + terms.per_outlet_metre * laid.ditch_length
    )
    cost += terms.per_outlet_volume * (laid.ditch_cut + laid.ditch_topsoil + laid.basin_cut)
    most = most_sinking(road.drainage, road.laid, water.station, pipe)
    cost += _GAP_COST * (laid.gap + max(laid.sinking - most, 0.0))
    if not cost < least:
        return least
    copy_floats(laid, pipe, LAYING)
    pipe.station, pipe.inlet = water.station + laid.shift, inlet
    return cost


@inner_kernel
def _is_tried(
    laid: TriedPipe, water: WaterSection, inlet: int, skew: float, pipe: Crossing
) -> bool:
    is_same = laid.inlet == inlet and laid.tried_skew == skew
    is_same &= laid.height == pipe_height(pipe) and laid.least_cover == pipe.least_cover
    for n in range(WATER_LINE):
        is_same &= laid.water_line[n] == floats_of(water)[n]
    return is_same


@inner_kernel
def most_sinking(drainage: Drainage, road: LaidRoad, station: float, pipe: Crossing) -> float:
    """A ditch's pipe may start in any basin. A draw's keeps near its bed.

    The ends are tied to the ground, so near one it may lie as much deeper as the
    road could not have risen over it.
    """
    if pipe.kind != DRAW or (is_usual(pipe) and not drainage.floods.are_designed):
        return math.inf
    from_end = math.inf if drainage.terms.start_is_open else station
    if not drainage.terms.end_is_open:
        from_end = min(from_end, road.profile[-1].station - station)
    eased = _RISE_FROM_END * max(_TIED_WITHIN - from_end, 0.0) * drainage.floods.are_designed
    return 0.3 if pipe.is_designed_apart else drainage.terms.max_sinking + eased


@inner_kernel
def _lay(road: RoadToDrain, water: WaterSection, inlet: int, skew: float, pipe: TriedPipe) -> None:
    """From the water line on one side. Only a square pipe can end in an outlet ditch."""
    terms, outlet = road.drainage.terms, 1 - inlet
    clear_floats(pipe, LAYING)
    square, slant, foot = math.cos(skew), math.sin(skew), water.foot[inlet]
    is_on_bed = not water.is_ditch[inlet]
    least_fall = BED_FALL if is_on_bed else terms.pipe_fall
    # Distances run along the pipe from its inlet's foot. The cover is least under the shoulders.
    near, far = (foot - water.shoulder[inlet]) / square, (foot + water.shoulder[outlet]) / square
    near_top = water.shoulder_height[inlet] + water.grade * slant * near - pipe.height
    far_top = water.shoulder_height[outlet] + water.grade * slant * far - pipe.height
    start = min(water.low[inlet], near_top - pipe.least_cover + least_fall * near)
    fall = max(least_fall, (start - far_top + pipe.least_cover) / far)

    end = math.nan
    is_held = water.is_ditch[outlet] and water.spill[outlet] > water.low[outlet] + HELD
    # Skewed, it might pass the wall's end, and stop inside the fill there.
    if not (is_held or (water.is_walled[outlet] and skew != 0.0)):
        end, fall = _daylight(road, water, inlet, skew, start, fall)
    needs_ditch = math.isnan(end)
    if needs_ditch:
        if skew != 0.0:
            pipe.gap = math.inf
            return
        end = foot + water.foot[outlet]
        fall = max(fall, (start - water.low[outlet]) / end)

    projection = road.laid.template.culvert_projection
    pipe.length, run = _as_bought(road, end, fall)
    pipe.shift, pipe.skew, pipe.fall = foot * slant / square, skew if inlet == 1 else -skew, fall
    pipe.inlet_x, pipe.inlet_y = beside(
        water, inlet, foot + projection * square, -projection * slant
    )
    pipe.outlet_x, pipe.outlet_y = beside(water, outlet, run * square - foot, run * slant)
    pipe.inlet_invert, pipe.outlet_invert = start + fall * projection, start - fall * run
    pipe.cover = min(near_top - start + fall * near, far_top - start + fall * far)
    pipe.centre_invert = start - fall * foot / square
    pipe.sinking, pipe.basin = water.ground - pipe.centre_invert, water.low[inlet] - start
    if road.drainage.floods.are_designed:
        at_inlet = height_at(road.laid.ground, pipe.inlet_x, pipe.inlet_y)
        pipe.sinking = max(pipe.sinking, at_inlet - pipe.inlet_invert)
    if terms.inlet_basins:
        dig_basin(road.laid.ground, road.laid.template, water, inlet, pipe)
        drop = pipe.outlet_invert - height_at(road.laid.ground, pipe.outlet_x, pipe.outlet_y)
        if drop < -BURIED and not needs_ditch:  # The length that is bought has carried it too far
            pipe.gap = -drop - _EMBEDDED
        if drop > _PERCHED and not needs_ditch:
            pipe.downspout = math.ceil(drop * math.sqrt(1.0 + water.fill_slope[outlet] ** 2))
    if needs_ditch:
        dig_outlet(road, water, outlet, run - end, pipe)


@inner_kernel
def bought_length(length: float, step: float) -> float:
    """In metres: rounded up to a whole `step`, if there is one."""
    return math.ceil(length / step - 1e-9) * step if step > 0.0 else length


@inner_kernel
def _as_bought(road: RoadToDrain, end: float, fall: float) -> tuple[float, float]:
    """The length of a pipe that must reach `end`, and how far it then reaches."""
    slope, projection = math.sqrt(1.0 + fall * fall), road.laid.template.culvert_projection
    length = bought_length((end + 2.0 * projection) * slope, road.drainage.terms.length_step)
    return length, length / slope - projection


@inner_kernel
def _daylight(
    road: RoadToDrain, water: WaterSection, inlet: int, skew: float, start: float, fall: float
) -> tuple[float, float]:
    """How far along it a pipe comes to light past the toe, or NaN; and its fall to get there."""
    outlet, square, slant, foot = 1 - inlet, math.cos(skew), math.sin(skew), water.foot[inlet]
    shoulder, drop = water.shoulder[outlet], 1.0 / water.fill_slope[outlet]
    offset = water.foot[outlet] if skew == 0.0 else shoulder + water.ditch_width
    ground, last, embedded = road.laid.ground, math.inf, 0.0 if water.is_ditch[inlet] else _EMBEDDED
    while offset <= min(last, shoulder + road.laid.template.max_slope_reach):
        along = (offset + foot) / square
        x, y = beside(water, outlet, offset, along * slant)
        height = height_at(ground, x, y)
        fill = water.shoulder_height[outlet] + water.grade * slant * along
        if not fill - (offset - shoulder) * drop > height + 0.05:
            last = min(last, offset + _BURIED_RUN)
            if height <= start - fall * along + embedded:
                steeper = max(fall, (start - height) / along)
                if water.is_walled[outlet]:  # It passes through the wall, to a downspout
                    return along, min(steeper, max(fall, _THROUGH_A_WALL))
                # In a narrow gully, the end that projects could run into the far bank.
                run = _as_bought(road, along, steeper)[1]
                x, y = beside(water, outlet, run * square - foot, run * slant)
                height = height_at(ground, x, y)
                if height <= start - fall * run + embedded:
                    return along, max(fall, min(steeper, (start - height + embedded) / run))
        offset += _STEP
    return math.nan, fall
