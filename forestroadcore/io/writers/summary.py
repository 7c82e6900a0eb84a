"""summary.json: a road's verdict, quantities and costs, for scripts and spreadsheets."""

from dataclasses import asdict
from typing import Any

from forestroadcore.io.designs.design_file import figures_content, finite, violations_of
from forestroadcore.io.writers.upgrade_features import work_content
from forestroadcore.io.writers.used_old_roads import old_roads_content
from forestroadcore.road.decision_marks import decided_spans, placed_structures, values_set
from forestroadcore.road.package import Figures, RoadPackage
from forestroadcore.road.stakes import structure_names
from forestroadcore.road.works import works_of
from forestroadcore.settings.decisions import Reach

SUMMARY_NAME = "summary.json"


def summary_of(package: RoadPackage) -> dict[str, Any]:
    road, search = package.road, package.search
    return {
        "name": package.name,
        "feasible": bool(road.is_feasible),
        "violations": violations_of(package),
        "start_station_m": package.start_station,
        **figures_content(Figures.of(road)),
        "topsoil_m3": road.topsoil,
        "max_grade_percent": 100 * max(abs(p.grade_out) for p in road.alignment.grade_points),
        "culverts": road.culvert_count,
        "bridges": len(road.bridges),
        "fords": sum(structure.kind == "ford" for structure in road.structures),
        "walls": [
            {
                "kind": one.wall.name,
                "side": one.side,
                "from_station_m": package.start_station + one.station - one.length / 2,
                "to_station_m": package.start_station + one.station + one.length / 2,
                "height_m": one.size,
                "face_m2": one.wall.face_area,
            }
            for one in road.structures
            if one.wall
        ],
        "quarried_m3": road.measures.quarried,
        "flood_crossings": _flood_crossings(package),
        "junction_pipe": next(
            (
                {"diameter_m": found.size, "length_m": found.length}
                for found in road.structures
                if found.is_in_trunk_ditch
            ),
            None,
        ),
        "currency": package.settings.rates.currency,
        "construction_cost": road.construction_cost,
        "maintenance_cost": road.maintenance_cost,
        "transport_cost": road.transport_cost,
        "impact_cost": road.impact_cost,
        "fixed_plan_cost": search.fixed_plan_figures.total_cost if search else None,
        "search_cost": search.search_cost if search else None,
        "evaluations": search.evaluations if search else 0,
        "search_seconds": (search.seconds or 0.0) if search else 0.0,
        "stopped_early": search.stopped_early if search else False,
        "fixed_plan": figures_content(search.fixed_plan_figures) if search else None,
        "cost_items": [asdict(item) | {"amount": item.amount} for item in road.items],
        "site": _site(package),
        "decisions": _decisions(package),
        "works": [work_content(work, package) for work in works_of(package)],
        "old_roads": old_roads_content(package.old_roads, package.frame, road.total_cost),
        "warnings": [asdict(finding) for finding in package.warnings],
        "notices": list(package.notices),
    }


def _flood_crossings(package: RoadPackage) -> list[dict[str, Any]]:
    least_riprap = package.settings.drainage.riprap_per_culvert
    return [
        {
            "label": label,
            "kind": one.kind,
            "station_m": package.start_station + one.station,
            "stream": one.stream.name if one.stream else "",
            "flow_m3_per_s": flood.flow,
            "flow_from": flood.source,
            "catchment_ha": finite(flood.catchment),
            "catchment_leaves_dem": flood.is_cut_off,
            "channel_width_m": one.channel and one.channel.width,
            "fish": bool(one.channel and one.channel.has_fish),
            "length_m": one.length,
            "shape": one.shape if one.is_culvert else None,
            "span_m": one.size if one.is_culvert else None,
            "rise_m": one.height if one.is_culvert else None,
            "headwater_m": flood.headwater,
            "outlet_control": flood.is_outlet_controlled,
            "riprap_m3": one.riprap(least_riprap),
        }
        for label, one in zip(structure_names(package), package.road.structures, strict=True)
        if (flood := one.flood)
    ]


def _site(package: RoadPackage) -> dict[str, Any]:
    site, trucks = package.road.site, package.road.site.trucking
    return {
        "cut_by_material_m3": {cut.name: cut.volume for cut in site.materials},
        "stream_crossings": [
            {
                "station_m": package.start_station + crossing.station,
                "stream": crossing.stream.name,
                "separate_design": crossing.is_designed_apart,
                "diameter_m": crossing.size,
                "length_m": crossing.length,
                "skew_degrees": crossing.pipe.skew,
                "cover_m": crossing.pipe.cover,
                "size_from": crossing.stream.basis,
                "preliminary": bool(crossing.preliminary_size),
                "catchment_ha": finite(crossing.pipe.catchment),
                "catchment_leaves_dem": crossing.pipe.is_cut_off,
            }
            for crossing in package.road.structures
            if crossing.stream and crossing.pipe
        ],
        "ground_taken": [
            {"name": taken.name, "kind": taken.kind, "area_m2": taken.area}
            for taken in site.ground_taken
        ],
        "pits": [
            {
                "name": use.name,
                "kind": use.kind,
                "volume_m3": use.volume,
                "capacity_m3": finite(use.capacity),
                "station_m": None if use.station is None else package.start_station + use.station,
                "distance_m": use.distance,
            }
            for use in site.pits
        ],
        "trucks": trucks
        and {
            "loads": trucks.loads,
            "loaded_s": trucks.loaded_seconds,
            "empty_s": trucks.empty_seconds,
        },
        "sediment_t_per_year": None if site.sediment is None else site.sediment_delivered,
    }


def _decisions(package: RoadPackage) -> dict[str, list[dict[str, Any]]]:
    first = package.start_station
    reaches: list[dict[str, Any]] = []
    bans = []
    for _, start, end, decision in decided_spans(package):
        span = {"from_station_m": first + start, "to_station_m": first + end, "note": decision.note}
        if not isinstance(decision, Reach):
            bans.append({"kind": decision.family, **span})
            continue
        decided = {
            "locked": decision.locked,
            "set": values_set(decision, package.settings),
            "material": decision.material,
            "rock_depth_m": decision.rock_depth,
            "taper_m": decision.taper,
        }
        reaches.append({"number": len(reaches) + 1, **span, **decided})
    structures = [
        {
            "label": label,
            "kind": built.kind,
            "station_m": first + built.station,
            "size_m": built.size,
            "length_m": built.length,
            "note": decision.note,
        }
        for label, built, decision in placed_structures(package)
    ]
    return {"reaches": reaches, "structures": structures, "bans": bans}
