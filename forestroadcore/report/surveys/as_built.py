"""The sheets on a built road: a map of its differences, its earthwork, and both its sections."""

from functools import partial

import numpy as np

from forestroadcore.report import symbols
from forestroadcore.report.drawing.blocks import TextRow, TextTable, Wrapping, facts, notes
from forestroadcore.report.drawing.chart import KeyEntry, draw_key
from forestroadcore.report.drawing.flow import BlockFlow, Sheet
from forestroadcore.report.drawing.labels import Labels, anywhere
from forestroadcore.report.drawing.map_view import MapView
from forestroadcore.report.drawing.paper import Box
from forestroadcore.report.drawing.pen import GREY, LABEL_SIZE, MEDIUM, RED, THIN, Pen, Stroke
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.report.printed_units import number
from forestroadcore.report.surveys.map_cover import map_cover
from forestroadcore.road.fieldwork.built_sections import STEP
from forestroadcore.road.fieldwork.payment import EARTH, AsBuilt

_BUILT, _UNSEEN = Stroke(1.0, RED), Stroke(4.0, GREY, (2, 2))
_HIGH, _LOW = (0.85, 0.2, 0.1), (0.1, 0.35, 0.85)
_GRID = 4, 4  # Sections across and down a sheet
_EVERY, _US_EVERY = 50.0, 200.0  # In the sheets' unit
_PATCH = 5  # Steps across
_NOTES = (
    "Volumes are measured as the design's are: at its sections, and from under the stripped "
    "topsoil, out to where the worked ground ends.",
    "Outlet ditches and hollow fills beyond the slopes are taken as designed. "
    "So is the depth of the topsoil.",
    "Earthwork is not paid where the survey does not cover the road from side to side.",
)


def as_built_sheets(built: AsBuilt, drawings: DrawingSet) -> list[Sheet | BlockFlow]:
    units, most = drawings.units, drawings.units.amount(drawings.settings.tolerances.height, "m")
    key: list[KeyEntry] = [
        (Stroke(5, _HIGH), f"Over {most} high"),
        (Stroke(5, _LOW), f"Over {most} low"),
    ]
    key += [(THIN, "Designed earthwork"), (_UNSEEN, "Not surveyed")]
    blocks = [_totals(built, drawings), notes("How it was measured", _NOTES)]
    cover = map_cover(
        drawings,
        "As built",
        drawings.outlines.centre,
        partial(_draw_map, built, drawings),
        key,
        blocks,
    )
    rows = [
        [str(n), units.station(one.start, 0), units.station(one.end, 0), one.wording(units)]
        for n, one in enumerate(built.departures, 1)
    ]
    rows += [
        ["", *(units.station(end, 0) for end in ends), "Not surveyed"] for ends in built.not_covered
    ]
    faults = TextTable(
        "Out of tolerance, or not surveyed", ["", "From", "To", Wrapping("Found")], rows
    )
    flow = BlockFlow("Earthwork and tolerances", [_reaches(built, drawings), faults])
    return [cover, flow, *_section_sheets(built, drawings)]


def _totals(built: AsBuilt, drawings: DrawingSet) -> TextTable:
    amount, pairs = drawings.units.amount, []
    for kind, made, meant in zip(EARTH, built.built, built.designed, strict=True):
        change = f" ({number(100 * (made / meant - 1), 1, signed=True)}%)" if meant else ""
        pairs.append(
            (
                kind.capitalize(),
                f"{amount(made, 'm3', 0)} built, for {amount(meant, 'm3', 0)} designed{change}",
            )
        )
    pairs.append(
        ("Out of tolerance", f"{len(built.departures)} places" if built.departures else "Nowhere")
    )
    unseen = sum(end - start for start, end in built.not_covered)
    return facts("Key figures", [*pairs, ("Not surveyed", amount(unseen, "m", 0))])


def _reaches(built: AsBuilt, drawings: DrawingSet) -> TextTable:
    units = drawings.units

    def volumes(designed: np.ndarray, made: np.ndarray) -> list[str]:
        return [units.volume(one) for one in np.column_stack([designed, made]).ravel()]

    names = [name for kind in EARTH for name in (f"{kind.capitalize()}, designed", "Built")]
    rows: list[TextRow | list[str]] = [
        [units.station(one.start, 0), units.station(one.end, 0), *volumes(one.designed, one.built)]
        for one in built.reaches
    ]
    rows.append(TextRow(["Total", "", *volumes(built.designed, built.built)], "total"))
    return TextTable("Earthwork by reach", ["From", "To", *units.headings("m3", *names)], rows)


def _draw_map(
    built: AsBuilt, drawings: DrawingSet, pen: Pen, view: MapView, labels: Labels
) -> None:
    sections, survey = drawings.road.sections, built.survey
    apart = (survey.built - survey.designed)[..., _PATCH // 2 :: _PATCH]
    offsets = STEP * (_PATCH // 2 + _PATCH * np.arange(apart.shape[-1]))
    apart = np.where(offsets <= survey.catch[..., None], apart, 0)
    for colour, way in ((_HIGH, 1), (_LOW, -1)):
        is_off = way * apart > drawings.settings.tolerances.height
        strips = [
            np.where(is_off[:, side, n, None], view.to_page(sections.places(sign * offset)), np.nan)
            for side, sign in enumerate((-1, 1))
            for n, offset in enumerate(offsets)
        ]
        pen.lines(strips, Stroke(max(_PATCH * STEP * view.per_metre, 0.8), colour))
    outlines = [view.thinned(side) for side in drawings.outlines.catch]
    pen.lines(outlines, THIN)
    labels.avoid(outlines, 2)
    centre = view.to_page(sections.places(0.0))
    pen.line(np.where(survey.is_covered[:, None], np.nan, centre), _UNSEEN)
    for n, one in enumerate(built.departures[:60], 1):
        labels.place(
            str(n), anywhere(centre[np.searchsorted(sections.station, one.station)]), symbols.ALERT
        )
    labels.place("Start", anywhere(centre[0]), symbols.BOLD)


def _section_sheets(built: AsBuilt, drawings: DrawingSet) -> list[Sheet]:
    """At round stations, and at the worst of each fault."""
    units, sections = drawings.units, drawings.road.sections
    step = (_US_EVERY if units.is_us else _EVERY) * units.metres_per_length
    stations = [
        *units.round_stations(step, 0.0, drawings.road.length),
        *(one.station for one in built.departures),
    ]
    shown = np.unique(
        np.rint(np.interp(stations, sections.station, np.arange(len(sections)))).astype(int)
    )
    shown, count = shown[built.survey.is_covered[shown]], _GRID[0] * _GRID[1]
    return [
        Sheet(
            "Sections, designed and built",
            partial(_draw_sections, built, drawings, shown[n : n + count]),
            "As marked",
        )
        for n in range(0, len(shown), count)
    ]


def _draw_sections(
    built: AsBuilt, drawings: DrawingSet, shown: np.ndarray, pen: Pen, page: Box
) -> None:
    survey, sections, units = built.survey, drawings.road.sections, drawings.units
    room = draw_key(
        pen, page, [(symbols.GROUND_LINE, "Ground before"), (MEDIUM, "Designed"), (_BUILT, "Built")]
    )
    outward = STEP * np.arange(survey.built.shape[-1])
    offsets, height = np.append(-outward[::-1], outward), (room.height - 4) / _GRID[1]
    for n, index in enumerate(shown):
        column, top = room.columns(_GRID[0], 0)[n % _GRID[0]], room.top - n // _GRID[0] * height
        box = Box(column.left, top - height, column.right, top)
        ground, made = (
            np.column_stack([offsets, np.append(one[index, 0, ::-1], one[index, 1])])
            for one in (survey.ground, survey.built)
        )
        is_near = (offsets > -survey.catch[index, 0] - 2) & (offsets < survey.catch[index, 1] + 2)
        lines = [ground[is_near], sections.earthwork_line(index), made[is_near]]
        low, high = np.nanmin(np.vstack(lines), axis=0), np.nanmax(np.vstack(lines), axis=0)
        scale = max(
            drawings.scale_to_fit(high - low, box.inset(6, 16)), 120 if units.is_us else 100
        )
        for line, stroke in zip(lines, (symbols.GROUND_LINE, MEDIUM, _BUILT), strict=True):
            pen.line(
                (line - (low + high) / 2) * drawings.paper.per_metre(scale) + box.centre, stroke
            )
        cut, _, fill, _ = survey.areas[index].sum(axis=0)
        pen.text(box.left + 4, box.top - 8, units.station(sections.station[index]), 9, bold=True)
        pen.text(
            box.right - 4, box.top - 8, units.scale(scale), LABEL_SIZE, align="right", colour=GREY
        )
        areas = (
            f"Cut {units.area(cut)} for {units.area(sections.sides.cut_area[index].sum())}, fill "
            f"{units.area(fill)} for {units.area(sections.sides.fill_area[index].sum())} "
            f"{units.area_name}"
        )
        pen.text(box.centre[0], box.bottom + 7, areas, LABEL_SIZE, align="centre")
        pen.rectangle(box, None, THIN)
