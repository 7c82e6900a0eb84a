"""Runs of true values, such as the sections that a wall stands in."""

import numpy as np
from numpy.typing import ArrayLike


def true_runs(flags: ArrayLike, closing: int = 0) -> list[np.ndarray]:
    """The indexes of each run. Gaps of up to `closing` are taken into it."""
    found = np.flatnonzero(flags)
    runs = np.split(found, np.flatnonzero(np.diff(found) > 1 + closing) + 1)
    return [np.arange(run[0], run[-1] + 1) for run in runs if len(run)]


def heaviest_in_runs(needs: list[np.ndarray], shortest: int, noticed: int = 1) -> np.ndarray:
    """The number, from 1, of the last need that each place has, or 0.

    A sliver grows, or joins a heavier neighbour.
    """
    count, levels = len(needs[0]), np.zeros(len(needs[0]), int)
    for level, is_needed in enumerate(needs, 1):
        for run in true_runs(is_needed, closing=shortest):
            if is_needed[run].sum() >= noticed:
                length = max(len(run), shortest + 1)
                first = int(np.clip(run[0] - (length - len(run)) // 2, 0, max(count - length, 0)))
                levels[first : first + length] = level
    while True:
        runs = np.split(np.arange(count), np.flatnonzero(np.diff(levels)) + 1)
        n = min(range(len(runs)), key=lambda n: (len(runs[n]) > shortest, levels[runs[n][0]]))
        if len(runs) == 1 or len(runs[n]) > shortest:
            return levels
        around = [levels[runs[m][0]] for m in (n - 1, n + 1) if 0 <= m < len(runs)]
        heavier = [level for level in around if level > levels[runs[n][0]]]
        levels[runs[n]] = min(heavier) if heavier else max(around)
