"""The one test of a rule, which both steers the search and fills the report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from forestroadcore.compiled import inner_kernel
from forestroadcore.geometry.rules import Rule
from forestroadcore.tables import Row, Table, rows

# A design passes within half of the last printed digit (1 mm, 0.001%), so that rounding in a file
# breaks no rule. The search gets no such allowance.
PRINTING_TOLERANCE = 5e-4
_ROUNDING = 1e-9
_RULES = {rule.value: rule for rule in Rule}
_OF_A_GRADE = ("min_grade", "max_grade", "max_adverse_grade", "outsloped_grade")
_WEIGHTS = np.array([rule.weight for rule in Rule], float)


class LogEntry(Row):
    """Row 0 of a log keeps the count of entries in `rule`. The search passes a log with no rows."""

    rule: int
    station: float
    value: float
    limit: float
    is_maximum: bool


NO_LOG = rows(LogEntry, 0)


@inner_kernel
def at_most(log: Table[LogEntry], rule: Rule, station: float, value: float, limit: float) -> float:
    """The breach: how far `value` is above `limit`, times the rule's weight; 0 if it is not."""
    if len(log) > 0 and limit < np.inf:
        _record(log, rule.value, station, value, limit, True)
    return (value - limit) * _WEIGHTS[rule.value] if value - limit > _ROUNDING else 0.0


@inner_kernel
def at_least(log: Table[LogEntry], rule: Rule, station: float, value: float, limit: float) -> float:
    """The breach: how far `value` is below `limit`, times the rule's weight; 0 if it is not."""
    if len(log) > 0:
        _record(log, rule.value, station, value, limit, False)
    return (limit - value) * _WEIGHTS[rule.value] if limit - value > _ROUNDING else 0.0


@inner_kernel
def _record(
    log: Table[LogEntry], rule: int, station: float, value: float, limit: float, most: bool
) -> None:
    log[0].rule += 1
    if log[0].rule < len(log):
        entry = log[log[0].rule]
        entry.rule, entry.station, entry.value = rule, station, value
        entry.limit, entry.is_maximum = limit, most


@dataclass(frozen=True)
class Check:
    """A rule at its worst place. A violation also says where it begins and ends."""

    rule: str  # A stable name, as "min_radius"
    description: str
    unit: str  # "m", "%", "degrees" or ""
    is_maximum: bool
    limit: float
    value: float
    station: float
    from_station: float
    to_station: float
    passed: bool

    @classmethod
    def of(
        cls, rule: Rule, station: float, value: float, limit: float, *, is_maximum: bool = True
    ) -> "Check":
        """At one place."""
        at, excess = float(station), value - limit if is_maximum else limit - value
        figures = float(limit), float(value), at, at, at, bool(excess <= PRINTING_TOLERANCE)
        return cls(rule.name.lower(), rule.wording, rule.unit, is_maximum, *figures)

    def __str__(self) -> str:
        unit = {"": "", "%": "%"}.get(self.unit, f" {self.unit}")
        bound = "at most" if self.is_maximum else "at least"
        place = f"at station {self.station:.1f} m"
        if self.to_station > self.from_station:
            place += f" (broken from {self.from_station:.1f} to {self.to_station:.1f} m)"
        return (
            f"{self.rule}: {self.description} is {round(self.value, 3):g}{unit} {place}; "
            f"it must be {bound} {round(self.limit, 3):g}{unit}"
        )


def broken_stations(log: Table[LogEntry]) -> np.ndarray:
    """Where the search would see a breach, however slight."""
    entries = log[1 : log[0].rule + 1]
    excess = np.where(entries.is_maximum, 1, -1) * (entries.value - entries.limit)
    return np.unique(entries.station[excess > _ROUNDING])


def read_log(log: Table[LogEntry], join_within: float) -> tuple[list[Check], list[Check]]:
    """The worst place of each rule that applies, and every violation in order of station."""
    entries = np.asarray(log[1 : log[0].rule + 1])
    if len(entries) != log[0].rule:
        raise OverflowError("the log of rule checks is too short")
    entries = entries[np.lexsort((entries["station"], entries["rule"]))]
    worst, violations = [], []
    for found in np.split(entries, np.flatnonzero(np.diff(entries["rule"])) + 1):
        if not len(found):
            continue
        rule = _RULES[found["rule"][0]]
        excess = np.where(found["is_maximum"], 1, -1) * (found["value"] - found["limit"])
        worst.append(_check(rule, found, excess, np.array([excess.argmax()])))
        if len(broken := np.flatnonzero(~(excess <= PRINTING_TOLERANCE))):
            gaps = np.flatnonzero(np.diff(found["station"][broken]) > join_within) + 1
            violations += [_check(rule, found, excess, run) for run in np.split(broken, gaps)]
    return worst, sorted(violations, key=lambda check: check.station)


def _check(rule: Rule, entries: np.ndarray, excess: np.ndarray, run: np.ndarray) -> Check:
    """At the worst of a run of entries."""
    entry, (first, last) = entries[run[excess[run].argmax()]], entries["station"][run[[0, -1]]]
    figures = entry["station"], entry["value"], entry["limit"]
    check = Check.of(rule, *figures, is_maximum=bool(entry["is_maximum"]))
    return replace(check, from_station=float(first), to_station=float(last))


def with_whole_grades(violations: Sequence[Check], grade_stations: Sequence[float]) -> list[Check]:
    """Each broken grade or pitch reaches to its end, though the log holds only where it starts.

    Both sequences are in order of station.
    """

    def end_of(check: Check) -> float:
        if check.rule == "pitch_length":
            return max(check.to_station, check.station + check.value)
        later = (station for station in grade_stations if station > check.to_station)
        return next(later, check.to_station) if check.rule in _OF_A_GRADE else check.to_station

    return [replace(check, to_station=end_of(check)) for check in violations]
