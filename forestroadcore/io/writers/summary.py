"""summary.json: a road's verdict, quantities and costs, for scripts and spreadsheets."""

from dataclasses import asdict
from typing import Any

from forestroadcore.io.designs.design_file import figures_content, violations_of
from forestroadcore.io.writers.decision_summary import decision_summary
from forestroadcore.io.writers.site_summary import site_summary
from forestroadcore.road.package import RoadPackage

SUMMARY_NAME = "summary.json"


def summary_of(package: RoadPackage) -> dict[str, Any]:
    road, search = package.road, package.search
    return {
        "name": package.name,
        "feasible": bool(road.is_feasible),
        "violations": violations_of(package),
        "start_station_m": package.start_station,
        "length_m": road.length,
        "cut_m3": road.cut,
        "fill_m3": road.fill,
        "topsoil_m3": road.topsoil,
        "borrow_m3": road.borrow,
        "waste_m3": road.waste,
        "max_grade_percent": 100 * max(abs(p.grade_out) for p in road.alignment.grade_points),
        "culverts": sum(structure.carries_water for structure in road.structures),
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
        "total_cost": road.total_cost,
        "fixed_plan_cost": search.fixed_plan_figures.total_cost if search else None,
        "search_cost": search.search_cost if search else None,
        "evaluations": search.evaluations if search else 0,
        "search_seconds": (search.seconds or 0.0) if search else 0.0,
        "stopped_early": search.stopped_early if search else False,
        "fixed_plan": figures_content(search.fixed_plan_figures) if search else None,
        "cost_items": [asdict(item) | {"amount": item.amount} for item in road.items],
        "site": site_summary(package),
        "decisions": decision_summary(package),
        "warnings": [asdict(finding) for finding in package.warnings],
        "notices": list(package.notices),
    }
