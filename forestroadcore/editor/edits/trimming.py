"""A road cut off short, with what is left of it exactly as it was."""

import math

import numpy as np

from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.design import Design

_SHORTEST = 1.0  # Metres: less of a curve or a grade than this is dropped


def reversed_design(design: Design) -> Design:
    stations = design.grade_stations[-1] - design.grade_stations[::-1]
    profile = stations, design.grade_heights[::-1], design.vertical_curves[::-1]
    return Design(design.points[::-1], design.radii[::-1], *profile)


def cut_off_at(design: Design, station: float) -> Design:
    """The road up to that station. A curve that it falls in keeps its part before it."""
    road = Alignment.of(design)
    x, y, _ = road.locate(station)
    is_kept = road.plan.start < station - _SHORTEST / 10
    is_kept[[0, -1]] = True, False
    points, last = design.points[is_kept], road.plan[is_kept.sum() - 1]
    if station < last.end:
        turn = (station - last.start) / last.built_radius
        back = last.built_radius * (last.half_turn_tangent - math.tan(turn / 2))
        points[-1] -= back * (points[-1] - points[-2]) / math.dist(*points[-2:])
    begins = road.profile.station - road.profile.half_curve
    is_graded = begins < station - _SHORTEST
    is_graded[[0, -1]] = True, False
    columns = design.grade_stations, design.grade_heights, design.vertical_curves
    profile, point = np.array(columns)[:, is_graded], road.profile[is_graded.sum() - 1]
    if station < point.station + point.half_curve:
        length = station - (point.station - point.half_curve)
        back = point.half_curve - length / 2
        rise = back * (point.grade - point.change)
        profile[:, -1] = point.station - back, point.height - rise, length
    return Design(
        np.vstack([points, (x, y)]),
        np.append(design.radii[is_kept], 0.0),
        *np.column_stack([profile, np.array([station, road.height(station), 0])]),
    )
