"""Settings as the page shows them: each with its name, help, unit and value in the job's units."""

from typing import Any, get_args

from pydantic.fields import FieldInfo

from forestroadcore.editor.edits.job_edits import typed_settings, value_in
from forestroadcore.editor.wording import in_users_terms
from forestroadcore.io.settings_file import load_settings
from forestroadcore.report.printed_units import PrintedUnits, sentence
from forestroadcore.road.decision_marks import setting_name
from forestroadcore.settings.decisions import REACH_SETTINGS
from forestroadcore.settings.fields import unit_of
from forestroadcore.settings.model import Settings
from forestroadcore.settings.printing import toml_value

_SWITCH = {True: "true", False: "false"}


def settings_drawing(
    settings: Settings, units: PrintedUnits, map_unit: float
) -> list[dict[str, Any]]:
    standard = load_settings(settings.standard, map_unit=map_unit)
    return [
        {
            "key": key,
            "group": sentence(
                key.rpartition(".")[0].replace("_", " ").replace("materials.", "material: ")
            ),
            "name": setting_name(key),
            "help": _help(field, value, units),
            "unit": units.unit(unit_of(field))[0],
            "value": as_typed(value, field, units),
            "standard": as_typed(value_in(standard, key), field, units),
            "choices": _choices(field),
            "isTable": isinstance(value, tuple),
            "isForReach": key in REACH_SETTINGS and not isinstance(value, tuple),
        }
        for key, field in typed_settings(settings).items()
        for value in [value_in(settings, key)]
    ]


def as_typed(value: object, field: FieldInfo, units: PrintedUnits) -> str:
    """With no unit, and no commas."""
    if isinstance(value, bool):
        return _SWITCH[value]
    if isinstance(value, float | int):
        return f"{float(f'{value / units.unit(unit_of(field))[1]:.5g}'):.12g}"
    return (
        "none" if value is None else toml_value(value) if isinstance(value, tuple) else str(value)
    )


def _help(field: FieldInfo, value: object, units: PrintedUnits) -> str:
    """A table is typed as in a settings file, so its help keeps its metres."""
    text = str(field.description).replace("`", "")
    return text if isinstance(value, tuple) else in_users_terms(text, units)


def _choices(field: FieldInfo) -> list[str]:
    if field.annotation is bool:
        return list(_SWITCH.values())
    kinds = get_args(field.annotation)
    words = [word for kind in kinds for word in (get_args(kind) or [kind]) if isinstance(word, str)]
    return words + ["none"] * bool(words and type(None) in kinds)
