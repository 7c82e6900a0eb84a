"""Settings from a standard, a user's file and single values."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from forestroadcore.errors import InputError
from forestroadcore.io.text_files import MEGABYTE, read_text
from forestroadcore.settings.layers import Layer, combine, layer_of
from forestroadcore.settings.model import Settings

MAX_BYTES = MEGABYTE


def load_settings(
    standard: str | None = None,
    settings: str | os.PathLike[str] | Mapping[str, Any] | Settings | None = None,
    overrides: Iterable[str] | Mapping[str, Any] = (),
    stored: Mapping[str, Any] | Settings | None = None,
) -> Settings:
    """Later ones win: `stored` (a design's own), `standard`, `settings`, `overrides`.

    `settings` is a TOML file, or its tables as a mapping. `overrides` are texts such as
    "geometry.max_grade=12", or a mapping of such keys.
    """
    named = {"standard": standard} if standard else {}
    return combine(_layer(stored), named, _layer(settings), layer_of(overrides or ()))


def _layer(source: str | os.PathLike[str] | Mapping[str, Any] | Settings | None) -> Layer:
    if source is None:
        return {}
    if isinstance(source, Settings):
        return source.model_dump()
    return layer_of(source) if isinstance(source, Mapping) else _read_layer(Path(source))


def _read_layer(path: Path) -> Layer:
    text = read_text(path, MAX_BYTES).content
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        raise InputError(f"{path.name} is not valid TOML: {error}; mend line {place}") from None
