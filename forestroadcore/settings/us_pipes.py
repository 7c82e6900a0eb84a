"""On a job in feet, pipes are the sizes that are sold there: 18 in, and not 450 mm."""

from collections.abc import Mapping
from typing import Any

from forestroadcore.settings.layers import combine
from forestroadcore.settings.model import Settings
from forestroadcore.units import INCH, nominal_inches

_SIZES = {
    "drainage": ("culvert_diameter",),
    "streams": ("default_diameter", "largest_pipe", "pipe_rates"),
    "crossings": ("arch_rates", "open_arch_rates"),
}


def with_us_pipes(settings: Settings, stored: Mapping[str, Any]) -> Settings:
    """Those that a `stored` design was signed with stay as they are."""
    values, signed = settings.model_dump(), combine(stored).model_dump() if stored else None
    for group, keys in _SIZES.items():
        for key in keys:
            if not signed or signed[group][key] != values[group][key]:
                values[group][key] = _in_whole_inches(values[group][key])
    streams = values["streams"]
    streams["largest_pipe"] = min(streams["largest_pipe"], streams["pipe_rates"][-1][0])
    return combine(values)


def _in_whole_inches(sizes: Any) -> Any:
    """Of one size, or of rows of sizes that each end in a price."""
    if isinstance(sizes, tuple):
        return tuple((*map(_in_whole_inches, row[:-1]), row[-1]) for row in sizes)
    return round(round(nominal_inches(sizes)) * INCH, 6)
