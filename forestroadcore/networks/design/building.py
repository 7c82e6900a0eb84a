"""One layout, road by road: trunks first, and each branch from its best junction."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from forestroadcore.networks.branches import Branch, Traffic, Unreached
from forestroadcore.networks.design.briefing import Surroundings
from forestroadcore.networks.design.joining import as_one_tree, joined
from forestroadcore.networks.design.trials import Brief, Trial, Way
from forestroadcore.networks.harvest import Harvest
from forestroadcore.networks.layouts.plans import PlannedRoad, with_traffic
from forestroadcore.networks.layouts.tree import EXISTING

_MOST_CLASHES = 3
_LAST_TRY = 2  # The first follows the layout, the second is free, and the last has the least pad
_NEIGHBOURS = 50.0  # Metres between two drafts whose roads could clash

Rank = tuple[int, int, float]  # The count of pads reached, negated; then warnings; then cost


class Attempt(NamedTuple):
    planned: PlannedRoad
    tries: int = 0
    clashes: int = 0  # With a road that was designed at the same time


@dataclass
class Layout:
    harvest: Harvest
    planned: Sequence[PlannedRoad]
    is_draft: bool = False
    branches: dict[int, Branch] = field(default_factory=dict)  # By pad; trunks come first
    reasons: dict[int, tuple[str, ...]] = field(default_factory=dict)
    waiting: list[Attempt] = field(default_factory=list)
    aside: dict[int, Branch] = field(default_factory=dict)  # Until their trunks are back

    def begun(self) -> "Layout":
        """With all its roads waiting to be designed."""
        return replace(self, waiting=[*map(Attempt, self.planned)])

    @property
    def traffic(self) -> Traffic:
        return Traffic(list(self.branches.values()))

    @property
    def rank(self) -> Rank:
        return self.rank_of(self.branches)

    def rank_of(self, branches: Mapping[int, Branch]) -> Rank:
        warnings = sum(branch.warnings for branch in branches.values())
        return -len(branches), warnings, self.harvest.total_cost(Traffic([*branches.values()]))

    @property
    def unreached(self) -> list[Unreached]:
        lost = (pad for pad in sorted(self.reasons) if pad not in self.branches)
        return [Unreached(one, self.reasons[pad]) for pad in lost for one in self.harvest.pads[pad]]

    def around(self, pad: int) -> Surroundings:
        others = {n: branch for n, branch in self.branches.items() if n != pad}
        return Surroundings(self.harvest, self.planned, others, not self.is_draft)

    def beyond(self, pads: Iterable[int]) -> set[int]:
        """Those pads, and all whose timber crosses their roads."""
        pads, users = set(pads), self.traffic.users
        names = [self.branches[pad].name for pad in pads & self.branches.keys()]
        crossing = [user for name in names for _, user in users[name]]
        return pads | {pad for pad, branch in self.branches.items() if branch in crossing}

    def as_built(self) -> list[PlannedRoad]:
        """The plan, with the trunks, the junctions and the timber that its roads came to have."""
        planned, traffic = {road.landing: road for road in self.planned}, self.traffic
        lost = (road for road in self.planned if road.landing not in self.branches)
        return [
            *(self._as_built(planned[pad], traffic) for pad in self.branches),
            *(replace(road.free(), after=EXISTING, waits_for=(*self.branches,)) for road in lost),
        ]

    def _as_built(self, planned: PlannedRoad, traffic: Traffic) -> PlannedRoad:
        branch = self.branches[planned.landing]
        planned = replace(planned.free(), end=branch.design.points[-1])
        trunks = (n for n, other in self.branches.items() if other.name == branch.junction.trunk)
        leaving = [other for other in traffic.branches if other.junction.trunk == branch.name]
        leaving.sort(key=lambda other: other.junction.station)
        sites = [other.road.line[0, :2] for other in leaving if other.junction.turning_radius]
        east, north = np.diff(branch.road.line[-2:, :2], axis=0)[0]
        bearing = round(math.degrees(math.atan2(east, north))) % 360
        return replace(
            planned.through(np.reshape(sites, (-1, 2)), branch.road.line[0, :2]),
            after=next(trunks, EXISTING),
            volume=traffic.mean_volume(branch),
            most_volume=traffic.most_volume(branch),
            length=branch.length,
            cost=branch.cost,
            draft=branch.design,
            end_bearing=bearing if len(sites) < len(leaving) else None,
        )

    def in_full(self) -> "Layout":
        """To be designed from these drafts. Neighbours take turns, so that they keep apart."""
        plan, beds = (
            self.as_built(),
            {n: branch.road.roadbed for n, branch in self.branches.items()},
        )
        for n, bed in enumerate(beds.values()):
            near = (other for other in [*beds][:n] if beds[other].dwithin(bed, _NEIGHBOURS))
            plan[n] = replace(plan[n], waits_for=tuple(near))
        return Layout(self.harvest, plan).begun()

    def changed(self, roads: Sequence[PlannedRoad]) -> "Layout":
        """A copy that has these roads still to design, and then whatever no longer meets them."""
        anew = {road.landing: road for road in roads}
        loose, volumes = self.beyond(anew), self.harvest.volumes
        plan = with_traffic([anew.get(road.landing, road) for road in self.as_built()], volumes)
        return replace(
            self,
            planned=plan,
            branches={n: branch for n, branch in self.branches.items() if n not in loose},
            reasons={},
            waiting=[Attempt(road) for road in plan if road.landing in loose],
            aside={n: self.branches[n] for n in loose - anew.keys()},
        )

    def with_gains_of(self, other: "Layout", origin: "Layout") -> "Layout":
        """With the roads that `other` changed from its `origin`, if they fit and are better."""
        if other.rank >= origin.rank or not other.branches.keys() >= origin.branches.keys():
            return self
        old = {pad: branch.design for pad, branch in origin.branches.items()}
        new = {n: branch for n, branch in other.branches.items() if branch.design is not old.get(n)}
        branches = as_one_tree(self.branches | new)
        if branches is None or self.rank_of(branches) >= self.rank:
            return self
        ends = {road.landing: road for road in other.planned if road.landing in new}
        planned = [ends.get(road.landing, road) for road in self.planned]
        both = replace(self, planned=planned, branches=branches)
        return self if any(both.around(pad).fault(branches[pad]) for pad in new) else both

    def next_attempts(self) -> list[Attempt]:
        """Those whose trunk is settled. Last tries wait for all the roads that can be had."""
        early = [attempt for attempt in self.waiting if attempt.tries < _LAST_TRY]
        unsettled = {attempt.planned.landing for attempt in early}
        ready = [a for a in early if unsettled.isdisjoint((a.planned.after, *a.planned.waits_for))]
        return ready or early[:1] or list(self.waiting)

    def brief_for(self, attempt: Attempt) -> Brief:
        planned, tries = attempt.planned, attempt.tries
        brief = self.around(planned.landing).brief
        if self.is_draft:
            return brief(planned.free() if tries else planned, Way.DRAFT)
        if tries == _LAST_TRY:
            middle = self.harvest.pads[planned.landing][0].place  # Of a polygon
            return brief(replace(planned.free(), end=middle), Way.FULL, 20, has_least_pad=True)
        if tries:
            return brief(planned.free(), Way.THOROUGH, 10)
        return brief(planned, Way.FINISH)

    def candidates(self, pad: int, trials: Sequence[Trial]) -> list[Branch]:
        """The roads tried that fit with the others as they now are. Notes why the rest do not."""
        around, found = self.around(pad), []
        now = {other.name: other.road.line for other in around.branches.values()}
        for brief, branch, reasons in trials:
            self.reasons[pad] = tuple(reasons)
            if branch is None:
                continue
            trunks = (road for road in brief.trunks if road.name == branch.junction.trunk)
            if any(road.line is not now[road.name] for road in trunks):
                continue
            if fault := around.fault(branch):
                self.reasons[pad] = (f"The best road found would {fault}.",)
            else:
                found.append(branch)
        return found

    def take(self, pad: int, trunk: Branch) -> None:
        """Roads that were set aside come back with it, if they still meet it."""
        self.waiting = [other for other in self.waiting if other.planned.landing != pad]
        self.branches = {**self.around(pad).branches, pad: trunk}
        self.aside.pop(pad, None)
        for n, loose in sorted(self.aside.items()):
            branch = joined(loose, trunk) if loose.junction.trunk == trunk.name else None
            if branch and not self.around(n).fault(branch):
                self.take(n, branch)

    def try_again(self, attempt: Attempt, trials: Sequence[Trial]) -> None:
        pad, offered = attempt.planned.landing, {road.name for road in trials[0].brief.trunks}
        is_outdated = offered != {r.name for r in self.around(pad).trunks_for(attempt.planned)}
        again = attempt._replace(tries=attempt.tries + 1)
        if is_outdated and any(t.branch for t in trials) and attempt.clashes < _MOST_CLASHES:
            again = attempt._replace(clashes=attempt.clashes + 1)
        self.waiting = [other for other in self.waiting if other.planned.landing != pad]
        self.waiting += [again] * (again.tries <= (1 if self.is_draft else _LAST_TRY))

    def is_dead_end(self, pad: int) -> bool:
        """It has a road, which no other leaves."""
        return pad in self.branches and len(self.traffic.users[self.branches[pad].name]) == 1
