"""What every group of settings is built from: a unit, a help text, and values typed with units."""

import re
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

FOOT = 0.3048
_YARD, _MILE, _ACRE = 3 * FOOT, 5280 * FOOT, 43560 * FOOT**2
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": FOOT, "in": FOOT / 12}

# For the unit that a setting is kept in: the others it may be typed in, and their sizes.
_TYPED_UNITS = {
    "m": _LENGTHS | {"feet": FOOT, "ftus": 1200 / 3937, "yd": _YARD, "mi": _MILE},
    "m3": {"yd3": _YARD**3},
    "km/h": {"mph": _MILE / 1000},
    "/m": {"/ft": 1 / FOOT, "/km": 0.001, "/mi": 1 / _MILE},
    "/km": {"/m": 1000.0, "/mi": 1000 / _MILE},
    "/ha": {"/m2": 1e4, "/acre": 1e4 / _ACRE},
    "/m3": {"/yd3": 1 / _YARD**3},
    "/m3/km": {"/yd3/mi": 1000 / _MILE / _YARD**3},
}
_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([^\d\s.,].*?)\s*")


def setting(help_text: str, unit: str = "", **limits: Any) -> Any:
    """Declare a setting. `limits` are pydantic's: default, ge, gt, le, lt."""
    return Field(description=help_text, json_schema_extra={"unit": unit}, **limits)


def unit_of(field: FieldInfo) -> str:
    extra = field.json_schema_extra
    return str(extra.get("unit", "")) if isinstance(extra, dict) else ""


def in_unit(value: Any, unit: str) -> Any:
    """Turn text such as "14 ft" into a number of `unit`; leave anything else as it is."""
    typed = _NUMBER_AND_UNIT.fullmatch(value.lower()) if isinstance(value, str) and unit else None
    if not typed:
        return value
    sizes = {unit.lower(): 1.0} | _TYPED_UNITS.get(unit, {})
    if typed[2] not in sizes:
        raise ValueError(f"has the unit '{typed[2]}'; use {' or '.join(sizes)}")
    return float(typed[1]) * sizes[typed[2]]


class Group(BaseModel):
    """One table of a settings file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[str(info.field_name)]
        if field.annotation is str:
            return value
        if isinstance(value, bool) and field.annotation is not bool:
            raise ValueError("cannot be true or false")
        if isinstance(value, str):
            value = value.strip().lower() if _is_lower_case_choice(field, value) else value
            if value.strip().lower() == "none":  # TOML has no null
                return None
        return in_unit(value, unit_of(field))


def _is_lower_case_choice(field: FieldInfo, value: str) -> bool:
    return value.strip().lower() in getattr(field.annotation, "__args__", ())
