"""Stationing and stakes, in the units that the crew works in."""

import math
from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from forestroadcore.cost.items import CostItem
from forestroadcore.cost.structures import Structure
from forestroadcore.road.frame import Frame
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.peaks import peaks
from forestroadcore.road.reach_sections import own_sections
from forestroadcore.road.structures.dips import dip_at
from forestroadcore.section.measured_sections import Sections
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats
from forestroadcore.units import FOOT, SHORT_TON, nominal_inches

SAME_PLACE = 0.05  # Metres: marks this close share one stake
_HAIR = 1e-6
_HIGH = ("high cut", "high fill")
_SLIGHT, _PEAK = 0.3, 2.5  # Metres: worth a stake as the highest of all, and as one of many
# The sheets and the stakeout files explain their abbreviations from this.
MARK_MEANINGS = {
    "BOP": "beginning of project",
    "EOP": "end of project",
    "PC": "start of a curve",
    "PT": "end of a curve",
    "PVC": "start of a vertical curve",
    "PVI": "grade change point",
    "PVT": "end of a vertical curve",
}


@dataclass(frozen=True)
class Units:
    """Those of stations and quantities. Coordinates keep the DEM's units whatever these are."""

    is_us: bool
    metres_per_length: float
    start_station: float = 0.0  # Metres

    @property
    def length_name(self) -> str:
        return "ft" if self.is_us else "m"

    @property
    def pipe_unit(self) -> str:
        return "in" if self.is_us else "mm"

    def pipe_size(self, diameter: float) -> float:
        return nominal_inches(diameter) if self.is_us else 1000 * diameter

    def barrel(self, culvert: Structure, times: str = "x") -> str:
        """Its size, and its shape unless that is round."""
        sides = (culvert.size, culvert.rise) if culvert.rise else (culvert.size,)
        size = f" {times} ".join(f"{self.pipe_size(side):.0f}" for side in sides)
        return f"{size} {self.pipe_unit}" + f" {culvert.shape}" * (culvert.shape != "round")

    def unit(self, metric: str) -> tuple[str, float]:
        """What stands for a unit of the core's, as "m3", and how many of those it holds."""
        if metric.startswith("/"):  # A price
            names, sizes = zip(*map(self.unit, metric.split("/")[1:]), strict=True)
            return "/" + "/".join(names), 1 / math.prod(sizes)
        foot = self.metres_per_length
        cubic_yard, mile = (3 * foot) ** 3, 5280 * foot / 1000
        in_us = {
            "m": ("ft", foot),
            "km": ("mi", mile),
            "km/h": ("mph", mile),
            "m2": ("ft²", foot**2),
            "ha": ("acre", 43560 * foot**2 / 1e4),
            "m3": ("yd³", cubic_yard),
            "m3.km": ("yd³·mi", cubic_yard * mile),
            "t": ("ton", SHORT_TON),
            "m3/s": ("ft³/s", foot**3),
            "mm/h": ("in/h", 25.4),
        }
        if self.is_us and metric in in_us:
            return in_us[metric]
        return metric.translate(str.maketrans("23.", "²³·")), 1.0

    def unit_of_item(self, item: CostItem) -> tuple[str, float]:
        """The unit of a user's own item is the user's text, and is not converted."""
        return (item.unit, 1.0) if item.key.startswith("item:") else self.unit(item.unit)

    def length_text(self, metres: float, decimals: int) -> str:
        return f"{metres / self.metres_per_length:,.{decimals}f} {self.length_name}"

    def station(self, metres: float, decimals: int = 1) -> str:
        """Of the place so many metres along the road."""
        station = self.start_station + metres
        return station_text(station, self.is_us, decimals, foot=self.metres_per_length)

    def round_stations(self, step: float, low: float, high: float) -> Floats:
        """The places from `low` to `high` metres along the road whose stations `step` divides."""
        start = self.start_station
        first, last = math.ceil((start + low - _HAIR) / step), (start + high + _HAIR) // step
        return np.maximum(np.arange(first, last + 1) * step - start, low)


@dataclass(frozen=True)
class Stake:
    station: float  # Metres along the road
    text: str  # The station as it is written
    marks: tuple[str, ...]  # As "PC 2" or "cross drain 1"; none on a plain stake
    is_regular: bool  # On a whole multiple of the spacing
    worded_marks: tuple[str, ...] = ()  # With how far each lies from the stake, as "PVC 3 (+1.4)"

    @property
    def label(self) -> str:
        return ", ".join(self.worded_marks or self.marks)


def units_of(package: RoadPackage) -> Units:
    return units_on(package.frame, package.settings, package.start_station)


def units_on(frame: Frame, settings: Settings, start_station: float = 0.0) -> Units:
    unit = settings.length_unit(frame.metres_per_unit)
    return Units(unit != 1.0, unit, start_station)


def station_text(metres: float, is_us: bool, decimals: int = 1, *, foot: float = FOOT) -> str:
    """1+234.5 in kilometres and metres, or 34+56.2 in hundreds of feet and feet."""
    distance, digits = (metres / foot, 2) if is_us else (metres, 3)
    # Rounded before it is split, so that 999.96 becomes 1+000.0.
    whole, point, fraction = f"{abs(distance):.{decimals}f}".partition(".")
    sign = "-" if round(distance, decimals) < 0 else ""
    whole = whole.zfill(digits + 1)
    return f"{sign}{whole[:-digits]}+{whole[-digits:]}{point}{fraction}"


def stake_spacing(package: RoadPackage) -> float:
    """In metres."""
    units = units_of(package)
    usual = 50 * units.metres_per_length if units.is_us else 20.0
    return package.settings.stations.stake_spacing or usual


def structure_names(package: RoadPackage) -> list[str]:
    """For each of the road's structures, its kind and its number among that kind.

    A road has only one landing pad and one junction pipe, so those have no number.
    """
    counts: dict[str, int] = defaultdict(int)
    names = []
    for structure in package.road.structures:
        if is_pad(structure, package.settings):
            names.append("landing pad")
        elif structure.is_in_trunk_ditch:
            names.append("junction pipe")
        else:
            counts[structure.kind] += 1
            names.append(f"{structure.kind} {counts[structure.kind]}")
    return names


def is_pad(structure: Structure, settings: Settings) -> bool:
    """A network's road ends in a turnaround that has the size of a landing."""
    section, pad = settings.section, settings.landing
    is_own = structure.kind == "turnaround" and structure.decision is None
    size = section.turnaround_width, section.turnaround_length
    return is_own and size == (pad.width, pad.length)


def stakes(package: RoadPackage) -> list[Stake]:
    """Regular stations, both ends, curve ends, grade points, structures and reaches, in order."""
    units, spacing = units_of(package), stake_spacing(package)
    regular = units.round_stations(spacing, 0.0, package.road.length)
    places = _marks(package) + [(at, "") for at in regular.tolist()]
    if gap := package.settings.setting_out.least_stake_gap:
        return _spread(places, gap, units)
    groups: list[list[tuple[float, int, str]]] = []
    for station, rank, mark in sorted((at, rank, mark) for rank, (at, mark) in enumerate(places)):
        if not groups or station - groups[-1][0][0] > SAME_PLACE:
            groups.append([])
        groups[-1].append((station, rank, mark))
    found = []
    for group in groups:
        group.sort(key=lambda place: place[1])
        station, marks = group[0][0], [mark for _, _, mark in group]
        found.append(
            Stake(station, units.station(station), tuple(filter(None, marks)), "" in marks)
        )
    return found


def _spread(places: list[tuple[float, str]], gap: float, units: Units) -> list[Stake]:
    """Each place gets a stake unless one listed earlier is too near; it is then noted on that."""
    stations: list[float] = []
    marks: dict[float, list[tuple[float, str]]] = defaultdict(list)
    for station, mark in places:
        at = bisect(stations, station)
        near = stations[max(at - 1, 0) : at + 1]
        nearest = min(near, key=lambda other: abs(other - station), default=math.inf)
        if abs(nearest - station) >= gap:
            stations.insert(at, nearest := station)
        marks[nearest].append((station - nearest, mark))
    found = []
    for station in stations:
        # A high place beside another stake adds nothing to it.
        noted = [(away, mark) for away, mark in marks[station] if mark]
        noted = [
            (away, mark) for away, mark in noted if mark not in _HIGH or abs(away) <= SAME_PLACE
        ]
        worded = {
            mark + f" ({away / units.metres_per_length:+.1f})" * (abs(away) > SAME_PLACE): mark
            for away, mark in noted
        }
        is_regular = any(not mark and abs(away) <= SAME_PLACE for away, mark in marks[station])
        text = units.station(station)
        found.append(Stake(station, text, tuple(worded.values()), is_regular, tuple(worded)))
    return found


def _marks(package: RoadPackage) -> list[tuple[float, str]]:
    """Where two share a stake, it stands at the one listed first."""
    road, setting_out = package.road, package.settings.setting_out
    curves, grades, vertical_curves = [], [], []
    for number, curve in enumerate(road.alignment.curves, 1):
        curves += [(curve.start, f"PC {number}"), (curve.end, f"PT {number}")]
    for number, point in enumerate(road.alignment.grade_points[1:-1], 1):
        grades.append((point.station, f"PVI {number}"))
        if point.curve_length > 0:
            half = point.curve_length / 2
            vertical_curves.append((point.station - half, f"PVC {number}"))
            vertical_curves.append((point.station + half, f"PVT {number}"))
    stations = [structure.station for structure in road.structures]
    names = structure_names(package)
    structures = list(zip(stations, names, strict=True))
    for one, name in zip(road.structures, names, strict=True):
        if one.is_span or one.wall:
            ends = one.station - one.length / 2, one.station + one.length / 2
            structures += zip(ends, (f"start of {name}", f"end of {name}"), strict=True)
        elif one.overflow:
            structures.append((float(dip_at(road, one.station).stations[2]), f"crest of {name}"))
    highest, high = _high_places(road.sections) if setting_out.stake_extremes else ([], [])
    termini = [(0.0, "BOP"), (road.length, "EOP"), *highest]
    reaches, tapers = _reach_marks(package)
    if setting_out.least_stake_gap:
        return [*termini, *structures, *reaches, *curves, *high, *tapers, *grades, *vertical_curves]
    return [*termini, *curves, *grades, *vertical_curves, *structures, *reaches, *tapers, *high]


def _reach_marks(package: RoadPackage) -> tuple[list[tuple[float, str]], list[tuple[float, str]]]:
    """The ends of each reach that has its own section, and the far ends of its tapers."""
    ends, tapers, length = [], [], package.road.length
    for number in own_sections(package.settings):
        reach, name = package.settings.reach[number - 1], f"reach {number}"
        start, end = np.clip(np.subtract(reach.span, package.start_station), 0, length).tolist()
        ends += [(start, f"start of {name}"), (end, f"end of {name}")]
        beyond = (start - reach.taper, end + reach.taper)
        tapers += [(station, f"taper of {name}") for station in beyond if 0 < station < length]
    return ends, tapers


def _high_places(sections: Sections) -> tuple[list[tuple[float, str]], list[tuple[float, str]]]:
    """The highest cut and fill of all, on the centreline and at a slope; then the other peaks."""
    rows, sides = sections.rows, sections.sides
    depth = np.nan_to_num(sections.centre_cuts)
    rise = sides.catch_height - sides.shoulder_height
    highest, high = [], []
    for mark, centre, slope in zip(_HIGH, (depth, -depth), (rise, -rise), strict=True):
        slope = slope.max(axis=1)
        highest += [
            (heights.argmax(), mark) for heights in (centre, slope) if heights.max() > _SLIGHT
        ]
        high += [(peak, mark) for peak in peaks(slope, _PEAK, prominence=_PEAK / 2)]
    first, second = (
        [(float(rows.station[n]), mark) for n, mark in part] for part in (highest, high)
    )
    return first, second
