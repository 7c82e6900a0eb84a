"""drawing.dxf: the road on the DEM's grid, in layers, with its lines in three dimensions."""

import cmath
import math
from pathlib import Path

import numpy as np
import shapely
from ezdxf import zoom
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from forestroadcore.io.writers.dxf_labels import LabelRoom
from forestroadcore.io.writers.plain_text import dxf_text, warning_of
from forestroadcore.road.broken_rules import broken_rules
from forestroadcore.road.decision_marks import decided_spans
from forestroadcore.road.outlines import (
    centerline,
    edges,
    in_one_unit,
    section_on_map,
    span_outline,
)
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.site_marks import nearby_lines, pit_note, pits_used, structure_notes
from forestroadcore.road.stakes import stakes, units_of
from forestroadcore.tables import Floats
from forestroadcore.units import grid_symbol

_TEXT_HEIGHT = 2.0  # Metres: 2 mm at 1:1000
_EDGE_TOLERANCE = 0.005  # Metres
_DRAWING_UNITS = {"m": 6, "ft": 2, "us-ft": 21}
# AutoCAD colour numbers. A layer that is not listed is that of a kind of structure.
_COLOURS = {
    "CENTERLINE": 1,
    "CENTERLINE-3D": 1,
    "ROAD-EDGE": 7,
    "SUBGRADE-EDGE": 8,
    "DITCH": 4,
    "WALL": 6,
    "CUT-LIMIT": 30,
    "FILL-LIMIT": 94,
    "CLEARING-LIMIT": 3,
    "CROSS-SECTIONS": 9,
    "STAKES": 7,
    "STATION-TEXT": 7,
    "MARK-TEXT": 7,
    "TANGENTS": 8,
    "CURVE-TEXT": 6,
    "TRUNK": 8,
    "STREAM": 150,
    "CHANNEL": 152,
    "FORBIDDEN-GROUND": 12,
    "PRICED-GROUND": 42,
    "PITS": 34,
    "DECISIONS": 202,
    "NOTES": 7,
    "WARNING": 1,
}
_STRUCTURE_COLOUR = 5


def write_dxf(package: RoadPackage, path: Path) -> None:
    package = in_one_unit(package)
    drawing = _Drawing(package)
    drawing.add_centreline()
    tolerance = _EDGE_TOLERANCE / package.frame.metres_per_unit
    for edge in edges(package):
        drawing.space.add_polyline3d(
            _thinned(edge.points, tolerance), dxfattribs=drawing.on(edge.kind)
        )
    drawing.add_trunk()
    drawing.add_site()
    drawing.add_stakes()
    drawing.add_curves()
    drawing.add_structures()
    drawing.add_decisions()
    drawing.add_notes()
    drawing.document.saveas(path)


def _thinned(points: Floats, tolerance: float) -> Floats:
    """Without those that neither plan nor profile needs. Each is an entity, and slow to write."""
    x, y, z = points.T
    along, numbers = np.append(0, np.hypot(np.diff(x), np.diff(y)).cumsum()), np.arange(len(x))
    views = shapely.linestrings([np.c_[x, y, numbers], np.c_[along, z, numbers]])
    simple = shapely.simplify(views, tolerance, preserve_topology=False)
    return points[np.unique(shapely.get_coordinates(simple, include_z=True)[:, 2]).astype(int)]


class _Drawing:
    """Places and directions are complex numbers, in local metres."""

    def __init__(self, package: RoadPackage) -> None:
        self.package, self.road, self.frame = package, package.road, package.frame
        self.unit_name = grid_symbol(self.frame.metres_per_unit)
        self.document = new("R2013", units=_DRAWING_UNITS.get(self.unit_name, 0))
        self.document.header["$MEASUREMENT"] = int(self.unit_name not in ("ft", "us-ft"))
        self.document.styles.add("ROAD", font="arial.ttf")  # The default lacks most alphabets
        self.space = self.document.modelspace()
        sections = self.road.sections
        left, right = (sections.places(side) for side in (sections.clearing() * (-1, 1)).T)
        across = shapely.multilinestrings(np.stack([left, right], axis=1))
        self.room = LabelRoom(across, _TEXT_HEIGHT)

    def on(self, kind: str) -> dict[str, str]:
        layer = kind.upper().replace(" ", "-")
        if layer not in self.document.layers:
            self.document.layers.add(layer, color=_COLOURS.get(layer, _STRUCTURE_COLOUR))
        return {"layer": layer}

    def _on_map(self, place: complex) -> tuple[float, float]:
        x, y = self.frame.to_map((place.real, place.imag)).tolist()
        return x, y

    def _at(self, station: float) -> tuple[complex, complex]:
        """The place, and one metre to its right."""
        x, y, heading = map(float, self.road.alignment.locate(station))
        return complex(x, y), cmath.rect(1, heading - math.pi / 2)

    def _line(self, kind: str, *places: complex) -> None:
        self.space.add_lwpolyline(map(self._on_map, places), dxfattribs=self.on(kind))

    def _text(self, kind: str, text: str, place: complex, away: complex = 1) -> None:
        """Upright, and running `away` from its place."""
        is_upright = away.real >= 0
        entity = self.space.add_text(
            dxf_text(text),
            height=_TEXT_HEIGHT / self.frame.metres_per_unit,
            rotation=math.degrees(cmath.phase(away if is_upright else -away)),
            dxfattribs=self.on(kind) | {"style": "ROAD"},
        )
        anchor = TextEntityAlignment.MIDDLE_LEFT if is_upright else TextEntityAlignment.MIDDLE_RIGHT
        entity.set_placement(self._on_map(place), align=anchor)

    def _label(self, kind: str, text: str, station: float, side: int) -> None:
        """Beyond the clearing, on the left (-1) or the right (1) unless there is no room."""
        (place, right), (widths,) = self._at(station), self.road.sections_at(station).clearing()
        sides = [(place - right * widths[0], -right), (place + right * widths[1], right)]
        self._placed_text(kind, text, sides[::-side])

    def _placed_text(self, kind: str, text: str, sides: list[tuple[complex, complex]]) -> None:
        spot = self.room.take(text, sides)
        self._text(kind, text, spot.start, spot.away)
        if spot.needs_leader:
            self._line(kind, spot.root, spot.start)

    def add_centreline(self) -> None:
        """Flat with true arcs, and again at the finished surface."""
        bulges = {0.0: 0.0}
        for curve in self.road.alignment.curves:
            bulges[round(curve.start, 6)] = math.tan(curve.turn / 4)
            bulges[round(curve.end, 6)] = 0.0
        bulges[round(self.road.length, 6)] = 0.0
        vertices = [(*self._on_map(self._at(at)[0]), bulge) for at, bulge in bulges.items()]
        self.space.add_lwpolyline(vertices, format="xyb", dxfattribs=self.on("centerline"))
        self.space.add_polyline3d(centerline(self.package), dxfattribs=self.on("centerline 3d"))

    def add_stakes(self) -> None:
        """Round stations are written on the left, and marked stakes on the right."""
        staked = stakes(self.package)
        stations = [stake.station for stake in staked]
        sections, points = self.road.sections_at(stations), centerline(self.package, stations)
        for n, stake in enumerate(staked):
            self.space.add_point(points[n], dxfattribs=self.on("stakes"))
            line = section_on_map(self.frame, sections, n, sections.earthwork_line(n))
            self.space.add_polyline3d(line, dxfattribs=self.on("cross sections"))
            if stake.is_regular:
                self._label("station text", stake.text.removesuffix(".0"), stake.station, -1)
        notes = structure_notes(self.package)
        for stake in (stake for stake in staked if stake.marks):
            said = [notes[mark] for mark in stake.marks if mark in notes]
            text = "; ".join([f"{stake.label} at {stake.text}", *said])
            self._label("mark text", text, stake.station, 1)

    def add_curves(self) -> None:
        units = units_of(self.package)
        for number, curve in enumerate(self.road.alignment.curves, 1):
            corner, middle = complex(*curve.intersection), (curve.start + curve.end) / 2
            self._line("tangents", self._at(curve.start)[0], corner, self._at(curve.end)[0])
            radius, length = np.array([curve.radius, curve.length]) / units.metres_per_length
            text = (
                f"PI {number}: R {radius:.2f} {units.length_name}, L {length:.2f} "
                f"{units.length_name}, {math.degrees(abs(curve.turn)):.2f}°"
            )
            self._label("curve text", text, middle, 1 if curve.turn > 0 else -1)

    def add_structures(self) -> None:
        structures = self.road.structures
        sections = self.road.sections_at([structure.station for structure in structures])
        for structure, (left, right) in zip(structures, sections.sides, strict=True):
            place, across = self._at(structure.station)
            if pipe := structure.pipe:
                self._line(structure.kind, complex(*pipe.inlet[:2]), complex(*pipe.outlet[:2]))
                if pipe.ditch:
                    self._line("outlet ditch", *(complex(x, y) for x, y, _ in pipe.ditch.course))
                continue
            if structure.wall:  # Drawn with the edges
                continue
            if hollow := structure.hollow:
                ring = [complex(x, y) for x, y, _ in hollow.outline]
                self._line(structure.kind, *ring, ring[0])
                continue
            if structure.is_span:
                self._line(structure.kind, *(span_outline(self.road, structure) @ (1, 1j)))
                continue
            if structure.side:  # Along the edge, as a turnout is
                steps = np.linspace(-0.5, 0.5, 9) * structure.length
                along = [self._at(structure.station + step) for step in steps]
                for width, edge in zip(structure.widths, (-left.edge, right.edge), strict=True):
                    if width:
                        self._line(structure.kind, *(at + across * edge for at, across in along))
                continue
            if structure.is_dip:  # Along its trough
                ends = (place + across * edge for edge in (-left.shoulder, right.shoulder))
                self._line(structure.kind, *ends)
                continue
            left_end, right_end = (max(side.toe, side.ditch_offset) for side in (left, right))
            middle, half = place + across * (right_end - left_end) / 2, structure.length / 2
            self._line(structure.kind, middle - across * half, middle + across * half)

    def add_decisions(self) -> None:
        """Along the centreline."""
        units = units_of(self.package)
        for span in decided_spans(self.package):
            self._line("decisions", *(self._at(station)[0] for station in span.stations()))
            text = f"{span.name}, {units.station(span.start)} to {units.station(span.end)}"
            text += f": {span.decision.note}" * bool(span.decision.note)
            self._label("decisions", text, (span.start + span.end) / 2, -1)

    def add_trunk(self) -> None:
        """The edges of the road that it leaves."""
        if trunk := self.road.trunk:
            line = shapely.LineString(trunk.line[:, :2])
            for offset in (trunk.half_width, -trunk.half_width):
                edge = shapely.get_coordinates(line.offset_curve(offset))
                self._line("trunk", *(edge @ (1, 1j)))

    def add_site(self) -> None:
        for line in nearby_lines(self.package):
            self._line(line.kind, *(line.points @ (1, 1j)))
        for use, place in pits_used(self.package):
            centre, radius = (
                complex(*place),
                (use.radius or _TEXT_HEIGHT) / self.frame.metres_per_unit,
            )
            self.space.add_circle(self._on_map(centre), radius, dxfattribs=self.on("pits"))
            text = f"{use.name}: {pit_note(use, units_of(self.package))}"
            self._placed_text("pits", text, [(centre + _TEXT_HEIGHT * way, way) for way in (1, -1)])

    def add_notes(self) -> None:
        x, y, _ = self.road.alignment.locate(self.road.alignment.stations(10.0))
        margin = 40 * _TEXT_HEIGHT
        low = complex(x.min() - margin, y.min() - margin)
        high = complex(x.max() + margin, y.max() + margin)
        grid = f"{self.frame.crs.name}. Coordinates and heights in {self.unit_name}."
        lines = [("notes", self.package.name), ("notes", grid)]
        if warning := warning_of(self.package):
            lines += [("warning", text) for text in (warning, *broken_rules(self.package))]
        for number, (kind, text) in enumerate(lines):
            self._text(kind, text, low - 2j * _TEXT_HEIGHT * number)
        corners = self._on_map(low - 2j * _TEXT_HEIGHT * len(lines)), self._on_map(high)
        zoom.window(self.space, *corners)
        self.space.reset_extents(*((*corner, 0) for corner in corners))
