"""The sheet of the old roads that new ones rely on, with an estimate of their upgrading."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from forestroadcore.networks.old_roads import WORKS, UsedReach
from forestroadcore.report import symbols
from forestroadcore.report.drawing.blocks import FlushLeft, TextRow, TextTable, Wrapping, notes
from forestroadcore.report.drawing.flow import BlockFlow, Sheet
from forestroadcore.report.drawing.labels import Labels, anywhere
from forestroadcore.report.drawing.map_view import MapView
from forestroadcore.report.drawing.pen import RED, Pen, Stroke
from forestroadcore.report.printed_units import number, rounded_parts
from forestroadcore.report.sheet_set import SheetSet
from forestroadcore.report.surveys.map_cover import map_cover
from forestroadcore.tables import Floats

_TITLE = "Old roads to upgrade"
_COLOURS = ((0.1, 0.5, 0.2), (0.95, 0.55, 0.0), RED, symbols.PURPLE)
_STROKES = {work: Stroke(3.0, colour) for work, colour in zip(WORKS, _COLOURS, strict=True)}
_NEW = Stroke(2.0)
_BESIDE_THE_MAP = 28  # Rows
_NOTES = [
    "Timber from the new work travels these reaches. Stations are those of the assessment.",
    "The work is estimated from the measured width, grade and side slope, and is not designed. "
    "Design it with the upgrade tool before letting it. None of it is in this report's quantities.",
    "A reach is rebuilt where a grade or a bend stops the truck, and built where no road is seen.",
]


def old_road_sheets(
    drawings: SheetSet, reaches: Sequence[UsedReach], new_roads: Sequence[Floats]
) -> list[Sheet | BlockFlow]:
    if not reaches:
        return []
    used = [work for work in WORKS if any(reach.work == work for reach in reaches)]
    key = [*((_STROKES[work], work.capitalize()) for work in used), (_NEW, "New road")]
    table, fits = _table(drawings, reaches), len(reaches) <= _BESIDE_THE_MAP
    places, draw = np.vstack([*new_roads, *(one.line for one in reaches)]), partial(_draw, reaches)
    blocks = [*[table] * fits, notes("Notes", _NOTES)]
    first = map_cover(drawings, _TITLE, places, partial(draw, new_roads), key, blocks)
    return [first] if fits else [first, BlockFlow(_TITLE, [table], columns=1)]


def _draw(
    reaches: Sequence[UsedReach], new_roads: Sequence[Floats], pen: Pen, view: MapView,
    labels: Labels,
) -> None:  # fmt: skip
    old, new = [view.to_page(reach.line) for reach in reaches], [*map(view.thinned, new_roads)]
    labels.avoid([*old, *new], 3)
    pen.lines(new, _NEW)
    for count, (reach, line) in enumerate(zip(reaches, old, strict=True), 1):
        pen.line(line, _STROKES[reach.work])
        labels.place(str(count), anywhere(line[len(line) // 2]), symbols.BOXED)


def _table(drawings: SheetSet, reaches: Sequence[UsedReach]) -> TextTable:
    units, currency = drawings.units, drawings.settings.rates.currency
    costs = {
        f"Upgrading\n{currency}": rounded_parts([reach.upgrading for reach in reaches]),
        f"Transport\n{currency}": rounded_parts([reach.transport for reach in reaches]),
    }
    costs = costs if drawings.shows_prices else {}
    rows: list[TextRow | list[str]] = [
        [
            str(n + 1),
            reach.road,
            *(units.station(end, 0) for end in (reach.start, reach.end)),
            reach.work.capitalize(),
            units.volume(reach.timber),
            *(number(amounts[n]) for amounts in costs.values()),
        ]
        for n, reach in enumerate(reaches)
    ]
    if costs:
        rows.append(
            TextRow(["", "Total", *[""] * 4, *map(number, map(sum, costs.values()))], "total")
        )
    columns = [
        "",
        Wrapping("Road"),
        "From",
        "To",
        FlushLeft("Work"),
        *units.headings("m3", "Timber"),
    ]
    return TextTable(
        "Reaches", [*columns, *costs], rows, "Upgrading includes upkeep." * bool(costs)
    )
