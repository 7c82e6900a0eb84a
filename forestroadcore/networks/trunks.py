"""Roads that a branch may leave: those that exist, and those that a network has designed."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from forestroadcore.cost.priced_road import PricedRoad
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground

_SPACING = 1.0  # Metres between the points of a line
_OFF_A_PIPE, _OFF_A_TURNOUT = 12.0, 20.0
_ROOM_TO_SHIFT = 8.0  # So that the length which is kept for a junction takes in no draw
_MOVABLE = ("cross drain", "rolling dip", "turnout")


@dataclass(frozen=True, eq=False)
class TrunkRoad:
    """In local metres. A designed road runs from its way out; an existing one has two."""

    name: str
    line: Floats  # (x, y, height) at even steps; the heights of an existing road are NaN
    width: float
    is_built: bool
    is_free: np.ndarray  # At each point: nothing else is there, and it is on no pitch
    is_open: tuple[bool, bool]  # Whether a road may carry on from its first and its last point
    roadbed: shapely.Geometry
    footprint: shapely.Geometry
    way_out: float = 0.0  # Metres that timber travels from its start, as far as that is priced
    is_draft: bool = False  # Its grades, drains and turnouts will make room for a junction

    @classmethod
    def existing(
        cls, name: str, line: shapely.LineString, width: float, others: shapely.STRtree
    ) -> "TrunkRoad":
        count = max(math.ceil(line.length / _SPACING), 1) + 1
        points = shapely.line_interpolate_point(line, np.linspace(0, 1, count), normalized=True)
        first, last = (len(others.query(end, "dwithin", width)) == 1 for end in points[[0, -1]])
        places, bed = shapely.get_coordinates(points), line.buffer(width / 2, cap_style="flat")
        whole = np.column_stack([places, np.full(count, np.nan)])
        is_open = (first and not line.is_closed, last and not line.is_closed)
        return cls(name, whole, width, True, np.ones(count, bool), is_open, bed, bed)

    @classmethod
    def designed(
        cls, name: str, road: PricedRoad, settings: Settings, *, is_draft: bool = False
    ) -> "TrunkRoad":
        alignment, geometry, sections = road.alignment, settings.geometry, road.sections
        stations = np.linspace(0, road.length, math.ceil(road.length / _SPACING) + 1)
        line = np.column_stack([*alignment.locate(stations)[:2], alignment.height(stations)])
        grades = 100 * alignment.grade(stations)
        is_free = (grades <= geometry.max_grade + 1e-3) & (-grades <= geometry.adverse_limit + 1e-3)
        taken = [(-math.inf, settings.junction.spacing)]
        for found in (s for s in road.structures if not (is_draft and s.kind in _MOVABLE)):
            clear = found.length / 2 + _OFF_A_TURNOUT if found.widens_road else _OFF_A_PIPE
            if found.wall:
                clear += found.length / 2
            elif found.is_span:
                clear += found.length / 2 + settings.crossings.bridge_approach
            elif found.overflow:
                clear = max(clear, found.overflow.behind, found.overflow.ahead)
            clear += _ROOM_TO_SHIFT * (is_draft and found.carries_water)
            taken.append((found.station - clear, found.station + clear))
        taken += [(point.swing_from, point.swing_to) for point in alignment.plan]
        taken += [
            (curve.start - _OFF_A_PIPE, curve.end + _OFF_A_PIPE)
            for curve in alignment.curves
            if curve.radius < geometry.switchback_radius
        ]
        for start, end in taken:
            is_free &= (stations < start) | (stations > end)

        def outline(offsets: Floats) -> shapely.Geometry:
            left, right = sections.places(-offsets[:, 0]), sections.places(offsets[:, 1])
            return (
                shapely.make_valid(shapely.Polygon([*left, *right[::-1]])).buffer(0).simplify(0.05)
            )

        ditches = [shapely.LineString(d.course[:, :2]).buffer(1.0) for d in road.outlet_ditches]
        footprint = shapely.union_all([outline(sections.sides.catch), *ditches * (not is_draft)])
        bed, width = outline(sections.sides.edge), settings.section.road_width
        return cls(name, line, width, False, is_free, (False, True), bed, footprint, 0.0, is_draft)

    @property
    def step(self) -> float:
        return float(np.median(np.hypot(*np.diff(self.line[:, :2], axis=0).T)))

    def on(self, ground: Ground) -> "TrunkRoad":
        """An existing road has the heights of the ground."""
        if not self.is_built:
            return self
        places = self.line[:, :2]
        return replace(self, line=np.column_stack([places, ground.sample(*places.T)]))

    def moved(self, offset: Floats) -> "TrunkRoad":
        """Into another local frame."""
        bed, footprint = shapely.transform([self.roadbed, self.footprint], lambda xy: xy + offset)
        line = self.line + np.append(offset, 0.0)
        return replace(self, line=line, roadbed=bed, footprint=footprint)

    def reversed(self) -> "TrunkRoad":
        first, last = self.is_open
        return replace(
            self, line=self.line[::-1], is_free=self.is_free[::-1], is_open=(last, first)
        )

    def nearest(self, place: Floats) -> tuple[int, float]:
        """The index of its nearest point, and the distance."""
        distances = np.hypot(*(self.line[:, :2] - place[:2]).T)
        return int(distances.argmin()), float(distances.min())

    def with_junction(self, place: Floats, spacing: float) -> "TrunkRoad":
        is_far = np.hypot(*(self.line[:, :2] - place[:2]).T) >= spacing
        is_open = (self.is_open[0] and bool(is_far[0]), self.is_open[1] and bool(is_far[-1]))
        return replace(self, is_free=self.is_free & is_far, is_open=is_open)

    def chords(self, length: float) -> tuple[Floats, Floats]:
        """At each point, the heading and the grade from `length` behind it to as far ahead."""
        count, index = max(round(length / self.step), 1), np.arange(len(self.line))
        behind, ahead = np.maximum(index - count, 0), np.minimum(index + count, index[-1])
        east, north, rise = (self.line[ahead] - self.line[behind]).T
        return np.unwrap(np.arctan2(north, east)), rise / ((ahead - behind) * self.step)
