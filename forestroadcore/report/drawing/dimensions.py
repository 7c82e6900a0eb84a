"""Dimension lines."""

import math

import numpy as np
from numpy.typing import ArrayLike

from forestroadcore.report.drawing.labels import Labels, Look, along, around
from forestroadcore.report.drawing.pen import FINE, GREY, TEXT_SIZE, THIN, Pen, Stroke

_EXTENSION = Stroke(0.25, GREY)


class Dimensions:
    """Lines are drawn at once; their figures are placed last, clear of them all."""

    def __init__(self, pen: Pen, labels: Labels) -> None:
        self._pen, self._labels = pen, labels
        self._waiting: list[tuple[str, np.ndarray, float]] = []

    def across(self, first: ArrayLike, second: ArrayLike, y: float, text: str) -> None:
        """The level distance between two points, shown at height `y`."""
        self._add(np.array([first, second], float), 1, y, text)

    def up(self, first: ArrayLike, second: ArrayLike, x: float, text: str) -> None:
        self._add(np.array([first, second], float), 0, x, text)

    def place_figures(self) -> None:
        for text, (x, y), direction in self._waiting:
            side = np.array([-math.sin(direction), math.cos(direction)])
            spots = [along(((x, y) + gap * side), direction) for gap in (6.5, -6.5)]
            spots += around((x, y), direction + math.pi / 2, (14, 22, 34, 48))
            self._labels.place(text, spots, Look(TEXT_SIZE))
        self._waiting.clear()

    def _add(self, points: np.ndarray, axis: int, level: float, text: str) -> None:
        ends, beyond = points.copy(), points.copy()
        ends[:, axis] = level
        beyond[:, axis] = level + 3 * np.sign(level - points[:, axis])
        extensions = np.stack([points, beyond], axis=1)
        self._pen.lines(extensions, _EXTENSION)
        self._pen.line(ends, FINE)
        self._pen.lines([[end - 1.8, end + 1.8] for end in ends], THIN._replace(width=0.8))
        self._labels.avoid([ends, *extensions])
        self._waiting.append((text, ends.mean(axis=0), 0.0 if axis else math.pi / 2))
