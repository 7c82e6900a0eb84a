"""Setting a road out from the line that was flagged, and stakes that outlast the clearing."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from forestroadcore.geometry.stationing import nearest_stations
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.stakes import stakes
from forestroadcore.tables import Floats

_OUTSIDE = 2.0  # Metres beyond the clearing, at least


class FlagOffset(NamedTuple):
    flag: str
    flag_station: float  # Along the flagged line
    station: float
    offset: float  # From the flag to the centreline; positive to the right, looking up-station
    azimuth: float  # Of that offset, in degrees from grid north
    cut: float  # From the ground at the flag to the subgrade on the centreline
    centre_cut: float  # From the ground on the centreline


class Mark(NamedTuple):
    """A point to set out."""

    name: str
    place: Floats  # x, y and the ground's height
    station: float
    offset: float  # From the centreline; positive to the right
    cut: float = np.nan  # From the ground there to the subgrade on the centreline
    to_catch: float = np.nan  # Back towards the road


def flag_offsets(package: RoadPackage, names: Sequence[str], flags: Floats) -> list[FlagOffset]:
    road = package.road
    stations = nearest_stations(road.alignment.plan, flags)[0]
    sections = road.sections_at(stations)
    east, north = (sections.places(0.0) - flags).T
    right = east * sections.rows.sin - north * sections.rows.cos
    subgrade = sections.rows.ground - sections.centre_cuts
    figures = np.column_stack([
        np.append(0, np.cumsum(np.hypot(*np.diff(flags, axis=0).T))), stations,
        np.copysign(np.hypot(east, north), right), np.degrees(np.arctan2(east, north)) % 360,
        sections.ground.sample(*flags.T) - subgrade, sections.centre_cuts,
    ])  # fmt: skip
    return [
        FlagOffset._make([name, *row]) for name, row in zip(names, figures.tolist(), strict=True)
    ]


def reference_stakes(package: RoadPackage, unit: float) -> Iterator[Mark]:
    """One on each side of each stake, a whole number of `unit` from the centreline."""
    staked = stakes(package)
    sections = package.road.sections_at([stake.station for stake in staked])
    offsets = np.ceil((sections.clearing() + _OUTSIDE) / unit) * unit
    subgrade = sections.rows.ground - sections.centre_cuts
    for n, stake in enumerate(staked):
        for side, way in enumerate((-1, 1)):
            offset = float(offsets[n, side])
            place = sections.across(n, [way * offset])[0]
            height = float(sections.ground.sample(*place))
            back = offset - sections.sides.catch[n, side]
            name = f"RP {stake.text} {'LR'[side]}"
            yield Mark(
                name,
                np.append(place, height),
                stake.station,
                way * offset,
                height - subgrade[n],
                back,
            )


def control_points(package: RoadPackage) -> Iterator[Mark]:
    """The road's ends, its intersection points, and the ends of its curves."""
    road, ground = package.road, package.site.ground

    def mark(name: str, x: float, y: float, station: float, offset: float = 0.0) -> Mark:
        return Mark(name, np.array([x, y, float(ground.sample(x, y))]), station, offset)

    def on_line(name: str, station: float) -> Mark:
        x, y, _ = road.alignment.locate([station])
        return mark(name, x[0], y[0], station)

    yield on_line("Start", 0.0)
    for number, point in enumerate(road.alignment.plan[1:-1], 1):
        middle = on_line("", (point.start + point.end) / 2)
        outside = np.copysign(np.hypot(*(middle.place[:2] - (point.x, point.y))), point.turn)
        yield on_line(f"PC {number}", point.start)
        yield mark(f"PI {number}", point.x, point.y, middle.station, float(outside))
        yield on_line(f"PT {number}", point.end)
    yield on_line("End", road.length)
