"""Keeping a branch on its trunk when either has changed."""

import math
from dataclasses import replace

import numpy as np
import shapely

from forestroadcore.editor.edits.draft import PricedDraft, RoadDraft
from forestroadcore.editor.edits.plan_edits import replanned
from forestroadcore.editor.edits.profile_edits import with_curves_resized
from forestroadcore.geometry.junction import CHORD, junction_shape
from forestroadcore.geometry.plan import nearest_station
from forestroadcore.networks.junction_holds import with_junction
from forestroadcore.networks.trunks import TrunkRoad
from forestroadcore.road.frame import Frame
from forestroadcore.section.trunk import SHARED_LENGTH
from forestroadcore.tables import Floats

_ON_THE_TRUNK = 0.02  # Metres
_ROOM = 5.0  # Of trunk that a branch needs behind it


def offset_between(source: Frame, target: Frame) -> Floats:
    """What turns the local metres of one frame into those of the other."""
    return target.to_local(source.origin)


def stored_trunk(package: PricedDraft) -> Floats:
    """(x, y, height) along the trunk, as the branch's settings have it."""
    turn = math.radians(90 - (package.settings.hold.start_bearing or 0.0))
    cos, sin, design = math.cos(turn), math.sin(turn), package.road.design
    turned = np.reshape(package.settings.junction.trunk, (-1, 3)) @ [
        [cos, sin, 0], [-sin, cos, 0], [0, 0, 1],
    ]  # fmt: skip
    return turned + np.append(design.points[0], package.settings.hold.start_elevation or 0.0)


def meets(branch: PricedDraft, trunk: PricedDraft) -> bool:
    """Whether the trunk is where the branch takes it to be."""
    points, road = stored_trunk(branch), trunk.road.alignment
    places = points[:, :2] + offset_between(branch.frame, trunk.frame)
    stations, apart = np.array([nearest_station(road.plan, x, y) for x, y in places.tolist()]).T
    is_on = np.hypot(apart, road.height(stations) - points[:, 2]).max() < _ON_THE_TRUNK
    is_extension = junction_shape(branch.settings).is_extension
    return bool(is_on and (not is_extension or road.length - stations[-1] < _ON_THE_TRUNK))


def following(branch: PricedDraft, trunk: PricedDraft, *, keeps_angle: bool) -> RoadDraft:
    """From the nearest place on the trunk, or from its end if the branch carries on from there."""
    road, offset = trunk.road.alignment, offset_between(trunk.frame, branch.frame)
    shape, points = junction_shape(branch.settings), branch.road.design.points.copy()
    station = nearest_station(road.plan, *(points[0] - offset))[0]
    station = road.length if shape.is_extension else min(max(station, _ROOM), road.length - _ROOM)
    along = station + np.arange(-SHARED_LENGTH, SHARED_LENGTH + 1)
    along = along[(along >= 0) & (along <= road.length)]
    line = np.column_stack([*road.locate(along)[:2], road.height(along)]) + np.append(offset, 0)
    width, free, none = trunk.settings.section.road_width, along > 0, shapely.Polygon()
    near = TrunkRoad(trunk.name, line, width, False, free, (False, True), none, none)
    at = int(np.abs(along - station).argmin())
    points[0] = line[at, :2]
    if (keeps_angle or shape.is_extension) and len(points) > 2:
        heading = near.chords(CHORD)[0][at] + shape.angle
        way, leg = np.array([math.cos(heading), math.sin(heading)]), points[1] - points[0]
        points[1] = points[0] + way * max(leg @ way, math.hypot(*leg) / 2)
    draft = replanned(branch, points, branch.road.design.radii)
    heights = np.append(line[at, 2], draft.design.grade_heights[1:])
    design = with_curves_resized(branch, replace(draft.design, grade_heights=heights))
    return draft.changed(design, with_junction(draft.settings, design, near, branch.site.ground))
