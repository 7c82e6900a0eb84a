"""The search among trees: take out a few neighbouring landings, put them back, and settle."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from forestroadcore.routing.layouts.estimates import Estimates
from forestroadcore.routing.layouts.tree import EXISTING, Tree
from forestroadcore.tables import Floats

_ROUNDS_A_LANDING, _FEWEST_ROUNDS, _MOST_TAKEN_OUT = 8, 80, 5
_TOLERANCE = 0.05  # Of a landing's mean cost: a tree this much dearer is still walked on from
_RIVAL = 1.15  # Times the cost of the best
_NO_USE = 70.0  # Metres: a waypoint this near an end of its road would only cramp it


@dataclass(frozen=True, eq=False)
class PlannedRoad:
    """Each landing has one road, which ends at it."""

    landing: int
    end: Floats
    after: int  # The landing whose road it leaves, or EXISTING
    waypoints: Floats  # Where others are to leave it
    volume: float  # The mean along it
    most_volume: float
    length: float
    # From its sketch:
    junction_sites: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    end_bearing: float | None = None  # On which another road is to carry on
    waits_for: tuple[int, ...] = ()  # Neighbours that have the first choice of ground

    @property
    def is_guided(self) -> bool:
        return bool(len(self.junction_sites)) or self.end_bearing is not None

    def free(self) -> "PlannedRoad":
        """With no thought for the roads that are to leave it."""
        nowhere = np.zeros((0, 2))
        return replace(self, waypoints=nowhere, junction_sites=nowhere, end_bearing=None)

    def through(self, junctions: Floats, ends: Floats) -> "PlannedRoad":
        is_useful = np.linalg.norm(junctions[:, None] - ends, axis=2).min(axis=1) > _NO_USE
        return replace(self, waypoints=junctions[is_useful], junction_sites=junctions)


def best_trees(estimates: Estimates, count: int) -> list[Tree]:
    """The cheapest found, then up to `count` in all that are nearly as cheap and clearly differ.

    They depend on no seed.
    """
    random, landings = np.random.default_rng(0), len(estimates.landings)
    firsts = np.array([choices[0] for choices in estimates.landings])
    tree = Tree(estimates)
    for landing in np.argsort(estimates.building[EXISTING, firsts], kind="stable").tolist():
        tree.add_landing(landing)
    cost = _settle(tree, range(landings))
    seen = {tree.shape(): (cost, tree)}
    rounds = max(_ROUNDS_A_LANDING * landings, _FEWEST_ROUNDS)
    for done in np.linspace(0, 1, rounds):
        tried, centre = tree.copy(), estimates.places[firsts[random.integers(landings)]]
        near = np.argsort(np.hypot(*(estimates.places[firsts] - centre).T), kind="stable")
        taken = random.permutation(near[: random.integers(2, _MOST_TAKEN_OUT + 1)]).tolist()
        for landing in taken:
            tried.remove_landing(landing)
        for landing in taken:
            tried.add_landing(landing)
        found, shape = _settle(tried, taken), tried.shape()
        if found < seen.get(shape, (np.inf,))[0]:
            seen[shape] = found, tried
        if found < cost + (1 - done) * _TOLERANCE * cost / landings:
            tree, cost = tried, found
    return _different(sorted(seen.items(), key=lambda entry: entry[1][0]), count, landings)


def _settle(tree: Tree, landings: Iterable[int]) -> float:
    """Re-hang and move what lies near some landings, until nothing is gained. Return the cost."""
    before, cost, landings = np.inf, tree.cost(), list(landings)
    while cost < before * (1 - 1e-9):
        near = {node for one in landings for node in [*tree.way_out(one)][:3] + tree.children(one)}
        for node in sorted(near):
            if node in tree.parent:
                tree.rehang(node)
        for node in sorted(
            {n for one in near & tree.parent.keys() for n in [*tree.way_out(one)][:2]}
        ):
            tree.move(node)
        before, cost = cost, tree.cost()
    return cost


def _different(ranked: list, count: int, landings: int) -> list[Tree]:
    least, taken = ranked[0][1][0], ranked[:1]
    for shape, (cost, tree) in ranked:
        is_new = all(len(shape - other) >= min(max(landings // 3, 1), 6) for other, _ in taken)
        if is_new and cost <= _RIVAL * least:
            taken.append((shape, (cost, tree)))
    return [tree for _, (_, tree) in taken[:count]]


def roads_of(tree: Tree) -> list[PlannedRoad]:
    """Trunks come before their branches. At a fork, the trunk is the road with more timber."""
    estimates, volumes, roads = tree.estimates, tree.volumes(), []

    def by_timber(node: int) -> list[int]:
        return sorted(tree.children(node), key=lambda n: (-volumes[n], -_reach(tree, n), n))

    waiting = [(node, EXISTING) for node in by_timber(EXISTING)]
    while waiting:
        node, after = waiting.pop(0)
        chain = [node]
        branches: list[int] = []
        while not tree.is_landing(chain[-1]):
            trunk, *others = by_timber(chain[-1])
            chain, branches = [*chain, trunk], branches + others
        waiting += [(branch, chain[-1]) for branch in branches + by_timber(chain[-1])]
        places = [tree.place[n] for n in (tree.parent[node], *chain)]
        lengths = np.maximum(estimates.lengths[places[:-1], places[1:]], 1.0)
        along = np.cumsum(lengths)
        is_useful = (along > _NO_USE) & (along < along[-1] - _NO_USE)
        carried = [volumes[n] for n in chain]
        roads.append(
            PlannedRoad(
                chain[-1],
                estimates.places[places[-1]],
                after,
                estimates.places[places[1:]][is_useful],
                float(np.average(carried, weights=lengths)),
                carried[0],
                float(along[-1]),
            )
        )
    return roads


def nearest_first(tree: Tree) -> list[PlannedRoad]:
    """Each in turn from all that is there by then, as one would plan it by hand."""
    estimates, roads = tree.estimates, []
    left = {node: tree.place[node] for node in range(len(estimates.landings))}
    nearest, after = {n: float(estimates.lengths[EXISTING, at]) for n, at in left.items()}, EXISTING
    while left:
        landing = min(left, key=nearest.__getitem__)
        at, volume = left.pop(landing), float(estimates.volumes.sum())
        end = estimates.places[at]
        roads.append(
            PlannedRoad(landing, end, after, np.zeros((0, 2)), volume / 4, volume, nearest[landing])
        )
        nearest = {n: min(nearest[n], float(estimates.lengths[at, own])) for n, own in left.items()}
        after = landing
    return roads


def _reach(tree: Tree, node: int) -> int:
    return sum(node in tree.way_out(other) for other in tree.parent)
