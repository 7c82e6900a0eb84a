"""A design laid out: positions, heights, and the figures of its curves."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from forestroadcore.compiled import kernel
from forestroadcore.errors import InputError
from forestroadcore.geometry.design import MAX_LENGTH, Design
from forestroadcore.geometry.plan import STRAIGHT, PlanPoint, place_on_plan, plan_index, plan_table
from forestroadcore.geometry.profile import (
    ProfilePoint,
    grade_index,
    height_and_grade,
    profile_table,
)
from forestroadcore.tables import Floats, Table

PROFILE_SHORTFALL = 0.05  # A profile that stops this near an end is carried on to it


@dataclass(frozen=True)
class Curve:
    """A horizontal curve as built. Stations run from `start` (PC) to `end` (PT)."""

    point_index: int  # In Design.points
    intersection: tuple[float, float]
    centre: tuple[float, float]
    radius: float
    turn: float  # Radians; left is positive
    tangent_length: float
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class GradePoint:
    """A grade change point, or an end of the road. Grades are fractions."""

    station: float
    height: float
    grade_in: float
    grade_out: float
    curve_length: float


@dataclass(frozen=True, eq=False)
class Alignment:
    plan: Table[PlanPoint]
    profile: Table[ProfilePoint]

    @classmethod
    def of(cls, design: Design) -> "Alignment":
        plan = plan_table(design.points, design.radii)
        length, stations = float(plan[-1].end), design.grade_stations.copy()
        if not 1.0 <= length <= MAX_LENGTH:
            raise InputError(f"the road is {length:.1f} m long; it must be from 1 m to 100 km")
        ends_differ = max(abs(stations[0]), abs(stations[-1] - length)) > PROFILE_SHORTFALL
        if ends_differ or stations[1] <= 0 or stations[-2] >= length:
            raise InputError(
                f"the profile runs from {stations[0]:.2f} to {stations[-1]:.2f} m, but the plan "
                f"from 0 to {length:.2f} m; give a grade point at each end of the plan"
            )
        heights = design.grade_heights.copy()
        grades = np.diff(heights) / np.diff(stations)
        heights[[0, -1]] += grades[[0, -1]] * ([0.0, length] - stations[[0, -1]])
        stations[[0, -1]] = 0.0, length
        return cls(plan, profile_table(stations, heights, design.vertical_curves))

    @property
    def length(self) -> float:
        return float(self.plan[-1].end)

    @cached_property
    def curves(self) -> list[Curve]:
        curves = []
        for index, point in enumerate(self.plan):
            if abs(point.turn) > STRAIGHT:
                tangent = point.built_radius * point.half_turn_tangent
                inward = math.copysign(point.built_radius, point.turn)
                centre = (
                    float(point.x + tangent * point.cos - inward * point.sin),
                    float(point.y + tangent * point.sin + inward * point.cos),
                )
                figures = (point.built_radius, point.turn, tangent, point.start, point.end)
                place = (float(point.x), float(point.y))
                curves.append(Curve(index, place, centre, *map(float, figures)))
        return curves

    @cached_property
    def grade_points(self) -> list[GradePoint]:
        p = self.profile
        columns = (p.station, p.height, p.grade - p.change, p.grade, 2 * p.half_curve)
        return [GradePoint(*row) for row in np.column_stack(columns).tolist()]

    def locate(self, stations: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """x, y, and the heading in radians anticlockwise from east."""
        x, y, heading, _, _ = self._follow(stations)
        return x, y, heading

    def height(self, stations: ArrayLike) -> Floats:
        """Of the finished surface on the centreline."""
        return self._follow(stations)[3]

    def grade(self, stations: ArrayLike) -> Floats:
        return self._follow(stations)[4]

    def stations(self, spacing: float) -> Floats:
        """Stations at most `spacing` apart that include every curve end and grade break."""
        marks = [self.plan.start, self.plan.end, self.profile.station]
        breaks = np.unique(np.concatenate(marks))
        breaks = breaks[np.append(np.diff(breaks) > 1e-6, True)]
        breaks[0] = 0.0
        runs = [
            np.linspace(start, end, math.ceil((end - start) / spacing) + 1)[:-1]
            for start, end in pairwise(breaks)
        ]
        return np.concatenate([*runs, [self.length]])

    def _follow(self, stations: ArrayLike) -> Floats:
        wanted = np.asarray(stations, float)
        found = np.empty((5, wanted.size))
        _follow(self.plan, self.profile, wanted.flatten(), found)
        return found.reshape((5, *wanted.shape))


@kernel
def _follow(
    plan: Table[PlanPoint], profile: Table[ProfilePoint], stations: Floats, found: Floats
) -> None:
    i = k = 0
    for n in range(len(stations)):
        i, k = plan_index(plan, stations[n], i), grade_index(profile, stations[n], k)
        found[0, n], found[1, n], cos, sin = place_on_plan(plan, i, stations[n])
        found[2, n] = math.atan2(sin, cos)
        found[3, n], found[4, n] = height_and_grade(profile, k, stations[n])
