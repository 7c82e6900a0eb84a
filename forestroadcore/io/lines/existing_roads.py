"""Existing roads, as the places where a new one may leave them."""

import os
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import fiona
import numpy as np
import shapely
from fiona.errors import FionaError

from forestroadcore.errors import InputError
from forestroadcore.io.dem.reading import Dem
from forestroadcore.io.input_paths import split_layer
from forestroadcore.io.lines.pieces import SNAP_GAP, join_pieces
from forestroadcore.io.lines.reading import read_lines
from forestroadcore.io.lines.roads import ROAD_FIELDS, MapLine, named_apart, single_parts
from forestroadcore.io.lines.typed_points import is_typed
from forestroadcore.io.vectors.layers import AREAS, LINES, POINTS, parts_of
from forestroadcore.io.vectors.reading import read_layer_on_dem
from forestroadcore.networks.trunks import TrunkRoad
from forestroadcore.road.frame import Frame
from forestroadcore.tables import Floats

_SHORTEST, _UNSEEN = 30.0, 200.0  # Metres: of a line to assess, and of a gap in one to upgrade
_FOUND, MEASUREMENTS_NAME = "existing_roads.shp", "measurements.csv"
_SAME_ROAD = 2.0  # Metres between two drawings of one road
_LEAST_SHARED = 10  # Times that. Roads that only meet or cross share less.


@dataclass(frozen=True)
class ExistingRoads:
    name: str
    lines: shapely.MultiLineString  # On the DEM, in its CRS
    notices: tuple[str, ...]
    assessment: Path | None = None  # The folder, where `assess` has measured them

    def nearest(self, place: Floats) -> Floats:
        return np.array(shapely.shortest_line(self.lines, shapely.Point(place)).coords[0])

    def within(self, frame: Frame, corners: Floats, width: float) -> list[TrunkRoad]:
        """Their parts between two corners, which are in local metres."""
        lines = shapely.line_merge(shapely.transform(self.lines, frame.to_local))
        parts = shapely.get_parts(shapely.clip_by_rect(lines, *corners.ravel()))
        parts = parts[shapely.length(parts) > 2.0]
        # A road goes on where it was only clipped.
        others = shapely.STRtree([*parts, shapely.box(*corners.ravel()).exterior])
        return [TrunkRoad.existing(self.name, part, width, others) for part in parts]


def read_mapped_roads(
    source: Any, dem: Dem, layer: str | None, name_field: str | None
) -> tuple[list[MapLine], list[str]]:
    """Every line of a layer, as far as it lies on the DEM. Pieces of one name are joined."""
    if is_typed(source):
        return read_lines(source, dem), []
    found = read_layer_on_dem(_as_layer(source), dem.placement, layer, (LINES,))
    field = found.field((*ROAD_FIELDS, "name"), name_field or "", "--name-field")
    by_name, box, whole = defaultdict[str, list[Any]](list), shapely.box(*dem.bounds), 0.0
    for name, feature in zip(found.texts(field), found.features, strict=True):
        parts = [part for part in parts_of(feature.geometry) if part.geom_type == "LineString"]
        by_name[name or found.name] += [part for part in parts if np.isfinite(part.length)]
    lines = []
    for name, parts in by_name.items():
        pieces = [shapely.get_coordinates(part) for part in parts if part.intersects(box)]
        whole += shapely.length(parts).sum()
        for chain in join_pieces(pieces, SNAP_GAP, dem.metres_per_unit) if pieces else ():
            on_dem = parts_of(shapely.clip_by_rect(shapely.LineString(chain.points), *dem.bounds))
            lines += [
                (name, one) for one in on_dem if one.length * dem.metres_per_unit >= _SHORTEST
            ]
    if not lines:
        raise InputError(f"{found.name} has no line of {_SHORTEST:g} m or more on {dem.name}")
    lost = (whole - sum(line.length for _, line in lines)) * dem.metres_per_unit
    said = f"Left out {lost:,.0f} m of {found.name}, which is off the DEM or in very short lines."
    names, courses = (
        named_apart([name for name, _ in lines]),
        (np.array(one.coords) for _, one in lines),
    )
    roads = [MapLine(next(names), points, np.full(len(points), np.nan)) for points in courses]
    return roads, [*found.notices, *[said] * int(lost > 1)]


def read_mapped_road(source: Any, dem: Dem, layer: str | None) -> MapLine:
    """The pieces in which `assess` has found one road are that road."""
    roads, notices = read_mapped_roads(source, dem, layer, None)
    chains = join_pieces([road.points for road in roads], _UNSEEN, dem.metres_per_unit)
    if len(chains) > 1:
        raise InputError(
            f"{len(chains)} separate roads were given; select one, and upgrade each alone"
        )
    points = chains[0].points
    notices += [f"Joined {len(roads)} lines into one road."] * (len(roads) > 1)
    return MapLine(roads[0].name, points, np.full(len(points), np.nan), tuple(notices))


def _as_layer(source: Any) -> Any:
    """The folder of an assessment stands for the roads that it found."""
    if not (isinstance(source, str | os.PathLike) and (found := Path(source, _FOUND)).is_file()):
        return source
    with suppress(FionaError), fiona.open(found) as layer:  # The reader explains a damaged one
        if not len(layer):
            raise InputError(
                f"the assessment in {found.parent.name} found no road; correct the mapped lines, "
                "and assess them again"
            )
    return found


def read_existing_roads(path: str | os.PathLike[str], dem: Dem) -> ExistingRoads:
    try:
        path = _as_layer(path)
        found = read_layer_on_dem(path, dem.placement, None, (LINES, POINTS, AREAS))
    except InputError as error:  # --layer is for the points
        raise InputError(str(error).replace("with --layer", 'as "FILE|layername=LAYER"')) from None
    lines = [part.geometry for _, part in single_parts(found.features, LINES)]
    if not lines:
        raise InputError(f"{found.name} holds no lines; give the existing roads' centrelines")
    placed = [line for line in lines if np.isfinite(shapely.get_coordinates(line)).all()]
    on_dem = shapely.get_parts(shapely.clip_by_rect(placed, *dem.bounds))
    on_dem = on_dem[shapely.length(on_dem) > 0]
    if not len(on_dem):
        raise InputError(f"no road of {found.name} lies on {dem.name}; use a DEM that reaches one")
    once = shapely.multilinestrings(_drawn_once(on_dem, _SAME_ROAD / dem.metres_per_unit))
    twice = (shapely.length(on_dem).sum() - once.length) * dem.metres_per_unit
    said = f"{found.name} draws {twice:,.0f} m of road twice; took the longer line, or the first."
    notices, file = (*found.notices, *[said] * int(twice > _SAME_ROAD)), split_layer(path)[0]
    is_assessed = file.name == _FOUND and file.with_name(MEASUREMENTS_NAME).is_file()
    return ExistingRoads(found.name, once, notices, file.parent if is_assessed else None)


def _drawn_once(lines: np.ndarray, gap: float) -> list[shapely.Geometry]:
    """Where routes share a road, a copy would close it into a loop, with no start or end."""
    ranks = np.argsort(np.argsort(-np.round(shapely.length(lines) / gap), kind="stable"))
    tree, kept = shapely.STRtree(lines), []
    for line, rank in zip(lines, ranks, strict=True):
        for other in lines[[n for n in tree.query(line, "dwithin", gap) if ranks[n] < rank]]:
            rest = line - other.buffer(gap)
            if rest.is_empty or line.length - rest.length > _LEAST_SHARED * gap:
                line = shapely.snap(rest, other.boundary, 1.1 * gap)
        kept += parts_of(line)
    return kept
