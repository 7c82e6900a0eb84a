"""The engineer's reaches and bans as the page lists them."""

from typing import Any

from forestroadcore.editor.server.setting_drawing import as_typed
from forestroadcore.report.printed_units import PrintedUnits
from forestroadcore.road.decision_marks import setting_name
from forestroadcore.road.package import RoadPackage
from forestroadcore.settings.decisions import Decision
from forestroadcore.settings.fields import unit_of
from forestroadcore.settings.layers import field_of


def reaches(package: RoadPackage, units: PrintedUnits) -> list[dict[str, Any]]:
    return [
        {
            **_ends(package, reach),
            "isLocked": reach.locked,
            "changes": [
                {
                    "key": key,
                    "name": setting_name(key),
                    "value": _shown(key, value, units),
                    "typed": as_typed(value, field_of(key), units),
                }
                for key, value in reach.set.items()
            ],
            "material": reach.material or "",
            "rockDepth": reach.rock_depth,
            "taper": reach.taper,
            "note": reach.note,
        }
        for reach in package.settings.reach
    ]


def bans(package: RoadPackage) -> list[dict[str, Any]]:
    return [
        {**_ends(package, ban), "kind": ban.family, "decision": index, "note": ban.note}
        for index, ban in enumerate(package.settings.structure)
        if ban.forbid
    ]


def _ends(package: RoadPackage, decision: Decision) -> dict[str, float]:
    return dict(zip(("start", "end"), package.span_of(decision), strict=True))


def _shown(key: str, value: object, units: PrintedUnits) -> str:
    if isinstance(value, float | int):
        return units.amount(value, unit_of(field_of(key)))
    return "none" if value is None else str(value)
