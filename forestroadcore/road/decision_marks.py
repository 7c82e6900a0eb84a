"""The engineer's decisions as the sheets and the files show them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from forestroadcore.cost.structures import Structure
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.reach_sections import SectionShape
from forestroadcore.road.stakes import Units, structure_names, units_of
from forestroadcore.settings.decisions import REACH_SETTINGS, Reach, StructureDecision
from forestroadcore.settings.fields import unit_of
from forestroadcore.settings.layers import field_of, settings_in
from forestroadcore.settings.model import Settings

_IN_SMALL_UNITS = ("section.surfacing_depth", "earthwork.topsoil_depth")


class Span(NamedTuple):
    """A reach or a ban."""

    name: str  # As "Reach 2, locked" or "No pipes"
    start: float  # Metres along the road
    end: float
    decision: Reach | StructureDecision

    @property
    def kind(self) -> str:
        if not isinstance(self.decision, Reach):
            return "ban"
        return "locked reach" if self.decision.locked else "changed reach"

    def stations(self, step: float = 1.0) -> np.ndarray:
        return np.linspace(self.start, self.end, int((self.end - self.start) / step) + 2)


class Scheduled(NamedTuple):
    """A line of the schedule of decisions."""

    name: str
    start: float  # Metres along the road
    end: float | None  # None for a structure
    decided: list[str]
    taper: float | None
    note: str


def decided_spans(package: RoadPackage) -> list[Span]:
    """The reaches in the order of their numbers, and then the bans."""
    settings = package.settings
    named: list[tuple[str, Reach | StructureDecision]] = [
        (f"Reach {number}" + ", locked" * reach.locked, reach)
        for number, reach in enumerate(settings.reach, 1)
    ]
    named += [(f"No {ban.family}s", ban) for ban in settings.structure if ban.forbid]
    return [Span(name, *package.span_of(decision), decision) for name, decision in named]


def placed_structures(package: RoadPackage) -> list[tuple[str, Structure, StructureDecision]]:
    """Each with the name that its stake has."""
    named = zip(structure_names(package), package.road.structures, strict=True)
    decisions = package.settings.structure
    return [(name, one, decisions[one.decision]) for name, one in named if one.decision is not None]


def with_author(name: str, structure: Structure, package: RoadPackage) -> str:
    author = package.placed_by(structure)
    return f"{name} ({author}'s)" if author else name


def values_set(reach: Reach, settings: Settings) -> dict[str, Any]:
    """Its `set` as it was understood, in the settings' own units."""
    within = settings_in(reach, settings)
    return {key: within.value_of(key) for key in REACH_SETTINGS if key in reach.set}


def setting_name(key: str) -> str:
    """As "Road width" or "Excavation rate"."""
    group, _, name = key.rpartition(".")
    return name.replace("_", " ").capitalize() + " rate" * (group == "rates")


def schedule(package: RoadPackage) -> list[Scheduled]:
    """The reaches, and then the structures and the bans by station."""
    settings, units, reaches, others = package.settings, units_of(package), [], []
    for span in decided_spans(package):
        name, start, end, one = span
        if isinstance(one, Reach):
            taper = one.taper if _is_tapered(one) else None
            decided = list(_of_reach(one, settings, units))
            reaches.append(Scheduled(name.partition(",")[0], start, end, decided, taper, one.note))
        else:
            others.append(Scheduled(name, start, end, ["Forbidden"], None, one.note))
    for name, built, one in placed_structures(package):
        decided = ["Placed", *_of_structure(one, units)]
        others.append(Scheduled(name.capitalize(), built.station, None, decided, None, one.note))
    return reaches + sorted(others, key=lambda line: line.start)


def _is_tapered(reach: Reach) -> bool:
    """Limits, rates and materials change at once."""
    eased = {*SectionShape._fields, "road_width", "shape", "topsoil_depth"}
    return any(key.partition(".")[2] in eased for key in reach.set)


def _of_reach(reach: Reach, settings: Settings, units: Units) -> Iterator[str]:
    if reach.locked:
        yield "Plan and profile locked"
    values = values_set(reach, settings)
    for key, value in values.items():
        if not key.startswith("rates."):
            yield f"{setting_name(key)} {_value(key, value, units)}"
        elif not settings.report.blank_prices:
            yield f"{setting_name(key)} {_rate(key, value, settings.rates.currency, units)}"
    if settings.report.blank_prices and any(key.startswith("rates.") for key in values):
        yield "Has cost items of its own"
    if reach.material:
        yield f"Material {reach.material}"
    if reach.rock_depth is not None:
        yield f"Rock at a depth of {_amount(reach.rock_depth, 'm', units)}"


def _of_structure(decision: StructureDecision, units: Units) -> Iterator[str]:
    if decision.size and decision.family == "pipe":
        yield f"Diameter {units.pipe_size(decision.size):.0f}\u00a0{units.pipe_unit}"
    elif decision.size:
        yield f"Extra width {_amount(decision.size, 'm', units)}"
    if decision.length:
        yield f"Length {_amount(decision.length, 'm', units)}"
    if decision.side:
        yield "On both sides" if decision.side == "both" else f"On the {decision.side}"


def _value(key: str, value: Any, units: Units) -> str:
    if value is None or isinstance(value, str):
        return value or "none"
    if isinstance(value, tuple):
        return ", ".join(f"{_amount(gap, 'm', units, 0)} from {grade:g}%" for grade, gap in value)
    if key in _IN_SMALL_UNITS:
        size = units.metres_per_length / 12 if units.is_us else 0.001
        return f"{round(value / size, 1):g}\u00a0{units.pipe_unit}"
    return _amount(value, unit_of(field_of(key)), units)


def _amount(value: float, metric: str, units: Units, decimals: int = 2) -> str:
    name, size = units.unit(metric)
    suffix = {"": "", "%": "%", "H:V": "H:1V"}.get(metric, f"\u00a0{name}")
    return f"{round(value / size, decimals):.10g}{suffix}"


def _rate(key: str, rate: float, currency: str, units: Units) -> str:
    per = unit_of(field_of(key))
    unit, size = units.unit(per[1:].replace("/", "."))
    amount = f"{rate * size:,.2f} {currency}".strip()
    return f"{amount} each" if per == "each" else f"{amount} per {unit}"
