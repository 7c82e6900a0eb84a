"""Road lines and control points from users' files, in the DEM's coordinates."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forestroadcore.errors import InputError
from forestroadcore.io.dem.reading import Dem
from forestroadcore.io.input_paths import split_layer
from forestroadcore.io.lines.arcs import with_arcs
from forestroadcore.io.lines.doubling_back import without_doubling_back
from forestroadcore.io.lines.pieces import SAME_POINT, length_of
from forestroadcore.io.lines.point_fields import TOLERANCE, road_points
from forestroadcore.io.lines.roads import (
    MapLine,
    by_road,
    faulty,
    named_apart,
    roads_of_lines,
    roads_of_points,
    single_parts,
)
from forestroadcore.io.lines.typed_points import MapPoints, is_typed, typed_points
from forestroadcore.io.survey.field_notes import FieldNotes, read_notes
from forestroadcore.io.vectors.layers import LINES, POINTS
from forestroadcore.io.vectors.reading import read_layer_on_dem
from forestroadcore.tables import Floats

MIN_LENGTH, MAX_LENGTH = 5.0, 50_000.0  # Metres
MAX_VERTICES = 100_000
MAX_ROADS = 5_000
MAX_CONTROL_POINTS = 500
_MOST_FLAGS = 10_000

_ON_THE_EDGE = 0.1  # Metres by which rounding or reprojection may put a point beyond the DEM


def read_lines(
    path: Any,
    dem: Dem,
    *,
    layer: str | None = None,
    name_field: str | None = None,
) -> list[MapLine]:
    """Every road in a file, a geometry or typed points, under names that differ.

    A road that cannot be used has a `fault`, so as not to stop the others. If none can, it raises.
    """
    if is_typed(path):
        name, points, no_radii, notices = typed_points(path, dem, takes_tolerances=False)
        line = _checked(MapLine(name, points, no_radii), notices, dem)
        if line.fault:
            raise InputError(line.fault)
        return [line]
    found = read_layer_on_dem(path, dem.placement, layer, (LINES, POINTS))
    field = found.field((), name_field or "", "--name-field")
    if pieces := single_parts(found.features, LINES):
        lines = list(roads_of_lines(pieces, field, found.name, dem))
    else:
        lines = list(roads_of_points(single_parts(found.features, POINTS), field, found.name, dem))
    if len(lines) > MAX_ROADS:
        raise InputError(
            f"{found.name} holds {len(lines):,} roads, over the limit of {MAX_ROADS:,}; "
            "save those to be designed as a layer of their own"
        )
    names = named_apart([line.name for line in lines])
    lines = [_checked(replace(line, name=next(names)), found.notices, dem) for line in lines]
    if all(line.fault for line in lines):
        raise InputError(str(lines[0].fault))
    return lines


def read_line(
    path: Any,
    dem: Dem,
    *,
    layer: str | None = None,
    name_field: str | None = None,
) -> MapLine:
    """The one road in a file."""
    lines = read_lines(path, dem, layer=layer, name_field=name_field)
    if len(lines) > 1:
        name = Path(path).name if isinstance(path, str | os.PathLike) else "the geometry given"
        raise InputError(
            f"{name} holds {len(lines)} separate lines; keep one, or snap their ends together"
        )
    return lines[0]


def read_points(
    source: Any,
    dem: Dem,
    *,
    layer: str | None = None,
    least: int = 2,
    most: int = MAX_CONTROL_POINTS,
) -> MapPoints:
    """At least `least` points on the DEM: from a file, a geometry, "x,y x,y" or numbers.

    A line stands for its vertices. A third number is that point's tolerance, or its height.
    """
    if is_typed(source):
        found = typed_points(source, dem, takes_tolerances=True)
    else:
        found = _points_in_layer(source, dem, layer)
    found = found._replace(points=_onto_edge(found.points, dem))
    dem.check_covers(found.points, found.name)
    kept = _is_new_point(found.points, dem)
    if not least <= kept.sum() <= most:
        raise InputError(
            f"{found.name} has {kept.sum():,} distinct point{'s' * int(kept.sum() != 1)}; "
            f"give from {least} to {most}"
        )
    if kept.sum() > 1:
        _check_length(found.points, found.name, dem)
    return found._replace(points=found.points[kept], tolerances=found.tolerances[kept])


def read_flags(source: Any, dem: Dem) -> tuple[list[str], Floats]:
    """The names and places of a traverse's stations, or of any line's vertices."""
    if notes := notes_in(source, dem):
        return notes.traverse.line, notes.line[:, :2] / dem.metres_per_unit
    points = read_points(source, dem, most=_MOST_FLAGS).points
    return [str(number) for number in range(1, len(points) + 1)], points


def notes_in(source: Any, dem: Dem) -> FieldNotes | None:
    is_file = isinstance(source, str | os.PathLike) and not is_typed(source)
    return (
        read_notes(split_layer(source)[0], dem.crs, dem.metres_per_height_unit) if is_file else None
    )


def _points_in_layer(path: Any, dem: Dem, layer: str | None) -> MapPoints:
    found = read_layer_on_dem(path, dem.placement, layer, (POINTS, LINES))
    marks = [mark for _, mark in single_parts(found.features, POINTS)]
    if not marks:
        line = read_line(path, dem, layer=layer)
        points, notices = line.points, line.notices
        if line.trace is not None:  # Its arcs are then only a way to follow, so their notice goes
            points, notices = line.trace, notices[:-1]
        return MapPoints(line.name, points, np.full(len(points), np.nan), notices)
    if len(by_road(marks, None)) > 1:
        raise InputError(f"{found.name} holds the points of several roads; keep those of one")
    points, metres, notices = road_points(marks, found.name, TOLERANCE, dem.metres_per_unit)
    return MapPoints(found.name, points, metres, (*found.notices, *notices))


def _onto_edge(points: Floats, dem: Dem) -> Floats:
    within = np.clip(points, dem.bounds[:2], dem.bounds[2:])
    is_near = np.hypot(*(points - within).T) * dem.metres_per_unit <= _ON_THE_EDGE
    return np.where(is_near[:, None], within, points)


def _checked(line: MapLine, notices: Sequence[str], dem: Dem) -> MapLine:
    """With the layer's notices, its arcs as curves, and no vertex or stretch repeated."""
    if line.fault:
        return line
    what, line = f"the line {line.name}", replace(line, points=_onto_edge(line.points, dem))
    try:
        if len(line.points) > MAX_VERTICES:
            raise InputError(
                f"{what} has {len(line.points):,} vertices, over the limit of {MAX_VERTICES:,}; "
                "simplify it"
            )
        dem.check_covers(line.points, what)
        _check_length(line.points, what, dem)
    except InputError as error:
        return faulty(line.name, str(error))
    kept = np.flatnonzero(_is_new_point(line.points, dem))
    radii = np.fmax.reduceat(line.radii, kept)
    radii[[0, -1]] = np.nan  # No curve starts or ends a road
    line = MapLine(line.name, line.points[kept], radii, (*notices, *line.notices))
    if len(kept) < 3 or not np.isnan(radii).all():  # Radii mark its vertices as chosen with care
        return line
    unit = dem.metres_per_unit
    return with_arcs(line, unit) or without_doubling_back(line, unit)


def _is_new_point(points: Floats, dem: Dem) -> NDArray[np.bool_]:
    return np.r_[True, np.hypot(*np.diff(points, axis=0).T) * dem.metres_per_unit > SAME_POINT]


def _check_length(points: Floats, what: str, dem: Dem) -> None:
    length = length_of(points) * dem.metres_per_unit
    if length < MIN_LENGTH:
        raise InputError(
            f"{what} is {length:.2g} m long; give two points at least {MIN_LENGTH:g} m apart"
        )
    if length > MAX_LENGTH:
        raise InputError(
            f"{what} is {length / 1000:,.1f} km long, over the limit of {MAX_LENGTH / 1000:g} km; "
            "design it in parts"
        )
