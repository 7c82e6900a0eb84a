"""Figures as the engineer types them, in the units of the job."""

import math
import re
from typing import Annotated

from pydantic import Field
from pydantic.fields import FieldInfo

from forestroadcore.errors import InputError
from forestroadcore.report.printed_units import short_number
from forestroadcore.road.decision_marks import setting_name
from forestroadcore.road.stakes import Units
from forestroadcore.settings.fields import unit_of
from forestroadcore.settings.ranges import RANGES, Range
from forestroadcore.units import INCH, convert, station_in

Number = Annotated[float, Field(ge=-1e9, le=1e9)]
Text = Annotated[str, Field(max_length=200)]
LongText = Annotated[str, Field(max_length=4000)]
# A number comes from a drag, and is in the core's unit. Text was typed.
Amount = Number | Text

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(?![\d,])", re.ASCII)


def amount(typed: float | str, unit: str, units: Units, what: str) -> float:
    """In `unit`, one of the core's. A bare number is in the unit that the job shows for it."""
    name, size = units.unit(unit)
    return _read(_ungrouped(typed, units.is_us), unit, what, name, size)


def amount_within(typed: float | str, unit: str, units: Units, what: str, allowed: Range) -> float:
    value, (name, size) = amount(typed, unit, units, what), units.unit(unit)
    if allowed.least <= value <= allowed.most or (allowed.may_be_zero and value == 0):
        return value
    least, most = (short_number(limit / size) for limit in allowed[:2])
    bounds = f"at least {least}" if allowed.most > 1e8 else f"from {least} to {most}"
    raise InputError(
        f"the {what} must be {bounds} {name}".rstrip() + ", or 0" * allowed.may_be_zero
    )


def setting(key: str, field: FieldInfo, text: str, units: Units) -> float | str:
    """A figure in the core's unit, or else the words as a settings file would have them."""
    unit, what = unit_of(field), setting_name(key).lower()
    if not re.match(r"[-+]?\.?\d", _tidy(text)) or field.annotation is str:
        return text.strip()
    limits = {name: getattr(one, name) for one in field.metadata for name in one.__slots__}
    least, most = (
        limits.get(closed, limits.get(strict, usual))
        for closed, strict, usual in (("ge", "gt", -1e9), ("le", "lt", 1e9))
    )
    possible = RANGES.get(key, Range(least, most))
    allowed = possible._replace(least=max(possible.least, least), most=min(possible.most, most))
    return amount_within(text, unit, units, what, allowed)


def coordinate(typed: float | str, what: str) -> float:
    """In the map's unit, and perhaps as the page writes it: E 298,390."""
    bare = typed.strip().lstrip("EN ") if isinstance(typed, str) else typed
    if isinstance(text := _ungrouped(bare, True), str) and not _PLAIN.fullmatch(text):
        raise InputError(f"cannot read the {what} '{typed}'; type a number, as 298,390.5")
    return float(text)


def diameter(typed: float | str, units: Units, stocked: list[float]) -> float:
    """A bare number is in millimetres or inches. It is the `stocked` size that is sold as that."""
    size = INCH if units.is_us else 0.001
    metres = _read(_ungrouped(typed, True), "m", "diameter", units.pipe_unit, size)
    return next((one for one in stocked if math.isclose(one, metres, rel_tol=0.02)), metres)


def station(typed: float | str, units: Units) -> float:
    """Metres along the road, of a station such as 1+240.5."""
    if not isinstance(typed, str):
        return typed
    try:
        shown = station_in(_tidy(typed), units.metres_per_length)
    except ValueError as error:
        raise InputError(f"the station {error}") from None
    return (amount(typed, "m", units, "station") if shown is None else shown) - units.start_station


def _read(typed: float | str, unit: str, what: str, shown: str, size: float) -> float:
    if not isinstance(typed, str):
        return typed
    try:
        value = float(typed) * size if _PLAIN.fullmatch(typed) else convert(typed, unit)
    except ValueError as error:
        raise InputError(f"the {what} {error}") from None
    if value is None or not math.isfinite(value) or abs(value) > 1e9:
        cure = (
            "with a decimal point and no comma" if "," in typed else f"in {shown}, or with a unit"
        )
        raise InputError(f"cannot read the {what} '{typed}'; type a number {cure}")
    return value


def _ungrouped(typed: float | str, is_sure: bool) -> float | str:
    """Without its thousands' commas. Unless that `is_sure`, 1,250 may be a decimal, and stays."""
    if not isinstance(typed, str):
        return typed
    text = _tidy(typed)
    is_grouped = _GROUPED.match(text) and (is_sure or "." in text or text.count(",") > 1)
    return text.replace(",", "") if is_grouped else text


def _tidy(text: str) -> str:
    """The page shows a true minus sign, and unbreakable spaces."""
    return " ".join(text.replace("−", "-").split())
