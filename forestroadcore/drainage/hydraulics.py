"""Headwater by FHWA's HDS-5, and outlet aprons by its HEC-14, for corrugated metal. SI units."""

import math
from typing import NamedTuple

import numpy as np

from forestroadcore.compiled import inner_kernel, kernel
from forestroadcore.geometry.sight import GRAVITY

# The forms of a crossing. The first five are barrels.
ROUND, PIPE_ARCH, EMBEDDED_ROUND, EMBEDDED_ARCH, OPEN_ARCH, BRIDGE_SPAN, FORD_SPAN = range(7)
EMBEDMENT = np.array([0.0, 0.0, 0.4, 0.2, 0.0])  # The share of each one's rise under the bed
INLETS = ("projecting", "mitred", "headwall")

# For each inlet: K, M, c and Y of a round pipe, and the same of an arch.
_INLET_CONTROL = np.array(
    [
        [(0.0340, 1.5, 0.0553, 0.54), (0.0340, 1.5, 0.0496, 0.57)],
        [(0.0210, 1.33, 0.0463, 0.75), (0.0300, 1.0, 0.0463, 0.75)],
        [(0.0078, 2.0, 0.0379, 0.69), (0.0083, 2.0, 0.0379, 0.69)],
    ]
)
_SLOPE_FACTORS, _ENTRANCE_LOSSES = np.array([-0.5, 0.7, -0.5]), np.array([0.9, 0.7, 0.5])
_FREE_TO, _DROWNED_FROM = 3.5, 4.0  # Of the discharge intensity
_STEEPEST_TESTED = 0.1  # A steeper barrel earns no more than this one
_METAL, _METAL_AND_BED, _CHANNEL = 0.024, 0.035, 0.05  # Manning's n
_FLATTEST_CHANNEL = 0.005
_WIDEST_AT = (0.5, 0.3, 0.5, 0.3, 0.0)  # Of the rise. An outline is two half ellipses
_DEPTHS = 64
# Classes of riprap: median size in m, the apron's length in rises, and its depth in median sizes.
_APRONS = np.array(
    [(0.125, 4, 3.5), (0.15, 4, 3.3), (0.25, 5, 2.4), (0.35, 6, 2.2), (0.5, 7, 2), (0.55, 8, 2)]
)


def barrel_widths(form: int, heights: np.ndarray) -> np.ndarray:
    """In spans, at heights in rises above the barrel's lowest point."""
    widest = _WIDEST_AT[form]
    radius = np.where(heights < widest, widest, 1 - widest)
    return np.sqrt(np.maximum(1 - ((heights - widest) / radius) ** 2, 0))


def _openings() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each form's area, perimeter and critical flows, for an opening 1 m wide and 1 m high."""
    shares = np.linspace(0, 1, 20 * _DEPTHS + 1)
    areas, perimeters, flows = [], [], []
    for form, embedded in enumerate(EMBEDMENT):
        widths = barrel_widths(form, embedded + shares * (1 - embedded))
        area = np.append(0, np.cumsum((widths[1:] + widths[:-1]) / 2 * shares[1]))
        height = (1.0, 0.67, 1.0, 0.67, 0.5)[form] * (1 - embedded)  # In spans, as they are made
        outline = widths[0] + 2 * np.hypot(np.diff(widths) / 2, height * shares[1]).sum()
        area_under, top = area[:-1:20], np.maximum(widths[:-1:20], 1e-9)
        areas.append(area[-1])
        perimeters.append(outline / (1 + height))
        flows.append([np.sqrt(area_under**3 / top), shares[:-1:20] + area_under / top / 2])
    return np.array(areas), np.array(perimeters), np.array(flows)


_AREAS, _PERIMETERS, _CRITICAL = _openings()


class Opening(NamedTuple):
    """Of a barrel, above the stream's bed."""

    form: int
    span: float
    height: float
    inlet: int  # In INLETS


class Apron(NamedTuple):
    """Riprap at an outlet, in metres."""

    rock_size: float  # The median
    length: float
    width: float  # The mean
    depth: float


@inner_kernel
def waterway(opening: Opening) -> float:
    """In m2."""
    return float(_AREAS[opening.form] * opening.span * opening.height)


@inner_kernel
def _critical(opening: Opening, flow: float) -> tuple[float, float]:
    """The critical depth, and that with its velocity head, in heights of the opening."""
    wanted, table = flow / (opening.span * math.sqrt(GRAVITY * opening.height**3)), _CRITICAL
    low, high = 0, _DEPTHS - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if table[opening.form, 0, middle] < wanted else (low, middle)
    near, far = table[opening.form, 0, low], table[opening.form, 0, high]
    share = min((wanted - near) / (far - near), 1.0)
    head = (1.0 - share) * table[opening.form, 1, low] + share * table[opening.form, 1, high]
    return (low + share) / _DEPTHS, float(head)


@kernel
def inlet_control(opening: Opening, flow: float, slope: float) -> float:
    """The headwater in metres above the bed at the inlet, where the inlet limits the flow."""
    constants = _INLET_CONTROL[opening.inlet, int(opening.form != ROUND)]
    intensity = 1.811 * flow / (waterway(opening) * math.sqrt(opening.height))
    free = _critical(opening, flow)[1] + constants[0] * intensity ** constants[1]
    drowned = constants[2] * intensity**2 + constants[3]
    share = min(max((intensity - _FREE_TO) / (_DROWNED_FROM - _FREE_TO), 0.0), 1.0)
    tilt = _SLOPE_FACTORS[opening.inlet] * min(slope, _STEEPEST_TESTED)
    return float(opening.height * max(free + share * (drowned - free) + tilt, 0.0))


@kernel
def head_loss(opening: Opening, flow: float, length: float) -> float:
    """In metres, through a barrel that runs full."""
    area, roughness = waterway(opening), _METAL if opening.form <= PIPE_ARCH else _METAL_AND_BED
    radius = area / (_PERIMETERS[opening.form] * (opening.span + opening.height))
    friction = 2.0 * GRAVITY * roughness**2 * length / radius ** (4 / 3)
    losses = 1.0 + _ENTRANCE_LOSSES[opening.inlet] + friction
    return float(losses * (flow / area) ** 2 / (2.0 * GRAVITY))


@kernel
def outlet_control(
    opening: Opening, flow: float, slope: float, length: float, tailwater: float
) -> float:
    """The headwater where the barrel, or the water below it, limits the flow."""
    outlet = max(tailwater, opening.height * (_critical(opening, flow)[0] + 1.0) / 2.0)
    return outlet + head_loss(opening, flow, length) - slope * length


@kernel
def headwater(
    opening: Opening, flow: float, slope: float, length: float, tailwater: float
) -> tuple[float, bool]:
    """The higher of the two, and whether that is the outlet's."""
    at_inlet = inlet_control(opening, flow, slope)
    at_outlet = outlet_control(opening, flow, slope, length, tailwater)
    return max(at_inlet, at_outlet), at_outlet > at_inlet


@kernel
def flood_depth(flow: float, width: float, slope: float) -> float:
    """In a channel with upright banks: Manning's depth, or the critical one if that is more."""
    needed = _CHANNEL * flow / (width * math.sqrt(max(slope, _FLATTEST_CHANNEL)))
    depth = needed**0.6
    for _ in range(3):
        depth = needed**0.6 * (1.0 + 2.0 * depth / width) ** 0.4
    return float(max(depth, (flow * flow / (GRAVITY * width * width)) ** (1 / 3)))


@kernel
def outlet_apron(opening: Opening, flow: float) -> Apron:
    """By Fletcher and Grace's equation, with the least tailwater that it allows."""
    size = math.sqrt(waterway(opening) * 4.0 / math.pi)
    rock = 0.2 * size * (flow / math.sqrt(GRAVITY * size**5)) ** (4 / 3) / 0.4
    grade = 0
    while grade < len(_APRONS) - 1 and _APRONS[grade, 0] < rock:
        grade += 1
    rock, length = max(rock, _APRONS[grade, 0]), _APRONS[grade, 1] * size
    return Apron(rock, length, 3.0 * size + length / 3.0, _APRONS[grade, 2] * rock)


@kernel
def culvert_headwater(
    diameter: float, inlet: int, flow: float, fall: float, length: float
) -> float:
    """Of a round pipe whose outlet is free."""
    return headwater(Opening(ROUND, diameter, diameter, inlet), flow, fall, length, 0.0)[0]
