"""The cover: where the road is, its key figures, the list of sheets, and the review."""

import math
from collections import Counter
from functools import partial
from itertools import chain, groupby, zip_longest

import numpy as np
from pyproj import Transformer

from forestroadcore import __version__
from forestroadcore.report import symbols
from forestroadcore.report.drawing.blocks import Diagram, FlushLeft, TextTable, Wrapping, facts
from forestroadcore.report.drawing.chart import round_step
from forestroadcore.report.drawing.flow import GUTTER, Block, Sheet, draw_stack
from forestroadcore.report.drawing.labels import Labels, Look, around, radiating
from forestroadcore.report.drawing.map_view import MapView
from forestroadcore.report.drawing.paper import Box
from forestroadcore.report.drawing.pen import GREY, LABEL_SIZE, THIN, WHITE, Pen, Stroke, toward
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.report.junctions.branch import draw_trunk
from forestroadcore.report.maps import ground_map, overview
from forestroadcore.report.printed_units import number, short_number
from forestroadcore.report.sheet_set import SheetSet
from forestroadcore.report.sheets.costs import cost_pairs, rates_statement, rounded_costs
from forestroadcore.road.field_checks.checking import in_brief

HEADING_HEIGHT = 52.0
_SHORT_LIST = 10  # Of sheets; a longer one is set in two columns
_ROAD = Stroke(2.0)


def cover_sheets(drawings: DrawingSet) -> list[Sheet]:
    """The map goes beside the tables or above them, whichever draws the road larger."""
    page, points = drawings.page, drawings.outlines.centre
    body = page.split_top(HEADING_HEIGHT, 6)[1]
    beside, tables = body.split_left(0.62 * body.width, GUTTER)
    above, strip = body.split_top(body.height - 210, 8)
    layouts = [(beside, [tables]), (above, strip.columns(3, GUTTER))]
    box, columns = min(layouts, key=lambda layout: overview(drawings, points, layout[0])[1])
    view, scale = overview(drawings, points, box)
    draw = partial(_draw, drawings, view, scale, columns)
    return [Sheet("Cover and location map", draw, drawings.units.scale(scale))]


def _draw(
    drawings: DrawingSet, view: MapView, scale: float, columns: list[Box], pen: Pen, page: Box
) -> None:
    draw_heading(drawings, pen, page, "Forest road design")
    with ground_map(drawings, pen, view, scale, drawings.outlines.centre) as labels:
        _draw_road(drawings, pen, view, labels)
    figures, location, sheets = _key_figures(drawings), _location(drawings), contents(drawings)
    groups: list[list[Block]] = [[figures], [location, REVIEW], [sheets]]
    if len(columns) == 1:
        groups = [[figures, location, sheets, REVIEW]]
    for box, blocks in zip(columns, groups, strict=True):
        draw_stack(pen, box, blocks)


def draw_heading(drawings: SheetSet, pen: Pen, page: Box, kind: str) -> None:
    name, subtitle = page.split_top(HEADING_HEIGHT)[0].split_top(34)
    pen.text_in(name, drawings.name, 28, bold=True)
    lead = [kind, drawings.settings.report.project]
    pen.text_in(subtitle, ": ".join(filter(None, lead)), 13, colour=GREY)


def system_name(drawings: SheetSet) -> str:
    crs = drawings.frame.crs
    code = crs.to_authority(min_confidence=100)
    return crs.name + (f" ({':'.join(code)})" if code else "")


def _draw_road(drawings: DrawingSet, pen: Pen, view: MapView, labels: Labels) -> None:
    road, units = drawings.road, drawings.units
    line, place = view.thinned(drawings.outlines.centre), partial(drawings.place, view)
    draw_trunk(drawings, pen, view, labels)
    pen.line(line, Stroke(3.6, WHITE))
    pen.line(line, _ROAD)
    labels.avoid([line], 2.5)
    for name, station, back in [("BOP", 0.0, np.pi), ("EOP", road.length, 0.0)]:
        at, heading = place(station)
        pen.circle(at, 3, WHITE, Stroke(1.2))
        lines = [name, units.round_station(station)]
        labels.place(lines, around(at, heading + back), symbols.BOXED)
    for station, mark in drawings.violation_marks(0.0, road.length, view.per_metre):
        at, heading = place(station)
        pen.circle(at, 2.4, symbols.BROKEN.colour, Stroke(0.5, WHITE))
        labels.place(mark, around(at, heading - np.pi / 2, (10, 20, 32)), symbols.ALERT)
    step = round_step(55 / view.per_metre / units.metres_per_length) * units.metres_per_length
    match_lines = [start for start, _ in drawings.plan_sheets.values()][1:]
    for station in match_lines or units.round_stations(step, step / 2, road.length - step / 2):
        at, heading = place(station)
        across = 5 * toward(heading + np.pi / 2)
        pen.line([at - across, at + across], Stroke(1.0))
        square = (radiating(at, heading + turn, 7) for turn in (np.pi / 2, -np.pi / 2))
        spots = chain(square, around(at, heading + np.pi / 2, (10, 20)))
        labels.place(units.round_station(station), spots)
    for sheet_number, (start, end) in drawings.plan_sheets.items():
        at, heading = place((start + end) / 2)
        beside = around(at, heading - np.pi / 2, (9, 18, 30))
        labels.place(f"Sheet {sheet_number}", beside, Look(bold=True))


def _running_width(drawings: DrawingSet) -> str:
    halves = drawings.road.sections.templates.half_width
    ends = (drawings.units.amount(2 * half, "m") for half in (halves.min(), halves.max()))
    return " to ".join(dict.fromkeys(ends))


def _key_figures(drawings: DrawingSet) -> TextTable:
    road, units = drawings.road, drawings.units
    points, curves = road.alignment.grade_points, road.alignment.curves
    steepest = 100 * max(abs(point.grade_out) for point in points)
    kinds = Counter[str](structure.kind for structure in road.structures)
    warnings, decided = drawings.package.warnings, len(drawings.settings.decisions)
    tightest = min((curve.radius for curve in curves), default=0.0)
    least = f"{len(curves)}, least radius {units.amount(tightest, 'm', 1)}"
    length = f"{units.amount(road.length, 'm', 1)} ({units.amount(road.length / 1000, 'km')})"
    broken, missing = len(road.violations), drawings.missing_ground_warning
    listed = ("bridge", "ford", "wall", "rolling dip")
    others = {f"{kind}s": str(kinds[kind]) for kind in listed if kind in kinds}
    pairs = [
        ("Design rules", f"BROKEN in {broken} place{'s' * (broken > 1)}" if broken else "All met"),
        ("Field checks", f"WARNING: {in_brief(warnings)}" if warnings else "Nothing found"),
        ("Standard", drawings.settings.standard),
        ("Length", length),
        ("Running width", _running_width(drawings)),
        ("Steepest grade", f"{short_number(steepest)}%"),
        ("Curves", least if curves else "None"),
        ("Cut / fill / topsoil", units.volumes(road.cut, road.fill, road.topsoil))
        if road.topsoil
        else ("Cut / fill", units.volumes(road.cut, road.fill)),
        ("Borrow / waste", units.volumes(road.borrow, road.waste)),
        ("Culverts / turnouts", f"{road.culvert_count} / {kinds['turnout']}"),
        *[(" / ".join(others).capitalize(), " / ".join(others.values()))] * bool(others),
        *[(drawings.decisions_title, f"{decided}, as scheduled")] * bool(decided),
    ]
    if not drawings.shows_prices:
        return facts("Key figures", pairs, missing)
    pairs += cost_pairs(drawings, rounded_costs(road), drawings.package.old_roads)
    return facts("Key figures", pairs, f"{missing} {rates_statement(road)}".strip())


def _location(drawings: DrawingSet) -> TextTable:
    frame, road, units = drawings.package.frame, drawings.road, drawings.units
    pairs = [("Coordinates", system_name(drawings))]
    for name, point, station in [
        ("Start (BOP)", road.design.points[0], 0.0),
        ("End (EOP)", road.design.points[-1], road.length),
    ]:
        east, north = drawings.coordinates(point)
        height = f"{units.length(float(road.alignment.height(station)))} {units.length_name}"
        pairs.append((name, f"E {east}, N {north} {drawings.coordinate_unit}; elev. {height}"))
    if geographic := frame.crs.geodetic_crs:
        to_degrees = Transformer.from_crs(frame.crs, geographic, always_xy=True)
        longitude, latitude = to_degrees.transform(*frame.to_map(road.design.points[0]))
        meridian = geographic.prime_meridian
        if np.isfinite(latitude) and meridian and not meridian.longitude:
            north = f"{number(abs(latitude), 5)}° {'NS'[int(latitude < 0)]}"
            east = f"{number(abs(longitude), 5)}° {'EW'[int(longitude < 0)]}"
            pairs.append(("Start, in degrees", f"{north}, {east}"))
    if dem := drawings.package.inputs.get("dem"):
        pairs.append(("Terrain and datum", f"Those of {dem['name']}"))
    return facts("Location", pairs)


def contents(drawings: SheetSet) -> TextTable:
    pairs = []
    for title, group in groupby(enumerate(drawings.sheets, 1), key=lambda entry: entry[1].title):
        numbers = [number for number, _ in group]
        pairs.append((f"{numbers[0]}" + f" to {numbers[-1]}" * (len(numbers) > 1), title))
    if len(pairs) <= _SHORT_LIST:
        return facts("Sheets", pairs)
    half = math.ceil(len(pairs) / 2)
    rows = [
        [*one, *other] for one, other in zip_longest(pairs[:half], pairs[half:], fillvalue=("", ""))
    ]
    return TextTable("Sheets", [FlushLeft(""), Wrapping("")] * 2, rows)


def _draw_review(pen: Pen, box: Box) -> None:
    pen.rectangle(box, None, THIN)
    statement, rest = box.inset(5, 3).split_top(20)
    text = (
        f"Designed by computer (Road Optimizer {__version__}) on a terrain model. A responsible "
        "professional must check it in the field and sign here before it is built."
    )
    pen.text_in(statement, text, LABEL_SIZE)
    lines, seal = rest.split_left(0.72 * rest.width, 6)
    pen.rectangle(seal.inset(0, 2), None, Stroke(0.3, GREY, (2, 2)))
    pen.text(*seal.centre, "Seal", LABEL_SIZE, align="centre", colour=GREY)
    for index, caption in enumerate(["Reviewed by", "Licence number", "Signature, date"], 1):
        y = lines.top - index * lines.height / 3 + 3
        pen.text(lines.left, y + 2.5, caption, LABEL_SIZE)
        pen.line([(lines.left + 50, y), (lines.right, y)], Stroke(0.3))


REVIEW = Diagram("Review", 68, _draw_review)
