"""A priced road as the page draws it. Places are on the map; all else is in metres.

page/types.js describes each part.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from forestroadcore.cost.structures import Structure
from forestroadcore.editor.server.decision_drawing import bans, reaches
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.checks import Check
from forestroadcore.geometry.design import Design
from forestroadcore.report.printed_units import PrintedUnits, number
from forestroadcore.road.frame import Frame
from forestroadcore.road.outlines import span_outline
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.stakes import units_of
from forestroadcore.road.steep.reaches import wall_line
from forestroadcore.road.structures.flood_wording import flood_summary

Drawing = dict[str, Any]

_MOST_SECTIONS, _CLOSEST_SECTIONS = 2500, 1.5
_BEYOND_CATCH = 4.0  # Metres of ground that a section shows


def road_drawing(package: RoadPackage) -> Drawing:
    road, frame, units = package.road, package.frame, PrintedUnits(**vars(units_of(package)))
    plan, profile = road.alignment.plan, road.alignment.profile
    held = package.site.held_points
    return {
        "name": package.name,
        "startStation": package.start_station,
        "cost": road.total_cost,
        **{key: getattr(road, key) for key in ("length", "cut", "fill", "borrow", "waste")},
        "line": _line(package),
        "points": _rows(
            place=frame.to_map(road.design.points),
            radius=plan.radius,
            turn=np.degrees(plan.turn),
            start=plan.start,
            end=plan.end,
        ),
        "gradePoints": _rows(
            station=profile.station,
            height=profile.height,
            grade=100 * profile.grade,
            curve=profile.curve_length,
        ),
        "heldPoints": _rows(
            place=frame.to_map(np.column_stack([held.x, held.y])), tolerance=held.tolerance
        ),
        "structures": [_structure(package, found, units) for found in road.structures],
        "reaches": reaches(package, units),
        "bans": bans(package),
        "broken": [_broken_rule(check, units) for check in road.violations],
        "items": [
            {
                "name": item.description,
                "group": item.group,
                "quantity": item.quantity / units.unit_of_item(item)[1],
                "unit": units.unit_of_item(item)[0],
                "amount": item.amount,
            }
            for item in road.items
            if item.amount
        ],
    }


def sketch(frame: Frame, design: Design) -> Drawing:
    """The centreline of a road that has not been priced."""
    alignment = Alignment.of(design)
    stations = alignment.stations(max(3.0, alignment.length / _MOST_SECTIONS))
    x, y = frame.to_map(np.column_stack(alignment.locate(stations)[:2])).T
    columns = {"station": stations, "x": x, "y": y, "height": alignment.height(stations)}
    return {key: _listed(values) for key, values in columns.items()}


def section_drawing(package: RoadPackage, station: float) -> Drawing:
    """Lines are of (offset, height), with the left negative."""
    sections = package.road.sections_at(station)
    row, (left, right) = sections.rows[0], sections.sides[0]
    half = float(np.nanmax([left.catch, right.catch, left.edge, right.edge])) + _BEYOND_CATCH
    has_earthwork = not (left.is_missing or right.is_missing or left.is_deck)
    offsets = np.linspace(-2 * half, 2 * half, 241)
    return {
        "station": float(row.station),
        "height": float(row.height),
        "groundHeight": float(row.ground),
        "grade": 100 * float(package.road.alignment.grade(row.station)),
        "width": float(left.edge + right.edge),
        "cutArea": float(sections.cut_area[0]),
        "fillArea": float(sections.fill_area[0]),
        "ground": _listed(np.column_stack([offsets, sections.ground_line(0, offsets)])),
        "surface": _listed(sections.surface_line(0)),
        "earthwork": _listed(sections.earthwork_line(0)) if has_earthwork else [],
    }


def _line(package: RoadPackage) -> Drawing:
    sections = package.road.sections
    spacing = max(package.road.length / _MOST_SECTIONS, _CLOSEST_SECTIONS)
    step = math.ceil(spacing * len(sections) / package.road.length - 0.2)
    kept = np.union1d(np.arange(0, len(sections), max(step, 1)), [len(sections) - 1])
    rows, sides = sections.rows[kept], sections.sides[kept]
    x, y = package.frame.to_map(np.column_stack([rows.x, rows.y])).T
    columns = {"station": rows.station, "x": x, "y": y, "height": rows.height}
    columns |= {"ground": rows.ground, "cos": rows.cos, "sin": rows.sin}
    line: Drawing = {key: _listed(values) for key, values in columns.items()}
    line["sides"] = [
        {
            "edge": _listed(side.edge),
            "catch": _listed(np.where(side.is_missing, side.edge, side.catch)),
            "isCut": (side.catch > side.toe).tolist(),
        }
        for side in (sides[:, 0], sides[:, 1])
    ]
    return line


def _structure(package: RoadPackage, found: Structure, units: PrintedUnits) -> Drawing:
    pipe, to_map, decided = found.pipe, package.frame.to_map, found.decision
    is_pipe = found.carries_water and not found.is_span
    families = {
        "wide": found.widens_road,
        "span": found.is_span or found.wall,
        "pipe": is_pipe,
        "dip": True,
    }
    outline = np.array(found.hollow.outline if found.hollow else np.empty((0, 3)))[:, :2]
    if found.is_span:
        outline = span_outline(package.road, found)
    elif found.wall:  # There and back, as an outline is closed
        outline = np.vstack([line := wall_line(package.road, found)[:, :2], line[::-1]])
    return {
        "kind": found.kind,
        "family": next(name for name, fits in families.items() if fits),
        "station": found.station,
        "length": found.length,
        "size": units.pipe_size(found.size) if is_pipe else found.size,
        "side": found.side,
        "isOnStream": found.is_on_channel,
        "isFixed": bool(found.overflow or found.hollow or found.wall),
        "barrel": found.wall.name if found.wall else units.barrel(found, "×") * found.is_culvert,
        "flood": flood_summary(found, units),
        "floodLevel": _flood_level(found),
        "outline": _listed(to_map(outline)) if len(outline) else None,
        "decision": decided,
        "note": "" if decided is None else package.settings.structure[decided].note,
        "remark": found.remark,
        "invert": pipe and pipe.centre_invert,
        "ends": pipe and _listed(to_map([pipe.inlet[:2], pipe.outlet[:2]])),
        "ditch": pipe and pipe.ditch and _listed(to_map(pipe.ditch.course[:, :2])),
    }


def _flood_level(found: Structure) -> float | None:
    """At a culvert's inlet, or else under the centreline."""
    if not found.flood or not (found.pipe or found.channel):
        return None
    bed = found.pipe.inlet[2] if found.pipe else found.channel.bed if found.channel else 0.0
    return bed + found.flood.headwater


def _broken_rule(check: Check, units: PrintedUnits) -> Drawing:
    name, size = units.unit(check.unit)
    # Enough decimals to tell the value from its limit
    decimals = next((d for d in (1, 2) if abs(check.value - check.limit) / size >= 10**-d), 3)
    value, limit = (
        units.amount(figure, check.unit, decimals) if name else number(figure)
        for figure in (check.value, check.limit)
    )
    return {
        "rule": check.rule,
        "title": check.description,
        "text": f"{value}; must be {'at most' if check.is_maximum else 'at least'} {limit}",
        "station": check.station,
        "start": check.from_station,
        "end": check.to_station,
    }


def _rows(**columns: ArrayLike) -> list[Drawing]:
    lists = (np.asarray(values).tolist() for values in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def _listed(values: ArrayLike) -> Any:
    return np.asarray(values, float).round(3).tolist()
