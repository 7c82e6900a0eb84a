"""Runs of true values, such as the sections that a wall stands in."""

import numpy as np
from numpy.typing import ArrayLike


def true_runs(flags: ArrayLike, closing: int = 0) -> list[np.ndarray]:
    """The indexes of each run. Gaps of up to `closing` are taken into it."""
    found = np.flatnonzero(flags)
    runs = np.split(found, np.flatnonzero(np.diff(found) > 1 + closing) + 1)
    return [np.arange(run[0], run[-1] + 1) for run in runs if len(run)]
