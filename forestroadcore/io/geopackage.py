"""road.gpkg: the map layers in one file."""

from dataclasses import replace
from pathlib import Path

from forestroadcore.io.layer_features import write_layer
from forestroadcore.io.layer_fields import GEOPACKAGE_LAYERS
from forestroadcore.io.plain_text import warning_of
from forestroadcore.io.road_package import RoadPackage

_PRICES = ("build_cost", "maint_cost", "total_cost")


def write_geopackage(package: RoadPackage, path: Path) -> None:
    for layer in GEOPACKAGE_LAYERS:
        if package.settings.report.blank_prices:
            layer = replace(layer, fields=tuple(f for f in layer.fields if f.name not in _PRICES))
        about = ". ".join(filter(None, (warning_of(package), layer.meaning)))
        write_layer(layer, [package], path, "GPKG", description=about)
