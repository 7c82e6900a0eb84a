"""One layout designed in full: trunks first, and each branch from its best junction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import shapely

from forestroadcore.road.network import Branch, Traffic, Unreached
from forestroadcore.routing.junctions import shared_ground
from forestroadcore.routing.layouts.search import PlannedRoad
from forestroadcore.routing.layouts.tree import EXISTING
from forestroadcore.tools.networks.harvest import Harvest
from forestroadcore.tools.networks.standards import road_settings, with_timber
from forestroadcore.tools.networks.tasks import BranchTask, branch_from
from forestroadcore.tools.networks.trials import Trial
from forestroadcore.tools.steps.job import Job

_BEYOND_ITS_LENGTH = 300.0  # Roads farther off than a road is long, and this, play no part in it
_A_SPECK = 1.0  # m2
_MOST_CLASHES = 3
_LAST_TRY = 2  # The first follows the layout, the second is free, and the last has a small pad


class Attempt(NamedTuple):
    planned: PlannedRoad
    tries: int = 0
    clashes: int = 0  # With a road that was designed at the same time


@dataclass
class Layout:
    job: Job  # That can travel
    harvest: Harvest
    planned: Sequence[PlannedRoad]
    branches: dict[int, Branch] = field(default_factory=dict)  # By pad, as they were designed
    trials: dict[int, Trial] = field(default_factory=dict)
    reasons: dict[int, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._waiting = [Attempt(planned) for planned in self.planned]

    @property
    def traffic(self) -> Traffic:
        return Traffic(list(self.branches.values()))

    @property
    def rank(self) -> tuple[int, int, float]:
        warnings = sum(branch.warnings for branch in self.branches.values())
        return -len(self.branches), warnings, self.traffic.total_cost

    @property
    def unreached(self) -> list[Unreached]:
        lost = (pad for pad in sorted(self.reasons) if pad not in self.branches)
        return [Unreached(one, self.reasons[pad]) for pad in lost for one in self.harvest.pads[pad]]

    def next_attempts(self) -> list[Attempt]:
        """Those whose trunk has been tried. Later tries wait for all the roads that can be had."""
        untried = {
            attempt.planned.landing for attempt in self._waiting if attempt.tries < _LAST_TRY
        }
        ready = [a for a in self._waiting if a.tries < _LAST_TRY and a.planned.after not in untried]
        return ready or list(self._waiting)

    def task_for(self, attempt: Attempt) -> BranchTask:
        planned, settings = attempt.planned, self.job.settings
        pad = settings.landing.width, settings.landing.length
        if attempt.tries == _LAST_TRY:
            turning = settings.section.turnaround_width, settings.section.turnaround_length
            pad = min(pad[0], turning[0]), min(pad[1], turning[1])
        own = with_timber(road_settings(settings, planned.most_volume, pad), planned.volume or 0.0)
        seed = self.job.options["seed"] + 1000 * attempt.tries
        job = replace(self.job, settings=own, options={**self.job.options, "seed": seed})
        reach = 1.5 * planned.length + _BEYOND_ITS_LENGTH
        others = (
            branch.road for n, branch in sorted(self.branches.items()) if n != planned.landing
        )
        return BranchTask(
            job,
            road_name(self.harvest, planned.landing),
            self.harvest.frame,
            (float(planned.end[0]), float(planned.end[1])),
            tuple(map(tuple, planned.waypoints.tolist())) if attempt.tries == 0 else (),
            self.harvest.existing,
            tuple(road for road in others if road.nearest(planned.end)[1] < reach),
            tuple(self._other_landings(planned, reach)),
        )

    def take(self, attempt: Attempt, task: BranchTask, trial: Trial) -> None:
        pad, again = attempt.planned.landing, None
        self._waiting = [other for other in self._waiting if other.planned.landing != pad]
        if "reasons" in trial.described:
            self.reasons[pad] = tuple(trial.described["reasons"])
            again = attempt._replace(tries=attempt.tries + 1)
        else:
            branch = branch_from(task, trial.described, self.harvest.pads[pad])
            if (other := self._clash(pad, branch)) is None:
                self.branches[pad], self.trials[pad] = branch, trial
            elif (
                other.name in [road.name for road in task.designed]
                or attempt.clashes == _MOST_CLASHES
            ):
                self.reasons[pad] = (f"The best road found would cut into the {other.name}.",)
                again = attempt._replace(tries=attempt.tries + 1)
            else:
                again = attempt._replace(clashes=attempt.clashes + 1)
        self._waiting += [again] if again and again.tries <= _LAST_TRY else []

    def slides(self) -> list[Attempt]:
        """Each road that no other leaves, once more, with its junction free on all the rest."""
        trunks = {branch.junction.trunk for branch in self.branches.values()}
        ends = {pad: branch for pad, branch in self.branches.items() if branch.name not in trunks}
        return [
            Attempt(
                replace(
                    planned,
                    after=EXISTING,
                    volume=own.volume,
                    most_volume=own.volume,
                    length=own.length,
                ),
                tries=1,
            )
            for planned in self.planned
            if (own := ends.get(planned.landing))
        ]

    def take_if_better(self, attempt: Attempt, task: BranchTask, trial: Trial) -> None:
        pad = attempt.planned.landing
        if "reasons" in trial.described:
            return
        branch, old = branch_from(task, trial.described, self.harvest.pads[pad]), self.branches[pad]
        now = {own.name: own for n, own in self.branches.items() if n != pad}
        was = next((road for road in task.designed if road.name == branch.junction.trunk), None)
        is_left = any(own.junction.trunk == old.name for own in now.values())
        if is_left or (was and now[was.name].road is not was) or self._clash(pad, branch):
            return
        others = {n: own for n, own in self.branches.items() if n != pad}
        if replace(self, branches=others | {pad: branch}).rank < self.rank:
            self.branches, self.trials[pad] = others | {pad: branch}, trial

    def _clash(self, pad: int, branch: Branch) -> Branch | None:
        start, spacing = branch.road.line[0, :2], self.job.settings.junction.spacing
        for other in (own for n, own in self.branches.items() if n != pad):
            is_crowded = np.hypot(*(other.road.line[0, :2] - start)) < spacing - 1e-6
            if is_crowded or shared_ground(branch.road, other.road) > _A_SPECK:
                return other
        return None

    def _other_landings(
        self, planned: PlannedRoad, reach: float
    ) -> Iterator[tuple[str, float, float]]:
        for other in sorted(self.planned, key=lambda road: road.landing):
            is_open = other.landing != planned.landing and other.landing not in self.branches
            if is_open and shapely.Point(other.end).distance(shapely.Point(planned.end)) < reach:
                yield (
                    self.harvest.pads[other.landing][0].name,
                    float(other.end[0]),
                    float(other.end[1]),
                )


def road_name(harvest: Harvest, pad: int) -> str:
    return f"Road to {harvest.pads[pad][0].name}"
