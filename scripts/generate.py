"""Bring the generated files up to date: `python scripts/generate.py`.

They come from the tools' and the settings' declarations. A test fails while one is out of date.
"""

import inspect
import re
import sys
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path

from pydantic.fields import FieldInfo

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from forestroadcore.cli import metavar, option_help  # noqa: E402
from forestroadcore.hosts.arcgis.layer_files import style_files  # noqa: E402
from forestroadcore.hosts.arcgis.pyt_file import PYT_NAME, regenerated  # noqa: E402
from forestroadcore.io.writers.layer_fields import GEOPACKAGE_LAYERS, NETWORK_LAYERS, OutputLayer  # noqa: E402
from forestroadcore.io.writers.survey_layers import SURVEY_LAYERS  # noqa: E402
from forestroadcore.settings.decisions import REACH_SETTINGS  # noqa: E402
from forestroadcore.settings.fields import unit_of  # noqa: E402
from forestroadcore.settings.layers import DEFAULT_STANDARD, GROUPS, combine, standard_names  # noqa: E402
from forestroadcore.settings.printing import help_of, toml_value  # noqa: E402
from forestroadcore.settings.site import Material  # noqa: E402
from forestroadcore.tools.declaration import REQUIRED, Kind, Parameter, Tool, all_tools  # noqa: E402

_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_SHARED_FIELDS = ("name", "unit", "z_unit")  # The page explains them once, for every layer


def generated_files() -> dict[Path, str]:
    """What each file should hold."""
    blocks = {
        "commands": _commands(),
        "options": _options(),
        "settings": _settings(),
        "materials": _materials(),
        "reach_settings": _reach_settings(),
        "layers": _layers(GEOPACKAGE_LAYERS),
        "network_layers": _layers(NETWORK_LAYERS),
        "old_road_layers": _layers(SURVEY_LAYERS[:-1]),
        "as_built_layers": _layers(SURVEY_LAYERS[-1:]),
    }
    files = {ROOT / PYT_NAME: regenerated(_read(ROOT / PYT_NAME))}
    files |= {ROOT / "templates" / "arcgis" / name: text for name, text in style_files().items()}
    for page in sorted((ROOT / "docs").glob("*.md")):
        files[page] = _BLOCK.sub(lambda block: block[1] + blocks[block[2]] + block[3], _read(page))
    return files


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(
        "| " + " | ".join(c.replace("|", "\\|") for c in line) + " |\n" for line in lines
    )


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _in_python(typed: str, name: str) -> str:
    """A sentence that gives the name in Python, unless it is the typed one with underscores."""
    return "" if typed.lstrip("-").replace("-", "_") == name else f" In Python it is `{name}`."


def _commands() -> str:
    rows = [
        (f"`{_usage(tool)}`", tool.summary + _in_python(tool.command, tool.function.__name__))
        for tool in all_tools()
    ]
    return _table(["Command", "Does"], rows)


def _usage(tool: Tool) -> str:
    needed = [p for p in tool.parameters if p.is_positional or p.default is REQUIRED]
    return " ".join([tool.command, *map(_as_typed, needed)])


def _as_typed(parameter: Parameter) -> str:
    if parameter.is_positional:
        shown = parameter.about.metavar or parameter.name.upper()
        return shown if parameter.default is REQUIRED else f"[{shown}]"
    return f"{parameter.flag} {metavar(parameter)}".strip()


def _options() -> str:
    """Each option once, with those of the same commands together."""
    users: dict[tuple[str, str], list[str]] = {}
    for tool in all_tools():
        for p in tool.parameters:
            if not (p.is_positional or p.default is REQUIRED or p.about.kind is Kind.PYTHON_ONLY):
                keyword = f"{p.name}=False" if p.default is True else p.name
                option = (f"`{_as_typed(p)}`", option_help(p) + _in_python(p.flag, keyword))
                users.setdefault(option, []).append(tool.command)
    groups: dict[str, list[tuple[str, str]]] = {}
    for option, commands in sorted(users.items(), key=lambda item: -len(item[1])):
        groups.setdefault(_which(commands), []).append(option)
    rows = [
        (*option, "The same" if place else commands)
        for commands, options in groups.items()
        for place, option in enumerate(options)
    ]
    return _table(["Option", "Meaning", "Commands"], rows)


def _which(commands: Sequence[str]) -> str:
    others = [tool.command for tool in all_tools() if tool.command not in commands]
    if len(others) >= len(commands) / 2:
        return ", ".join(commands)
    return f"All but {', '.join(others)}" if others else "All"


def _layers(layers: Sequence[OutputLayer]) -> str:
    sections = []
    for layer in layers:
        fields = [field for field in layer.fields if field.name not in _SHARED_FIELDS]
        table = _table(["Field", "Holds"], [(f"`{f.name}`", f.meaning) for f in fields])
        shape = layer.shape + " with heights" * layer.geometry.startswith("3D")
        sections.append(f"### `{layer.name}`\n\n{layer.meaning}. {shape}.\n\n{table}")
    return "\n".join(sections)


def _settings() -> str:
    """A table for each group, with the other standards' values only where they differ."""
    standards = {name: combine({"standard": name}).model_dump() for name in standard_names()}
    defaults = standards.pop(DEFAULT_STANDARD)
    sections = []
    for group, model in GROUPS.items():
        rows = []
        for key, field in model.model_fields.items():
            default = defaults[group][key]
            others = "; ".join(
                f"{name}: {_as_written(name, group, key) or _shown(values[group][key])}"
                for name, values in standards.items()
                if values[group][key] != default
            )
            rows.append((f"`{key}`", _meaning(field), _with_unit(default, field), others))
        headings = ["Key", "Meaning", "Default", "Other standards"]
        if not any(row[-1] for row in rows):
            headings.pop()
        table = _table(headings, [row[: len(headings)] for row in rows])
        about = " ".join(inspect.cleandoc(model.__doc__ or "").split())
        sections.append(f"## `[{group}]`\n\n{about}\n\n{table}")
    return "\n".join(sections)


def _as_written(standard: str, group: str, key: str) -> str | None:
    """The text that a standard's file gives for a setting, as "14 ft", if it gives text."""
    tables = tomllib.loads(_read(ROOT / "templates" / "standards" / f"{standard}.toml"))
    value = tables.get(group, {}).get(key)
    return value if isinstance(value, str) else None


def _meaning(field: FieldInfo) -> str:
    choices = [word for word in getattr(field.annotation, "__args__", ()) if isinstance(word, str)]
    return f"{field.description}: {', '.join(choices)}" if choices else str(field.description)


def _with_unit(value: object, field: FieldInfo) -> str:
    unit = unit_of(field)
    if value is None and unit:
        return f"none ({unit})"
    is_joined = unit.startswith(("%", "/"))
    return f"{_shown(value)}{'' if is_joined else ' '}{unit}".strip()


def _materials() -> str:
    materials = combine().model_dump()["materials"]
    rows = [
        (f"`{key}`", help_of(field), *(_shown(material[key]) for material in materials.values()))
        for key, field in Material.model_fields.items()
    ]
    table = _table(["Key", "Meaning", *materials], rows)
    return f"## `[materials.NAME]`\n\n{Material.__doc__}\n\n{table}"


def _reach_settings() -> str:
    groups: dict[str, list[str]] = {}
    for setting in REACH_SETTINGS:
        group, key = setting.split(".")
        groups.setdefault(group, []).append(key)
    return _table(["Group", "Settings"], [(f"`{g}`", _names(keys)) for g, keys in groups.items()])


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, dict):
        return ", ".join(value) or "none"
    return toml_value(value).strip('"')


if __name__ == "__main__":
    for path, text in generated_files().items():
        if not path.exists() or text != _read(path):
            path.write_text(text, encoding="utf-8", newline="\n")
            print(f"Updated {path.relative_to(ROOT)}")
