"""An invented forest hillside, for the demo and for tests that need believable ground."""

import numpy as np
from numpy.typing import NDArray

from forestroadcore.terrain.ground import Ground

_COLUMNS, _ROWS = 1000, 700  # Cells of one metre

# Each gully: x where it leaves the foot of the hill, drift in x for each metre north, depth, and
# the half width of its valley.
_GULLIES = [
    (20, 0.10, 24, 75),
    (335, -0.06, 27, 80),
    (590, 0.09, 25, 75),
    (930, -0.08, 28, 85),
]
_LINE = [(200, 200), (315, 290), (415, 230), (540, 250), (620, 340), (735, 290), (885, 370)]


def demo_terrain(seed: int = 0) -> tuple[Ground, NDArray[np.float64]]:
    """A hillside of spurs and gullies, and a rough line of 800 m that climbs across it.

    The seed changes the bends of the gullies and the hummocks, not the lie of the land.
    """
    random = np.random.default_rng(seed)
    y, x = np.mgrid[:_ROWS, :_COLUMNS] + 0.5
    # Bending the coordinates keeps valleys and crests from running straight.
    bent_x = x + 13 * _noise(random, 45) + 2.0 * _noise(random, 12)
    bent_y = y + 12 * _noise(random, 60)
    heights = 420 + 105 * np.tanh((bent_y - 330) / 330) + 0.02 * x
    incision = 0.3 + 0.7 * np.exp(-(((bent_y - 300) / 280) ** 2))
    for foot, drift, depth, half_width in _GULLIES:
        across = bent_x - foot - drift * y
        heights -= depth * incision * _valley(across, half_width)
        for side in (-1, 1):
            above_fork = bent_y - random.uniform(60, 480)
            growth = np.clip(above_fork / 50, 0, 1) * np.exp(-((above_fork / 190) ** 2))
            heights -= 5 * growth * _valley(across - side * 0.6 * above_fork, 18)
    for size, relief in [(40, 1.3), (14, 0.42), (5, 0.11), (1.5, 0.035)]:
        heights += relief * _noise(random, size)
    return Ground.of(heights, 0.5, 0.5, 1.0, 1.0), np.array(_LINE, float)


def _valley(across: NDArray[np.float64], half_width: float) -> NDArray[np.float64]:
    """A V with a rounded bed and shoulders: near 1 at the stream and 0 far from it."""
    return np.exp(-((np.hypot(across, 4.0) / half_width) ** 1.25))


def _noise(random: np.random.Generator, size: float) -> NDArray[np.float64]:
    """White noise smoothed over `size` cells, with a standard deviation of 1."""
    frequency = np.hypot(np.fft.fftfreq(_ROWS)[:, None], np.fft.rfftfreq(_COLUMNS))
    spectrum = np.fft.rfft2(random.standard_normal((_ROWS, _COLUMNS)))
    field = np.fft.irfft2(spectrum * np.exp(-2 * (np.pi * size * frequency) ** 2))
    return (field - field.mean()) / field.std()
