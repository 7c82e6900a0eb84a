"""The sheet that leads an upgrade's report: what to do, by station."""

from functools import partial

import numpy as np

from forestroadcore.report import symbols
from forestroadcore.report.drawing.blocks import FlushLeft, TextRow, TextTable, Wrapping, notes
from forestroadcore.report.drawing.flow import BlockFlow, Sheet
from forestroadcore.report.drawing.labels import Labels, anywhere
from forestroadcore.report.drawing.map_view import MapView
from forestroadcore.report.drawing.pen import BLACK, GREY, RED, Pen, Stroke
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.report.surveys.map_cover import map_cover
from forestroadcore.road.works import KINDS, Work, old_road_of, pipes_that_stay, works_of

_COLOURS = (GREY, (0.1, 0.5, 0.2), (0.95, 0.55, 0.0), symbols.PURPLE, RED)
_STROKES = {kind: Stroke(3.0, colour) for kind, colour in zip(KINDS, _COLOURS, strict=True)}
_CLOSED = Stroke(1.5, BLACK, (1.5, 1.5))
_BESIDE_THE_MAP = 32  # Rows


def work_sheets(drawings: DrawingSet) -> list[Sheet | BlockFlow]:
    if not (works := works_of(drawings.package)):
        return []
    key = [*((stroke, kind.capitalize()) for kind, stroke in _STROKES.items()), (_CLOSED, "Close")]
    tables = [_work_list(drawings, works), _pipes(drawings)]
    fits = sum(len(table.rows) for table in tables) <= _BESIDE_THE_MAP
    blocks = [*tables[: 2 * fits], _notes(drawings)]
    draw, places = partial(_draw, drawings, works), drawings.outlines.centre
    first = map_cover(drawings, "Work list", places, draw, key, blocks)
    return [first] if fits else [first, BlockFlow("Work list", tables)]


def _draw(drawings: DrawingSet, works: list[Work], pen: Pen, view: MapView, labels: Labels) -> None:
    old, centre = old_road_of(drawings.package), drawings.outlines.centre
    closed = old.left_by(centre)[:, :2] if old else np.empty((0, 2))
    pieces = np.split(closed, np.flatnonzero(np.hypot(*np.diff(closed, axis=0).T) > 1) + 1)
    pen.lines([view.thinned(piece) for piece in pieces if len(piece) > 1], _CLOSED)
    lines = [
        view.to_page(
            np.column_stack(drawings.road.alignment.locate(np.linspace(*work[2:4], 60))[:2])
        )
        for work in works
    ]
    labels.avoid(lines, 3)
    for number, (work, line) in enumerate(zip(works, lines, strict=True), 1):
        pen.line(line, _STROKES[work.kind])
        labels.place(str(number), anywhere(line[len(line) // 2]), symbols.BOXED)


def _work_list(drawings: DrawingSet, works: list[Work]) -> TextTable:
    units = drawings.units
    columns = ["", "From", "To", FlushLeft("Work"), *units.headings("m", "Off line", "Raised")]
    rows: list[TextRow | list[str]] = [
        [
            str(number),
            *(units.station(end, 0) for end in (work.start, work.end)),
            work.wording.capitalize(),
            *(units.length(figure, 1) for figure in (work.shift, work.lift)),
            *map(units.volume, (work.cut, work.fill, work.rock)),
        ]
        for number, work in enumerate(works, 1)
    ]
    totals = np.sum([(work.cut, work.fill, work.rock) for work in works], axis=0)
    rows.append(TextRow(["", "", "", "Total", "", "", *map(units.volume, totals)], "total"))
    note = "Off line and raised are the most by which the new centreline leaves the old one."
    return TextTable(
        "Work list", [*columns, *units.headings("m3", "Cut", "Fill", "Rock")], rows, note
    )


def _pipes(drawings: DrawingSet) -> TextTable:
    units, kept, rows = drawings.units, pipes_that_stay(drawings.package), []
    for n, (name, one) in enumerate(drawings.structures):
        if one.carries_water and not one.is_span:
            extra = one.length - kept.get(n, 0.0)
            work = f"Lay {units.amount(extra, 'm', 1)} of new pipe"
            if n in kept:
                work = "Keep it" + f", and add {units.amount(extra, 'm', 1)}" * (extra > 0.05)
            rows.append([name, units.station(one.station, 0), units.culvert(one), work])
    return TextTable("Culverts", [FlushLeft("Mark"), "Station", "Size", Wrapping("Work")], rows)


def _notes(drawings: DrawingSet) -> TextTable:
    amount, existing = drawings.units.amount, drawings.settings.existing
    closed = drawings.road.measures.bypassed
    return notes(
        "Old road",
        [
            f"Its rock is taken to be {amount(existing.surfacing_depth, 'm')} deep and sound, and "
            "counts towards the new surfacing where the roadbed is kept. Dig test holes.",
            f"Where it lies within {amount(existing.trimming, 'm')} of the design, it is only "
            "graded. The cross sections draw the old roadbed as a heavy line.",
            "Ditches are to be cleaned or dug to the sections on every reach.",
            *[f"Close {amount(closed, 'm', 0)} of it, where the new road leaves it."]
            * (closed > 1),
        ],
    )
