"""Features from any vector file, in the coordinate system asked for."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from forestroadcore.errors import InputError
from forestroadcore.io.coordinate_systems import reproject, reprojection_notice
from forestroadcore.io.input_paths import split_layer
from forestroadcore.io.placement import Placement
from forestroadcore.io.survey.field_notes import read_notes
from forestroadcore.io.vectors.fields import Fields
from forestroadcore.io.vectors.geojson import geojson_layers
from forestroadcore.io.vectors.gis import DRIVERS, gis_layers
from forestroadcore.io.vectors.gpx import gpx_layers
from forestroadcore.io.vectors.in_memory import NAME, memory_layers
from forestroadcore.io.vectors.kml import kml_layers
from forestroadcore.io.vectors.layers import AREAS, LINES, POINTS, Content, Feature, Layer
from forestroadcore.io.vectors.second_coordinates import disagreements
from forestroadcore.io.vectors.tables import csv_layers, workbook_layers

_KINDS = {POINTS: "points", LINES: "lines", AREAS: "polygons"}
_CURES = {
    **dict.fromkeys((".dwg", ".dgn"), "save it as DXF"),
    **dict.fromkeys((".xls", ".ods"), "save it as .xlsx or CSV"),
    **dict.fromkeys((".fit", ".tcx", ".nmea"), "save it as GPX"),
    **dict.fromkeys((".gml", ".sqlite", ".mdb", ".lyr", ".lyrx"), "export it as a GeoPackage"),
    ".xml": "a LandXML design goes to `forestroad evaluate`",
    ".tif": "the DEM comes first, then the line",
}


def read_features(
    path: str | os.PathLike[str], placement: Placement, named_like: Sequence[str] = ()
) -> Fields:
    """Those that reach into the placement's bounds, which a site layer may rightly miss.

    Of several layers, the only one with a word of `named_like` in its name is taken.
    A table's cells stay text, which `float` reads with the table's own decimal mark.
    """
    file, layers, layer = _open(path, None, placement, near=placement)
    drawn, choice = [one for one in layers if one.dimensions], []
    if named_like and not any(w in one.name.casefold() for one in drawn for w in named_like):
        drawn = [one for one in drawn if not one.is_spare] or drawn
    if named_like and not layer and len(drawn) > 1:
        like = [one.name for one in drawn if any(w in one.name.casefold() for w in named_like)]
        like = [one.name for one in drawn if one.name in like and not one.is_spare] or like
        if len(like) != 1:
            way = "/" if file.suffix.lower() in (".gpkg", ".gdb") else "|layername="
            raise InputError(
                f"{file.name} has several layers ({_listed(drawn)}); name one, as "
                f'"{file.name}{way}{(like or [drawn[0].name])[0]}"'
            )
        layer, choice = like[0], [f"Used layer {like[0]} of {file.name}."]
    chosen = _choose(layers, layer, [(POINTS, LINES, AREAS)], file.name)
    found = _placed(chosen.load(), placement, file.name, must_land=False)
    box = shapely.box(*placement.bounds) if placement.bounds else None
    kept = [f for f in found.features if box is None or shapely.intersects(f.geometry, box)]
    name = chosen.name if len(layers) > 1 else file.stem
    return Fields(name, kept, notices=[*choice, *found.notices])


def read_layer_on_dem(
    path: Any, placement: Placement, layer: str | None, wanted: Sequence[int]
) -> Fields:
    """The layer named, or the only one with the first of the `wanted` dimensions that any has.

    In place of a path, it takes whatever `memory_layers` does.
    """
    if isinstance(path, str | os.PathLike):
        file, layers, layer = _open(path, layer, placement, near=None)
        name, stem = file.name, file.stem
    else:
        name, stem, layers, layer = "the geometry given", NAME, memory_layers(path), None
    chosen = _choose(layers, layer, [(dimension,) for dimension in wanted], name)
    found = _placed(chosen.load(), placement, name, must_land=True)
    others = [other for other in layers if other is not chosen and other.dimensions]
    if others and not layer:
        found.notices.insert(0, f"Used layer {chosen.name} of {name}, and not {_listed(others)}.")
    return replace(found, name=chosen.name if others else stem)


def _open(
    path: str | os.PathLike[str], layer: str | None, placement: Placement, near: Placement | None
) -> tuple[Path, list[Layer], str | None]:
    file, layer_in_path = split_layer(path)
    if file.suffix.lower() in (".shx", ".dbf", ".prj", ".cpg"):
        file, _ = split_layer(file.with_suffix(".shp" if file.suffix.islower() else ".SHP"))
    ending = file.suffix.lower()
    if notes := read_notes(file, placement.crs, placement.height_unit):
        layers = notes.layers(placement.crs)
    elif ending in DRIVERS or ending == ".zip" or file.is_dir():
        layers = gis_layers(file, near)
    elif ending in (".geojson", ".json", ".geojsonl", ".geojsons"):
        layers = geojson_layers(file)
    elif ending == ".gpx":
        layers = gpx_layers(file)
    elif ending in (".kml", ".kmz"):
        layers = kml_layers(file)
    elif ending == ".dxf":
        from forestroadcore.io.vectors.dxf import dxf_layers  # ezdxf is slow to import

        layers = dxf_layers(file)
    elif ending in (".xlsx", ".xlsm"):
        layers = workbook_layers(file, placement)
    elif ending in _CURES:
        raise InputError(f"cannot read lines or points from {file.name}; {_CURES[ending]}")
    else:  # Each survey program has its own endings for a list of points
        layers = csv_layers(file, placement)
    return file, layers, layer or layer_in_path


def _choose(
    layers: list[Layer], name: str | None, preferences: list[tuple[int, ...]], file: str
) -> Layer:
    if name and layers:
        named = [layer for layer in layers if layer.name == name] or [
            layer for layer in layers if layer.name.casefold() == name.strip().casefold()
        ]
        if not named:
            raise InputError(f"{file} has no layer '{name}'; choose from {_listed(layers)}")
        layers, file = named, f"layer {name} of {file}"
    for is_spare, dimensions in product((False, True), preferences):
        fitting = [
            one for one in layers if one.dimensions & set(dimensions) and one.is_spare == is_spare
        ]
        # Points drawn as blocks may be what is meant, and the loose line beside them a scale bar.
        sooner = {d for earlier in preferences[: preferences.index(dimensions)] for d in earlier}
        fitting += [one for one in layers if fitting and one.is_spare and one.dimensions & sooner]
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            raise InputError(
                f"{file} has several layers ({_listed(fitting)}); choose one with --layer"
            )
    if any(layer.dimensions for layer in layers):
        wanted = " or ".join(_KINDS[dimensions[0]] for dimensions in preferences)
        raise InputError(f"{file} holds polygons, not {wanted}; draw the road as an open line")
    if len(layers) == 1 and len(preferences) == 1:
        return layers[0]  # A site layer may be empty
    raise InputError(f"{file} holds no features; draw them, save the edits and try again")


def _listed(layers: list[Layer]) -> str:
    return ", ".join(layer.name for layer in layers[:20]) + (", ..." if layers[20:] else "")


def _placed(content: Content, placement: Placement, name: str, *, must_land: bool) -> Fields:
    drawn = [feature for feature in content.features if not feature.geometry.is_empty]
    shapeless = [feature for feature in content.features if feature.geometry.is_empty]
    lost = f"Left out {len(shapeless):,} of the features of {name}, which have no shape."
    notices = content.notices + [lost] * bool(shapeless)
    geometries = [feature.geometry for feature in drawn]
    points = shapely.get_coordinates(geometries)
    if not len(points):
        if must_land:
            raise InputError(f"{name} holds no features with a shape; draw them and save again")
        return Fields(name, [], notices=notices)
    if not np.isfinite(points).all():
        raise InputError(f"{name} has a coordinate that is not a number; correct or remove it")
    candidates = [content.crs] if content.crs else placement.candidates(points)
    reaching = (crs for crs in candidates if _reaches(geometries, crs, placement))
    if not (source := placement.crs_that_lands(points, candidates) or next(reaching, None)):
        if must_land or placement.bounds is None or placement.slip(points, candidates):
            raise placement.miss(points, candidates, name)
        source = candidates[0]
    notices += reprojection_notice(name, source, placement.crs, points[0])
    if content.crs is None:
        subject = f"T{name[1:]}" if name.startswith("the ") else name
        notices.insert(0, f"{subject} states no coordinate system; took it to be {source.name}.")
    moved = shapely.transform(geometries, lambda p: reproject(p, source, placement.crs))
    features = [Feature(g, f.attributes) for g, f in zip(moved, drawn, strict=True)]
    notices += disagreements(features, source, placement, name)
    return Fields(name, features, notices=notices, shapeless=shapeless)


def _reaches(geometries: list[shapely.Geometry], crs: CRS, placement: Placement) -> bool:
    """A long stream or a wide polygon can cross the bounds with no vertex inside them."""
    moved = shapely.transform(geometries, lambda points: reproject(points, crs, placement.crs))
    if placement.bounds is None or not np.isfinite(shapely.get_coordinates(moved)).all():
        return False
    return bool(shapely.intersects(moved, shapely.box(*placement.bounds)).any())
