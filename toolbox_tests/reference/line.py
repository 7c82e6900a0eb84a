"""Plan and profile in plain NumPy. Places are complex numbers, x + iy.

Nothing in this folder calls a kernel: it is a second reading of docs/method.md.
"""

import numpy as np
from scipy.ndimage import map_coordinates


def ground_at(ground, places):
    rows = (places.imag - ground.south) / ground.cell_height
    columns = (places.real - ground.west) / ground.cell_width
    return map_coordinates(ground.heights, [rows, columns], order=1, cval=np.nan, output=float)


class Line:
    """A design whose curves fit between each other."""

    def __init__(self, design):
        self.design = design
        points = design.points @ [1, 1j]
        legs = np.diff(points)
        self.turn = np.angle(legs[1:] / legs[:-1])
        self.radius = design.radii[1:-1]
        tangents = np.pad(self.radius * np.tan(np.abs(self.turn) / 2), 1)
        self.straights = np.abs(legs) - tangents[:-1] - tangents[1:]

        # Elements alternate: straight, curve, ..., straight.
        lengths, self._bends = np.zeros((2, 2 * len(legs) - 1))
        lengths[::2], lengths[1::2] = self.straights, self.radius * np.abs(self.turn)
        self._bends[1::2] = np.sign(self.turn) / self.radius
        self.joints = np.concatenate([[0], np.cumsum(lengths)])
        self.length = self.joints[-1]
        self.curve_start, self.curve_end = self.joints[1:-1:2], self.joints[2:-1:2]
        turned = np.concatenate([[0], np.cumsum(lengths * self._bends)[:-1]])
        self._headings = np.angle(legs[0]) + turned
        chords = _chord(self._headings, self._bends, lengths)
        self._origins = points[0] + np.concatenate([[0], np.cumsum(chords)[:-1]])
        self.grades = np.diff(design.grade_heights) / np.diff(design.grade_stations)

    def _element(self, stations):
        return np.clip(np.searchsorted(self.joints, stations) - 1, 0, len(self._bends) - 1)

    def place(self, stations):
        """The places, and the unit vectors that point ahead."""
        k = self._element(stations)
        along = stations - self.joints[k]
        place = self._origins[k] + _chord(self._headings[k], self._bends[k], along)
        return place, np.exp(1j * (self._headings[k] + self._bends[k] * along))

    def curvature(self, stations):
        """Left is positive."""
        return self._bends[self._element(stations)]

    def height(self, stations):
        design = self.design
        heights = np.interp(stations, design.grade_stations, design.grade_heights)
        lengths = np.maximum(design.vertical_curves[1:-1], 1e-12)
        apart = np.abs(np.asarray(stations)[..., None] - design.grade_stations[1:-1])
        within = np.maximum(lengths / 2 - apart, 0)
        return heights + (np.diff(self.grades) * within**2 / (2 * lengths)).sum(axis=-1)

    def grade(self, stations):
        return (self.height(stations + 1e-4) - self.height(stations - 1e-4)) / 2e-4

    def stations(self, spacing):
        """At most `spacing` apart, with every curve end and grade change point."""
        marks = np.sort(np.concatenate([self.joints, self.design.grade_stations[1:-1]]))
        marks = marks[np.append(True, np.diff(marks) > 1e-6)]
        counts = np.concatenate([[0], np.cumsum(np.ceil(np.diff(marks) / spacing))])
        return np.interp(np.arange(counts[-1] + 1), counts, marks)


def _chord(heading, bend, length):
    turn = bend * length
    return length * np.sinc(turn / (2 * np.pi)) * np.exp(1j * (heading + turn / 2))
