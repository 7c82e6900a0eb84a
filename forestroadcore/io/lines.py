"""Road lines and control points from users' files, in the DEM's coordinates."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from forestroadcore.errors import InputError
from forestroadcore.io.dem import Dem
from forestroadcore.io.vectors import read_features


@dataclass(frozen=True)
class MapLine:
    name: str
    points: NDArray[np.float64]  # (n, 2) in the DEM's CRS
    radii: NDArray[np.float64]  # Metres at each vertex; NaN where not given
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class MapPoints:
    name: str
    points: NDArray[np.float64]  # (n, 2) in the DEM's CRS, in the order to visit them
    tolerances: NDArray[np.float64]  # Metres that the road may pass from each; NaN where not given
    notices: tuple[str, ...] = ()


def read_lines(
    path: str | os.PathLike[str],
    dem: Dem,
    *,
    layer: str | None = None,
    name_field: str | None = None,
) -> list[MapLine]:
    """Every road in a file, under names that differ. Whether the DEM covers each is not checked."""
    lines = []
    for feature in read_features(path, dem.crs, layer=layer).features:
        points = shapely.get_coordinates(feature.geometry)
        name = str(feature.attributes.get(name_field or "name") or Path(path).stem)
        lines.append(MapLine(name, points, np.full(len(points), np.nan)))
    return lines


def read_line(
    path: str | os.PathLike[str],
    dem: Dem,
    *,
    layer: str | None = None,
    name_field: str | None = None,
) -> MapLine:
    """The one road in a file, which the DEM must cover."""
    lines = read_lines(path, dem, layer=layer, name_field=name_field)
    if len(lines) != 1:
        raise InputError(f"{path} holds {len(lines)} lines; keep one")
    dem.check_covers(lines[0].points, "the line")
    return lines[0]


def read_points(
    source: str | os.PathLike[str] | ArrayLike, dem: Dem, *, layer: str | None = None
) -> MapPoints:
    """Two or more points on the DEM, from a file, from text like "x,y x,y", or from pairs."""
    if not isinstance(source, str | os.PathLike):
        name, points = "road", np.asarray(source, float)
    elif Path(source).exists():
        features = read_features(source, dem.crs, layer=layer).features
        name, points = Path(source).stem, shapely.get_coordinates([f.geometry for f in features])
    else:
        name, points = "road", np.array([pair.split(",") for pair in str(source).split()], float)
    dem.check_covers(points, "a point")
    return MapPoints(name, points, np.full(len(points), np.nan))
