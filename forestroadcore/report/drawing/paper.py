"""Sheet sizes, and rectangles on them.

Sheets are laid out in page units: points on the small papers, and a little more on the large ones,
so that one layout serves all and the lettering grows with the sheet.
"""

from typing import NamedTuple

POINTS_PER_METRE = 72 / 0.0254


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    def inset(self, across: float, up: float | None = None) -> "Box":
        up = across if up is None else up
        return Box(self.left + across, self.bottom + up, self.right - across, self.top - up)

    def split_top(self, height: float, gap: float = 0.0) -> tuple["Box", "Box"]:
        """A strip of `height` at the top, and what is left below it."""
        cut = self.top - height
        return self._replace(bottom=cut), self._replace(top=cut - gap)

    def split_left(self, width: float, gap: float = 0.0) -> tuple["Box", "Box"]:
        cut = self.left + width
        return self._replace(right=cut), self._replace(left=cut + gap)

    def columns(self, count: int, gap: float = 0.0) -> list["Box"]:
        step = (self.width + gap) / count
        lefts = (self.left + step * index for index in range(count))
        return [self._replace(left=left, right=left + step - gap) for left in lefts]


class Paper(NamedTuple):
    name: str
    size: tuple[float, float]  # In points, landscape
    zoom: float  # Points in a page unit

    @property
    def border(self) -> Box:
        """Clear of what an office printer cannot reach, with more on the left for binding."""
        width, height = (side / self.zoom for side in self.size)
        return Box(30, 20, width - 20, height - 20)

    def per_metre(self, scale: float) -> float:
        """Page units for a metre on the ground, at 1:`scale`."""
        return POINTS_PER_METRE / scale / self.zoom


PAPERS = {
    "a3": Paper("A3", (0.420 * POINTS_PER_METRE, 0.297 * POINTS_PER_METRE), 1.2),
    "a4": Paper("A4", (0.297 * POINTS_PER_METRE, 0.210 * POINTS_PER_METRE), 1.0),
    "letter": Paper("Letter", (11 * 72, 8.5 * 72), 1.0),
    "11x17": Paper("11 × 17 in", (17 * 72, 11 * 72), 1.2),
}
