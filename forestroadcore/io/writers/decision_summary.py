"""The engineer's decisions in summary.json, at the stations that the user sees."""

from typing import Any

from forestroadcore.road.decision_marks import decided_spans, placed_structures, values_set
from forestroadcore.road.package import RoadPackage
from forestroadcore.settings.decisions import Reach


def decision_summary(package: RoadPackage) -> dict[str, list[dict[str, Any]]]:
    first = package.start_station
    reaches: list[dict[str, Any]] = []
    bans = []
    for _, start, end, own in decided_spans(package):
        span = {"from_station_m": first + start, "to_station_m": first + end, "note": own.note}
        if not isinstance(own, Reach):
            bans.append({"kind": own.family, **span})
            continue
        decided = {
            "locked": own.locked,
            "set": values_set(own, package.settings),
            "material": own.material,
            "rock_depth_m": own.rock_depth,
            "taper_m": own.taper,
        }
        reaches.append({"number": len(reaches) + 1, **span, **decided})
    structures = [
        {
            "label": label,
            "kind": built.kind,
            "station_m": first + built.station,
            "size_m": built.size,
            "length_m": built.length,
            "note": own.note,
        }
        for label, built, own in placed_structures(package)
    ]
    return {"reaches": reaches, "structures": structures, "bans": bans}
