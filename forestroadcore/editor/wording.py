"""The core's messages in the page's terms: settings by their names, figures in the job's units."""

import re

from forestroadcore.report.printed_units import PrintedUnits
from forestroadcore.road.decision_marks import setting_name
from forestroadcore.settings.fields import unit_of
from forestroadcore.settings.layers import GROUPS, field_of

_NUMBER = r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?"
_NAMES = {name: f"{group}.{name}" for group in GROUPS for name in GROUPS[group].model_fields}
_SETTING = re.compile(
    rf"(?:setting )?(?<![\w/\\.-])(?:({'|'.join(GROUPS)})\.)?([a-z][a-z_]*)(?![\w/\\]|\.\w)"
    rf"(?: (?:=|is) ({_NUMBER})(?: ?(?:m|%)(?!\w))?)?"
)
_DECISION = re.compile(rf"\b(reach|ban on [a-z ]+s) from ({_NUMBER}) m to (?:({_NUMBER}) m)?")
_PLACED = re.compile(rf"\b(drain|culvert|dip|turnout|turnaround|bridge|ford) at ({_NUMBER}) m\b")
_FIGURE = re.compile(rf"(?<![\w+.])({_NUMBER}) (m3|m2|m|km)(?![\w/])")


def in_users_terms(message: str, units: PrintedUnits) -> str:
    def number(text: str) -> float:
        return float(text.replace(",", ""))

    def station(text: str | None) -> str:
        return units.station(number(text) - units.start_station) if text else ""

    def named(found: re.Match[str]) -> str:
        group, name, value = found.groups()
        is_known = name in GROUPS[group].model_fields if group else "_" in name and name in _NAMES
        if not is_known:
            return found[0]
        key = f"{group}.{name}" if group else _NAMES[name]
        figure = f" ({units.amount(number(value), unit_of(field_of(key)))})" if value else ""
        return f"“{setting_name(key)}”{figure}"

    text = _DECISION.sub(lambda m: f"{m[1]} from {station(m[2])} to {station(m[3])}", message)
    text = _SETTING.sub(named, _PLACED.sub(lambda m: f"{m[1]} at {station(m[2])}", text))
    return _FIGURE.sub(lambda m: units.amount(number(m[1]), m[2], 1), text) if units.is_us else text
