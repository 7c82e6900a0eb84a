"""The report on old roads: a map by condition, the worst reaches first, and their water."""

import os
from collections.abc import Iterator
from functools import partial

import numpy as np

from forestroadcore.existing.assessment import AssessedRoad, Condition, OldReach, ranked
from forestroadcore.existing.water import OldCrossing
from forestroadcore.report import symbols
from forestroadcore.report.book import Part, write_set
from forestroadcore.report.drawing.blocks import FlushLeft, TextTable, Wrapping, facts, notes
from forestroadcore.report.drawing.flow import BlockFlow
from forestroadcore.report.drawing.labels import Labels, anywhere
from forestroadcore.report.drawing.map_view import MapView
from forestroadcore.report.drawing.pen import GREY, RED, WHITE, Pen, Stroke
from forestroadcore.report.printed_units import PrintedUnits, number
from forestroadcore.report.sheets.cover import system_name
from forestroadcore.report.surveys.map_cover import SurveySet, map_cover

_STROKES: dict[Condition, Stroke] = {
    "meets the standard": Stroke(2.0, (0.1, 0.5, 0.2)),
    "narrow": Stroke(2.4, (0.95, 0.55, 0.0)),
    "stops the truck": Stroke(3.2, RED),
    "no road": Stroke(1.2, GREY, (2, 2)),
}
_MAPPED = Stroke(0.4, symbols.PURPLE)
_LABELLED = 30  # Of the worst reaches, and of the roads
_NOTES = (
    "Stations run along the line that was found, in the direction in which it was mapped. Loaded "
    "trucks drive as geometry.haul_direction says.",
    "A rule is listed only where it is missed by more than the terrain model can tell: 0.5% of "
    "grade, 15% of a radius or 0.4 m of width.",
    "The width is that of the level bed, which brush or soft shoulders may narrow. A terrain "
    "model shows neither the surfacing, nor a culvert, nor the state of a bridge. Walk the road.",
    "Reaches are ranked by their length, times the share by which they miss each limit.",
)


def write_assessment(
    drawings: SurveySet, roads: list[AssessedRoad], path: str | os.PathLike[str]
) -> list[str]:
    def parts() -> list[Part]:
        key = [(stroke, name.capitalize()) for name, stroke in _STROKES.items()]
        key += [(_MAPPED, "As mapped"), (symbols.CULVERT, "Water to see to")]
        places = np.vstack([road.bed.line[::5] for road in roads])
        blocks = [_totals(drawings, roads), notes("How to read it", _NOTES)]
        tables = [table(drawings.units, roads) for table in (_worst, _water, _roads, _unseen)]
        return [
            map_cover(
                drawings, "Assessment of existing roads", places, partial(_draw, roads), key, blocks
            ),
            BlockFlow("Reaches and water", tables, columns=1),
        ]

    return write_set(drawings, parts, path, "assessment of existing roads")


def _draw(roads: list[AssessedRoad], pen: Pen, view: MapView, labels: Labels) -> None:
    pen.lines([view.to_page(road.mapped) for road in roads], _MAPPED)
    for reach in (reach for road in roads for reach in road.reaches):
        pen.line(line := view.thinned(reach.bed.line), _STROKES[reach.condition])
        labels.avoid([line], 2)
    for one in (one for road in roads for one in road.crossings if one.verdict != "sound"):
        pen.circle(view.to_page([(one.x, one.y)])[0], 2.4, WHITE, symbols.CULVERT)
    for rank, reach in enumerate(ranked(roads)[:_LABELLED], 1):
        middle = view.to_page(reach.bed.line)[len(reach.bed.line) // 2]
        labels.place(str(rank), anywhere(middle), symbols.ALERT)
    for road in sorted(roads, key=lambda road: -road.bed.length)[:_LABELLED]:
        labels.place(f"{road.name}, start", anywhere(view.to_page(road.bed.line)[0]), symbols.BOLD)


def _totals(drawings: SurveySet, roads: list[AssessedRoad]) -> TextTable:
    amount, settings = drawings.units.amount, drawings.settings
    lengths = [
        (name.capitalize(), amount(sum(road.length_that(name) for road in roads), "m", 0))
        for name in _STROKES
    ]
    wet = sum(one.verdict != "sound" for road in roads for one in road.crossings)
    pairs = [("Standard", settings.standard), ("Roads", str(len(roads))), *lengths]
    pairs += [("Water to see to", f"{wet} places"), ("Coordinates", system_name(drawings))]
    return facts("Key figures", pairs)


def _faults(units: PrintedUnits, reach: OldReach) -> Iterator[str]:
    """Each rule once, at its worst, with the other places where it is broken."""
    for rule in dict.fromkeys(check.rule for check in reach.checks):
        alike = [check for check in reach.checks if check.rule == rule]
        worst = max(alike, key=lambda check: abs(check.value - check.limit))
        value, limit = (
            f"{number(one, 1)}%" if worst.unit == "%" else units.amount(one, "m", 1)
            for one in (worst.value, worst.limit)
        )
        bound, at = "at most" if worst.is_maximum else "at least", units.station(worst.station, 0)
        others = ", ".join(units.station(one.station, 0) for one in alike if one is not worst)
        also = f" Also at {others}." * bool(others)
        yield f"{worst.description}: {value} at {at}, for {bound} {limit}.{also}"


def _span(units: PrintedUnits, reach: OldReach) -> list[str]:
    ends = (units.station(end, 0) for end in (reach.start, reach.end))
    return [reach.road, *ends, units.length(reach.end - reach.start, 0)]


def _span_headings(units: PrintedUnits) -> list[str]:
    return [FlushLeft("Road"), "From", "To", *units.headings("m", "Length")]


def _worst(units: PrintedUnits, roads: list[AssessedRoad]) -> TextTable:
    columns = ["Rank", *_span_headings(units), FlushLeft("Condition"), Wrapping("What is wrong")]
    rows = []
    for rank, reach in enumerate(ranked(roads), 1):
        first, *others = _faults(units, reach)
        rows.append([str(rank), *_span(units, reach), reach.condition, first])
        rows += [[*[""] * 6, fault] for fault in others]
    return TextTable("Reaches, from the worst", columns, rows)


def _advice(units: PrintedUnits, one: OldCrossing) -> str:
    said = {
        "sound": "It passes its flood." if one.flood > 0 else "It drains only the ditch.",
        "too small": "It is too small for its flood.",
        "damaged": "It is listed as damaged.",
        "no size": "Its size is not known.",
        "no culvert known": "A draw crosses, and no culvert is known.",
        "pond": f"Water ponds {units.amount(one.pond_depth, 'm', 1)} deep, unless it is piped.",
    }[one.verdict]
    if one.pond_depth and one.verdict == "no culvert known":
        said += f" Without one, it ponds {units.amount(one.pond_depth, 'm', 1)} deep."
    if one.diverted:
        said += f" If blocked, it would run {units.amount(one.diverted, 'm', 0)} to the next sag."
    return said + " Its catchment runs off the ground that was read." * bool(one.is_cut_off)


def _water(units: PrintedUnits, roads: list[AssessedRoad]) -> TextTable:
    columns = [FlushLeft("Road"), "Station", "Catchment", "Flood", "Culvert", "Headwater"]
    rows = [
        [
            road.name,
            units.station(one.station, 0),
            units.amount(one.catchment, "ha", 1) if one.catchment else "",
            units.amount(one.flood, "m3/s") if one.flood > 0 else "",
            units.pipe(one.culvert.diameter) if one.culvert and one.culvert.diameter > 0 else "",
            units.amount(one.headwater, "m") if one.headwater > 0 else "",
            _advice(units, one),
        ]
        for road in roads
        for one in road.crossings
    ]
    return TextTable("Water", [*columns, Wrapping("What was found")], rows)


def _roads(units: PrintedUnits, roads: list[AssessedRoad]) -> TextTable:
    def measured(road: AssessedRoad) -> list[str]:
        bed, seen = road.bed, road.bed.is_road
        if not seen.any():
            return [""] * 5
        radius = np.fmin.reduce(bed.radius[seen])
        return [
            units.length(float(np.median(bed.width[seen])), 1),
            units.length(radius, 0) if radius > 0 else "",
            number(100 * np.abs(bed.grade[seen]).max(), 1),
            number(100 * (bed.ditches[seen].max(axis=1) > 0).mean()),
            number(100 * bed.confidence[seen].mean()),
        ]

    lengths = units.headings("m", "Length", "Found", "Width", "Least radius")
    columns = [FlushLeft("Road"), *lengths, "Steepest\n%", "Ditched\n%", "Confidence\n%"]
    rows = [
        [
            road.name,
            units.length(road.bed.length, 0),
            units.length(road.found_length, 0),
            *measured(road),
        ]
        for road in roads
    ]
    return TextTable("Roads", columns, rows)


def _unseen(units: PrintedUnits, roads: list[AssessedRoad]) -> TextTable:
    reaches = (one for road in roads for one in road.reaches if one.condition == "no road")
    note = "It may be overgrown, level with the ground, far from its line, or never built."
    return TextTable(
        "Where no road is seen", _span_headings(units), [_span(units, one) for one in reaches], note
    )
