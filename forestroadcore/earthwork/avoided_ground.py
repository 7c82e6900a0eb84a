"""The footprint between two sections, on ground that is priced or forbidden."""

import math

from forestroadcore.compiled import Row, Table, kernel, kernel_part, table
from forestroadcore.earthwork.sections import LEFT, RIGHT
from forestroadcore.terrain.layer_tables import Layers

_ALONG, _ACROSS = 1.25, 1.5  # Between samples

# The section before.
TRAIL = table(x=float, y=float, cos=float, sin=float, height=float, left=float, right=float)


@kernel
def add_footprint(
    layers: Layers, last: Row, section: Row, sides: Table, step: float, stretch: Row
) -> None:
    """Charge for priced ground, and breach by how near the footprint comes to forbidden ground."""
    strips = math.ceil(step / _ALONG - 1e-9)
    for n in range(strips + 1):
        share, length = n / strips, step / strips * (1.0 if 0 < n < strips else 0.5)
        x, y = _between(last.x, section.x, share), _between(last.y, section.y, share)
        cos, sin = _between(last.cos, section.cos, share), _between(last.sin, section.sin, share)
        left = _between(last.left, sides[LEFT].catch, share)
        width = left + _between(last.right, sides[RIGHT].catch, share)
        parts, charge, nearest = math.ceil(width / _ACROSS), 0.0, math.inf
        for part in range(parts + 1):
            offset = width * part / parts - left
            price, clearance = _sample(layers, x + offset * sin, y - offset * cos)
            weight = max(1.0 + offset * stretch.curvature, 0.0) * (1.0 if 0 < part < parts else 0.5)
            charge, nearest = charge + price * weight, min(nearest, clearance)
        stretch.ground_charge += charge * length * width / parts
        stretch.breach += max(layers.terms.margin - nearest, 0.0) * length / 5.0


@kernel_part
def _between(first: float, second: float, share: float) -> float:
    return first + share * (second - first)


@kernel_part
def _sample(layers: Layers, x: float, y: float) -> tuple[float, float]:
    """Bilinear price and clearance."""
    terms, cells = layers.terms, layers.cells
    column = min(max((x - terms.west) * terms.per_cell, 0.0), cells.shape[1] - 1.001)
    row = min(max((y - terms.south) * terms.per_cell, 0.0), cells.shape[0] - 1.001)
    i, j = int(row), int(column)
    a, b, c, d = cells[i, j], cells[i, j + 1], cells[i + 1, j], cells[i + 1, j + 1]
    across, up = column - j, row - i
    south, north = _between(a.price, b.price, across), _between(c.price, d.price, across)
    low, high = (
        _between(a.clearance, b.clearance, across),
        _between(c.clearance, d.clearance, across),
    )
    return _between(south, north, up), _between(low, high, up)
