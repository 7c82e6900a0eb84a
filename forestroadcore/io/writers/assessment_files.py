"""What is written of assessed roads: their layers' features, their summary and their table."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from forestroadcore.existing.assessment import AssessedRoad, OldReach, ranked
from forestroadcore.io.designs.design_file import finite
from forestroadcore.io.writers.plain_text import csv_text
from forestroadcore.io.writers.upgrade_features import Feature, line_on_map
from forestroadcore.road.frame import Frame
from forestroadcore.road.stakes import Units

_MEASURED_EVERY = 5  # Points


def assessed_features(
    roads: Sequence[AssessedRoad], frame: Frame, units: Units
) -> dict[str, list[Feature]]:
    """By the name of each layer."""
    ranks = {id(reach): n for n, reach in enumerate(ranked(list(roads)), 1)}

    def of_reach(reach: OldReach) -> Feature:
        faults = "; ".join(dict.fromkeys(check.description for check in reach.checks))
        return {
            "geometry": line_on_map(frame, reach.bed.line),
            "name": reach.road,
            "label": f"{ranks.get(id(reach), '')} {units.station(reach.start, 0)}".strip(),
            "condition": reach.condition,
            "rank": ranks.get(id(reach)),
            "from_m": reach.start,
            "to_m": reach.end,
            "faults": faults,
        }

    reaches = [reach for road in roads for reach in road.reaches]
    return {
        "existing_roads": [
            {
                "geometry": line_on_map(frame, (bed := road.bed.part(points)).line),
                "name": road.name,
                "length_m": bed.length,
                "width_m": np.median(bed.width),
                "max_grade": 100 * np.abs(bed.grade).max(),
                "confidence": bed.confidence.mean(),
            }
            for road in roads
            for points in road.bed.found
        ],
        "truck_stops": [of_reach(one) for one in reaches if one.condition == "stops the truck"],
        "narrow_reaches": [of_reach(one) for one in reaches if one.condition == "narrow"],
        "roads_not_found": [of_reach(one) for one in reaches if one.condition == "no road"],
        "old_crossings": [
            {"geometry": shapely.Point(frame.to_map((one["x"], one["y"]))), "name": road.name}
            | one
            | {"catch_ha": one["catchment_ha"], "flood_m3s": one["flood_m3_per_s"]}
            | {"headwat_m": one["headwater_m"], "pond_m": one["pond_depth_m"]}
            for road in roads
            for one in _crossings(road)
        ],
    }


def _crossings(road: AssessedRoad) -> Iterator[dict[str, Any]]:
    for one in road.crossings:
        yield {
            "station_m": one.station,
            "x": one.x,
            "y": one.y,
            "verdict": one.verdict,
            "catchment_ha": one.catchment,
            "catchment_leaves_dem": bool(one.is_cut_off),
            "flood_m3_per_s": finite(one.flood),
            "diameter_m": one.culvert and finite(one.culvert.diameter),
            "headwater_m": finite(one.headwater),
            "pond_depth_m": one.pond_depth,
            "diverted_m": one.diverted,
        }


def assessment_summary(roads: Sequence[AssessedRoad], frame: Frame) -> dict[str, Any]:
    def of_road(road: AssessedRoad) -> dict[str, Any]:
        bed, is_seen = road.bed, road.bed.is_road.any()
        return {
            "name": road.name,
            "length_m": bed.length,
            "found_m": road.found_length,
            "width_m": float(np.median(bed.width[bed.is_road])) if is_seen else None,
            "confidence": float(bed.confidence.mean()),
            "obstacles": [asdict(check) for check in road.obstacles],
            "reaches": [
                {"from_station_m": one.start, "to_station_m": one.end, "condition": one.condition}
                for one in road.reaches
            ],
            "crossings": [
                one | dict(zip("xy", frame.to_map((one["x"], one["y"])).tolist(), strict=True))
                for one in _crossings(road)
            ],
        }

    return {
        "made_by": "assess",
        "length_m": sum(road.bed.length for road in roads),
        "found_m": sum(road.found_length for road in roads),
        "stops_truck_m": sum(road.length_that("stops the truck") for road in roads),
        "roads": list(map(of_road, roads)),
    }


def write_measurements(roads: Sequence[AssessedRoad], frame: Frame, path: Path) -> None:
    """Where no road is seen, only the place, the ground and the confidence are given."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        table = csv.writer(file)
        table.writerow([
            "road", "station_m", "x", "y", "confidence", "elevation", "width_m",
            "cross_fall_percent", "left_ditch_m", "right_ditch_m", "grade_percent", "radius_m",
            "side_slope_percent",
        ])  # fmt: skip
        for road in roads:
            bed = road.bed
            measured = np.column_stack([
                frame.to_map_height(bed.height), bed.width, 100 * bed.cross_fall, bed.ditches,
                100 * bed.grade, bed.radius,
            ])  # fmt: skip
            measured[~bed.is_road, 1:] = np.nan
            rows = np.column_stack(
                [
                    bed.station,
                    frame.to_map(bed.line),
                    bed.confidence,
                    measured,
                    100 * bed.side_slope,
                ]
            )
            table.writerows(
                [csv_text(road.name), *("" if np.isnan(one) else f"{one:z.2f}" for one in row)]
                for row in rows[np.unique([*range(0, len(rows), _MEASURED_EVERY), len(rows) - 1])]
            )
