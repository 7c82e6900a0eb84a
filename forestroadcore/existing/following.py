"""The most road-like way along a mapped line, by dynamic programming over its offsets."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree

from forestroadcore.existing.ground_tiles import GroundTiles
from forestroadcore.existing.lines import across, blurred, evenly
from forestroadcore.tables import Floats

_ALONG, _ACROSS, _MOST_SHIFT = 2.0, 0.5, 6  # Metres; and steps across for each step along
_UNSEEN = 1.5  # The unlikeness of ground that has no data
_OFF_THE_MAP = 0.15  # Added at the greatest offset, so that the nearer of two roads is taken
_TO_BANK, _PLAIN_BANK = 7, 0.6  # Steps across; and the most unlikeness that counts there
_ANOTHERS, _THEIRS, _PLAINLY_NEARER = 0.3, 15.0, 4.0  # A charge; metres from that line; metres
# For each pass: its share of the map's error, and the charge on a shift of 1 m in one step
_PASSES = ((1.0, 0.15), (0.5, 0.15), (0.15, 0.4))


def followed(
    mapped: Floats, tiles: GroundTiles, map_error: float, others: Sequence[Floats]
) -> Floats:
    """Each pass starts from the last one's line, which crosses the road more squarely."""
    line, nearness = blurred(evenly(mapped, _ALONG), 3.0), _nearer_to(others, mapped)
    for share, stiffness in _PASSES:
        count = round(max(share * map_error, 2.0) / _ACROSS)
        offsets = _ACROSS * np.arange(-count, count + 1.0, dtype=np.float64)
        places = across(evenly(line, _ALONG), offsets)
        costs = np.nan_to_num(tiles.unlikeness(places), nan=_UNSEEN)
        costs -= _lesser_bank(costs)
        costs += _ANOTHERS * nearness(places)
        chosen = _cheapest_way(costs + _OFF_THE_MAP * (offsets / map_error) ** 2, stiffness)
        line = blurred(evenly(places[np.arange(len(places)), chosen], _ALONG), 1.5)
    return line


def _nearer_to(others: Sequence[Floats], mapped: Floats) -> Callable[[Floats], Floats]:
    """From 0 to 1: how plainly each place lies nearer to another mapped line than to this one."""
    if not others:
        return lambda places: np.zeros(places.shape[:-1])
    own, theirs = (
        KDTree(np.vstack([evenly(line, _ALONG) for line in lines])) for lines in ([mapped], others)
    )

    def nearness(places: Floats) -> Floats:
        apart = theirs.query(places, distance_upper_bound=_THEIRS)[0]
        is_near, lead = np.isfinite(apart), np.zeros(apart.shape)
        lead[is_near] = own.query(places[is_near])[0] - apart[is_near]
        return np.clip(lead / _PLAINLY_NEARER, 0, 1)

    return nearness


def _lesser_bank(unlikeness: Floats) -> Floats:
    """Flat ground beside a road is also more even than its neighbours, but on one side only."""
    banks = np.pad(np.clip(unlikeness - 1.0, 0.0, _PLAIN_BANK), ((0, 0), (_TO_BANK,) * 2), "edge")
    beside = sliding_window_view(banks, _TO_BANK, axis=1).max(axis=2)
    return np.asarray(np.minimum(beside[:, : -_TO_BANK - 1], beside[:, _TO_BANK + 1 :]))


def _cheapest_way(costs: Floats, stiffness: float) -> np.ndarray:
    """The column in each row."""
    shifts = np.arange(-_MOST_SHIFT, _MOST_SHIFT + 1)
    charges, came = stiffness * (_ACROSS * shifts) ** 2, np.zeros(costs.shape, np.int8)
    padded = np.full(costs.shape[1] + 2 * _MOST_SHIFT, np.inf)
    totals, before = padded[_MOST_SHIFT:-_MOST_SHIFT], sliding_window_view(padded, len(shifts))
    totals[:] = costs[0]
    for row in range(1, len(costs)):
        ways = before + charges
        came[row] = ways.argmin(axis=1)
        totals[:] = ways.min(axis=1) + costs[row]
    chosen = np.full(len(costs), totals.argmin())
    for row in range(len(costs) - 1, 0, -1):
        chosen[row - 1] = chosen[row] + shifts[came[row, chosen[row]]]
    return chosen
