"""The ground that a route is sought on, and the part of it that one line's draft needs."""

from typing import NamedTuple

import numpy as np

from forestroadcore.errors import InputError
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.stationing import centreline
from forestroadcore.io.dem.reading import Dem
from forestroadcore.road.frame import Frame
from forestroadcore.routing.margins import cell_size
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground
from forestroadcore.tools.routes.request import RouteRequest
from forestroadcore.tools.steps.job import Job

_DRAFT_MARGIN = 90.0  # Metres of ground


class RoutedGround(NamedTuple):
    ground: Ground
    corners: Floats
    dem_corners: Floats
    is_averaged: bool


def expected_length(job: Job, request: RouteRequest) -> float:
    """The straight length, or what the climb from end to end needs."""
    course, heights = request.course, []
    for place in course.points[[0, -1]]:
        try:
            heights.append(job.dem.read(request.frame, place, 5.0).ground.sample(*place))
        except InputError:  # No data there, which the course's own check explains better
            return course.straight_length
    needed = 100 * np.ptp(heights) / job.settings.geometry.adverse_limit
    return float(np.fmax(course.straight_length, needed))


def ground_to_route(dem: Dem, frame: Frame, points: Floats, margin: float) -> RoutedGround:
    dem_corners = frame.to_local(np.reshape(dem.bounds, (2, 2)))
    corners = np.clip([points.min(axis=0) - margin, points.max(axis=0) + margin], *dem_corners)
    cell = cell_size(corners, dem.cell_size)
    ground = dem.read(frame, points, margin, cell_size_m=cell).ground
    return RoutedGround(ground, corners, dem_corners, cell != dem.cell_size)


def ground_along(dem: Dem, frame: Frame, line: Design, routed: Ground) -> Ground:
    """Cut from the router's ground, unless that was averaged."""
    points = centreline(line)
    if max(routed.cell_width, routed.cell_height) > 1.01 * dem.cell_size:
        return dem.read(frame, points, _DRAFT_MARGIN).ground
    sides, corner = np.array([routed.cell_width, routed.cell_height]), routed.corners[0]
    low = np.maximum((points.min(axis=0) - _DRAFT_MARGIN - corner) // sides, 0).astype(int)
    high = ((points.max(axis=0) + _DRAFT_MARGIN - corner) // sides).astype(int) + 2
    heights = routed.heights[low[1] : high[1], low[0] : high[0]]
    return Ground.of(heights, *(corner + low * sides), *sides)
