"""Assessed old roads as ways out for timber: what each place on them costs to reach."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from forestroadcore.tables import Floats, Row, Table

OldWork = Literal["grade and re-rock", "widen", "rebuild", "build"]
WORKS: tuple[OldWork, ...] = get_args(OldWork)
_ON_IT = 10.0  # Metres. A place farther off is on a road that was not assessed, and so is free


class OldStep(Row):
    """A place on an old road, and the step from it towards the way out."""

    x: float
    y: float
    road: int
    station: float
    is_seen: bool
    next: int  # Always an earlier row. A way out has its own
    work: int
    upgrading: float  # With the upkeep. Infinite where there is no way out
    haul: float  # In metres of level, straight road


class UsedReach(NamedTuple):
    """Of one old road, with one kind of work and one volume of timber."""

    road: str
    start: float
    end: float
    work: OldWork
    timber: float
    upgrading: float
    transport: float
    line: Floats

    @property
    def length(self) -> float:
        return self.end - self.start


class WaysOut(NamedTuple):
    """For each of some places."""

    upgrading: Floats  # Its share of that of the roads from there out
    haul: Floats  # In metres of level, straight road
    inward: Floats  # (east, north), of an empty truck; 0 where it may come either way


def cost_of(reaches: Sequence[UsedReach]) -> float:
    return sum(reach.upgrading + reach.transport for reach in reaches)


@dataclass(frozen=True, eq=False)
class OldRoads:
    names: Sequence[str]
    steps: Table[OldStep]
    haul_rate: float  # For one m3, over a metre of level, straight road
    new_metre: float  # Of new road as the crow flies, roughly
    users: Floats | float = 1.0  # The roads that are expected to share each step's upgrading

    @cached_property
    def places(self) -> Floats:
        return np.column_stack([self.steps.x, self.steps.y])

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.places)

    @cached_property
    def _outward(self) -> Floats:
        """The shared upgrading and the haul from each place out, and a last row of nothing."""
        steps = self.steps
        sums = np.column_stack([steps.upgrading / self.users, steps.haul])
        for n, onward in enumerate(steps.next.tolist()):
            sums[n] += sums[onward] if onward != n else 0.0
        return np.vstack([sums, (0.0, 0.0)])

    def _rows_at(self, places: ArrayLike) -> NDArray[np.intp]:
        found = self._tree.query(np.reshape(places, (-1, 2)), distance_upper_bound=_ON_IT)
        return np.asarray(found[1])

    def ways_out(self, places: ArrayLike) -> WaysOut:
        at, inward = self._rows_at(places), self.places - self.places[self.steps.next]
        upgrading, haul = self._outward[at].T
        return WaysOut(upgrading, haul, np.vstack([inward, (0.0, 0.0)])[at])

    def best_start(self, end: Floats, timber: float) -> Floats:
        """Roughly where a new road to `end` should leave them."""
        hauling, (upgrading, haul) = timber * self.haul_rate, self._outward[:-1].T
        anew = (self.new_metre + hauling) * np.hypot(*(self.places - end).T)
        costs = np.where(self.steps.is_seen, upgrading + hauling * haul + anew, np.inf)
        return np.asarray(self.places[costs.argmin()])

    def shared_by(self, starts: ArrayLike) -> "OldRoads":
        users = self._carried(starts, np.ones(len(self._rows_at(starts))))
        return replace(self, users=np.maximum(users, 1.0))

    def cost(self, starts: ArrayLike, timber: ArrayLike) -> float:
        """Of bringing out the timber from each start. No reach is upgraded twice."""
        is_used = self._carried(starts, np.ones(np.size(timber))) > 0
        haul = self.ways_out(starts).haul @ np.asarray(timber, float)
        return float(self.steps.upgrading[is_used].sum() + self.haul_rate * haul)

    def reaches(self, starts: ArrayLike, timber: ArrayLike) -> tuple[UsedReach, ...]:
        """That cost, by road and station."""
        steps, carried = self.steps, self._carried(starts, timber)
        is_used = self._carried(starts, np.ones(np.size(timber))) > 0
        used = np.flatnonzero(is_used & (steps.next != np.arange(len(steps))))
        used = used[np.lexsort((steps.station[used], steps.road[used]))]
        return tuple(self._reach(run, float(carried[run[0]])) for run in self._runs(used, carried))

    def exits(self, starts: ArrayLike) -> Floats:
        """The ways out that the timber from these starts takes."""
        is_used = self._carried(starts, np.ones(len(self._rows_at(starts)))) > 0
        return np.asarray(self.places[is_used & (self.steps.next == np.arange(len(self.steps)))])

    def _carried(self, starts: ArrayLike, amounts: ArrayLike) -> Floats:
        carried, onward = np.zeros(len(self.steps) + 1), self.steps.next.tolist()
        for n, amount in zip(self._rows_at(starts).tolist(), np.ravel(amounts), strict=True):
            carried[n] += amount
            while n < len(onward) and onward[n] != n:
                carried[n := onward[n]] += amount
        return carried[:-1]

    def _runs(self, used: np.ndarray, carried: Floats) -> Iterator[np.ndarray]:
        steps = self.steps
        for _, alike in groupby(used, lambda n: (steps[n].road, steps[n].work, carried[n])):
            run = np.fromiter(alike, int)
            follows = (steps.next[run[1:]] == run[:-1]) | (steps.next[run[:-1]] == run[1:])
            yield from np.split(run, np.flatnonzero(~follows) + 1)

    def _reach(self, run: np.ndarray, timber: float) -> UsedReach:
        steps, outward = self.steps[run], np.sort(run)[::-1]
        line = self.places[[*outward, self.steps[outward[-1]].next]]
        length, inner = np.hypot(*np.diff(line, axis=0).T).sum(), self.steps[outward[0]].station
        is_out_at_start = self.steps[self.steps[outward[0]].next].station < inner
        start = max(inner - length, 0.0) if is_out_at_start else inner
        return UsedReach(
            self.names[steps[0].road], float(start), float(start + length), WORKS[steps[0].work],
            timber, float(steps.upgrading.sum()), timber * self.haul_rate * float(steps.haul.sum()),
            line[::-1] if is_out_at_start else line,
        )  # fmt: skip
