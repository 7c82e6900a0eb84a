"""Settings from a standard, a user's file and single values."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from forestroadcore.errors import InputError
from forestroadcore.io.text_files import MEGABYTE, read_text
from forestroadcore.settings.fields import fraction_notices
from forestroadcore.settings.layers import Layer, combine, layer_of
from forestroadcore.settings.model import Settings

if TYPE_CHECKING:  # A dialog checks its settings without waiting for GDAL
    from forestroadcore.io.decision_tables import DecisionTables

MAX_BYTES = MEGABYTE

# What a line that is not TOML may look like, and the cure
_CURES = {
    r"[“”‘’„]": 'use straight quotes, as "this"',
    r"[^\x00-\x7f\S]": "retype its spaces; one is a special character",
    r"=\s*[-+]?\d+,\d+\s*(#|$)": "write numbers with a decimal point and no separators",
    r"=\s*(?!true|false)(?i:true|false|yes|no)\s*(#|$)": "write true or false, in small letters",
    r"=\s*[-+]?(\.\d+|\d+\.|0\d[\d.]*)\s*(#|$)": "write the number as 0.5 or 5.0",
    r"=\s*[^\"'\[#]*[^\d\s.#\"'\[]": 'put text and values with a unit in quotes, as "14 ft"',
    r"\\": "put text with a backslash in single quotes",
    r"^[^=\[]*$": "write it as key = value, or start a comment with #",
}


def load_settings(
    standard: str | None = None,
    settings: str | os.PathLike[str] | Mapping[str, Any] | Settings | None = None,
    overrides: Iterable[str] | Mapping[str, Any] = (),
    stored: Mapping[str, Any] | Settings | None = None,
    tables: "DecisionTables | None" = None,
) -> Settings:
    """Later ones win: `stored` (a design's own), `standard`, `settings`, `tables`, `overrides`.

    `settings` is a TOML file, or its tables as a mapping. `overrides` are texts such as
    "geometry.max_grade=12", or a mapping of such keys.
    """
    named = {"standard": standard} if standard else {}
    decided = tables.layer if tables else {}
    try:
        return combine(_layer(stored), named, _layer(settings), decided, layer_of(overrides or ()))
    except InputError as error:
        raise InputError(tables.located(str(error)) if tables else str(error)) from None


def names_standard(standard: str | None, settings: Any, overrides: Any) -> bool:
    keys = [*_layer(settings), *layer_of(overrides or ())]
    return bool(standard) or "standard" in (key.strip().lower() for key in keys)


def settings_notices(settings: Settings, source: object) -> list[str]:
    """What is in doubt about the settings, and about their file if `source` is one."""
    return [*_encoding_notices(source), *fraction_notices(settings)]


def _encoding_notices(settings: object) -> list[str]:
    """A settings file's names go into the title block, so say when their letters were guessed."""
    if not isinstance(settings, str | os.PathLike) or not Path(settings).is_file():
        return []
    return read_text(settings, MAX_BYTES).notices(Path(settings).name)


def _layer(source: str | os.PathLike[str] | Mapping[str, Any] | Settings | None) -> Layer:
    if source is None:
        return {}
    if isinstance(source, Settings):
        return source.model_dump()
    return layer_of(source) if isinstance(source, Mapping) else _read_layer(Path(source))


def _read_layer(path: Path) -> Layer:
    text = read_text(path, MAX_BYTES).content
    if not text.strip():
        raise InputError(f"{path.name} is empty; save it again, or leave out --settings")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_describe(str(error), text, path.name)) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{path.name} is not a settings file; `forestroad settings` prints one"
        ) from None


def _describe(fault: str, text: str, name: str) -> str:
    lines, place = text.rstrip().split("\n"), re.search(r"at line (\d+)", fault)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip(" \t")
    cures = (cure for pattern, cure in _CURES.items() if re.search(pattern, line[:200]))
    if "twice" in fault or "overwrite" in fault:
        cure = "it is given twice, so keep one"
    else:
        cure = next(cures, "`forestroad settings` prints a file to copy from")
    return f"line {number} of {name}, {line[:60]!r}, is not valid TOML; {cure}"
