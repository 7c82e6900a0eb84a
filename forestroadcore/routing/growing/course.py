"""What a road must join."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from forestroadcore.geometry.rules import Rules
from forestroadcore.tables import Floats, Row, Table, as_table, changed
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.site import HeldPoint

_TURNING_BACK = 60.0  # Metres of road, for a right angle
NO_ROADS = Ground.of(np.full((2, 2), np.nan), 0.0, 0.0, 1.0, 1.0)


class Waypoint(NamedTuple):
    x: float
    y: float
    tolerance: float
    height: float = math.nan  # Of the road, where it is held


class Leaving(Row):
    """How a road leaves a junction."""

    height: float
    heading: float
    grade: float
    cost: float
    straight: float  # Metres before its first curve may begin
    beyond: float  # The part of its cost that is spent on other roads


@dataclass(frozen=True, eq=False)
class Course:
    """In local metres."""

    starts: Floats  # (n, 2): one start, or every place where a junction could be
    end: tuple[float, float]
    waypoints: tuple[Waypoint, ...] = ()
    leaving: Table[Leaving] | None = None  # For each start, where they are junctions
    other_roads: Ground = NO_ROADS  # The distance to their earthwork, which it must keep off
    pad_length: float = 0.0  # Of road at the end that must be gentle
    pad_grade: float = 0.0

    @property
    def points(self) -> Floats:
        """In order, from the start that is nearest to the next point."""
        ahead = np.array([*(point[:2] for point in self.waypoints), self.end], float)
        return np.vstack([self.starts[self.nearest_start], ahead])

    @property
    def nearest_start(self) -> int:
        """Of junctions, one that points away counts as farther off."""
        east, north = (np.array([*self.waypoints, self.end][0][:2]) - self.starts).T
        distances = np.hypot(east, north)
        if self.leaving is not None:
            distances += _TURNING_BACK * (
                1 - np.cos(np.arctan2(north, east) - self.leaving.heading)
            )
        return int(distances.argmin())

    @property
    def first_straight(self) -> float:
        """Metres before the first curve may begin, from the nearest start."""
        return 0.0 if self.leaving is None else float(self.leaving[self.nearest_start].straight)

    def cost_beyond(self, start: Floats) -> float:
        """What a road that starts there costs on the roads that lead to it."""
        if self.leaving is None:
            return 0.0
        return float(self.leaving[np.hypot(*(self.starts - start).T).argmin()].beyond)

    def unmet_grade(self, start: Floats, heading: float, grade: float) -> float:
        """How far a line's first grade lies outside those that its junction allows."""
        if self.leaving is None:
            return 0.0
        off = np.hypot(*(self.starts - start).T) + 1 - np.cos(self.leaving.heading - heading)
        grades = self.leaving.grade[off <= off.min() + 1e-9]
        return float(np.nan_to_num(max(grades.min() - grade, grade - grades.max(), 0.0)))

    @property
    def straight_length(self) -> float:
        return float(np.hypot(*np.diff(self.points, axis=0).T).sum())

    def names(self) -> list[str]:
        """Of `points`, as a message gives them."""
        first = "the start" if len(self.starts) == 1 else "the existing road"
        return [first, *(f"waypoint {n + 1}" for n in range(len(self.waypoints))), "the end"]

    def through(self, waypoint: Waypoint) -> "Course":
        """With one more waypoint, in the leg that it lengthens least."""
        points = self.points
        to_each = np.hypot(*(points - waypoint[:2]).T)
        leg = int((to_each[:-1] + to_each[1:] - np.hypot(*np.diff(points, axis=0).T)).argmin())
        return replace(self, waypoints=(*self.waypoints[:leg], waypoint, *self.waypoints[leg:]))

    def backwards(self) -> "Course":
        """To the nearest start."""
        x, y = self.points[0].tolist()
        start = np.array([self.end], float)
        return Course(start, (x, y), self.waypoints[::-1], other_roads=self.other_roads)


def held_table(waypoints: Sequence[Waypoint]) -> Table[HeldPoint]:
    return as_table(HeldPoint, [(p.x, p.y, p.height, p.tolerance, False) for p in waypoints])


def with_pitches(rules: Rules) -> Rules:
    """With the grades that a road averages if it is on a pitch for half its length."""
    if rules.sustained_length < math.inf:  # No run of pitches gains height then
        return rules
    return changed(
        rules,
        max_rise=(rules.max_rise + rules.max_pitch_rise) / 2,
        max_fall=(rules.max_fall + rules.max_pitch_fall) / 2,
    )


def rules_backwards(rules: Rules) -> Rules:
    """The same rules for a road that is stationed from its other end."""
    return changed(
        rules,
        max_rise=rules.max_fall,
        max_fall=rules.max_rise,
        max_pitch_rise=rules.max_pitch_fall,
        max_pitch_fall=rules.max_pitch_rise,
        loaded_towards_end=not rules.loaded_towards_end,
        start_height=rules.end_height,
        end_height=rules.start_height,
        start_grade=-rules.end_grade,
        end_grade=-rules.start_grade,
        max_start_grade=rules.max_end_grade,
        max_end_grade=rules.max_start_grade,
        start_tangent=0.0,
        start_play=rules.end_play,
        end_play=rules.start_play,
        pitch_before=rules.pitch_after,
        pitch_after=rules.pitch_before,
        start_heading=rules.end_heading + math.pi,
        end_heading=rules.start_heading + math.pi,
    )
