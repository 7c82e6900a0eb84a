"""Slope-stake notes: where the earthwork meets the ground on each side of every stake."""

from typing import NamedTuple

from forestroadcore.earthwork.measured_sections import Sections
from forestroadcore.earthwork.sections import cut_line
from forestroadcore.report.drawing.blocks import Column, Row, Table
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.report.printed_units import PrintedUnits, short_number


class SlopeStake(NamedTuple):
    cut: float  # Down to the ditch bottom; a fill, up to the subgrade's shoulder, is negative
    offset: float
    height: float
    slope: float | None  # Horizontal per vertical; none where a ditch or a bench meets the ground

    def text(self, units: PrintedUnits) -> str:
        return f"{units.depth(self.cut)} / {units.length(self.offset, 1 if units.is_us else 2)}"


def slope_stake(sections: Sections, index: int, hand: int) -> SlopeStake | None:
    """None where the ground has no data."""
    side, template = sections.sides[index, hand], sections.template
    if side.is_missing:
        return None
    rise = side.catch_height - side.shoulder_height
    if side.catch <= side.toe:
        return SlopeStake(min(rise, -1e-9), side.catch, side.catch_height, template.fill_slope)
    foot = cut_line(template, side, sections.rows[index].height)[2]
    slope = template.cut_slope if side.catch > foot else None
    return SlopeStake(max(rise + template.ditch_depth, 0.0), side.catch, side.catch_height, slope)


def stake_table(drawings: DrawingSet) -> Table:
    sections, units, rows = drawings.staked_sections, drawings.units, []
    for index, (stake, row) in enumerate(zip(drawings.stakes, sections.rows, strict=True)):
        sides = []
        for hand in range(2):
            found = slope_stake(sections, index, hand)
            ratio = f"{short_number(found.slope)}:1" if found and found.slope else ""
            sides.append([found.text(units) if found else "No data", ratio])
        centre = units.depth(row.ground - row.height + sections.template.surfacing_depth)
        place = [*drawings.coordinates((row.x, row.y)), units.length(row.height)]
        rows.append(Row([stake.text, stake.label, *place, *sides[0][::-1], centre, *sides[1]]))
    unit, map_unit = units.length_name, drawings.coordinate_unit
    columns = [
        Column("Station", "left"),
        Column("Point", "left", wraps=True),
        Column(f"Easting\n{map_unit}"),
        Column(f"Northing\n{map_unit}"),
        Column(f"Grade\n{unit}"),
        Column("Slope\nH:V"),
        Column(f"Left\n{unit}"),
        Column(f"Centre\n{unit}"),
        Column(f"Right\n{unit}"),
        Column("Slope\nH:V"),
    ]
    note = (
        "Cut (C) or fill (F) / offset from the centreline, looking up-station. A cut is measured "
        "down to the ditch bottom, a fill up to the subgrade's shoulder, and the centre to the "
        "subgrade. Grade is the finished surface."
    )
    return Table("Slope-stake notes", columns, rows, note)
