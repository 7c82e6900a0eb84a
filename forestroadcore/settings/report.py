"""The look of the design report. The values are in templates/report.toml."""

from typing import Literal

from forestroadcore.settings.fields import Group, setting


class Report(Group):
    """The design report."""

    units: Literal["auto", "metric", "us"] = setting("Units and stationing; auto follows the DEM")
