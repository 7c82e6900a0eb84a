"""A session as the page shows it. page/types.js describes each answer."""

import os
import shlex
import subprocess
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import shapely

from forestroadcore.editor.edits.draft import RoadDraft
from forestroadcore.editor.outputs import files_to_open
from forestroadcore.editor.server.road_drawing import Drawing, road_drawing, sketch
from forestroadcore.editor.server.setting_drawing import settings_drawing
from forestroadcore.editor.server.tiles import Tiles
from forestroadcore.editor.session import Session
from forestroadcore.editor.wording import in_users_terms
from forestroadcore.report.printed_units import PrintedUnits
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.stakes import units_on
from forestroadcore.templates_folder import standard_names
from forestroadcore.tools.export import FILE_NAMES
from forestroadcore.tools.many_roads.task import digest

_ON_THE_MAP = {"avoid", "soils", "materials", "streams", "pits", "report"}


def units_in(session: Session) -> PrintedUnits:
    draft = session.draft
    start = draft.start_station if isinstance(draft, RoadDraft) else 0.0
    return PrintedUnits(**vars(units_on(session.job.dem.frame_at(0, 0), draft.settings, start)))


def worded(session: Session, text: str) -> str:
    return in_users_terms(text, units_in(session))


def map_key(session: Session) -> str:
    """It changes when the map's tiles do."""
    job = session.job.for_draft(session.draft)
    return digest([job.layers, job.settings.model_dump(mode="json", include=_ON_THE_MAP)])


def setup_key(session: Session) -> str:
    """It changes when the job does, and with no edit of the road."""
    settings = session.draft.settings.model_dump(mode="json", exclude={"reach", "structure"})
    return digest([map_key(session), settings])


def setup(session: Session, tiles: Tiles) -> Drawing:
    job, units = session.job.for_draft(session.draft), tiles.units
    settings = job.settings
    again = ["forestroad", "edit", job.dem_source, session.out, "--out", session.out, "--overwrite"]
    return {
        "key": setup_key(session),
        "dem": job.dem.name,
        "out": str(session.out),
        "commandForSaved": (subprocess.list2cmdline if os.name == "nt" else shlex.join)(
            map(str, again)
        ),
        "standard": settings.standard,
        "standards": standard_names(),
        "currency": settings.rates.currency,
        "effort": settings.search.effort,
        "speed": settings.geometry.design_speed / 3.6,
        "isUs": units.is_us,
        "metresPerLength": units.metres_per_length,
        "metresPerMapUnit": job.dem.metres_per_unit,
        "materials": list(settings.materials),
        "settings": settings_drawing(settings, units, job.dem.metres_per_unit),
        "siteLayers": [{"key": key, **layer} for key, layer in job.layers.items()],
        "drawnAreas": settings.avoid.drawn,
        "exports": FILE_NAMES,
        "notices": [worded(session, notice) for notice in job.notices],
        "map": tiles.description() | {"key": map_key(session)},
    }


def state(session: Session) -> Drawing:
    with session.lock:
        history, package = session.history, session.package
        steps, position = history.steps, history.position
        shown = history.current.roads[session.shown].content
        return {
            "revision": session.revision,
            "setupKey": setup_key(session),
            "road": package and road_drawing(package),
            "network": _network(session),
            "draws": _draws(package) if package else [],
            "undo": steps[position].label if position else None,
            "redo": steps[position + 1].label if position + 1 < len(steps) else None,
            "isSaved": history.is_saved,
            "wasSaved": history.saved is not None,
            "savedCost": history.saved_cost,
            "isRecovered": session.is_recovered,
            "files": list(files_to_open(session)),
            "alternatives": [
                sketch(one.draft.frame, one.draft.design)
                | one.figures
                | {"isChosen": one.content == shown}
                for one in history.alternatives
                if isinstance(one.draft, RoadDraft)
            ],
            "task": task(session),
        }


def task(session: Session) -> Drawing | None:
    """It takes no lock, so that it answers while a save holds that."""
    if (last := session.task) is None:
        return None
    outcome, best = last.outcome, last.best_road
    if outcome:
        reasons = tuple((worded(session, text), place) for text, place in outcome.reasons)
        outcome = replace(outcome, text=worded(session, outcome.text), reasons=reasons)
    return {
        "kind": last.kind,
        "stage": last.stage,
        "fraction": last.fraction,
        "bestCost": last.best_cost,
        "bestRoad": sketch(*best) if best and not outcome else None,
        "isStopping": last.is_cancelled,
        "outcome": outcome and asdict(outcome),
    }


def notes(session: Session) -> dict[str, Any]:
    """All that a save would say of the road. The field checks take a second or more."""
    if (package := session.package) is None:
        return {"notices": [worded(session, n) for n in session.job.notices], "warnings": []}
    checked, start = session.with_field_checks(package), package.start_station
    return {
        "notices": [worded(session, notice) for notice in checked.notices],
        "warnings": [{"text": w.message, "station": w.station_m - start} for w in checked.warnings],
        "changesRoad": checked.road.total_cost != package.road.total_cost,
    }


def _network(session: Session) -> Drawing | None:
    if not (network := session.network):
        return None
    packages, stored = session.packages, network.stored
    existing = map(shapely.get_coordinates, shapely.get_parts(network.existing(packages)))
    return {
        "name": stored.name,
        "shown": session.shown,
        "existing": [stored.frame.to_map(line).round(1).tolist() for line in existing],
        "roads": [
            sketch(package.frame, package.road.design)
            | {
                "name": road.name,
                "landing": ", ".join(name for name, _ in road.landings),
                "trunk": road.trunk,
                "cost": package.road.total_cost,
                "length": package.road.length,
                "broken": len(package.road.violations),
                "faults": faults,
            }
            for road, package, faults in zip(
                stored.roads, packages, network.faults(packages), strict=True
            )
        ],
    }


def _draws(package: RoadPackage) -> list[Any]:
    """Streams that were found from the DEM, which is done only round the road."""
    streams = package.site.layers.streams if package.site.layers else ()
    lines = (shapely.get_coordinates(s.line.simplify(1.0)) for s in streams if s.is_from_dem)
    return [np.round(package.frame.to_map(line), 1).tolist() for line in lines]
