"""The sheets that a crew takes to the flagged line."""

from collections.abc import Sequence

from forestroadcore.io.writers.field.stake_tables import side_of
from forestroadcore.report.drawing.blocks import FlushLeft, TextTable
from forestroadcore.report.drawing.flow import BlockFlow
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.road.fieldwork.flag_offsets import FlagOffset, Mark


def stake_sheets(
    offsets: Sequence[FlagOffset], references: Sequence[Mark], control: Sequence[Mark],
    drawings: DrawingSet,
) -> list[BlockFlow]:  # fmt: skip
    units = drawings.units

    def aside(offset: float) -> str:
        return f"{units.length(abs(offset))} {side_of(offset)}".removesuffix(" centre")

    flags = TextTable(
        "From each flag to the centreline",
        [
            FlushLeft("Flag"),
            "Station",
            *units.headings("m", "Go"),
            "Grid\nazimuth",
            "From the flag",
            "On the line",
        ],
        [
            [
                one.flag,
                units.station(one.station),
                aside(one.offset),
                f"{one.azimuth:.0f}°",
                units.depth(one.cut),
                units.depth(one.centre_cut),
            ]
            for one in offsets
        ],
        "Left and right look up-station. Cuts and fills are from the ground to the subgrade on "
        "the centreline.",
    )
    points = TextTable(
        "Control points",
        [
            FlushLeft("Point"),
            "Station",
            *drawings.coordinate_headings,
            *units.headings("m", "Ground"),
        ],
        [
            [
                one.name,
                units.station(one.station),
                *drawings.coordinates(one.place[:2]),
                units.length(one.place[2]),
            ]
            for one in control
        ],
    )
    stakes = TextTable(
        "Reference stakes",
        [
            "Station",
            *units.headings("m", "From the centreline", "Back to the slope stake", "Ground"),
            "To the subgrade",
        ],
        [
            [
                units.station(one.station),
                aside(one.offset),
                units.length(one.to_catch),
                units.length(one.place[2]),
                units.depth(one.cut),
            ]
            for one in references
        ],
        "They stand outside the clearing. Level each one before you rely on its height.",
    )
    return [BlockFlow("Offsets, control points and reference stakes", [flags, points, stakes])]
