"""Carrying stations from one plan to another, so that what lies at them keeps its ground."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.plan import PlanPoint, nearest_station, plan_table
from forestroadcore.tables import Floats, Table

_ON_THE_ROAD = 0.005  # Metres


def places_at(design: Design, stations: ArrayLike) -> Floats:
    """(x, y) on the centreline."""
    alignment = Alignment.of(design)
    return np.column_stack(alignment.locate(np.clip(stations, 0.0, alignment.length))[:2])


def centreline(design: Design, spacing: float = 10.0) -> Floats:
    """Points along the road. A hairpin's intersection point can lie far from it."""
    alignment = Alignment.of(design)
    return np.column_stack(alignment.locate(alignment.stations(spacing))[:2])


def nearest_stations(plan: Table[PlanPoint], places: Floats) -> tuple[Floats, Floats]:
    """The station nearest to each place, and its distance."""
    found = np.reshape([nearest_station(plan, x, y) for x, y in places.tolist()], (-1, 2))
    return found[:, 0], found[:, 1]


def with_plan(design: Design, points: Floats, radii: Floats) -> Design:
    """The design on another plan. Its heights stay."""
    old, new = Alignment.of(design).plan, plan_table(points, radii)
    # The plans part only where a curve of either begins or ends, so going back restores it all.
    tangents = (new.built_radius * new.half_turn_tangent)[:, None]
    along = np.column_stack([new.cos, new.sin])
    ends = np.vstack([points + tangents * along, points - tangents * np.roll(along, 1, axis=0)])
    marks = [old.start, old.end, nearest_stations(old, ends)[0], design.grade_stations[1:-1]]
    stations = np.unique(np.concatenate(marks))
    moved = replace(design, points=points, radii=radii)
    return with_profile_carried(moved, stations, places_at(design, stations))


def with_profile_carried(design: Design, marks: Floats, places: Floats) -> Design:
    """For a profile that is stationed along an earlier plan, which had `marks` at `places`.

    Where the road still passes them, grade points keep their ground. Between, they are spread
    evenly over the new length.
    """
    plan = plan_table(design.points, design.radii)
    stations, distances = nearest_stations(plan, places)
    old, new = [float(design.grade_stations[0])], [0.0]
    old_end, new_end = float(design.grade_stations[-1]), float(plan[-1].end)
    for mark, station, distance in zip(marks, stations, distances, strict=True):
        is_in_order = old[-1] < mark < old_end - 0.1 and new[-1] + 1e-6 < station < new_end - 0.1
        if distance < _ON_THE_ROAD and is_in_order:
            old.append(mark)
            new.append(station)
    carried = np.interp(design.grade_stations, [*old, old_end], [*new, new_end])
    is_same = np.abs(carried - design.grade_stations) < 1e-6
    return replace(design, grade_stations=np.where(is_same, design.grade_stations, carried))
