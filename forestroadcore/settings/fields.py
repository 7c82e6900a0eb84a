"""What every group of settings is built from: a unit, a help text, and values typed with units."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

from forestroadcore.units import convert

_LIKE_A_FRACTION = 0.25  # Percent


def setting(help_text: str, unit: str = "", since: int = 1, off: Any = None, **limits: Any) -> Any:
    """Declare a setting. `limits` are pydantic's: default, ge, gt, le, lt.

    A design stored before the format `since` did not know it, and gets the value `off`.
    """
    extra = {"unit": unit, "since": since, "off": off}
    return Field(description=help_text, json_schema_extra=extra, **limits)


def field_name(what: str) -> Any:
    """Declare a setting that names a field of a layer."""
    return setting(f"The field of {what}, where its name is not a usual one", default="")


def unit_of(field: FieldInfo) -> str:
    extra = field.json_schema_extra
    return str(extra.get("unit", "")) if isinstance(extra, dict) else ""


def fraction_notices(settings: BaseModel) -> Iterator[str]:
    """For each percentage so small that it was probably typed as a fraction."""
    for group_name, group in settings:
        for name, value in group if isinstance(group, Group) else ():
            field = type(group).model_fields[name]
            # Some percentages are rightly small, as their limits show.
            most = min((limit.le for limit in field.metadata if hasattr(limit, "le")), default=100)
            if unit_of(field) == "%" and most >= 10 and value and abs(value) <= _LIKE_A_FRACTION:
                yield (
                    f"{group_name}.{name} = {value:g} is in percent, so it was taken as "
                    f"{value:g}%. For {100 * value:g}%, write {100 * value:g}."
                )


def describe_fault(fault: Mapping[str, Any]) -> str:
    """One of pydantic's errors, beginning with the setting's name."""
    place = [str(part) for part in fault["loc"][: 3 if "materials" in fault["loc"] else 2]]
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if fault["type"] == "missing":
        return f"{'.'.join(place)} is missing"
    if not place or (len(place) < 2 and isinstance(fault["input"], Mapping)):
        return ".".join([*place, message])  # Rules that disagree, which the message names
    if fault["input"] is None:
        return f"{'.'.join(place)} needs a value, not none"
    if isinstance(fault["input"], str) and "," in fault["input"] and "number" in message:
        message = "should be a number with a decimal point, not a comma"
    return f"{'.'.join(place)} = {fault['input']!r} {message}"


class Group(BaseModel):
    """One table of a settings file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[str(info.field_name)]
        if field.annotation is str:
            return value
        if isinstance(value, bool) and field.annotation is not bool:
            raise ValueError("cannot be true or false")
        if not isinstance(value, str):
            return value
        if (word := value.strip().lower()) == "none":  # TOML has no null
            return None
        if word in get_args(field.annotation):  # A choice, in any case
            return word
        converted = convert(value, unit) if (unit := unit_of(field)) else None  # As "14 ft"
        return value if converted is None else converted
