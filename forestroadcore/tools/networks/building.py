"""One layout, road by road: trunks first, and each branch from its best junction."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from forestroadcore.road.network import Branch, Traffic, Unreached
from forestroadcore.routing.layouts.search import PlannedRoad
from forestroadcore.routing.layouts.tree import EXISTING
from forestroadcore.tools.networks.briefing import Surroundings
from forestroadcore.tools.networks.harvest import Harvest
from forestroadcore.tools.networks.tasks import BranchTask, Way, branch_from
from forestroadcore.tools.networks.trials import Trial
from forestroadcore.tools.steps.job import Job

_MOST_CLASHES = 3
_LAST_TRY = 2  # The first follows the layout, the second is free, and the last has the least pad
_NEIGHBOURS = 50.0  # Metres between two sketches whose roads could clash

Rank = tuple[int, int, float]  # Less the landings reached, then warnings, then cost


class Attempt(NamedTuple):
    planned: PlannedRoad
    tries: int = 0
    clashes: int = 0  # With a road that was designed at the same time


class Candidate(NamedTuple):
    branch: Branch
    trial: Trial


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
        self._waiting = [Attempt(own) for own in self.planned if own.landing not in self.branches]

    @property
    def traffic(self) -> Traffic:
        return Traffic(list(self.branches.values()))

    @property
    def rank(self) -> Rank:
        return rank_of(self.branches)

    @property
    def unreached(self) -> list[Unreached]:
        lost = (pad for pad in sorted(self.reasons) if pad not in self.branches)
        return [Unreached(one, self.reasons[pad]) for pad in lost for one in self.harvest.pads[pad]]

    def around(self, pad: int, branches: Mapping[int, Branch] | None = None) -> Surroundings:
        others = {n: own for n, own in (branches or self.branches).items() if n != pad}
        return Surroundings(self.job, self.harvest, self.planned, others)

    def as_built(self) -> list[PlannedRoad]:
        """The plan, with the trunks, the junctions and the timber that its roads came to have."""
        planned = {own.landing: own for own in self.planned}
        lost = (own for own in self.planned if own.landing not in self.branches)
        return [
            *(self._as_built(planned[pad]) for pad in self.branches),
            *(replace(own.free(), after=EXISTING, waits_for=(*self.branches,)) for own in lost),
        ]

    def _as_built(self, planned: PlannedRoad) -> PlannedRoad:
        own, traffic, pads = self.branches[planned.landing], self.traffic, [*self.branches]
        trunks = (n for n, other in self.branches.items() if other.name == own.junction.trunk)
        leaving = [other for other in traffic.branches if other.junction.trunk == own.name]
        leaving.sort(key=lambda other: other.junction.station)
        sites = [other.road.line[0, :2] for other in leaving if other.junction.turning_radius]
        east, north = np.diff(own.road.line[-2:, :2], axis=0)[0]
        bearing = round(math.degrees(math.atan2(east, north))) % 360
        return replace(
            planned.through(np.reshape(sites, (-1, 2)), own.road.line[[0, -1], :2]),
            after=next(trunks, EXISTING),
            volume=traffic.mean_volume(own),
            most_volume=traffic.most_volume(own),
            length=own.length,
            end_bearing=bearing if len(sites) < len(leaving) else None,
            waits_for=tuple(
                n
                for n in pads[: pads.index(planned.landing)]
                if self.branches[n].road.roadbed.dwithin(own.road.roadbed, _NEIGHBOURS)
            ),
        )

    def next_attempts(self) -> list[Attempt]:
        """Those whose trunk is settled. Last tries wait for all the roads that can be had."""
        early = [attempt for attempt in self._waiting if attempt.tries < _LAST_TRY]
        unsettled = {attempt.planned.landing for attempt in early}
        ready = [a for a in early if unsettled.isdisjoint((a.planned.after, *a.planned.waits_for))]
        return ready or list(self._waiting)

    def tasks_for(self, attempt: Attempt) -> list[BranchTask]:
        planned, tries, around = (
            attempt.planned,
            attempt.tries,
            self.around(attempt.planned.landing),
        )
        if self.is_sketch:
            return [around.task(planned.free() if tries else planned, Way.SKETCH)]
        if tries:
            is_last = tries == _LAST_TRY
            return [around.task(planned.free(), Way.THOROUGH, 10 * tries, has_least_pad=is_last)]
        other = Way.BEST_JUNCTION if planned.is_guided else Way.SECOND_JUNCTION
        return [around.task(planned, Way.BEST_JUNCTION), around.task(planned.free(), other, 1)]

    def candidates(self, pad: int, tried: Sequence[tuple[BranchTask, Trial]]) -> list[Candidate]:
        """The roads tried that fit with the others as they now are. Notes why the rest do not."""
        around, found = self.around(pad), []
        now = {own.name: own.road.line for own in around.branches.values()}
        for task, trial in tried:
            self.reasons[pad] = tuple(trial.described.get("reasons", ()))
            if not trial.is_road:
                continue
            branch = branch_from(task, trial.described, self.harvest.pads[pad])
            trunks = (road for road in task.designed if road.name == branch.junction.trunk)
            if any(road.line is not now[road.name] for road in trunks):
                continue
            if fault := around.fault(branch):
                self.reasons[pad] = (f"The best road found would {fault}.",)
            else:
                found.append(Candidate(branch, trial))
        return found

    def branches_from(self, pad: int, candidate: Candidate) -> Iterator[tuple[int, BranchTask]]:
        """A sketch of each road that is to leave this one, if it were built so."""
        branches = self.branches | {pad: candidate.branch}
        for planned, *_ in (attempt for attempt in self._waiting if attempt.planned.after == pad):
            around = self.around(planned.landing, branches)
            yield planned.landing, around.task(planned.free(), Way.SKETCH)

    def take(self, pad: int, candidate: Candidate) -> None:
        self._waiting = [other for other in self._waiting if other.planned.landing != pad]
        self.branches = {n: own for n, own in self.branches.items() if n != pad}
        self.branches[pad], self.trials[pad] = candidate

    def try_again(self, attempt: Attempt, tried: Sequence[tuple[BranchTask, Trial]]) -> None:
        pad, offered = attempt.planned.landing, {road.name for road in tried[0][0].designed}
        is_outdated = offered != {r.name for r in self.around(pad).trunks_for(attempt.planned)}
        again = attempt._replace(tries=attempt.tries + 1)
        if is_outdated and any(t.is_road for _, t in tried) and attempt.clashes < _MOST_CLASHES:
            again = attempt._replace(clashes=attempt.clashes + 1)
        self._waiting = [other for other in self._waiting if other.planned.landing != pad]
        self._waiting += [again] * (again.tries <= (1 if self.is_sketch else _LAST_TRY))

    def is_dead_end(self, pad: int) -> bool:
        """It has a road, which no other leaves."""
        own = self.branches.get(pad)
        return own is not None and len(self.traffic.users[own.name]) == 1


def rank_of(branches: Mapping[int, Branch]) -> Rank:
    warnings = sum(branch.warnings for branch in branches.values())
    return -len(branches), warnings, Traffic(list(branches.values())).total_cost
