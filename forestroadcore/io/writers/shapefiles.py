"""The map layers as shapefiles, each with its style for QGIS."""

import os
from collections.abc import Sequence
from pathlib import Path

from forestroadcore.io.writers.layer_features import write_layer
from forestroadcore.io.writers.layer_fields import LAYERS, NETWORK_LAYERS
from forestroadcore.io.writers.qgis_styles import write_style_beside
from forestroadcore.road.package import RoadPackage

# A GIS adds the indexes. They are named so that those of an earlier run go with it.
_PARTS = ("shp", "shx", "dbf", "prj", "cpg", "qml", "sbn", "sbx", "qix")
SHAPEFILE_NAMES = tuple(f"{layer.name}.{part}" for layer in LAYERS for part in _PARTS)
NETWORK_SHAPEFILE_NAMES = tuple(f"{one.name}.{part}" for one in NETWORK_LAYERS for part in _PARTS)


def write_shapefiles(packages: Sequence[RoadPackage], folder: str | os.PathLike[str]) -> None:
    """Each layer holds all the roads, told apart by its `name` field."""
    for layer in LAYERS:
        path = Path(folder) / f"{layer.name}.shp"
        write_layer(layer, packages, path, "ESRI Shapefile", encoding="utf-8")
        if path.exists():
            write_style_beside(layer, path)
