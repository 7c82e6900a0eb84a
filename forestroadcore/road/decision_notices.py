"""What the engineer should know about the effects of their own decisions."""

from collections.abc import Iterator

import numpy as np

from forestroadcore.cost.priced_road import PricedRoad
from forestroadcore.drainage.cross_drains import spacing_on
from forestroadcore.drainage.culvert_sizes import talbot_diameter
from forestroadcore.geometry.decisions import REACH, Decided
from forestroadcore.road.decisions import in_words
from forestroadcore.road.stakes import Units
from forestroadcore.settings.model import Settings


def decision_notices(road: PricedRoad, settings: Settings, units: Units) -> Iterator[str]:
    for row in (row for row in road.decided if row.kind != REACH):
        name = in_words(settings.structure[row.number], units)
        effects = _of_ban if row.is_ban else _of_placed
        for effect in effects(row, road, settings, units):
            yield f"{name[0].upper()}{name[1:]} {effect}."


def _of_ban(row: Decided, road: PricedRoad, settings: Settings, units: Units) -> Iterator[str]:
    start, end = max(row.start, 0.0), min(row.end, road.length)
    family = settings.structure[row.number].family
    grade = np.abs(road.alignment.grade(np.linspace(start, end, 50))).mean()
    spacing = spacing_on(np.array(settings.drainage.cross_drain_spacing, float), float(grade))
    if family == "turnout":
        spacing = settings.section.turnout_spacing if settings.section.turnouts else np.inf
    if family != "turnaround" and end - start > spacing:
        yield f"is longer than their usual spacing of {units.length_text(spacing, 0)}"
    if row.draw:
        yield f"leaves a draw of {_area(abs(row.draw), units)} without a culvert"
    for stream in road.site.crossings if family == "pipe" else ():
        if start < stream.station < end:
            yield f"leaves the mapped stream's culvert at {units.station(stream.station, 0)}"


def _of_placed(row: Decided, road: PricedRoad, settings: Settings, units: Units) -> Iterator[str]:
    (placed,) = (found for found in road.structures if found.decision == row.number)
    if placed.crossing and abs(placed.station - row.start) > 0.5:
        yield f"is the mapped stream's culvert, so it stays at {units.station(placed.station, 0)}"
    catchment = placed.pipe.catchment if placed.pipe and placed.is_sized_by_engineer else 0.0
    if catchment > 0 and placed.size < (
        least := talbot_diameter(catchment, settings.streams.talbot)
    ):
        yield (
            f"drains {_area(catchment, units)}, for which Talbot's formula gives "
            f"{units.pipe_size(least):.0f} {units.pipe_unit}"
        )
    grade, most = (
        100 * abs(road.alignment.grade(placed.station)),
        settings.section.max_outsloped_grade,
    )
    if placed.kind == "rolling dip" and grade > most + 0.05:
        yield f"lies on {grade:.1f}%, where a dip needs {most:g}% or less"


def _area(hectares: float, units: Units) -> str:
    name, size = units.unit("ha")
    return f"{hectares / size:.1f} {name}{'s' * units.is_us}"
