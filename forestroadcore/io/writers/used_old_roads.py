"""What is written of the old roads that new ones rely on: a layer, and a key of summary.json."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import shapely

from forestroadcore.io.writers.map_layers import write_layers
from forestroadcore.io.writers.survey_layers import OLD_ROADS_USED
from forestroadcore.io.writers.upgrade_features import line_on_map
from forestroadcore.networks.old_roads import UsedReach, cost_of
from forestroadcore.road.frame import Frame

_KEYS = (
    *("road", "from_station_m", "to_station_m", "work", "timber_m3"),
    *("upgrading_cost", "transport_cost"),
)


def old_roads_content(
    reaches: Sequence[UsedReach], frame: Frame, new_cost: float
) -> dict[str, Any] | None:
    if not reaches:
        return None
    lines = (shapely.get_coordinates(line_on_map(frame, reach.line)) for reach in reaches)
    return {
        "length_m": sum(reach.length for reach in reaches),
        "upgrading_cost": sum(reach.upgrading for reach in reaches),
        "transport_cost": sum(reach.transport for reach in reaches),
        "cost_with_new_roads": new_cost + cost_of(reaches),
        "reaches": [
            dict(zip(_KEYS, reach, strict=False)) | {"line": line.round(2).tolist()}
            for reach, line in zip(reaches, lines, strict=True)
        ],
    }


def reaches_in(content: Mapping[str, Any] | None, frame: Frame) -> tuple[UsedReach, ...]:
    return tuple(
        UsedReach._make([*(one[key] for key in _KEYS), frame.to_local(one["line"])])
        for one in (content["reaches"] if content else ())
    )


def write_old_roads_used(reaches: Sequence[UsedReach], frame: Frame, folder: Path) -> None:
    features = [
        {
            "geometry": line_on_map(frame, reach.line),
            "name": reach.road,
            "work": reach.work,
            "from_m": reach.start,
            "to_m": reach.end,
            "timber_m3": reach.timber,
            "work_cost": reach.upgrading,
            "truck_cost": reach.transport,
        }
        for reach in reaches
    ]
    write_layers([OLD_ROADS_USED], {OLD_ROADS_USED.name: features}, frame, folder)
