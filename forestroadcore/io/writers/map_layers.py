"""The map layers as shapefiles or as one GeoPackage, each with its style for QGIS."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import fiona

from forestroadcore.io.writers.layer_features import FEATURES
from forestroadcore.io.writers.layer_fields import (
    GEOPACKAGE_LAYERS,
    LAYERS,
    NETWORK_LAYERS,
    OutputLayer,
)
from forestroadcore.io.writers.plain_text import one_line, warning_of
from forestroadcore.io.writers.qgis_styles import write_style_beside, write_style_table
from forestroadcore.road.frame import Frame
from forestroadcore.road.network import Network
from forestroadcore.road.package import RoadPackage
from forestroadcore.units import grid_symbol

# A GIS adds the indexes. They are named so that those of an earlier run go with it.
_PARTS = ("shp", "shx", "dbf", "prj", "cpg", "qml", "sbn", "sbx", "qix")
Feature = Mapping[str, Any]  # Its geometry and its fields
_FIELD_TYPES = {"text": "str", "integer": "int32", "number": "float:19.4"}


def file_names(layers: Sequence[OutputLayer]) -> tuple[str, ...]:
    return tuple(f"{layer.name}.{part}" for layer in layers for part in _PARTS)


SHAPEFILE_NAMES, NETWORK_SHAPEFILE_NAMES = file_names(LAYERS), file_names(NETWORK_LAYERS)


def write_layers(
    layers: Sequence[OutputLayer], features: Mapping[str, Iterable[Feature]], frame: Frame,
    folder: Path,
) -> None:  # fmt: skip
    """As shapefiles. `features` are by the name of their layer."""
    for layer in layers:
        path = folder / f"{layer.name}.shp"
        _write(layer, features[layer.name], frame, path, encoding="utf-8")
        if path.exists():
            write_style_beside(layer, path)


def write_shapefiles(
    source: RoadPackage | Network, folder: Path, layers: Sequence[OutputLayer] = LAYERS
) -> None:
    write_layers(layers, {one.name: _features(one, source) for one in layers}, source.frame, folder)


def write_network_layers(network: Network, folder: Path) -> None:
    """A network of no roads gets their layers too, empty, so that what reads them still can."""
    write_shapefiles(network, folder, NETWORK_LAYERS + (() if network.branches else LAYERS))


def write_geopackage(package: RoadPackage, path: Path) -> None:
    for layer in GEOPACKAGE_LAYERS:
        if package.settings.report.blank_prices:
            unpriced = (field for field in layer.fields if not field.name.endswith("_cost"))
            layer = replace(layer, fields=tuple(unpriced))
        about = ". ".join(filter(None, (warning_of(package), layer.meaning)))
        _write(layer, _features(layer, package), package.frame, path, description=about)
    write_style_table(path)


def _features(layer: OutputLayer, source: RoadPackage | Network) -> Iterator[Feature]:
    if isinstance(source, RoadPackage) or layer in NETWORK_LAYERS:
        yield from ({"name": source.name} | one for one in FEATURES[layer.name](source))


def _write(
    layer: OutputLayer, features: Iterable[Feature], frame: Frame, path: Path, **how: str
) -> None:
    records = []
    unit, z_unit = map(grid_symbol, (frame.metres_per_unit, frame.metres_per_height_unit))
    for feature in features:
        values = {"unit": unit, "z_unit": z_unit, **feature}
        properties = {field.name: _stored(field.kind, values[field.name]) for field in layer.fields}
        records.append(
            {"geometry": feature["geometry"].__geo_interface__, "properties": properties}
        )
    kinds = {field.name: _FIELD_TYPES[field.kind] for field in layer.fields}
    schema, wkt = {"geometry": layer.geometry, "properties": kinds}, frame.crs.to_wkt()
    if records or not layer.is_optional:
        with fiona.open(path, "w", layer=layer.name, schema=schema, crs_wkt=wkt, **how) as file:
            file.writerecords(records)


def _stored(kind: str, value: Any) -> str | int | float | None:
    if kind == "number":
        return float(value) if value is not None and math.isfinite(value) else None
    if kind == "integer":
        return None if value is None else int(value)
    return one_line(value)
