"""What a road must join."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from forestroadcore.compiled import Floats, Table, rows
from forestroadcore.geometry.rules import Rules
from forestroadcore.terrain.site import HELD_POINT


class Waypoint(NamedTuple):
    x: float
    y: float
    tolerance: float
    height: float = math.nan  # Of the road, where it is held


@dataclass(frozen=True, eq=False)
class Course:
    """In local metres."""

    starts: Floats  # (n, 2): one start, or every place where a junction could be
    end: tuple[float, float]
    waypoints: tuple[Waypoint, ...] = ()

    @property
    def points(self) -> Floats:
        """In order, from the start that is nearest to the next point."""
        ahead = np.array([*(point[:2] for point in self.waypoints), self.end], float)
        nearest = np.hypot(*(self.starts - ahead[0]).T).argmin()
        return np.vstack([self.starts[nearest], ahead])

    @property
    def straight_length(self) -> float:
        return float(np.hypot(*np.diff(self.points, axis=0).T).sum())

    @property
    def held_points(self) -> Table:
        """The waypoints as a Site holds them."""
        held = rows(HELD_POINT, len(self.waypoints))
        for row, point in zip(held, self.waypoints, strict=True):
            row.x, row.y, row.tolerance, row.height = point
        return held

    def through(self, waypoint: Waypoint) -> "Course":
        """With one more waypoint, in the leg that it lengthens least."""
        points = self.points
        to_each = np.hypot(*(points - waypoint[:2]).T)
        leg = int((to_each[:-1] + to_each[1:] - np.hypot(*np.diff(points, axis=0).T)).argmin())
        return replace(self, waypoints=(*self.waypoints[:leg], waypoint, *self.waypoints[leg:]))

    def backwards(self) -> "Course":
        """Of a course with one start."""
        ((x, y),) = self.starts.tolist()
        return Course(np.array([self.end], float), (x, y), self.waypoints[::-1])


def rules_backwards(rules: Rules) -> Rules:
    """The same rules for a road that is stationed from its other end."""
    turned = np.array([rules]).view(np.recarray)[0]
    turned.max_rise, turned.max_fall = rules.max_fall, rules.max_rise
    turned.max_pitch_rise, turned.max_pitch_fall = rules.max_pitch_fall, rules.max_pitch_rise
    turned.loaded_towards_end = not rules.loaded_towards_end
    turned.start_height, turned.end_height = rules.end_height, rules.start_height
    turned.start_grade, turned.end_grade = -rules.end_grade, -rules.start_grade
    turned.start_heading = rules.end_heading + math.pi
    turned.end_heading = rules.start_heading + math.pi
    return turned  # type: ignore[no-any-return]
