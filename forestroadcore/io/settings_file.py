"""Settings from a standard, a user's file and single values."""

import os
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from forestroadcore.errors import InputError, refused_on
from forestroadcore.io.text_files import MEGABYTE, read_text
from forestroadcore.settings.decision_layers import TABLES
from forestroadcore.settings.earlier_formats import without_retired_methods
from forestroadcore.settings.fields import fraction_notices
from forestroadcore.settings.layers import (
    BASE_STANDARD,
    DEFAULT_STANDARD,
    Layer,
    combine,
    is_us_standard,
    layer_of,
)
from forestroadcore.settings.model import Settings
from forestroadcore.settings.ranges import refuse_impossible
from forestroadcore.settings.us_pipes import with_us_pipes
from forestroadcore.units import FOOT

MAX_BYTES = MEGABYTE
Source = str | os.PathLike[str] | Mapping[str, Any] | Settings | None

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
    settings: Source = None,
    overrides: Iterable[str] | Mapping[str, Any] = (),
    stored: Mapping[str, Any] | Settings | None = None,
    options: Mapping[str, Any] | None = None,
    map_unit: float | None = None,
    notify: Callable[..., None] = lambda *notices: None,
) -> Settings:
    """Later ones win: `stored` (a design's own), `standard`, `settings`, tables, `overrides`.

    `settings` is a TOML file, or its tables as a mapping. `overrides` are texts such as
    "geometry.max_grade=12", or a mapping of such keys. A tool's `options` may name tables of
    decisions, and the search. `map_unit` is the metres in the DEM's unit, where there is a DEM.
    """
    options, as_stored = options or {}, _layer(stored, notify)
    layers = [as_stored, {"standard": standard} if standard else {}, _layer(settings, notify)]
    last = [layer_of(overrides or ())]
    last += [{"search": {"method": options["search"]}}] if options.get("search") else []
    usual = {"standard": _default_standard([*layers, *last])}
    # How stations are read depends on the other settings, so those come first.
    bare = combine(usual, *map(_without_decisions, [*layers, *last]))
    is_known = map_unit or bare.report.units != "auto"
    unit = bare.length_unit(map_unit or 1.0) if is_known else None
    unit = unit or (FOOT if is_us_standard(bare.standard) else None)
    layers, tables = [usual, *layers], None
    try:
        if options.get("reaches") is not None or options.get("structures") is not None:
            # Imported late, so that a dialog checks its settings without waiting for GDAL.
            from forestroadcore.io.decision_tables import DecisionTables

            may_be_feet = unit not in (None, 1.0) or is_us_standard(bare.standard)
            tables = DecisionTables.of(options, unit, may_be_feet)
            layers.append(tables.layer)
            notify(*tables.notices)
        found = combine(*layers, *last, length_unit=unit)
        if unit not in (None, 1.0):
            found = with_us_pipes(found, _without_decisions(as_stored))
        refuse_impossible(found, combine(usual, as_stored, length_unit=unit) if as_stored else None)
    except InputError as error:
        raise InputError(tables.located(str(error)) if tables else str(error)) from None
    notify(*fraction_notices(found))
    return found


def _default_standard(layers: list[Layer]) -> str:
    """The paper's search goes with the paper's rules. Where a layer names one, start from that."""
    keys = [{key.strip().lower(): value for key, value in layer.items()} for layer in layers]
    if named := [layer["standard"] for layer in keys if "standard" in layer]:
        return str(named[0])
    search = combine(*({"search": layer["search"]} for layer in keys if "search" in layer)).search
    return BASE_STANDARD if search.method == "paper" else DEFAULT_STANDARD


def _without_decisions(layer: Layer) -> Layer:
    return {key: value for key, value in layer.items() if key.strip().lower() not in TABLES}


def _layer(source: Source, notify: Callable[..., None]) -> Layer:
    if isinstance(source, Settings):
        return source.model_dump()
    if source is None or isinstance(source, Mapping):
        return layer_of(source or {})
    text, name = read_text(source, MAX_BYTES), Path(source).name
    notify(*text.notices(name))  # Its names go into the title block
    if not text.content.strip():
        raise InputError(f"{name} is empty; save it again, or leave out --settings")
    why = f"{name} is not a settings file; `forestroad settings` prints one"
    with refused_on((RecursionError, ValueError), why):
        try:
            return without_retired_methods(tomllib.loads(text.content))
        except tomllib.TOMLDecodeError as error:
            raise InputError(_describe(str(error), text.content, name)) from None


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
