"""The best trees for a harvest, and with them the old roads that are worth upgrading."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forestroadcore.networks.branches import Traffic
from forestroadcore.networks.harvest import Harvest, estimates_for
from forestroadcore.networks.layouts.estimates import Estimates
from forestroadcore.networks.layouts.search import best_trees
from forestroadcore.networks.layouts.tree import EXISTING, Tree
from forestroadcore.networks.old_roads import OldRoads


class _Choice(NamedTuple):
    cost: float
    old_roads: OldRoads  # Shared as the best tree shares them
    trees: list[Tree]


def trees_for(harvest: Harvest, count: int) -> tuple[Harvest, list[Tree]]:
    """An old road is upgraded once, however many roads leave it, which a tree cannot see.

    So trees are sought with each road bearing all of that, with every landing sharing it, and
    with the shares that each of those gave. The harvest is returned with the cheapest's shares.
    """
    estimates, old = estimates_for(harvest), harvest.old_roads
    if not old:
        return harvest, best_trees(estimates, count)
    choices = []
    for users in {1, len(harvest.pads) + len(harvest.roadside)}:
        choices.append(_choice(harvest, estimates, replace(old, users=float(users)), count))
        choices.append(_choice(harvest, estimates, choices[-1].old_roads, count))
    best = min(choices, key=lambda choice: choice.cost)
    return replace(harvest, old_roads=best.old_roads), best.trees


def _choice(harvest: Harvest, estimates: Estimates, old: OldRoads, count: int) -> _Choice:
    assert estimates.from_starts
    starts, new_building, new_lengths = estimates.from_starts
    upgrading, haul, _ = old.ways_out(starts)
    building, lengths = new_building + upgrading[:, None], new_lengths + haul[:, None]
    best = (building + estimates.haul * estimates.volumes.mean() * lengths).argmin(axis=0)
    estimates = replace(
        estimates, building=estimates.building.copy(), lengths=estimates.lengths.copy()
    )
    estimates.building[EXISTING] = building[best, np.arange(len(best))]
    estimates.lengths[EXISTING] = lengths[best, np.arange(len(best))]
    trees = best_trees(estimates, count)
    taken = best[[trees[0].place[node] for node in trees[0].children(EXISTING)]]
    used = np.vstack([starts[taken], harvest.loads_on_old_roads(Traffic([]))[0]])
    cost = trees[0].cost() - upgrading[taken].sum() + old.cost(used, np.zeros(len(used)))
    return _Choice(float(cost), old.shared_by(used), trees)
