"""The tables for setting a road out from its flags, in the units of the sheets."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from forestroadcore.io.writers.plain_text import csv_text
from forestroadcore.road.fieldwork.flag_offsets import FlagOffset, Mark
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.stakes import units_of
from forestroadcore.units import grid_symbol


def _write(path: Path, headings: str, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([headings.split(), *rows])


def _shown(*values: float, unit: float) -> list[str]:
    return ["" if math.isnan(value) else f"{value / unit:z.3f}" for value in values]


def side_of(offset: float) -> str:
    return "centre" if abs(offset) < 0.005 else "left" if offset < 0 else "right"


def write_offsets(package: RoadPackage, offsets: Sequence[FlagOffset], path: Path) -> None:
    units = units_of(package)
    unit = units.metres_per_length
    rows = (
        [
            csv_text(one.flag), *_shown(one.flag_station, unit=unit), units.station(one.station, 2),
            side_of(one.offset), *_shown(abs(one.offset), unit=unit), f"{one.azimuth:.1f}",
            *_shown(one.cut, one.centre_cut, unit=unit), grid_symbol(unit),
        ]
        for one in offsets
    )  # fmt: skip
    _write(
        path, "flag flag_station station side offset azimuth cut_fill centre_cut_fill unit", rows
    )


def write_marks(package: RoadPackage, marks: Sequence[Mark], path: Path, first: int) -> None:
    """They begin as stakeout.csv does, and are numbered from `first`."""
    units, frame = units_of(package), package.frame
    unit, symbols = units.metres_per_length, (frame.metres_per_unit, units.metres_per_length)
    rows = (
        [
            number, *_shown(*frame.to_map(one.place[:2])[::-1], unit=1),
            *_shown(one.place[2], unit=frame.metres_per_unit), one.name,
            units.station(one.station, 2), side_of(one.offset),
            *_shown(one.offset, one.cut, one.to_catch, unit=unit), *map(grid_symbol, symbols),
        ]
        for number, one in enumerate(marks, first)
    )  # fmt: skip
    headings = "point northing easting elevation description station side offset cut_fill"
    _write(path, f"{headings} to_catch unit stake_unit", rows)
