"""Everything on the ground that a road must respect."""

from typing import NamedTuple

from forestroadcore.tables import Row, Table, rows
from forestroadcore.terrain.flow import NO_FLOW, Flow
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.site_layers import SiteLayers


class HeldPoint(Row):
    """A place that the road is held to: an intersection point, or else a point to pass within
    `tolerance`. `height` is that of the road surface there, or NaN.
    """

    x: float
    y: float
    height: float
    tolerance: float
    is_intersection: bool


class Site(NamedTuple):
    ground: Ground
    held_points: Table[HeldPoint] = rows(HeldPoint, 0)
    layers: SiteLayers | None = None
    flow: Flow = NO_FLOW  # Traced on wider ground; without it, on this
    start_station: float = 0.0  # The engineer's stations count from it
