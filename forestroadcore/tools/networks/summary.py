"""A network in figures: its summary.json, its two CSV tables, and the table for a terminal."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from forestroadcore.io.writers.used_old_roads import old_roads_content
from forestroadcore.networks.branches import Branch, Landing
from forestroadcore.networks.old_roads import cost_of
from forestroadcore.road.network import Network
from forestroadcore.road.stakes import units_on
from forestroadcore.tools.many_roads import merging
from forestroadcore.tools.many_roads.merging import SummaryRow
from forestroadcore.tools.steps.run_files import LANDINGS_TABLE_NAME, TABLE_NAME

_ROAD_COLUMNS = (
    *("name", "status", "junction", "trunk", "trunk_station_m", "stage", "standard"),
    *("volume_m3", "mean_volume_m3", "max_grade_percent", "culverts"),
    *(key for key in merging.FIGURES if key != "fixed_plan_cost"),
    *("landing_cost", "topsoil_m3", "folder", "problems", "warnings", "notices"),
)
_LEAST_SHOWN = 500.0  # Metres round the network
_LANDING_FIGURES = ("haul_length_m", "road_cost", "haul_cost", "total_cost", "cost_per_m3")
_LANDING_COLUMNS = ("name", "status", "x", "y", "volume_m3", "road", *_LANDING_FIGURES)


def network_summary(network: Network) -> dict[str, Any]:
    """The keys of a batch's summary, and a network's own."""
    rows = [_road(network, branch) for branch in network.branches]
    summary = merging.batch_summary(rows, network.settings.rates.currency)
    del summary["fixed_plan_cost"]  # No line was given
    unreached = [
        _landing(network, lost.landing) | {"reason": " ".join(lost.reasons)}
        for lost in network.unreached
    ]
    summary["violations"] += [{"road": u["name"], "message": u["reason"]} for u in unreached]
    return {
        "name": network.name,
        **summary,
        "feasible": not summary["violations"] and summary["feasible"],
        "landing_cost": float(sum(branch.pad_cost for branch in network.branches)),
        "roads": [{key: row[key] for key in _ROAD_COLUMNS} for row in rows],
        "junctions": [_junction(network, branch) for branch in network.branches],
        "landings": list(_landings(network)),
        "unreached": unreached,
        "existing_roads": _existing_lines(network),
        "old_roads": old_roads_content(network.old_roads, network.frame, summary["total_cost"]),
        "layout_costs": list(network.layout_costs),
        "notices": network.all_notices,
    }


def _existing_lines(network: Network) -> list[list[list[float]]]:
    """As far as its map shows them, so that the editor can draw that again."""
    places = network.places_within(np.array([[-np.inf] * 2, [np.inf] * 2]))
    margin = max(float(np.ptp(places, axis=0).max()), _LEAST_SHOWN)
    near = shapely.clip_by_rect(network.existing, *places.min(0) - margin, *places.max(0) + margin)
    lines = (shapely.get_coordinates(line) for line in shapely.get_parts(near.simplify(0.01)))
    return [network.frame.to_map(line).round(3).tolist() for line in lines]


def write_tables(summary: dict[str, Any], folder: Path) -> None:
    merging.write_table(summary["roads"], folder / TABLE_NAME, _ROAD_COLUMNS)
    merging.write_table(summary["landings"], folder / LANDINGS_TABLE_NAME, _LANDING_COLUMNS)


def terminal_table(network: Network, summary: dict[str, Any]) -> tuple[tuple[str, ...], ...]:
    if not network.branches:
        return ()
    units = units_on(network.frame, network.settings)
    (length, per_length), (volume, per_volume) = units.unit("m"), units.unit("m3")

    def line(row: SummaryRow, leaves: str, timber: float) -> tuple[str, ...]:
        figures = row["length_m"] / per_length, timber / per_volume, row["total_cost"]
        return (row["name"], leaves, *(f"{figure:,.0f}" for figure in figures))

    reaches = network.old_roads
    old = f"{sum(one.length for one in reaches) / per_length:,.0f}", "", f"{cost_of(reaches):,.0f}"
    timber = f"Timber ({volume.replace('³', '3')})"
    return (
        ("Road", "Leaves", f"Length ({length})", timber, f"Cost ({summary['currency']})"),
        *(line(row, row["trunk"] or "existing road", row["volume_m3"]) for row in summary["roads"]),
        line(summary | {"name": "Total"}, "", sum(branch.volume for branch in network.branches)),
        *[("And old roads, about", "", *old)] * bool(network.old_roads),
    )


def _road(network: Network, branch: Branch) -> SummaryRow:
    summary, traffic = dict(network.summaries[branch.name]), network.traffic
    trunk = branch.junction.trunk
    return merging.designed_row(branch.name, network.folders[branch.name], summary) | {
        "junction": network.marks[branch.name],
        "trunk": trunk,
        "trunk_station_m": branch.junction.station if trunk else None,
        "stage": traffic.stage(branch),
        "standard": branch.standard,
        "volume_m3": traffic.most_volume(branch),
        "mean_volume_m3": traffic.mean_volume(branch),
        "max_grade_percent": summary["max_grade_percent"],
        "culverts": summary["culverts"],
        "landing_cost": branch.pad_cost,
    }


def _junction(network: Network, branch: Branch) -> SummaryRow:
    junction, start = branch.junction, branch.road.line[0]
    x, y = network.frame.to_map(start[:2]).tolist()
    return {
        "name": network.marks[branch.name],
        "road": branch.name,
        "trunk": junction.trunk,
        "trunk_station_m": junction.station if junction.trunk else None,
        "x": x,
        "y": y,
        "height_m": float(start[2]),
        "side": junction.side,
        "angle_degrees": abs(junction.angle),
        "trunk_grade_percent": junction.trunk_grade,
        "grade_percent": junction.grade,
        "turning_radius_m": junction.turning_radius or None,
        "pipe": network.summaries[branch.name]["junction_pipe"],
    }


def _landing(network: Network, landing: Landing) -> SummaryRow:
    x, y = (None, None) if landing.shape.is_empty else network.frame.to_map(landing.place).tolist()
    return {"name": landing.name, "x": x, "y": y, "volume_m3": landing.volume}


def _landings(network: Network) -> Iterator[SummaryRow]:
    for cost in network.landing_costs:
        figures = cost.haul_length, cost.road_cost, cost.haul_cost, cost.total, cost.per_m3
        x, y = network.frame.to_map(cost.branch.pad_middle[:2]).tolist()
        reached = {"x": x, "y": y, "status": "reached", "road": cost.branch.name}
        reached |= dict(zip(_LANDING_FIGURES, figures, strict=True))
        yield _landing(network, cost.landing) | reached
    others = [(one, "roadside") for one in network.roadside]
    for landing, status in [*others, *((lost.landing, "unreached") for lost in network.unreached)]:
        blank = dict.fromkeys(("road", *_LANDING_FIGURES))
        yield _landing(network, landing) | {"status": status} | blank
