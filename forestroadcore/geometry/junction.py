"""The shape of a branch where it leaves its trunk: its angle, its flare and its cross fall."""

import math
from typing import NamedTuple

import numpy as np

from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats

CHORD = 5.0  # Metres of trunk each way that give its heading and its grade
_ROLL = 8.0  # Beyond the trunk's edge, over which the branch rolls back to its own cross fall
_GENTLE = 6.0  # Percent, where the standard sets no limit for a road's ends
LEAD = 1.0  # Straight road beyond the trunk's edge, at least


class JunctionShape(NamedTuple):
    """Stations are the branch's own. All is 0 for a road with no junction."""

    angle: float = 0.0  # Radians that it turns from the trunk's way in; left is positive
    trunk_grade: float = 0.0
    edge: float = 0.0  # The station at which its centreline leaves the trunk's running surface
    flare: float = 0.0  # The radius of the turning curve; positive on the left
    flare_end: float = 0.0
    flare_width: float = 0.0
    start_fall: float = 0.0  # To the left, on the trunk's surface
    roll_end: float = 0.0

    @property
    def is_extension(self) -> bool:
        """It carries on from the end of the other road."""
        return self.flare == 0.0


def junction_shape(settings: Settings) -> JunctionShape:
    junction = settings.junction
    if not junction.trunk:
        return JunctionShape()
    trunk = np.array(junction.trunk)
    along = np.append(0.0, np.cumsum(np.hypot(*np.diff(trunk[:, :2], axis=0).T)))
    along -= along[np.hypot(*trunk[:, :2].T).argmin()]
    ends = np.clip([-CHORD, CHORD], along[0], along[-1])
    ahead, left, rise = (np.diff(np.interp(ends, along, column))[0] for column in trunk.T)
    angle, grade = -math.atan2(left, ahead), float(rise / (ends[1] - ends[0]))
    if along[-1] == 0.0:
        return JunctionShape(angle, grade, 0.0, flare_end=LEAD)
    return shape_at(angle, grade, settings, junction.trunk_width)


def shape_at(angle: float, grade: float, settings: Settings, trunk_width: float) -> JunctionShape:
    """The turning curve touches the branch's edge and the trunk's, on the side of the way out."""
    radius, half_width = settings.junction.turning_radius, settings.section.road_width / 2
    sin, cos = max(abs(math.sin(angle)), 0.2), max(math.cos(angle), 0.0)
    edge, corner = trunk_width / 2 / sin, (trunk_width / 2 - half_width * cos) / sin
    flare_end = max(corner + radius * sin / (1 + cos), edge + LEAD)
    fall, flare = grade * math.sin(angle), math.copysign(radius, angle)
    return JunctionShape(
        angle, grade, edge, flare, flare_end, radius * (1 - cos), fall, edge + _ROLL
    )


def start_grades(angle: float, trunk_grade: float, settings: Settings) -> Floats:
    """The round percents that drain, are gentle, and lie on the trunk.

    Its lane on that side may be rolled from its own cross fall to that of the other. An angle of 0
    carries on from its end, with no more than a break of grade.
    """
    geometry, step = settings.geometry, settings.setting_out.grade_step or 0.1
    play = (
        settings.section.cross_slope * abs(math.sin(angle)) if angle else geometry.max_grade_break
    )
    most = math.floor(min(geometry.max_end_grade or _GENTLE, geometry.adverse_limit) / step + 1e-9)
    grades = np.round(step * np.arange(-most, most + 1), 6)
    is_on_trunk = np.abs(grades - 100 * trunk_grade * math.cos(angle)) <= play + step / 2
    return grades[is_on_trunk & (np.abs(grades) >= max(geometry.min_grade, step / 2))]


def start_grade_and_play(settings: Settings) -> tuple[float, float]:
    """As fractions. The user's held grade has no play, and NaN leaves the grade free."""
    if settings.hold.start_grade is not None:
        return settings.hold.start_grade / 100, 0.0
    if not settings.junction.trunk:
        return math.nan, 0.0
    shape = junction_shape(settings)
    allowed = start_grades(shape.angle * (not shape.is_extension), shape.trunk_grade, settings)
    if not len(allowed):
        return math.nan, 0.0
    return float(allowed[0] + allowed[-1]) / 200, float(allowed[-1] - allowed[0]) / 200
