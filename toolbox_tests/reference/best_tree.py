"""The least cost of any tree under a network's estimates, by Dreyfus and Wagner's recursion.

It is exact, because what a road costs depends only on its two ends and on the landings beyond it.
"""

from itertools import combinations

import numpy as np


def least_tree_cost(estimates):
    count, building = len(estimates.landings), estimates.building.astype(float)
    reaching = {}  # By the landings served: the cost from each place, and last from existing roads
    for size in range(1, count + 1):
        for served in map(frozenset, combinations(range(count), size)):
            if size == 1:
                (landing,) = served
                forks, choices = np.full(len(building), np.inf), estimates.landings[landing]
                forks[choices] = estimates.pads[choices]
            else:
                parts = (frozenset(p) for n in range(1, size) for p in combinations(served, n))
                forks = np.min([reaching[part] + reaching[served - part] for part in parts], axis=0)
            volume = estimates.volumes[list(served)].sum()
            share = estimates.spur_share if volume < estimates.spur_volume else 1.0
            roads = share * building + estimates.haul * volume * estimates.lengths.astype(float)
            reaching[served] = np.minimum(forks, (roads + forks[:-1]).min(axis=1))
    return reaching[frozenset(range(count))][-1]
