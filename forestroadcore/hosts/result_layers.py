"""A result's layers in a GeoPackage, since ArcGIS Pro reads a null in a shapefile as 0."""

from collections.abc import Collection
from pathlib import Path

import fiona

from forestroadcore.io.writers.survey_layers import SHAPEFILE_LAYERS


def copy_to_geopackage(folder: Path, written: Collection[Path], geopackage: Path) -> list[str]:
    """Returns the names of the layers. The folder may also hold landings of the user's own."""
    present = [one for one in SHAPEFILE_LAYERS if folder / f"{one.name}.shp" in written]
    for layer in present:
        with fiona.open(folder / f"{layer.name}.shp") as source:
            # Pro keeps a declared width, and takes text without one as unlimited.
            schema = {"geometry": layer.geometry, "properties": source.schema["properties"]}
            options = {"crs_wkt": source.crs_wkt, "layer": layer.name}
            with fiona.open(geopackage, "w", "GPKG", schema, **options) as copy:
                copy.writerecords(
                    _as_multipart(row) if "Multi" in layer.geometry else row for row in source
                )
    return [layer.name for layer in present]


def _as_multipart(row: fiona.Feature) -> fiona.Feature:
    """A shapefile gives a feature of one part as a single line or polygon."""
    shape = row.geometry
    if shape is None or shape.type.startswith("Multi"):
        return row
    parts = fiona.Geometry(type=f"Multi{shape.type}", coordinates=[shape.coordinates])
    return fiona.Feature(geometry=parts, properties=row.properties)
