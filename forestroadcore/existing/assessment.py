"""An old road with all that was found of it, and its reaches from the worst down."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from forestroadcore.existing.obstacles import UNDER_STANDARD
from forestroadcore.existing.roadbed import Roadbed
from forestroadcore.existing.water import OldCrossing
from forestroadcore.geometry.checks import Check
from forestroadcore.runs import true_runs
from forestroadcore.tables import Floats

Condition = Literal["stops the truck", "narrow", "meets the standard", "no road"]
_JOINED = 20  # Metres between two faults of one reach


class OldReach(NamedTuple):
    road: str
    condition: Condition
    start: float
    end: float
    bed: Roadbed
    checks: list[Check]

    @property
    def severity(self) -> float:
        """Metres of road, each times the share by which it misses a limit."""
        return sum(
            (one.to_station - one.from_station) * abs(one.value / one.limit - 1)
            for one in self.checks
        )


@dataclass(frozen=True, eq=False)
class AssessedRoad:
    name: str
    mapped: Floats
    bed: Roadbed
    obstacles: list[Check]
    crossings: list[OldCrossing]

    @cached_property
    def reaches(self) -> list[OldReach]:
        """End to end, in order of station."""
        bed = self.bed
        stops, narrow = np.zeros((2, len(bed.line)), bool)
        for check in self.obstacles:
            span = (bed.station >= check.from_station) & (bed.station <= check.to_station)
            (narrow if check.rule == UNDER_STANDARD else stops)[span] = True
        for run in true_runs(stops, closing=_JOINED):
            stops[run] = True
        masks: dict[Condition, np.ndarray] = {
            "no road": ~bed.is_road,
            "stops the truck": bed.is_road & stops,
            "narrow": bed.is_road & narrow & ~stops,
            "meets the standard": bed.is_road & ~narrow & ~stops,
        }
        runs = ((condition, run) for condition, mask in masks.items() for run in true_runs(mask))
        reaches = (self._reach(*one) for one in runs if one[1][0] < len(bed.line) - 1)
        return sorted(reaches, key=lambda reach: reach.start)

    def _reach(self, condition: Condition, run: np.ndarray) -> OldReach:
        points = np.arange(run[0], min(run[-1] + 2, len(self.bed.line)))
        start, end = self.bed.station[points[[0, -1]]].tolist()
        checks = [
            c for c in self.obstacles if c.from_station < end - 1 and c.to_station > start + 1
        ]
        bed = self.bed.part(points)
        if condition == "narrow":  # Its check may run on into a reach that stops the truck
            at, width = start + bed.station[bed.width.argmin()], bed.width.min()
            checks = [
                replace(c, station=at, value=width, from_station=start, to_station=end)
                for c in checks
            ]
        return OldReach(self.name, condition, start, end, bed, checks)

    def length_that(self, *conditions: Condition) -> float:
        return sum(one.end - one.start for one in self.reaches if one.condition in conditions)

    @property
    def found_length(self) -> float:
        return self.length_that("stops the truck", "narrow", "meets the standard")


def ranked(roads: list[AssessedRoad]) -> list[OldReach]:
    """Those that stop the truck, and then those that are only narrow."""
    faulty = [reach for road in roads for reach in road.reaches if reach.checks]
    return sorted(faulty, key=lambda reach: (reach.condition == "narrow", -reach.severity))
