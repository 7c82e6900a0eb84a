"""The roads that `assess` has measured, read back from its folder."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely
from scipy.interpolate import CubicSpline

from forestroadcore.errors import InputError
from forestroadcore.existing.lines import bridged
from forestroadcore.existing.rebuilding import MeasuredOldRoad
from forestroadcore.existing.roadbed import Roadbed
from forestroadcore.io.lines.existing_roads import MEASUREMENTS_NAME
from forestroadcore.io.placement import Placement
from forestroadcore.io.vectors.fields import Fields
from forestroadcore.io.vectors.layers import POINTS
from forestroadcore.io.vectors.reading import read_features, read_layer_on_dem
from forestroadcore.road.frame import Frame
from forestroadcore.tables import Floats

_COLUMNS = "station_m", "elevation", "width_m", "side_slope_percent", "confidence"
_AGAIN = "run `assess` again, or give the roads' lines alone"
_LONGEST_STEP = 6.0  # Metres between two rows of one road


def read_assessed_roads(folder: Path, placement: Placement, frame: Frame) -> list[MeasuredOldRoad]:
    table = read_layer_on_dem(folder / MEASUREMENTS_NAME, placement, None, (POINTS,))
    for name in {"road", *_COLUMNS} - set(table.headings):
        raise table.missing(name, _AGAIN)
    values = np.column_stack([_places(table, frame), *map(table.plain_numbers, _COLUMNS)])
    values[:, 3] *= frame.metres_per_height_unit
    names = np.array([feature.attributes["road"] or "" for feature in table.features], str)
    order = np.lexsort((values[:, 2], names))  # A spreadsheet may have sorted them
    names, values = names[order], values[order]
    firsts = [*np.unique(names, return_index=True)[1], len(names)]
    crossings = read_features(folder / "old_crossings.shp", placement)
    draws = np.column_stack([_places(crossings, frame), crossings.plain_numbers("catch_ha")])
    draws = draws[np.array(crossings.texts("verdict"), str) != "sound"]
    beds = [_roadbed(names[first], values[first:last]) for first, last in pairwise(firsts)]
    if not any(bed.is_road.any() for bed in beds):
        raise InputError(f"{MEASUREMENTS_NAME} holds no road that was found; {_AGAIN}")
    lines = shapely.STRtree([shapely.LineString(bed.line) for bed in beds])
    places = shapely.points(draws[:, :2])
    owners = lines.nearest(places)
    unpiped = np.column_stack(
        [shapely.line_locate_point(lines.geometries[owners], places), np.nan_to_num(draws[:, 2])]
    )
    return [
        MeasuredOldRoad(str(names[firsts[n]]).removeprefix("'"), bed, unpiped[owners == n])
        for n, bed in enumerate(beds)
    ]


def _places(layer: Fields, frame: Frame) -> Floats:
    return frame.to_local(shapely.get_coordinates([one.geometry for one in layer.features]))


def _roadbed(name: str, rows: Floats) -> Roadbed:
    """At each metre again, since that is how a roadbed is judged."""
    station, height, width, slope, confidence = rows[:, 2:].T
    steps = np.diff(station)
    if not (len(steps) and ((steps > 0) & (steps < _LONGEST_STEP)).all()):
        raise InputError(f"{MEASUREMENTS_NAME} lacks or repeats rows of {name}; {_AGAIN}")
    at = np.linspace(station[0], station[-1], max(round(station[-1] - station[0]), 4) + 1)
    is_road = np.interp(at, station, np.isfinite(width)) > 0.5
    height, width, slope, confidence = (
        np.interp(at, station, bridged(one)) for one in (height, width, slope / 100, confidence)
    )
    line, unknown = CubicSpline(station, rows[:, :2])(at), np.zeros((len(at), 2))
    return Roadbed(line, height, width, unknown[:, 0], unknown, slope, confidence, is_road)
