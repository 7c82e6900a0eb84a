"""The look of the design report. The values are in templates/report.toml."""

import datetime
import re
from typing import Any, Literal, get_args

from pydantic import ValidationInfo, field_validator

from forestroadcore.settings.fields import Group, setting

SheetName = Literal[
    "cover",
    "criteria",
    "plan-profile",
    "cross-sections",
    "setting-out",
    "site",
    "earthwork",
    "costs",
    "optimisation",
]
SHEET_NAMES: tuple[SheetName, ...] = get_args(SheetName)

_RATIO = re.compile(r"1:(\d+(?:\.\d+)?)")
_INCH_TO_FEET = re.compile(r"1(?:in|\")=(\d+(?:\.\d+)?)(?:ft|')")


def _text(help_text: str, most: int = 200) -> Any:
    return setting(help_text, max_length=most)


def _scale(what: str, largest: int, smallest: int) -> Any:
    help_text = f'{what}, as 500, "1:500" or "1 in = 50 ft"; none chooses one'
    return setting(help_text, ge=largest, le=smallest)


class Report(Group):
    """The design report."""

    units: Literal["auto", "metric", "us"] = setting("Units and stationing; auto follows the DEM")
    paper: Literal["auto", "a3", "a4", "letter", "11x17"] = setting(
        "Sheet size; auto is A3, or 11x17 in US units"
    )
    sheets: tuple[SheetName, ...] = setting(
        f"The sheets to print, in order, from: {', '.join(SHEET_NAMES)}", min_length=1
    )
    blank_prices: bool = setting("Leave rates and amounts blank, for tender")
    project: str = _text("Title block: the project")
    organisation: str = _text("Title block: the owner or the firm")
    designer: str = _text("Title block: who designed the road")
    drawing_number: str = _text("Title block: drawing number and revision")
    date: str = _text("Title block: the date; empty for the day of printing")
    logo: str = _text("Title block: a PNG or JPEG file", 4096)
    font: str = _text("A TrueType file for characters that the report's own font lacks", 4096)
    notes: str = _text("Your own general notes, one to a line", 20_000)
    plan_scale: float | None = _scale("Scale of plan and profile", 100, 10_000)
    section_scale: float | None = _scale("Scale of cross sections", 20, 2_000)

    @field_validator("plan_scale", "section_scale", mode="before")
    @classmethod
    def _scale_as_written(cls, value: Any) -> Any:
        written = re.sub(r"\s|,(?=\d{3}\b)", "", value.lower()) if isinstance(value, str) else ""
        if ratio := _RATIO.fullmatch(written):
            return float(ratio[1])
        if feet := _INCH_TO_FEET.fullmatch(written):
            return 12 * float(feet[1])
        return value

    @field_validator("paper", mode="before")
    @classmethod
    def _paper_as_written(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        written = re.sub(r"\s", "", value.lower()).replace("×", "x")
        return "11x17" if written in ("17x11", "tabloid", "ledger") else written

    @field_validator("sheets", mode="before")
    @classmethod
    def _sheets_as_written(cls, value: Any) -> Any:
        names = value.split(",") if isinstance(value, str) else value
        if not isinstance(names, list | tuple):
            return value
        tidied = (re.sub(r"[\s_]+", "-", str(name).strip().lower()) for name in names)
        return tuple(dict.fromkeys(name.replace("optimiz", "optimis") for name in tidied if name))

    @field_validator(
        "project", "organisation", "designer", "drawing_number", "date", "notes", mode="before"
    )
    @classmethod
    def _text_without_quotes(cls, value: Any, info: ValidationInfo) -> Any:
        """TOML reads `date = 2026-05-01` and `project = 4410` as other things than text."""
        if info.field_name == "notes" and isinstance(value, list | tuple):
            return "\n".join(map(str, value))
        is_plain = isinstance(value, int | datetime.date) and not isinstance(value, bool)
        return str(value) if is_plain else value
