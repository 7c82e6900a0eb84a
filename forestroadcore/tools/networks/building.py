"""One layout, road by road: trunks first, and each branch from its best junction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from forestroadcore.road.network import Branch, Traffic, Unreached
from forestroadcore.routing.junctions import shared_ground
from forestroadcore.routing.layouts.search import PlannedRoad
from forestroadcore.routing.layouts.tree import EXISTING
from forestroadcore.routing.trunks import TrunkRoad
from forestroadcore.tools.networks.harvest import Harvest
from forestroadcore.tools.networks.standards import SPUR, road_settings, with_timber
from forestroadcore.tools.networks.tasks import BranchTask, Way, branch_from
from forestroadcore.tools.networks.trials import Trial
from forestroadcore.tools.steps.job import Job

_BEYOND_ITS_LENGTH = 300.0  # Roads much farther off than a road is long play no part in it
_A_SPECK = 1.0  # m2
_MOST_CLASHES = 3
# The first try follows the layout, the second is free, and the last has the smallest pad.
_TRIES = ((Way.BEST_JUNCTION, Way.SECOND_JUNCTION), (Way.THOROUGH,), (Way.THOROUGH,))
_LAST_TRY = len(_TRIES) - 1

Tried = Sequence[tuple[BranchTask, Trial]]


class Attempt(NamedTuple):
    planned: PlannedRoad
    tries: int = 0
    clashes: int = 0  # With a road that was designed at the same time


@dataclass
class Layout:
    job: Job  # That can travel
    harvest: Harvest
    planned: Sequence[PlannedRoad]
    is_sketch: bool = False  # Its roads are only the router's lines
    branches: dict[int, Branch] = field(default_factory=dict)  # By pad; trunks come first
    trials: dict[int, Trial] = field(default_factory=dict)
    reasons: dict[int, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._waiting = [Attempt(planned) for planned in self.planned]
        self._offered: dict[int, set[str]] = {}  # The roads that each had to choose from

    @property
    def traffic(self) -> Traffic:
        return Traffic(list(self.branches.values()))

    @property
    def rank(self) -> tuple[int, int, float]:
        return _rank(self.branches)

    @property
    def unreached(self) -> list[Unreached]:
        lost = (pad for pad in sorted(self.reasons) if pad not in self.branches)
        return [Unreached(one, self.reasons[pad]) for pad in lost for one in self.harvest.pads[pad]]

    def as_built(self) -> list[PlannedRoad]:
        """The plan, with the trunks and the timber that its roads turned out to have."""
        traffic, pads = self.traffic, {branch.name: pad for pad, branch in self.branches.items()}
        last = next(reversed(self.branches), EXISTING)
        return [
            replace(
                planned,
                after=pads.get(own.junction.trunk or "", EXISTING),
                volume=traffic.mean_volume(own),
                most_volume=traffic.most_volume(own),
                length=own.length,
            )
            if (own := self.branches.get(planned.landing))
            else replace(planned, after=last, waypoints=planned.waypoints[:0])
            for planned in self.planned
        ]

    def next_attempts(self) -> list[Attempt]:
        """Those whose trunk is settled. Last tries wait for all the roads that can be had."""
        early = [attempt for attempt in self._waiting if attempt.tries < _LAST_TRY]
        unsettled = {attempt.planned.landing for attempt in early}
        return [a for a in early if a.planned.after not in unsettled] or list(self._waiting)

    def tasks_for(self, attempt: Attempt) -> list[BranchTask]:
        ways = (Way.SKETCH,) if self.is_sketch else _TRIES[attempt.tries]
        return [self._task(attempt, way, 10 * attempt.tries + n) for n, way in enumerate(ways)]

    def take(self, attempt: Attempt, tried: Tried) -> None:
        """The best of the roads tried that fits with the others; or else try again."""
        pad, offered = attempt.planned.landing, {road.name for road in tried[0][0].designed}
        self._waiting = [other for other in self._waiting if other.planned.landing != pad]
        self._offered[pad] = offered
        if self._take_best(pad, tried):
            return
        again = attempt._replace(tries=attempt.tries + 1)
        for task, trial in tried:
            self.reasons[pad] = tuple(trial.described.get("reasons", ()))
            if not trial.is_road:
                continue
            fault = self._fault(pad, branch_from(task, trial.described, self.harvest.pads[pad]))
            self.reasons[pad] = (f"The best road found would {fault}.",)
            is_outdated = offered != {road.name for road in self._trunks_for(attempt.planned)}
            if is_outdated and attempt.clashes < _MOST_CLASHES:
                again = attempt._replace(clashes=attempt.clashes + 1)
        self._waiting += [again] * (again.tries <= (1 if self.is_sketch else _LAST_TRY))

    def slides(self) -> list[BranchTask]:
        """For each road that no other leaves, and that has more roads to choose from by now."""
        trunks, tasks = {branch.junction.trunk for branch in self.branches.values()}, []
        for planned in self.as_built():
            own = self.branches.get(planned.landing)
            if own and own.name not in trunks:
                free = replace(planned, waypoints=planned.waypoints[:0])
                task = self._task(Attempt(free), Way.BEST_JUNCTION, 2)
                near = {r.name for r in task.designed if r.nearest(planned.end)[1] < own.length}
                tasks += [task] * bool(
                    near - self._offered[planned.landing] or len(planned.waypoints)
                )
        return tasks

    def take_if_better(self, task: BranchTask, trial: Trial) -> None:
        pad = next(pad for pad, own in self.branches.items() if own.name == task.name)
        if all(own.junction.trunk != task.name for own in self.branches.values()):
            self._take_best(pad, [(task, trial)])

    def _take_best(self, pad: int, tried: Tried) -> bool:
        others, best = {n: own for n, own in self.branches.items() if n != pad}, self.branches
        for task, trial in (pair for pair in tried if pair[1].is_road):
            branch = branch_from(task, trial.described, self.harvest.pads[pad])
            now = {own.name: own.road.line for own in others.values()}
            trunks = (road for road in task.designed if road.name == branch.junction.trunk)
            if any(road.line is not now[road.name] for road in trunks) or self._fault(pad, branch):
                continue
            if _rank(others | {pad: branch}) < _rank(best):
                best, self.trials[pad] = others | {pad: branch}, trial
        is_taken, self.branches = best is not self.branches, best
        return is_taken

    def _task(self, attempt: Attempt, way: Way, number: int) -> BranchTask:
        planned, settings = attempt.planned, self.job.settings
        pad = settings.landing.width, settings.landing.length
        if attempt.tries == _LAST_TRY:
            turning = settings.section.turnaround_width, settings.section.turnaround_length
            pad = min(pad[0], turning[0]), min(pad[1], turning[1])
        own = road_settings(settings, planned.most_volume, pad)
        seed = 0 if self.is_sketch else 100 * self.job.options["seed"] + number
        # Sketches of one road in several layouts are then the same task.
        volume = 2.0 ** round(np.log2(planned.volume)) if planned.volume else 0.0
        return BranchTask(
            replace(
                self.job,
                settings=with_timber(own, volume),
                options={**self.job.options, "seed": seed},
            ),
            way,
            road_name(self.harvest, planned.landing),
            self.harvest.frame,
            (float(planned.end[0]), float(planned.end[1])),
            tuple(map(tuple, planned.waypoints.tolist())) if attempt.tries == 0 else (),
            self.harvest.existing,
            tuple(self._trunks_for(planned)),
            () if self.is_sketch else tuple(self._other_landings(planned)),
        )

    def _trunks_for(self, planned: PlannedRoad) -> Iterator[TrunkRoad]:
        """A spur that could not bear its timber too is only in its way."""
        others = {n: own for n, own in self.branches.items() if n != planned.landing}
        traffic, most = Traffic(list(others.values())), self.job.settings.network.spur_volume
        for _, branch in sorted(others.items()):
            road, spurs = branch.road, (r for r, _ in traffic.way_out(branch) if r.standard == SPUR)
            if most and any(traffic.most_volume(r) + planned.most_volume >= most for r in spurs):
                road = replace(road, is_free=np.zeros_like(road.is_free), is_open=(False, False))
            if road.nearest(planned.end)[1] < _reach(planned):
                yield road

    def _other_landings(self, planned: PlannedRoad) -> Iterator[tuple[str, float, float]]:
        for other in sorted(self.planned, key=lambda road: road.landing):
            is_open = other.landing != planned.landing and other.landing not in self.branches
            if is_open and np.hypot(*(other.end - planned.end)) < _reach(planned):
                name = self.harvest.pads[other.landing][0].name
                yield name, float(other.end[0]), float(other.end[1])

    def _fault(self, pad: int, branch: Branch) -> str:
        """What it would do to the other roads; empty for nothing."""
        if self.is_sketch:
            return ""
        others, settings = [own for n, own in self.branches.items() if n != pad], self.job.settings
        for other in others:
            apart = np.hypot(*(other.road.line[0, :2] - branch.road.line[0, :2]))
            if apart < settings.junction.spacing - 1e-6:
                return f"leave too near to the junction of the {other.name}"
            if shared_ground(branch.road, other.road) > _A_SPECK:
                return f"cut into the {other.name}"
        traffic, most = Traffic([*others, branch]), settings.network.spur_volume
        for road, _ in traffic.way_out(branch) if most else ():
            if (
                road is not branch
                and road.standard == SPUR
                and traffic.most_volume(road) >= (most or 0)
            ):
                return f"put too much timber on the {road.name}, which is a spur"
        return ""


def _rank(branches: dict[int, Branch]) -> tuple[int, int, float]:
    warnings = sum(branch.warnings for branch in branches.values())
    return -len(branches), warnings, Traffic(list(branches.values())).total_cost


def _reach(planned: PlannedRoad) -> float:
    return 1.5 * planned.length + _BEYOND_ITS_LENGTH


def road_name(harvest: Harvest, pad: int) -> str:
    return f"Road to {harvest.pads[pad][0].name}"
