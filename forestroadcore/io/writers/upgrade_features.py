"""What is written of an upgrade: its old road and its works. Every road's folder imports this."""

from typing import Any

import numpy as np
import shapely

from forestroadcore.road.frame import Frame
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.stakes import units_of
from forestroadcore.road.works import Work, old_road_of, works_of
from forestroadcore.runs import true_runs
from forestroadcore.tables import Floats

Feature = dict[str, Any]
_TRUE_TO = 0.05  # Metres, for a line that is written


def line_on_map(frame: Frame, points: Floats) -> shapely.LineString:
    return shapely.transform(shapely.LineString(points).simplify(_TRUE_TO), frame.to_map)


def upgrade_features(package: RoadPackage) -> dict[str, list[Feature]]:
    old, road, frame = old_road_of(package), package.road, package.frame
    if not old:
        return {}

    def of_work(work: Work) -> Feature:
        stations = np.linspace(work.start, work.end, int(work.end - work.start) + 2)
        return {
            "geometry": line_on_map(frame, np.column_stack(road.alignment.locate(stations)[:2])),
            "name": package.name,
            "label": f"{units_of(package).station(work.start, 0)} {work.wording}",
            **work_content(work, package),
            "from_m": package.start_station + work.start,
            "to_m": package.start_station + work.end,
        }

    pieces = [old.bed[run] for run in true_runs(old.bed[:, 2] > 0) if len(run) > 1]
    return {
        "existing_roads": [
            {
                "geometry": line_on_map(frame, piece[:, :2]),
                "name": package.name,
                "length_m": shapely.LineString(piece[:, :2]).length,
                "width_m": np.median(piece[:, 2]),
                "max_grade": None,
                "confidence": None,
            }
            for piece in pieces
        ],
        "road_works": list(map(of_work, works_of(package))),
    }


def work_content(work: Work, package: RoadPackage) -> dict[str, Any]:
    return {
        "work": work.kind,
        "side": work.side,
        "from_station_m": package.start_station + work.start,
        "to_station_m": package.start_station + work.end,
        "cut_m3": work.cut,
        "fill_m3": work.fill,
        "rock_m3": work.rock,
    }
