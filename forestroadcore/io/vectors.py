"""Features from any vector file, in the coordinate system asked for."""

import os
from dataclasses import dataclass
from typing import Any

import fiona
import numpy as np
import shapely
from pyproj import CRS, Transformer
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from forestroadcore.errors import InputError


@dataclass(frozen=True)
class Feature:
    geometry: BaseGeometry  # Two-dimensional and never empty
    attributes: dict[str, Any]  # Field names as the file spells them


@dataclass(frozen=True)
class Features:
    features: tuple[Feature, ...]
    notices: tuple[str, ...]


def read_features(
    path: str | os.PathLike[str],
    crs: CRS,
    *,
    layer: str | None = None,
    bounds: tuple[float, float, float, float] | None = None,
) -> Features:
    """A layer's features in `crs`; with `bounds` (in `crs`), only those that reach into them."""
    try:
        with fiona.open(path, layer=layer) as source:
            to_crs = Transformer.from_crs(source.crs_wkt or crs, crs, always_xy=True)
            found = [(shape(row.geometry), dict(row.properties)) for row in source if row.geometry]
    except (fiona.errors.FionaError, ValueError):
        raise InputError(f"cannot read {path} as a layer; check the path") from None
    features = [
        Feature(shapely.transform(geometry, lambda p: np.c_[to_crs.transform(*p.T)]), attributes)
        for geometry, attributes in found
    ]
    kept = [f for f in features if bounds is None or f.geometry.intersects(shapely.box(*bounds))]
    return Features(tuple(kept), ())
