"""Mayer and Stark's earthwork allocation as a linear programme, with pits, sidecasting and spoil.

Haul is linear in distance, so flows between neighbours stand for those between every cut and every
fill: the same optimum, with variables that grow only as fast as the road.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from forestroadcore.earthwork.allocation.haul_plan import NOTHING, Allocation, Haul
from forestroadcore.tables import Floats


class Outlet(NamedTuple):
    """Where earth leaves or joins the road. Volumes and prices are by the m3 in place."""

    name: str
    is_borrow: bool
    blocks: Sequence[int]  # One for a pit; many where earth may leave anywhere
    capacities: Floats  # At each
    price: float
    distance: float


class EarthFlow(NamedTuple):
    """Earth that mixes. One unit of it is `size` m3 in place and `swell` m3 loose."""

    surplus: Floats
    size: float
    swell: float


@dataclass(frozen=True, eq=False)
class PitPlan:
    allocation: Allocation
    volumes: list[float]  # Through each outlet, in place
    loose_haul: float  # Loose m3 times metres, along the road and off it


def allocate_with_pits(
    edges: Floats,
    pool: EarthFlow,
    spoil: EarthFlow,
    outlets: Sequence[Outlet],
    haul: float,
    swell: float,
) -> PitPlan:
    """`haul` is per loose m3 and metre, and `swell` is that of borrow."""
    count, centres = len(pool.surplus), (edges[:-1] + edges[1:]) / 2
    block = np.concatenate([np.asarray(outlet.blocks, int) for outlet in outlets])
    owner = np.repeat(np.arange(len(outlets)), [len(outlet.blocks) for outlet in outlets])
    capacity = np.concatenate([outlet.capacities for outlet in outlets])
    is_borrow = np.array([outlet.is_borrow for outlet in outlets])[owner]
    price, distance = np.array([(outlet.price, outlet.distance) for outlet in outlets])[owner].T
    # Each flow's variables: forward and back past each edge, then m3 in place at each outlet.
    flows, edge = (pool, spoil) if spoil.surplus.any() else (pool,), np.arange(count - 1)
    width, at_outlets = 2 * count - 2 + len(block), 2 * count - 2 + np.arange(len(block))
    limited = np.flatnonzero(np.isfinite(capacity))
    loose, most, terms = [], [], list[tuple[ArrayLike, ...]]()
    for number, flow in enumerate(flows):
        carrying = flow.swell * np.diff(centres)
        loose += [carrying, carrying, np.where(is_borrow, swell, flow.swell / flow.size) * distance]
        most += [np.full(2 * count - 2, np.inf), np.where(is_borrow & (flow is spoil), 0, capacity)]
        balance, first = number * count, number * width
        back_first = first + count - 1
        terms += [  # Each is rows, columns and factors
            (balance + edge, first + edge, 1.0),
            (balance + edge + 1, first + edge, -1.0),
            (balance + edge, back_first + edge, -1.0),
            (balance + edge + 1, back_first + edge, 1.0),
            (balance + block, first + at_outlets, np.where(is_borrow, -1.0, 1 / flow.size)),
            (len(flows) * count + np.arange(len(limited)), first + at_outlets[limited], 1.0),
        ]
    row, column, factor = np.hstack([np.broadcast_arrays(*term) for term in terms])
    surplus = np.concatenate([flow.surplus for flow in flows])
    limits = np.append(surplus, np.zeros(len(limited))), np.append(surplus, capacity[limited])
    # Where a rate is 0, a tiny one still keeps earth from being moved for nothing.
    fees = np.tile(np.append(np.zeros(2 * count - 2), np.maximum(price, 1e-4)), len(flows))
    matrix = sparse.csc_array((factor, (row.astype(np.int32), column.astype(np.int32))))
    solved = milp(  # With no whole numbers it is HiGHS's simplex, at half of linprog's overhead
        fees + max(haul, 1e-7) * np.concatenate(loose),
        bounds=Bounds(0.0, np.concatenate(most)),
        constraints=LinearConstraint(matrix, *limits),
        options={"presolve": False},
    )
    if not solved.success:
        raise ArithmeticError(f"the earthwork allocation failed: {solved.message}")
    pooled, spoiled = np.pad(solved.x.reshape(-1, width), ((0, 2 - len(flows)), (0, 0)))
    forward, back, used = np.split(pooled, [count - 1, 2 * count - 2])
    dumped = spoiled[2 * count - 2 :]
    hauls = []
    for n in np.flatnonzero(used > NOTHING):
        hauls.append((owner[n], block[n], block[n], used[n], False))
    hauls += _spoil_hauls(spoil.surplus, block, owner, dumped)
    allocation = Allocation(
        edges,
        pool.surplus,
        np.bincount(block, used * is_borrow, count).astype(float),
        np.bincount(block, used * ~is_borrow / pool.size, count).astype(float),
        forward - back,
        tuple(_joined(hauls, outlets, edges)),
    )
    volumes = np.bincount(owner, used + dumped, len(outlets))
    return PitPlan(allocation, volumes.tolist(), float(solved.x @ np.concatenate(loose)))


# An outlet, the block that the earth is from or for, the outlet's block, m3, and whether spoil
_Load = tuple[int, int, int, float, bool]


def _spoil_hauls(
    spoil: Floats, block: np.ndarray, owner: np.ndarray, dumped: Floats
) -> list[_Load]:
    """On a path, matching cuts to outlets in order of station gives the least haul."""
    order = np.argsort(block, kind="stable")
    dug, taken = np.cumsum(spoil), np.cumsum(dumped[order])
    marks = np.union1d(np.append(dug, 0), taken)
    loads = []
    for volume, mark in zip(np.diff(marks), (marks[:-1] + marks[1:]) / 2, strict=True):
        if volume > NOTHING and mark < min(dug[-1], taken[-1]):
            n = order[np.searchsorted(taken, mark)]
            loads.append((owner[n], int(np.searchsorted(dug, mark)), block[n], volume, True))
    return loads


def _joined(loads: list[_Load], outlets: Sequence[Outlet], edges: Floats) -> list[Haul]:
    """One haul for each outlet and run of nearby blocks."""
    groups, centres = defaultdict(list), (edges[:-1] + edges[1:]) / 2
    for outlet, source, target, volume, is_spoil in loads:
        groups[outlet, is_spoil].append((source, abs(centres[source] - centres[target]), volume))
    hauls = []
    for (number, is_spoil), group in groups.items():
        place, parts = outlets[number], np.array(sorted(group))
        gaps = np.diff(centres[parts[:, 0].astype(int)]) > 40
        for run in np.split(parts, np.flatnonzero(gaps) + 1):
            reach = float(edges[int(run[0, 0])]), float(edges[int(run[-1, 0]) + 1])
            volume = float(run[:, 2].sum())
            distance = place.distance + float(run[:, 1] @ run[:, 2]) / volume
            if place.is_borrow:
                hauls.append(Haul("borrow", None, reach, volume, distance, place.name))
            else:
                hauls.append(Haul("waste", reach, None, volume, distance, place.name, is_spoil))
    return hauls
