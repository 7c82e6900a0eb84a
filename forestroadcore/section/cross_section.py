"""A cross section: a place on the centreline, and a short tagged line on each side of it."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from forestroadcore.tables import Floats, Row

LEFT, RIGHT = 0, 1
MOST_CORNERS = 14


class CrossSection(Row):
    station: float
    x: float
    y: float
    cos: float
    sin: float
    height: float  # Of the finished surface on the centreline
    ground: float  # Set by cut_section
    safety: float  # Of that ground against sliding, once it is screened


class HalfSection(Row):
    """One side. Offsets run outward from the centreline; heights are absolute."""

    edge: float  # Of the running surface, with widening and turnouts
    fall: float  # From the centreline to the edge, as a fraction
    sight: float  # Offset of the farthest sight line; 0 for none
    is_deck: bool  # It lies on a bridge, so its line is the ground as it is
    ditch_filled: float  # The share of the ditch's depth that is left out, at a ford or a dip
    wall: int  # The kind that ends its fill; 0 for none
    has_buttress: bool  # At the foot of its cut
    # The subgrade and its slopes, from the centreline to the catch point. Beyond the toe they are
    # only dug: ground that lies below them is left as it is.
    line: Annotated[Floats, (float, (MOST_CORNERS, 2))]  # (offset, height)
    parts: Annotated[NDArray[np.uint8], (np.uint8, MOST_CORNERS)]  # That which ends at each corner
    corners: int
    samples: int  # Of the ground, that were taken for it
    # Places on that line:
    shoulder: float  # Edge of the subgrade
    shoulder_height: float
    shoulder_ground: float
    toe: float  # Of the fill; the shoulder where there is none
    fill_height: float  # From there to the shoulder
    ditch_offset: float  # Of the ditch's bottom, whether or not the ground lets it be dug
    ditch_height: float
    catch: float  # Where the earthwork ends: the toe, or the top of the cut
    catch_height: float
    # The ground at the shoulder:
    material: int
    rock_depth: float
    fill_slope: float
    # What is measured, in m and m2. Moments are about the centreline.
    cut_area: float  # From under the topsoil, as is the fill
    cut_moment: float
    fill_area: float
    fill_moment: float
    rock_area: float  # The part of the cut that is below the depth to rock
    rock_moment: float
    slope_fill: float  # The area of fill outside the shoulder, above the ground as it is
    ditch: float  # Share of the ditch's depth that lies below the ground
    slope_length: float  # Of bare soil
    wall_height: float  # Of its wall or buttress, from the foot of that in the ground; or 0
    wall_top: float
    wall_offset: float  # Of the top of its face
    footing_area: float  # That is dug for it, and filled again
    rock_benches: int
    fill_safety: float  # Of the ground under its fill, once it is screened
    gap: float  # Between slope and ground at the greatest reach; 0 if they meet
    is_missing: bool  # The ground has no data somewhere on this side
    trunks_ground: float  # The shares that the road which it joins has already paid for
    trunks_surface: float
    # On a road that is already there:
    slack: float  # How near to the ground its slopes may end
    is_on_old_road: bool
    old_ground: float  # The share of its width that is bare already
    old_width: float  # Of the old roadbed that is kept
    old_rock: float  # The area of the old surfacing that counts
