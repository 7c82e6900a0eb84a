"""Everything on the ground that a road must respect."""

from typing import NamedTuple

from forestroadcore.compiled import Table, rows, table
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.site_layers import SiteLayers

# A place that the road is held to: an intersection point, or else a point to pass within
# `tolerance`. `height` is that of the road surface there, or NaN.
HELD_POINT = table(x=float, y=float, height=float, tolerance=float, is_intersection=bool)


class Site(NamedTuple):
    ground: Ground
    held_points: Table = rows(HELD_POINT, 0)
    layers: SiteLayers | None = None
