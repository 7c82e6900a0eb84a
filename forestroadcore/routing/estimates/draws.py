"""What a line will pay at the draws that it crosses, and beside channels."""

import math

from forestroadcore.compiled import inner_kernel, kernel
from forestroadcore.drainage.crossings import pipe_height
from forestroadcore.drainage.floods import flood_of, usual_width
from forestroadcore.drainage.hydraulics import OPEN_ARCH, PIPE_ARCH
from forestroadcore.drainage.streams.bridges import bridge_price
from forestroadcore.drainage.terms import Drainage, pipe_cost, size_for
from forestroadcore.tables import Floats
from forestroadcore.terrain.channels import channel_exposure
from forestroadcore.terrain.flow import draw_crossed, largest_across, pond_level
from forestroadcore.terrain.ground import Ground, height_at

_PIPE_LENGTH, _LONGEST_STEP = 14.0, 8.0
_NO_CROSSING = 1e6  # Of a river that may not be bridged
_USUAL_TOE, _USUAL_FILL = 5.0, 0.5
_PER_HOLLOW_DEPTH, _DEEP_HOLLOW = 1.5, 2.0
_TO_INLET = 1.5  # Metres from the road's edge


@kernel
def draw_cost(drainage: Drainage, x: float, y: float, to_x: float, to_y: float) -> float:
    """The cost of a pipe for the largest draw that a step of up to about 12 m crosses, or 0."""
    catchment = abs(draw_crossed(drainage.flow, drainage.terms.least_draw, x, y, to_x, to_y)[0])
    return crossing_cost(drainage, catchment) if catchment > 0.0 else 0.0


@kernel
def crossing_cost(drainage: Drainage, catchment: float) -> float:
    """Of a usual pipe, arch or bridge for so many hectares."""
    size, floods = size_for(drainage, catchment), drainage.floods
    cost = pipe_cost(drainage.terms, size, _PIPE_LENGTH)
    if not floods.are_designed:
        return cost
    flow = flood_of(floods, catchment)
    if size.is_designed_apart:
        span = usual_width(flow) + 2.0 * floods.abutment_setback
        cost = bridge_price(drainage.barrels, span) if floods.bridges else _NO_CROSSING
    for b in range(len(drainage.barrels)):  # An arch may do instead
        barrel = drainage.barrels[b]
        if barrel.form in (PIPE_ARCH, OPEN_ARCH) and flow < barrel.span * barrel.height**1.5:
            cost = min(cost, barrel.rate * _PIPE_LENGTH)
    return cost


@kernel
def height_over_draw(
    drainage: Drainage, ground: Ground, half_width: float, step: tuple[float, float, float, float]
) -> tuple[float, float]:
    """The lowest subgrade whose pipe keeps near its bed, and the share of the step there.

    The step is (x, y, to x, to y). The height is NaN if it crosses no draw.
    """
    (x, y, to_x, to_y), terms = step, drainage.terms
    draw, share, _, _ = largest_across(drainage.flow, terms.least_draw, x, y, to_x, to_y)
    if draw == 0.0:
        return math.nan, 0.0
    east, north, size = to_x - x, to_y - y, size_for(drainage, abs(draw))
    aside = math.copysign(half_width + _TO_INLET, draw) / math.sqrt(east * east + north * north)
    x, y = x + share * east, y + share * north
    bed = max(height_at(ground, x, y), height_at(ground, x - aside * north, y + aside * east))
    is_stream = abs(draw) >= drainage.floods.channel_catchment
    sinking = drainage.floods.max_sinking if is_stream else terms.max_sinking
    return bed + pipe_height(size) + size.least_cover - sinking, share


@inner_kernel
def exposure_cost(drainage: Drainage, x: float, y: float, ground: float) -> float:
    """What a metre of a usual road pays for lying beside a channel."""
    floods, height = drainage.floods, ground + _USUAL_FILL
    exposure = channel_exposure(drainage.flow, floods.channel_setback, x, y, _USUAL_TOE, height)
    return floods.per_channel_metre * exposure if exposure > 0.0 else 0.0


@inner_kernel
def hollow_charge(drainage: Drainage, x: float, y: float, ground: float) -> float:
    """In metres of road, for a metre in a natural hollow, which a ditch may not get out of."""
    depth = pond_level(drainage.flow, x, y) - ground
    return _PER_HOLLOW_DEPTH * min(depth, _DEEP_HOLLOW) if depth > 0.0 else 0.0


@kernel
def is_large_draw(drainage: Drainage, cost: float) -> bool:
    """Whether a draw of that cost needs more than the least pipe."""
    return bool(cost > 1.01 * _PIPE_LENGTH * drainage.terms.per_pipe_metre)


@kernel
def add_draw_costs(drainage: Drainage, starts: Floats, ends: Floats, costs: Floats) -> None:
    """Add to the cost of each straight step that of its dearest draw, which it may graze twice."""
    for n in range(len(costs)):
        x, y = starts[n, 0], starts[n, 1]
        east, north = ends[n, 0] - x, ends[n, 1] - y
        parts, dearest = math.ceil(math.hypot(east, north) / _LONGEST_STEP), 0.0
        for _ in range(parts):
            dearest = max(dearest, draw_cost(drainage, x, y, x + east / parts, y + north / parts))
            x, y = x + east / parts, y + north / parts
        costs[n] += dearest
