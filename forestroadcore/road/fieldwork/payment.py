"""A built road's earthwork by reach, beside the design's."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from forestroadcore.road.fieldwork.built_sections import BuiltSections
from forestroadcore.road.fieldwork.departures import Departure
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.stakes import units_of
from forestroadcore.runs import true_runs
from forestroadcore.tables import Floats

EARTH = ("cut", "fill", "topsoil")
_REACH, _US_REACH = 100.0, 500.0  # In the sheets' unit


class PaidReach(NamedTuple):
    start: float
    end: float
    surveyed: float  # Metres of it
    designed: Floats  # Cut, fill and topsoil, of the part that was surveyed
    built: Floats


@dataclass(frozen=True, eq=False)
class AsBuilt:
    package: RoadPackage
    survey: BuiltSections
    departures: list[Departure]

    @cached_property
    def is_measured(self) -> np.ndarray:
        """For each step from a section to the next."""
        return np.asarray(self.survey.is_covered[:-1] & self.survey.is_covered[1:])

    @property
    def not_covered(self) -> list[tuple[float, float]]:
        stations = self.package.road.sections.station
        return [
            (float(stations[run[0]]), float(stations[run[-1] + 1]))
            for run in true_runs(~self.is_measured)
        ]

    @cached_property
    def _steps(self) -> tuple[Floats, Floats]:
        """Designed and built, by step and kind of earth."""
        road = self.package.road
        sections, sides = road.sections, road.sections.sides
        areas = self.survey.areas
        depth = (
            sections.templates.topsoil_depth[:, None]
            * (1 - sides.old_ground)
            * (1 - sides.trunks_ground)
        )

        def volumes(
            cut: Floats, cut_moment: Floats, fill: Floats, fill_moment: Floats, catch: Floats
        ) -> Floats:
            pairs = (cut, cut_moment), (fill, fill_moment), (depth * catch, depth * catch**2 / 2)
            return np.column_stack([road.volumes_of(area, moment) for area, moment in pairs])

        designed = volumes(
            sides.cut_area, sides.cut_moment, sides.fill_area, sides.fill_moment, sides.catch
        )
        built = volumes(
            areas[..., 0], areas[..., 1], areas[..., 2], areas[..., 3], self.survey.catch
        )
        # What the sections do not show is at the structures: basins, ditches and hollow fills.
        extras = np.column_stack([road.cut_between, road.fill_between, designed[:, 2]]) - designed
        weights = np.abs(extras).sum(axis=1) + 1e-9
        extras[:, 2] = (road.topsoil - designed[:, 2].sum()) * weights / weights.sum()
        return (designed + extras) * self.is_measured[:, None], (built + extras) * self.is_measured[
            :, None
        ]

    @cached_property
    def reaches(self) -> list[PaidReach]:
        road, units = self.package.road, units_of(self.package)
        stations = road.sections.station
        marks = units.round_stations(
            (_US_REACH if units.is_us else _REACH) * units.metres_per_length, 1.0, road.length - 1.0
        )
        ends = np.array([0.0, *marks, road.length])
        steps = np.column_stack([np.diff(stations) * self.is_measured, *self._steps])
        so_far = np.vstack([np.zeros(7), np.cumsum(steps, axis=0)])
        within = np.diff([np.interp(ends, stations, column) for column in so_far.T]).T
        return [
            PaidReach(start, end, float(row[0]), row[1:4], row[4:])
            for (start, end), row in zip(pairwise(ends.tolist()), within, strict=True)
        ]

    @property
    def designed(self) -> Floats:
        return np.asarray(self._steps[0].sum(axis=0))

    @property
    def built(self) -> Floats:
        return np.asarray(self._steps[1].sum(axis=0))
