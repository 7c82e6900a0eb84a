"""How far a broken grade runs. The rule checks note only the station where each grade starts."""

from collections.abc import Sequence
from dataclasses import replace

from forestroadcore.geometry.checks import Check

_OF_A_GRADE = ("min_grade", "max_grade", "max_adverse_grade", "outsloped_grade")


def with_whole_grades(violations: Sequence[Check], grade_stations: Sequence[float]) -> list[Check]:
    """Each broken grade or pitch reaches to its end. Both sequences are in order of station."""

    def end_of(check: Check) -> float:
        if check.rule == "pitch_length":
            return max(check.to_station, check.station + check.value)
        later = (station for station in grade_stations if station > check.to_station)
        return next(later, check.to_station) if check.rule in _OF_A_GRADE else check.to_station

    return [replace(check, to_station=end_of(check)) for check in violations]
