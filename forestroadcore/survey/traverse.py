"""A traverse: from its shots and ties to adjusted places, and how far it failed to close."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forestroadcore.errors import InputError
from forestroadcore.tables import Floats

LOCAL_ORIGIN = (5000.0, 5000.0, 100.0)  # Of a traverse with no tie
WORST_CLOSURE, DOUBTFUL_CLOSURE = 50, 100  # As 1 in so many. A hand compass should give 100
_LEAST_MISS = 0.5  # Metres, which any traverse may miss by
_LONGEST_ROW, _ASIDE = 8, 0.5  # Of side shots; and the cosine of their least turn
_TWO_READINGS = 0.09  # Of its length: two readings of one shot may be 5 degrees apart


class Shot(NamedTuple):
    start: str
    end: str
    step: Floats  # East, north and up, in metres. Up is NaN where no slope was read
    row: str  # As "line 7 of notes.csv"

    @property
    def length(self) -> float:
        return math.hypot(*self.step[:2])

    def reversed(self) -> "Shot":
        return Shot(self.end, self.start, -self.step, self.row)


class Closure(NamedTuple):
    """From a tie to the next, or round a loop."""

    shots: list[Shot]
    miss: Floats  # Where the shots arrive, less where they should

    @property
    def length(self) -> float:
        return sum(shot.length for shot in self.shots)

    @property
    def distance(self) -> float:
        return math.hypot(*self.miss[:2])

    @property
    def ratio(self) -> float:
        return self.length / max(self.distance, 1e-6)


@dataclass(frozen=True)
class Traverse:
    places: dict[str, Floats]  # East, north and height, in metres
    line: list[str]  # The stations of the road, in order
    closures: list[Closure]


def adjusted(shots: Sequence[Shot], ties: Mapping[str, Floats]) -> Traverse:
    """A tie's height may be NaN. With no tie, the first station is at `LOCAL_ORIGIN`."""
    shots, first = _averaged(shots), shots[0].start
    ties = dict(ties) or {first: np.array(LOCAL_ORIGIN)}
    closures = list(_closures(shots, ties))
    for closure in closures:
        _check(closure)
    return Traverse(_by_compass_rule(shots, ties), _main_line(shots), closures)


def _averaged(shots: Sequence[Shot]) -> list[Shot]:
    """A backsight, or a shot that is read again, is the same shot."""
    readings: dict[frozenset[str], list[Shot]] = defaultdict(list)
    for shot in shots:
        alike = readings[frozenset(shot[:2])]
        alike.append(shot if not alike or alike[0].start == shot.start else shot.reversed())
        apart = np.linalg.norm(np.nan_to_num(alike[-1].step - alike[0].step))
        if apart > _TWO_READINGS * shot.length + 0.1:
            rows = " and ".join(dict.fromkeys((alike[0].row, shot.row)))
            raise InputError(
                f"the readings between {shot.start} and {shot.end}, on {rows}, end {apart:.1f} m "
                "apart; a backsight is read the other way, so correct the one that is wrong"
            )
    found = []
    for alike in readings.values():
        step = np.ma.masked_invalid([shot.step for shot in alike]).mean(axis=0).filled(np.nan)
        step[:2] *= np.mean([shot.length for shot in alike]) / math.hypot(*step[:2])
        found.append(alike[0]._replace(step=step))
    return found


def _closures(shots: Sequence[Shot], ties: Mapping[str, Floats]) -> Iterator[Closure]:
    leaving = defaultdict(list)
    for shot in shots:
        leaving[shot.start].append(shot)
        leaving[shot.end].append(shot.reversed())
    root, as_read = next(iter(ties)), {shot[:2] for shot in shots}
    came: dict[str, Shot | None] = {root: None}
    waiting, walked = [root], set[frozenset[str]]()

    def way_to(station: str, stops: Mapping[str, object]) -> list[Shot]:
        way: list[Shot] = []
        while (shot := came[station]) and not (way and station in stops):
            way.append(shot)
            station = shot.start
        return way[::-1]

    for station in waiting:
        for shot in (one for one in leaving[station] if frozenset(one[:2]) not in walked):
            walked.add(frozenset(shot[:2]))
            if shot.end in came:
                out, back = way_to(station, {}), way_to(shot.end, {})
                shared = sum(one is other for one, other in zip(out, back, strict=False))
                loop = [*out[shared:], shot, *(one.reversed() for one in back[shared:][::-1])]
                if sum(one[:2] in as_read for one in loop) < len(loop) / 2:
                    loop = [one.reversed() for one in loop[::-1]]
                yield Closure(loop, np.sum([one.step for one in loop], axis=0))
                continue
            came[shot.end] = shot
            waiting.append(shot.end)
            if shot.end in ties:
                way = way_to(shot.end, ties)
                reached = ties[way[0].start] + np.sum([one.step for one in way], axis=0)
                yield Closure(way, reached - ties[shot.end])
    for shot in (shot for shot in shots if shot.start not in came):
        raise InputError(
            f"{shot.row} starts at {shot.start}, which no shot joins to {root}; check the names of "
            "its stations, or add the shot that is missing"
        )


def _check(closure: Closure) -> None:
    shots, most = closure.shots, max(closure.length / WORST_CLOSURE, _LEAST_MISS)
    start = f"the traverse from {shots[0].start} to {shots[-1].end} misses"
    if closure.distance > most:
        raise InputError(
            f"{start} by {closure.distance:,.1f} m in {closure.length:,.0f} m, which is worse than "
            f"1 in {WORST_CLOSURE}; {_likely_cause(closure)}"
        )
    if abs(rise := closure.miss[2]) > most:
        likely = min(shots, key=lambda shot: abs(rise - 2 * shot.step[2]))
        raise InputError(
            f"{start} its height by {abs(rise):,.1f} m; check the sign of the slope on "
            f"{likely.row}, and the elevations of the ties"
        )


def _likely_cause(closure: Closure) -> str:
    """A wrong distance misses along its shot. A wrong direction leaves its length as it was."""
    miss, steps = closure.miss[:2], np.array([shot.step[:2] for shot in closure.shots])
    lengths, run = np.hypot(*steps.T), complex(*steps.sum(axis=0))
    turned = np.abs(np.hypot(*(steps - miss).T) - lengths)
    stretched = np.abs(steps @ (miss[1], -miss[0])) / lengths + 1e9 * (steps @ miss > lengths**2)
    n = int(np.minimum(turned, stretched).argmin())
    shot, what = closure.shots[n], "direction" if turned[n] < stretched[n] else "distance"
    cause = f"the likeliest slip is the {what} from {shot.start} to {shot.end}, on {shot.row}"
    if abs(true := run - complex(*miss)) > closure.length / 10:
        scale, turn = abs(run / true), abs(math.degrees(np.angle(run / true)))
        if abs(abs(math.log(scale)) + math.log(0.3048)) < 0.03:
            return "its distances seem to be in another unit; head them distance_ft or distance_m"
        if abs(scale - 1) < 0.01:
            cause += f", or a declination that is wrong by {turn:.1f} degrees"
    return cause


def _by_compass_rule(shots: Sequence[Shot], ties: Mapping[str, Floats]) -> dict[str, Floats]:
    """Least squares, with each shot weighted by 1 over its length, is that rule for any net."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    names = list(dict.fromkeys(name for shot in shots for name in shot[:2]))
    index, rows = {name: n for n, name in enumerate(names)}, np.arange(len(shots)).repeat(2)
    columns = [index[name] for shot in shots for name in shot[:2]]
    joins = sparse.csc_array((np.tile([-1.0, 1.0], len(shots)), (rows, columns)))
    weights, steps = (
        sparse.diags_array([1 / one.length for one in shots]),
        np.array([one.step for one in shots]),
    )
    places = np.array([ties.get(name, np.full(3, np.nan)) for name in names])
    for axis, values in enumerate(places.T):
        is_free = np.isnan(values)
        if is_free.all() or np.isnan(steps[:, axis]).any():
            values[:] = np.nan
        elif is_free.any():
            base, free = values[~is_free][0], joins[:, is_free]
            wanted = steps[:, axis] - joins[:, ~is_free] @ (values[~is_free] - base)
            values[is_free] = base + spsolve(
                (free.T @ weights @ free).tocsc(), free.T @ weights @ wanted
            )
    return dict(zip(names, places, strict=True))


def _main_line(shots: Sequence[Shot]) -> list[str]:
    """From the first station, by the most shots. Side shots are the others."""
    onward: dict[str, list[Shot]] = defaultdict(list)
    seen, order = {shots[0].start}, [shots[0].start]
    for shot in shots:
        if shot.end in seen and shot.start not in seen:
            shot = shot.reversed()
        if shot.end not in seen:
            seen.add(shot.end)
            order.append(shot.end)
            onward[shot.start].append(shot)
    depth: dict[str, int] = defaultdict(int)
    for name in reversed(order):
        depth[name] = max((1 + depth[shot.end] for shot in onward[name]), default=0)

    def is_row(name: str) -> bool:
        return len(onward[name]) < 2 and all(is_row(shot.end) for shot in onward[name])

    line, heading = [order[0]], None
    while ways := onward[line[-1]]:
        ahead = [1.0 if heading is None else shot.step[:2] @ heading / shot.length for shot in ways]
        # Near the line's end, a row of side shots may be as long as what is left of it.
        ranked = [
            (depth[shot.end], cosine, n)
            for n, (shot, cosine) in enumerate(zip(ways, ahead, strict=True))
            if len(ways) == 1
            or cosine > _ASIDE
            or depth[shot.end] >= _LONGEST_ROW
            or not is_row(shot.end)
        ]
        if not ranked:
            break
        shot = ways[max(ranked)[2]]
        line.append(shot.end)
        heading = shot.step[:2] / shot.length
    return line
