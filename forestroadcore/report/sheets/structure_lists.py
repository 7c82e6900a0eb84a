"""The lists of culverts and of turnouts."""

import math

from forestroadcore.cost.structures import Structure
from forestroadcore.report.drawing.blocks import Column, Row, Table
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.report.printed_units import number, rounded_parts, sentence
from forestroadcore.report.sheets.site import skew_text
from forestroadcore.road.decision_marks import with_author
from forestroadcore.road.stakes import structure_names


def culvert_table(drawings: DrawingSet) -> Table:
    """Every pipe."""
    units, culverts = drawings.units, _named(drawings, turnouts=False)
    culverts = [(name, found) for name, found in culverts if found.kind != "stream structure"]
    riprap = drawings.settings.drainage.riprap_per_culvert
    sections = drawings.road.sections_at([culvert.station for _, culvert in culverts])
    lengths = rounded_parts([c.length / units.metres_per_length for _, c in culverts], 2)
    rows = []
    for (name, culvert), sides, length in zip(culverts, sections.sides, lengths, strict=True):
        outlet = "Right" if sides.catch_height[0] >= sides.catch_height[1] else "Left"
        size = [units.pipe(culvert.size), number(length, 2), "0°"]
        if pipe := culvert.pipe:
            outlet, size[2] = sentence(pipe.outlet_side), skew_text(pipe.skew)
            name += " (preliminary)" * ("preliminary" in culvert.remark)
        cells = [listed_name(drawings, name, culvert), units.station(culvert.station), *size]
        rows.append(
            Row([*cells, "–" if sides.is_missing.any() else outlet, units.volume(riprap, 1)])
        )
    if rows:
        totals = [number(lengths.sum(), 2), "", "", units.volume(riprap * len(rows), 1)]
        rows.append(Row(["Total", "", "", *totals], "total"))
    columns = [
        Column("Culvert", "left", True),
        *map(Column, ["Station", "Diameter", f"Length\n{units.length_name}", "Skew", "Outlet"]),
        Column(f"Riprap\n{units.volume_name}"),
    ]
    note = (
        "Lengths are measured along the pipe, and the outlet is on the lower side. "
        "Confirm each site, skew and size in the field."
    )
    return Table("Culverts", columns, rows, note)


def pipe_level_table(drawings: DrawingSet) -> Table:
    units, rows = drawings.units, []
    for name, found in _named(drawings, turnouts=False):
        if (pipe := found.pipe) and not found.is_designed_apart:
            levels = map(units.length, (pipe.inlet[2], pipe.outlet[2], pipe.cover))
            area = "over " * pipe.is_cut_off + number(pipe.catchment / units.unit("ha")[1], 1)
            ditch = "–"
            if pipe.ditch:
                east, north = pipe.ditch.direction
                ditch = f"{units.length(pipe.ditch.length, 0)} at "
                ditch += f"{math.degrees(math.atan2(east, north)) % 360:03.0f}°"
            rows.append(Row([sentence(name), *levels, f"{number(pipe.fall, 1)}%", area, ditch]))
    headings = [f"{name}\n{units.length_name}" for name in ("Inlet", "Outlet", "Cover")]
    headings += ["Fall", f"Drains\n{units.unit('ha')[0]}", f"Outlet ditch\n{units.length_name}"]
    note = (
        "Levels are of inverts. An outlet ditch has its length and its bearing. Sizes from a "
        "catchment follow Talbot's formula, and are no flood design."
    )
    return Table(
        "Pipe levels", [Column("Culvert", "left", True), *map(Column, headings)], rows, note
    )


def turnout_table(drawings: DrawingSet) -> Table:
    units, taper, rows = drawings.units, drawings.settings.section.turnout_taper, []
    for name, turnout in _named(drawings, turnouts=True):
        ends = (turnout.station + way * turnout.length / 2 for way in (0, -1, 1))
        sizes = [units.length(size, 1) for size in (turnout.size, turnout.length, taper)]
        if turnout.side == "both":
            sizes[0] = " / ".join(units.length(width, 1) for width in turnout.widths)
        cells = [*map(units.station, ends), sentence(turnout.side), *sizes]
        rows.append(Row([listed_name(drawings, name, turnout), *cells]))
    headings = ["Station", "Full width\nfrom", "Full width\nto", "Side"]
    headings += [f"{name}\n{units.length_name}" for name in ("Extra width", "Length", "Each taper")]
    is_shared = any(found.side == "both" for found in drawings.road.structures)
    note = "Two widths are on the left and on the right." * is_shared
    return Table("Turnouts", [Column("Turnout", "left", True), *map(Column, headings)], rows, note)


def _named(drawings: DrawingSet, *, turnouts: bool) -> list[tuple[str, Structure]]:
    named = zip(structure_names(drawings.package), drawings.road.structures, strict=True)
    return [
        (name, one) for name, one in named if (one.widens_road if turnouts else one.carries_water)
    ]


def listed_name(drawings: DrawingSet, name: str, structure: Structure) -> str:
    return with_author(sentence(name), structure, drawings.package)
