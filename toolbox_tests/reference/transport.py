"""Mayer and Stark's LP as they set it: one flow from every source to every destination."""

from types import SimpleNamespace

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def transport(cut_at, cuts, fill_at, fills, haul, borrow, waste):
    """Volumes are in place. `haul` is per m3 and metre; `borrow` and `waste` per m3, at each."""
    n, m = len(cuts), len(fills)
    distances = np.abs(np.subtract.outer(cut_at, fill_at)).ravel()
    prices = np.concatenate([haul * distances, np.full(n, waste), np.full(m, borrow)])
    source, target = np.divmod(np.arange(n * m), max(m, 1))
    rows = np.concatenate([source, n + target, np.arange(n + m)])
    columns = np.concatenate([np.arange(n * m), np.arange(n * m + n + m)])
    balance = sparse.csc_matrix((np.ones(len(rows)), (rows, columns)))
    solved = linprog(prices, A_eq=balance, b_eq=np.concatenate([cuts, fills]), method="highs")
    assert solved.success, solved.message
    moved, wasted, borrowed = np.split(solved.x, [n * m, n * m + n])
    return SimpleNamespace(
        cost=solved.fun, haul=moved @ distances, waste=wasted.sum(), borrow=borrowed.sum()
    )


def balance(stations, surplus, haul, borrow, waste):
    """For blocks that each have a surplus or a deficit."""
    spare, short = surplus >= 0, surplus < 0
    return transport(
        stations[spare], surplus[spare], stations[short], -surplus[short], haul, borrow, waste
    )
