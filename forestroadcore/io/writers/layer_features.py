"""The features of each map layer, and the writing of a layer through GDAL."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import fiona
import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry import mapping

from forestroadcore.errors import InputError
from forestroadcore.io.writers import layer_fields
from forestroadcore.io.writers.layer_fields import Layer
from forestroadcore.io.writers.plain_text import one_line
from forestroadcore.road.decision_marks import decided_spans
from forestroadcore.road.frame import Frame
from forestroadcore.road.outlines import centerline, edges, footprint, on_map, section_on_map
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.site_marks import SiteReach, pits_used, side_of, site_reaches
from forestroadcore.road.slope_stakes import centre_cut
from forestroadcore.road.stakes import stakes, structure_names, units_of
from forestroadcore.units import grid_symbol

Feature = tuple[shapely.Geometry, dict[str, Any]]

_FIELD_TYPES = {"text": "str", "integer": "int32", "number": "float:19.4"}
_SHAPES = {"Point": "Point", "Polyline": "LineString", "Polygon": "Polygon"}


def write_layer(
    layer: Layer, packages: Sequence[RoadPackage], path: Path, driver: str, **options: str
) -> None:
    crs = packages[0].frame.crs
    if any(package.frame.crs != crs for package in packages):
        raise InputError("these roads are in different coordinate systems; write them apart")
    records = [
        record
        for package in packages
        for record in records_of(layer, package.frame, _FEATURES[layer.name](package), package.name)
    ]
    write_records(layer, records, crs, path, driver, **options)


def write_records(
    layer: Layer,
    records: Sequence[fiona.Feature],
    crs: CRS,
    path: Path,
    driver: str,
    **options: str,
) -> None:
    if layer.is_optional and not records:
        return
    schema = schema_of(layer)
    with fiona.open(
        path, "w", driver=driver, layer=layer.name, schema=schema, crs_wkt=crs.to_wkt(), **options
    ) as collection:
        collection.writerecords(records)


def schema_of(layer: Layer) -> dict[str, Any]:
    return {
        "geometry": "3D " * layer.has_z + "Multi" * layer.is_multipart + _SHAPES[layer.shape],
        "properties": {field.name: _FIELD_TYPES[field.kind] for field in layer.fields},
    }


def records_of(
    layer: Layer, frame: Frame, features: Iterable[Feature], name: str = ""
) -> Iterator[fiona.Feature]:
    """`name` is for the features that have none of their own."""
    common = {
        "name": name,
        "unit": grid_symbol(frame.metres_per_unit),
        "z_unit": grid_symbol(frame.metres_per_height_unit),
    }
    for geometry, own in features:
        values = common | own
        properties = {field.name: _stored(field.kind, values[field.name]) for field in layer.fields}
        yield fiona.Feature.from_dict(geometry=mapping(geometry), properties=properties)


def _stored(kind: str, value: Any) -> str | int | float | None:
    if kind == "number":
        return float(value) if value is not None and math.isfinite(value) else None
    return int(value) if kind == "integer" else one_line(value)


def _station(package: RoadPackage, along: float) -> float:
    return (package.start_station + along) / package.frame.metres_per_unit


def _centerline(package: RoadPackage) -> Iterator[Feature]:
    road = package.road
    yield (
        shapely.LineString(centerline(package)),
        {
            "feasible": road.is_feasible,
            "violations": len(road.violations),
            "length": road.length / package.frame.metres_per_unit,
            "length_m": road.length,
            "max_grade": 100 * max(abs(point.grade_out) for point in road.alignment.grade_points),
            "cut_m3": road.cut,
            "fill_m3": road.fill,
            "borrow_m3": road.borrow,
            "waste_m3": road.waste,
            "build_cost": road.construction_cost,
            "maint_cost": road.maintenance_cost,
            "truck_cost": road.transport_cost,
            "site_cost": road.impact_cost,
            "total_cost": road.total_cost,
            "sediment_t": None if road.site.sediment is None else road.site.sediment_delivered,
            "topsoil_m3": road.topsoil,
            "warnings": len(package.warnings),
        },
    )


def _stations(package: RoadPackage) -> Iterator[Feature]:
    road, frame, staked = package.road, package.frame, stakes(package)
    unit, z_unit = frame.metres_per_unit, frame.metres_per_height_unit
    stations = [stake.station for stake in staked]
    sections, places = road.sections_at(stations), centerline(package, stations)
    clearing = sections.clearing() / unit
    grades = road.alignment.grade(stations)
    materials = list(package.settings.materials) if road.site.materials else None
    for n, stake in enumerate(staked):
        row, sides = sections.rows[n], sections.sides[n]
        known = np.where(sides.is_missing, np.nan, 1.0)  # Null on missing ground
        offsets, heights = known * sides.catch / unit, known * sides.catch_height / z_unit
        mapped = [materials[index] for index in sides.material] if materials else []
        yield (
            shapely.Point(places[n]),
            {
                "station": _station(package, stake.station),
                "sta_text": stake.text,
                "label": stake.label,
                "road_z": row.height / z_unit,
                "ground_z": row.ground / z_unit,
                "cut_fill": centre_cut(sections, n) / z_unit,
                "grade": 100 * grades[n],
                "left_off": offsets[0],
                "left_z": heights[0],
                "right_off": offsets[1],
                "right_z": heights[1],
                "cut_m2": known @ sides.cut_area,
                "fill_m2": known @ sides.fill_area,
                "material": " / ".join(dict.fromkeys(mapped)),
                "rock_m2": known @ sides.rock_area if materials else None,
                "left_clr": clearing[n, 0],
                "right_clr": clearing[n, 1],
            },
        )


def _intersection_points(package: RoadPackage) -> Iterator[Feature]:
    alignment, unit = package.road.alignment, package.frame.metres_per_unit
    for number, curve in enumerate(alignment.curves, 1):
        point = alignment.plan[curve.point_index]
        yield (
            shapely.Point(package.frame.to_map(curve.intersection)),
            {
                "number": number,
                "radius": curve.radius / unit,
                "deflection": math.degrees(abs(curve.turn)),
                "turn": "left" if curve.turn > 0 else "right",
                "tangent": curve.tangent_length / unit,
                "length": curve.length / unit,
                "pc_station": _station(package, curve.start),
                "pt_station": _station(package, curve.end),
                "widening": point.widening / unit,
                "sight_dist": point.sight_distance / unit,
            },
        )


def _structures(package: RoadPackage) -> Iterator[Feature]:
    structures, unit = package.road.structures, package.frame.metres_per_unit
    z_unit = package.frame.metres_per_height_unit
    places = centerline(package, [structure.station for structure in structures])
    for structure, label, place in zip(structures, structure_names(package), places, strict=True):
        crossing, pipe, decision = structure.crossing, structure.pipe, structure.decision
        has_no_size = structure.is_designed_apart or structure.kind == "rolling dip"
        yield (
            shapely.Point(place),
            {
                "kind": structure.kind,
                "label": label,
                "station": _station(package, structure.station),
                "sta_text": units_of(package).station(structure.station),
                "length": None if has_no_size else structure.length / unit,
                "size": None if has_no_size else structure.size / unit,
                "side": side_of(structure, package),
                "stream": crossing.stream if crossing else "",
                "skew": pipe and pipe.skew,
                "invert_z": pipe and pipe.centre_invert / z_unit,
                "cover": pipe and pipe.cover / z_unit,
                "remark": structure.remark,
                "inlet_z": pipe and pipe.inlet[2] / z_unit,
                "outlet_z": pipe and pipe.outlet[2] / z_unit,
                "fall": pipe and pipe.fall,
                "catch_ha": pipe and pipe.catchment,
                "ditch_len": pipe.ditch.length / unit if pipe and pipe.ditch else None,
                "engineer": package.placed_by(structure) == "engineer",
                "note": "" if decision is None else package.settings.structure[decision].note,
            },
        )


def _drainage(package: RoadPackage) -> Iterator[Feature]:
    frame, unit = package.frame, package.frame.metres_per_unit
    for found, label in zip(package.road.structures, structure_names(package), strict=True):
        if not (pipe := found.pipe) or found.is_designed_apart:
            continue
        lines = [("pipe", [pipe.inlet, pipe.outlet], found.length, found.size, pipe.fall)]
        if ditch := pipe.ditch:
            kind = "soakaway" if ditch.is_soakaway else "outlet ditch"
            course = [ditch.start, ditch.bend, ditch.end]
            lines.append((kind, course, ditch.length, ditch.width, ditch.fall))
        for kind, ends, length, size, fall in lines:
            line = on_map(frame, [end[:2] for end in ends], [end[2] for end in ends])
            sizes = {"length": length / unit, "size": size / unit, "fall": fall}
            own = {"kind": kind, "label": label, "station": _station(package, found.station)}
            yield shapely.LineString(line), own | sizes


def _site_reaches(package: RoadPackage) -> Iterator[Feature]:
    listed = [(found, "") for found in site_reaches(package) if found.reaches]
    for span in decided_spans(package):
        own = SiteReach(span.kind, span.name, ((span.start, span.end),), span.end - span.start, "m")
        listed.append((own, span.decision.note))
    for found, note in listed:
        parts = [np.linspace(*ends, math.ceil(ends[1] - ends[0]) + 2) for ends in found.reaches]
        yield (
            shapely.MultiLineString([centerline(package, stations) for stations in parts]),
            {
                "kind": found.kind,
                "label": found.label,
                "from_sta": _station(package, found.reaches[0][0]),
                "to_sta": _station(package, found.reaches[-1][1]),
                "amount": found.amount,
                "measure": found.unit,
                "note": note,
            },
        )


def _pits_used(package: RoadPackage) -> Iterator[Feature]:
    unit = package.frame.metres_per_unit
    for use, place in pits_used(package):
        yield (
            shapely.Point(package.frame.to_map(place)),
            {
                "kind": use.kind,
                "label": use.name,
                "volume_m3": use.volume,
                "limit_m3": use.capacity,
                "station": None if use.station is None else _station(package, use.station),
                "distance": use.distance / unit,
            },
        )


def _cross_sections(package: RoadPackage) -> Iterator[Feature]:
    staked = stakes(package)
    sections = package.road.sections_at([stake.station for stake in staked])
    for n, stake in enumerate(staked):
        line = section_on_map(package.frame, sections, n, sections.earthwork_line(n))
        station = _station(package, stake.station)
        yield shapely.LineString(line), {"station": station, "sta_text": stake.text}


def _edges(package: RoadPackage) -> Iterator[Feature]:
    for edge in edges(package):
        yield shapely.LineString(edge.points), {"kind": edge.kind, "side": edge.side}


def _footprint(package: RoadPackage) -> Iterator[Feature]:
    area = footprint(package)
    yield area, {"area_m2": area.area * package.frame.metres_per_unit**2}


_FEATURES: dict[str, Callable[[RoadPackage], Iterator[Feature]]] = {
    layer_fields.CENTERLINE.name: _centerline,
    layer_fields.STATIONS.name: _stations,
    layer_fields.INTERSECTION_POINTS.name: _intersection_points,
    layer_fields.STRUCTURES.name: _structures,
    layer_fields.DRAINAGE.name: _drainage,
    layer_fields.FOOTPRINT.name: _footprint,
    layer_fields.SITE_REACHES.name: _site_reaches,
    layer_fields.PITS_USED.name: _pits_used,
    layer_fields.CROSS_SECTIONS.name: _cross_sections,
    layer_fields.EDGES.name: _edges,
}
