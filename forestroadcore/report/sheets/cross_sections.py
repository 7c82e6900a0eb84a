"""A cross section at every stake, with its areas, catch points and slopes."""

import math
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from forestroadcore.report import symbols
from forestroadcore.report.drawing.chart import KeyEntry, draw_key, multiples
from forestroadcore.report.drawing.flow import Sheet, furthest
from forestroadcore.report.drawing.labels import Labels, Look, Spot, along
from forestroadcore.report.drawing.paper import Box
from forestroadcore.report.drawing.pen import (
    FINE,
    GREY,
    LABEL_SIZE,
    MEDIUM,
    RED,
    SMALL_SIZE,
    THIN,
    Pen,
    Stroke,
    corners,
)
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.report.printed_units import slope
from forestroadcore.report.sheets.stake_notes import stake_text
from forestroadcore.report.sheets.steep.wall_bodies import wall_bodies
from forestroadcore.report.site_map import ROCK_LINE
from forestroadcore.road.slope_stakes import SlopeStake, slope_stakes
from forestroadcore.road.works import old_road_of
from forestroadcore.runs import true_runs
from forestroadcore.section.cross_section import LEFT, RIGHT, HalfSection
from forestroadcore.settings.site import COMMON
from forestroadcore.tables import Floats, Table

_HEADER, _FOOTER, _KEY_HEIGHT = 13.0, 30.0, 22.0
_LINE = 8.5
_SIDE_ROOM, _HEAD_ROOM, _NARROWEST = 14.0, 9.0, 150.0
_STRIPPED = Stroke(0.35, (0.45, 0.3, 0.1), (1, 1.2))
_OLD_ROAD = Stroke(1.6, (0.9, 0.45, 0.0))
_GRID = Stroke(0.2, (0.85, 0.85, 0.85))


class _Cell(NamedTuple):
    stake: int
    earthwork: Floats
    extent: Box  # Offsets and heights, in metres
    scale: float
    width: float
    height: float


def cross_section_sheets(drawings: DrawingSet) -> list[Sheet]:
    sections, units = drawings.staked_sections, drawings.units
    room = drawings.page._replace(bottom=drawings.page.bottom + _KEY_HEIGHT)
    lines = [sections.earthwork_line(index) for index in range(len(sections))]
    extents = [_extent(drawings, index, line) for index, line in enumerate(lines)]
    scale = drawings.settings.report.section_scale or _usual_scale(drawings, extents, room)
    cells = [
        _cell(drawings, index, lines[index], extents[index], scale, room)
        for index in range(len(lines))
    ]
    sheets = []
    for rows in _pages(cells, room):
        reach = (
            drawings.stakes[rows[0][0].stake].station,
            drawings.stakes[rows[-1][-1].stake].station,
        )
        text = units.scale(scale) + ", or as marked" * any(
            c.scale != scale for r in rows for c in r
        )
        sheets.append(Sheet("Cross sections", partial(_draw, drawings, rows, scale), text, reach))
    return sheets


def _extent(drawings: DrawingSet, index: int, earthwork: Floats) -> Box:
    sections = drawings.staked_sections
    left, right = earthwork[0, 0], earthwork[-1, 0]
    ground = sections.ground_line(index, np.linspace(left, right, 15))
    heights = np.concatenate([earthwork[:, 1], ground, [sections.rows[index].height]])
    return Box(left, float(np.nanmin(heights)), right, float(np.nanmax(heights)))


def _usual_scale(drawings: DrawingSet, extents: list[Box], room: Box) -> float:
    """The largest at which most sections go three abreast; a very few may go two abreast."""
    width, height = np.percentile([(box.width, box.height) for box in extents], 80, axis=0)
    abreast = 2 if len(extents) <= 8 else 3
    across = room.width / abreast - 2 * _SIDE_ROOM
    up = room.height / abreast - _HEADER - _FOOTER - 2 * _HEAD_ROOM
    needed = drawings.paper.per_metre(1.0) * max(width / across, height / up)
    choices = (60, 120, 240, 360, 600) if drawings.units.is_us else (50, 100, 200, 250, 400, 500)
    least = choices[0] if len(extents) <= 8 else choices[1] if len(extents) <= 20 else 0
    usual = least or (120 if drawings.units.is_us else 200)
    return next((s for s in choices if s >= max(needed, usual)), choices[-1])


def _cell(
    drawings: DrawingSet, index: int, earthwork: Floats, extent: Box, scale: float, room: Box
) -> _Cell:
    """A section too large for the sheet gets a smaller scale of its own."""
    across, up = 2 * _SIDE_ROOM, _HEADER + _footer_height(drawings, index) + 2 * _HEAD_ROOM
    most = Box(0, 0, room.width - across, room.height - up)
    per_metre = drawings.paper.per_metre(scale)
    if extent.width * per_metre > most.width or extent.height * per_metre > most.height:
        scale = drawings.scale_to_fit((extent.width, extent.height), most)
        per_metre = drawings.paper.per_metre(scale)
    width, height = extent.width * per_metre + across, extent.height * per_metre + up
    return _Cell(index, earthwork, extent, scale, max(width, _NARROWEST), height)


def _footer_height(drawings: DrawingSet, index: int) -> float:
    """With a line for each break of slope."""
    stakes = (slope_stakes(drawings.staked_sections, index, side) for side in (LEFT, RIGHT))
    return _FOOTER + _LINE * max(len(side[1:]) for side in stakes)


def _pages(cells: list[_Cell], room: Box) -> list[list[list[_Cell]]]:
    """Rows of cells on each page: as few pages as will do, and as evenly filled."""

    def rows_within(width: float) -> list[list[_Cell]]:
        rows: list[list[_Cell]] = []
        for cell in cells:
            if rows and sum(other.width for other in rows[-1]) + cell.width <= width:
                rows[-1].append(cell)
            else:
                rows.append([cell])
        return rows

    def pages_within(share: float) -> list[list[list[_Cell]]]:
        pages: list[list[list[_Cell]]] = []
        for row in rows_within(share * room.width):
            if pages and sum(map(_row_height, [*pages[-1], row])) <= share * room.height:
                pages[-1].append(row)
            else:
                pages.append([row])
        return pages

    count = len(pages_within(1.0))
    pages = pages_within(furthest(1.0, 0.3, lambda share: len(pages_within(share)) <= count))
    for before, after in zip(pages[-2::-1], pages[::-1], strict=False):
        while len(before) > len(after) + 1 and (
            sum(map(_row_height, [before[-1], *after])) <= room.height
        ):
            after.insert(0, before.pop())
    return pages


def _row_height(row: list[_Cell]) -> float:
    return max(cell.height for cell in row)


def _draw(drawings: DrawingSet, rows: list[list[_Cell]], scale: float, pen: Pen, page: Box) -> None:
    room = page._replace(bottom=page.bottom + _KEY_HEIGHT)
    spare_height = (room.height - sum(map(_row_height, rows))) / len(rows)
    for row in rows:
        strip, room = room.split_top(_row_height(row) + spare_height)
        spare_width = (strip.width - sum(cell.width for cell in row)) / len(row)
        is_even = max(cell.width for cell in row) * len(row) <= strip.width
        even_width = strip.width / len(row)
        for cell in row:
            box, strip = strip.split_left(even_width if is_even else cell.width + spare_width)
            _draw_cell(drawings, pen, box, cell, scale)
    units = drawings.units
    key: list[KeyEntry] = [
        (symbols.GROUND_LINE, "Ground"),
        *[(_STRIPPED, "Topsoil stripped")] * (drawings.road.topsoil > 0),
        *[(_OLD_ROAD, "Old roadbed")] * bool(old_road_of(drawings.package)),
        (MEDIUM, "Subgrade and slopes"),
        (lambda pen, box: pen.shape([corners(box)], symbols.SURFACING), "Surfacing"),
        (symbols.area_swatch(symbols.draw_cut), "Cut"),
        (symbols.area_swatch(symbols.draw_fill), "Fill"),
        *[(symbols.area_swatch(symbols.draw_armour), "Wall")] * bool(drawings.road.walls),
        *[(ROCK_LINE, "Top of rock")] * bool(drawings.staked_sections.sides.rock_area.any()),
    ]
    draw_key(pen, page._replace(bottom=page.bottom + 8), key)
    note = (
        f"Looking up-station, with no vertical exaggeration. Grid squares are "
        f"{units.amount(_grid_step(drawings, scale), 'm')}. Under each section: its left stake, "
        f"centreline and right stake, as cut (C) or fill (F) / offset, and elevations, in "
        f"{units.length_name}."
    )
    pen.text_in(page._replace(top=page.bottom + 7, bottom=page.bottom - 2), note, LABEL_SIZE)


def _grid_step(drawings: DrawingSet, scale: float) -> float:
    steps = (2, 5, 10, 20, 50) if drawings.units.is_us else (1, 2, 5, 10, 20)
    unit, per_metre = drawings.units.metres_per_length, drawings.paper.per_metre(scale)
    return unit * next((step for step in steps if step * unit * per_metre >= 10), steps[-1])


def _draw_cell(drawings: DrawingSet, pen: Pen, box: Box, cell: _Cell, usual_scale: float) -> None:
    sections, index = drawings.staked_sections, cell.stake
    header, rest = box.split_top(_HEADER)
    plot, footer = rest.split_top(rest.height - _footer_height(drawings, index))
    per_metre = drawings.paper.per_metre(cell.scale)
    origin = np.array(plot.centre) - np.array(cell.extent.centre) * per_metre
    left, bottom, right, top = ((np.reshape(plot, (2, 2)) - origin) / per_metre).ravel()
    step = _grid_step(drawings, usual_scale)
    xs = origin[0] + multiples(step, left, right) * per_metre
    ys = origin[1] + multiples(step, bottom, top) * per_metre
    pen.lines([[(x, plot.bottom), (x, plot.top)] for x in xs], _GRID)
    pen.lines([[(plot.left, y), (plot.right, y)] for y in ys], _GRID)

    def on_page(offsets: Floats, heights: Floats) -> Floats:
        return np.column_stack([offsets, heights]) * per_metre + origin

    spacing = max(sections.templates[index].sample_spacing / 2, 2 / per_metre)
    offsets = np.union1d(np.arange(left, right + spacing, spacing), cell.earthwork[:, 0])
    ground = sections.ground_line(index, offsets)
    dug = sections.heights(index, offsets)
    for run in true_runs(np.isfinite(ground + dug)):
        base = on_page(offsets[run], dug[run])[::-1]
        for limit, draw in [(np.maximum, symbols.draw_cut), (np.minimum, symbols.draw_fill)]:
            if (limit(ground, dug)[run] != dug[run]).any():
                draw(pen, [np.vstack([on_page(offsets[run], limit(ground, dug)[run]), base])])
    surface, earthwork = sections.surface_line(index), on_page(*cell.earthwork.T)
    subgrade = (0.0, surface[2, 1] - sections.templates[index].surfacing_depth)
    pen.shape([on_page(*np.vstack([surface, subgrade]).T)], symbols.SURFACING, FINE)
    with pen.clipped(plot):
        pen.line(on_page(offsets, ground), symbols.GROUND_LINE)
    if old := old_road_of(drawings.package):
        is_old = old.beyond_edge(sections.across(index, offsets)) < 0
        pen.line(on_page(offsets, np.where(is_old, ground, np.nan)), _OLD_ROAD)
    sides = sections.sides[index]
    if sides.rock_area.any():
        rock = ground - np.where(offsets < 0, *sides.rock_depth)
        rock[~(rock > dug)] = np.nan
        pen.lines(
            [on_page(offsets[half], rock[half]) for half in (offsets < 0, offsets >= 0)], ROCK_LINE
        )
    with pen.clipped(plot):
        bodies = wall_bodies(sides, drawings.settings.walls)
        symbols.draw_armour(pen, [on_page(*body.T) for body in bodies])
    pen.line(earthwork, MEDIUM)
    if topsoil := sections.templates[index].topsoil_depth * (not sides.is_deck.any()):
        pen.line(on_page(offsets, np.where(np.isnan(dug), np.nan, ground - topsoil)), _STRIPPED)
    centre = [(origin[0], plot.bottom), (origin[0], plot.top)]
    pen.line(centre, symbols.CENTRELINE._replace(width=0.3))

    labels = Labels(pen, plot.inset(1))
    labels.avoid([earthwork, on_page(*surface.T), on_page(offsets, ground)])
    for side, sign in ((LEFT, -1), (RIGHT, 1)):
        corners_on_page = sections.corners(index, side)[0] * (sign, 1) * per_metre + origin
        for stake in slope_stakes(sections, index, side):
            point = on_page(np.array([sign * stake.offset]), np.array([stake.height]))[0]
            n = np.hypot(*(corners_on_page - point).T).argmin()
            pen.circle(point, 1.0 if stake.break_at else 1.3, (0, 0, 0))
            _label_slope(labels, stake, corners_on_page[n - 1], point)
    labels.draw()
    _write_header(drawings, pen, header, cell, usual_scale)
    _write_footer(drawings, pen, footer, index)
    pen.rectangle(box, None, THIN)


def _label_slope(labels: Labels, stake: SlopeStake, inner: Floats, outer: Floats) -> None:
    """On the slope's face, where it is long enough to carry its ratio."""
    if stake.slope is not None and math.dist(inner, outer) > 16:
        middle, (across, up) = (inner + outer) / 2, outer - inner
        direction = math.atan2(up, across)
        normal = np.array([-math.sin(direction), math.cos(direction)])
        gaps = np.array([5.5, 8, -5.5, -8]) * math.copysign(1, normal[1]) * (-1 if up > 0 else 1)
        spots: list[Spot] = [along((middle + gap * normal), direction) for gap in gaps]
        labels.place(slope(stake.slope), spots, Look(SMALL_SIZE, backing=None))


def _write_header(drawings: DrawingSet, pen: Pen, box: Box, cell: _Cell, usual: float) -> None:
    stake, box = drawings.stakes[cell.stake], box.inset(4, 1.5)
    pen.text(box.left, box.centre[1], stake.text, 9, bold=True)
    broken = [
        f"V{number}"
        for number, check in enumerate(drawings.road.violations, 1)
        if check.from_station - 0.05 <= stake.station <= check.to_station + 0.05
    ]
    remarks = (
        [drawings.units.scale(cell.scale)] * (cell.scale != usual)
        + broken
        + [stake.label] * bool(stake.label)
    )
    rest = box._replace(left=box.left + pen.lettering.width(stake.text, 9, True) + 6)
    colour = RED if broken else GREY
    pen.text_in(rest, ", ".join(remarks), LABEL_SIZE, align="right", colour=colour)


def _cut_in(drawings: DrawingSet, sides: Table[HalfSection]) -> str:
    """The rock under the soil, or else the material of the larger cut."""
    if sides.rock_area.sum() > 0.005:
        return f"(rock {drawings.units.area(sides.rock_area.sum())})"
    name = list(drawings.settings.materials)[sides.material[sides.cut_area.argmax()]]
    return f"({name[:12]})" * (name != COMMON)


def _write_footer(drawings: DrawingSet, pen: Pen, box: Box, index: int) -> None:
    sections, units = drawings.staked_sections, drawings.units
    row, sides = sections.rows[index], sections.sides[index]
    depth = sections.centre_cuts[index]
    box, stakes = box.inset(4, 0), [slope_stakes(sections, index, side) for side in (LEFT, RIGHT)]
    left, right = (stake_text(side[0], units) if side else "No data" for side in stakes)
    heights = [units.length(side[0].height) if side else "" for side in stakes]
    lines = [
        (left, units.depth(depth), right),
        (heights[0], f"Grade {units.length(row.height)}", heights[1]),
    ]
    for breaks in zip_longest(*(side[1:] for side in stakes)):
        left, right = (f"Break {stake_text(one, units)}" if one else "" for one in breaks)
        lines.append((left, "", right))
    for number, (first, middle, last) in enumerate(lines):
        y = box.top - 6 - _LINE * number
        pen.text(box.left, y, first, LABEL_SIZE)
        pen.text(box.centre[0], y, middle, LABEL_SIZE, align="centre")
        pen.text(box.right, y, last, LABEL_SIZE, align="right")
    cut, fill = (units.area(area.sum()) for area in (sides.cut_area, sides.fill_area))
    areas = f"Cut {cut} {units.area_name}    Fill {fill} {units.area_name}"
    if drawings.road.site.materials and sides.cut_area.sum() > 0.005:
        areas = areas.replace("    ", f" {_cut_in(drawings, sides)}   ")
    text = "Not measured in full" if sides.is_missing.any() else areas
    text = "On the deck: no earthwork" if sides.is_deck.any() else text
    pen.text(box.centre[0], box.bottom + 6, text, LABEL_SIZE, align="centre", bold=True)
