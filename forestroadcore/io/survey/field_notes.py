"""A traverse from its field book: the road's line, the ground beside it, and what was noted."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS, Proj

from forestroadcore.errors import InputError
from forestroadcore.io.coordinate_systems import metres_per_unit, reproject
from forestroadcore.io.survey.note_cells import NoteRow, note_rows
from forestroadcore.io.vectors.field_names import length_in
from forestroadcore.io.vectors.layers import Content, Feature, Layer
from forestroadcore.survey.traverse import (
    DOUBTFUL_CLOSURE,
    LOCAL_ORIGIN,
    Shot,
    Traverse,
    adjusted,
)
from forestroadcore.tables import Floats
from forestroadcore.units import grid_unit_name

_SIDES = {"l": -1, "left": -1, "r": 1, "right": 1}
_CREEK = re.compile(r"\b(creek|stream|brook)\b", re.IGNORECASE)
_NOTED_WITHIN = 30.0  # Metres to each side of a station, for which its note speaks
_LONGEST_SHOT = 2000.0


@dataclass(frozen=True)
class FieldNotes:
    """Places are in metres, on the grid's axes."""

    name: str
    traverse: Traverse
    ground: Floats  # Every station and side shot
    noted: list[NoteRow]
    map_unit: float
    notices: list[str]

    @property
    def line(self) -> Floats:
        return np.array([self.traverse.places[name] for name in self.traverse.line])

    def layers(self, crs: CRS) -> list[Layer]:
        """The line, and as spare layers the soils and streams that were noted."""
        line = Feature(shapely.LineString(self.line[:, :2] / self.map_unit), {})
        layers = [Layer.of(self.name, Content([line], crs, self.notices))]
        for name, found in {"soils": self._soils(), "streams": self._streams()}.items():
            if features := list(found):
                layers.append(replace(Layer.of(name, Content(features, crs)), is_spare=True))
        return layers

    def _at_stations(self) -> Iterator[tuple[int, NoteRow]]:
        index = {name: n for n, name in enumerate(self.traverse.line)}
        return ((index[row.text("from")], row) for row in self.noted if row.text("from") in index)

    def _soils(self) -> Iterator[Feature]:
        """A note holds for the ground that is nearer to its station than to any other."""
        noted = {
            n: row
            for n, row in self._at_stations()
            if row.text("rock_depth") or row.text("material")
        }
        if not noted:
            return
        line = shapely.LineString(self.line[:, :2])
        strip = line.buffer(_NOTED_WITHIN)
        cells = shapely.get_parts(shapely.voronoi_polygons(line, extend_to=strip))
        for n, row in noted.items():
            depth = row.length("rock_depth", self.map_unit)
            if depth < 0:
                raise row.fault("rock_depth", "a depth is 0 or more")
            cell = cells[shapely.contains_xy(cells, *self.line[n, :2]).argmax()] & strip
            facts = {
                "material": row.text("material") or "common",
                "rock_depth_m": None if math.isnan(depth) else depth,
            }
            yield Feature(shapely.transform(cell, lambda places: places / self.map_unit), facts)

    def _streams(self) -> Iterator[Feature]:
        """Square to the line. The design then seeks each one's bed on the ground."""
        noted = {
            n: row
            for n, row in self._at_stations()
            if row.text("creek_width") or _CREEK.search(row.text("note"))
        }
        for n, row in noted.items():
            ends = self.line[n, :2] + np.outer((-1, 1), _to_the_right(self.line, n)) * _NOTED_WITHIN
            width = row.length("creek_width", self.map_unit)
            facts = {"name": row.text("note"), "width_m": width if width > 0 else None}
            yield Feature(shapely.LineString(ends / self.map_unit), facts)


def read_notes(path: Path, crs: CRS | None, height_unit: float | None = None) -> FieldNotes | None:
    """None if the file is no traverse. Its ties are on the grid of `crs`, and in its unit."""
    if not (rows := note_rows(path)):
        return None
    unit = metres_per_unit(crs) if crs else 1.0
    ties = _ties(rows, unit, height_unit or unit)
    if not ties and crs and not crs.is_engineering:
        raise InputError(
            f"{path.name} is tied to no known point, so it has no place in {crs.name}; add a row "
            "with from, easting, northing and elevation, or work on its own grid with --crs local"
        )
    turns, notices = _turns_to_grid(rows, ties, crs)
    legs = [(row, turn) for row, turn in zip(rows, turns, strict=True) if row.text("to")]
    if not legs:
        raise InputError(f"{path.name} has no shot from one station to another")
    shots = [shot for row, turn in legs for shot in _readings(row, turn, unit)]
    named = {name for shot in shots for name in shot[:2]}
    for row in (row for row in rows if row.text("from") not in named):
        raise row.fault("from", "no shot of the traverse reaches that station")
    if not ties:
        ties = {shots[0].start: np.array(LOCAL_ORIGIN) * (unit, unit, height_unit or unit)}
        notices.append(
            f"{path.name} has no tie, so it starts at 5000, 5000 and 100 on its own grid."
        )
    taped = [
        rows[0].headings[key][1]
        for key in ("slope_distance", "distance")
        if key in rows[0].headings
    ]
    if not all(map(length_in, taped)):
        notices.append(f"Took the plain distances of {path.name} to be in {grid_unit_name(unit)}.")
    traverse = adjusted(shots, ties)
    notices += _closure_notices(traverse, path.name, unit)
    ground = [*traverse.places.values(), *_side_shots(rows, turns, traverse, unit)]
    return FieldNotes(path.stem, traverse, np.array(ground), rows, unit, notices)


def _ties(rows: list[NoteRow], unit: float, height_unit: float) -> dict[str, Floats]:
    ties: dict[str, Floats] = {}
    for row in rows:
        sizes = {"easting": unit, "northing": unit, "elevation": height_unit}
        place = np.array([row.length(key, size) for key, size in sizes.items()])
        if np.isnan(place).all():
            continue
        if np.isnan(place[:2]).any():
            raise InputError(f"{row} ties a station, so it needs both an easting and a northing")
        if not np.allclose(ties.setdefault(row.text("from"), place), place, 0, 0.01, True):
            raise row.fault("from", "that station is tied twice, to different places")
    return ties


def _turns_to_grid(
    rows: list[NoteRow], ties: dict[str, Floats], crs: CRS | None
) -> tuple[list[float], list[str]]:
    """Degrees to add to each row's directions. A declination holds until another is given."""
    given = [row.angle("declination") for row in rows]
    turn = next((value for value in given if not math.isnan(value)), None)
    if turn is None:
        return [0.0] * len(rows), []
    convergence, turns = 0.0, []
    if crs and crs.is_projected:
        place = next(iter(ties.values()))[:2] / metres_per_unit(crs)
        degrees = reproject([place], crs, crs.geodetic_crs or crs)[0]
        convergence = Proj(crs).get_factors(*degrees).meridian_convergence
    said = f"Turned the compass readings by {turn:+g}° to true north, "
    said += f"and by {-convergence:+z.2f}° from that to the grid's."
    for value in given:
        turn = turn if math.isnan(value) else value
        turns.append(turn - convergence)
    return turns, [said]


def _run_and_rise(row: NoteRow, slope: float, unit: float) -> tuple[float, float]:
    level, along = (row.length(key, unit) for key in ("distance", "slope_distance"))
    if math.isnan(level) and math.isnan(along):
        raise InputError(f"{row} has no distance or slope_distance")
    if math.isnan(slope) and ("slope" in row.headings or math.isnan(level)):
        raise InputError(f"{row} has no slope; give it as slope_percent, and 0 if it is level")
    if abs(along * math.cos(slope) - level) > 0.01 * level + 0.1:
        raise row.fault("distance", "that does not agree with its slope distance and slope")
    run = along * math.cos(slope) if math.isnan(level) else level
    if not 0 < run < _LONGEST_SHOT:
        key = "slope_distance" if math.isnan(level) else "distance"
        raise row.fault(key, f"a shot is longer than 0, and shorter than {_LONGEST_SHOT:g} m")
    return run, run * math.tan(slope)


def _step(azimuth: float, run: float, rise: float) -> Floats:
    return np.array(
        [run * math.sin(math.radians(azimuth)), run * math.cos(math.radians(azimuth)), rise]
    )


def _readings(row: NoteRow, turn: float, unit: float) -> Iterator[Shot]:
    """Its foresight, and its backsight if it has one."""
    start, end = row.text("from"), row.text("to")
    if not start or start == end:
        raise InputError(f"{row} needs the names of two stations, as from and to")
    fore, back = row.angle("azimuth"), row.angle("back_azimuth") + 180
    up, down = row.slope("slope"), -row.slope("back_slope")
    if math.isnan(fore) and math.isnan(back):
        raise InputError(f"{row} has no azimuth")
    for pair in ((fore, back), (up, down)), ((back, fore), (down, up)):
        azimuth, slope = (other if math.isnan(one) else one for one, other in pair)
        yield Shot(start, end, _step(azimuth + turn, *_run_and_rise(row, slope, unit)), str(row))


def _to_the_right(line: Floats, n: int) -> Floats:
    """Square to the line, or halving its angle."""
    legs = np.diff(line[max(n - 1, 0) : n + 2, :2], axis=0)
    east, north = (legs / np.hypot(*legs.T)[:, None]).sum(axis=0)
    return np.array([north, -east]) / math.hypot(east, north)


def _side_shots(
    rows: list[NoteRow], turns: list[float], traverse: Traverse, unit: float
) -> Iterator[Floats]:
    """One with an azimuth starts at its station. One with a side, where the last there ended."""
    line = np.array([traverse.places[name] for name in traverse.line])
    index = {name: n for n, name in enumerate(traverse.line)}
    reached: dict[tuple[str, int], Floats] = defaultdict(lambda: np.zeros(3))
    for row, turn in zip(rows, turns, strict=True):
        if row.text("to") or not any(
            map(row.text, ("azimuth", "side", "distance", "slope_distance"))
        ):
            continue
        station, (run, rise) = row.text("from"), _run_and_rise(row, row.slope("slope"), unit)
        if row.text("azimuth"):
            yield traverse.places[station] + _step(row.angle("azimuth") + turn, run, rise)
            continue
        if not (way := _SIDES.get(row.text("side").casefold())) or station not in index:
            raise InputError(
                f"{row} is a side shot, so it needs an azimuth, or left or right of the line"
            )
        reached[station, way] += (*way * run * _to_the_right(line, index[station]), rise)
        yield traverse.places[station] + reached[station, way]


def _closure_notices(traverse: Traverse, name: str, unit: float) -> Iterator[str]:
    symbol = "m" if unit == 1 else "ft"
    if not traverse.closures:
        yield f"{name} does not close on a tie or on itself, so nothing checks its shots."
    for closure in traverse.closures:
        high = f", and {abs(closure.miss[2]) / unit:.2f} {symbol} in height" * (
            not math.isnan(closure.miss[2])
        )
        yield (
            f"From {closure.shots[0].start} to {closure.shots[-1].end}, the misclosure of {name} "
            f"is {closure.distance / unit:.3f} {symbol} in {closure.length / unit:,.0f} {symbol} "
            f"(1 in {min(closure.ratio, 1e6):,.0f}){high}. It was spread by the compass rule."
        ) + " That is poor, even for a hand compass." * (closure.ratio < DOUBTFUL_CLOSURE)
