"""Bring the generated files up to date: `python scripts/generate.py`.

They come from the tools' and the settings' declarations. A test fails while one is out of date.
"""

import inspect
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from forestroadcore.cli import metavar, option_help  # noqa: E402
from forestroadcore.hosts.arcgis.layer_files import style_files  # noqa: E402
from forestroadcore.hosts.arcgis.pyt_file import PYT_NAME, regenerated  # noqa: E402
from forestroadcore.io.writers.layer_fields import GEOPACKAGE_LAYERS, NETWORK_LAYERS, Layer  # noqa: E402
from forestroadcore.settings.fields import unit_of  # noqa: E402
from forestroadcore.settings.layers import BASE_STANDARD, GROUPS, combine, standard_names  # noqa: E402
from forestroadcore.settings.printing import toml_value  # noqa: E402
from forestroadcore.settings.site import Material  # noqa: E402
from forestroadcore.tools.declaration import REQUIRED, Kind, Parameter, Tool, all_tools  # noqa: E402

_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def generated_files() -> dict[Path, str]:
    """What each file should hold."""
    blocks = {"commands": _commands(), "options": _options(), "settings": _settings()}
    blocks |= {"layers": _layers(GEOPACKAGE_LAYERS), "network_layers": _layers(NETWORK_LAYERS)}
    files = {ROOT / PYT_NAME: regenerated(_read(ROOT / PYT_NAME))}
    files |= {ROOT / "templates" / "arcgis" / name: text for name, text in style_files().items()}
    names = ("commands", "settings", "outputs", "network-outputs")
    for page in (ROOT / "docs" / f"{name}.md" for name in names):
        files[page] = _BLOCK.sub(lambda block: block[1] + blocks[block[2]] + block[3], _read(page))
    return files


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(
        "| " + " | ".join(c.replace("|", "\\|") for c in line) + " |\n" for line in lines
    )


def _commands() -> str:
    rows = [(f"`{_usage(t)}`", f"`{t.function.__name__}`", t.summary) for t in all_tools()]
    return _table(["Command", "Python function", "Does"], rows)


def _usage(tool: Tool) -> str:
    needed = [p for p in tool.parameters if p.is_positional or p.default is REQUIRED]
    return " ".join(["forestroad", tool.command, *map(_as_typed, needed)])


def _as_typed(parameter: Parameter) -> str:
    if parameter.is_positional:
        shown = parameter.about.metavar or parameter.name.upper()
        return shown if parameter.default is REQUIRED else f"[{shown}]"
    return f"{parameter.flag} {metavar(parameter)}".strip()


def _options() -> str:
    users: dict[tuple[str, str, str], list[str]] = {}
    for tool in all_tools():
        for p in tool.parameters:
            if not (p.is_positional or p.default is REQUIRED or p.about.kind is Kind.PYTHON_ONLY):
                keyword = f"{p.name}=False" if p.default is True else p.name
                option = (f"`{_as_typed(p)}`", f"`{keyword}`", option_help(p))
                users.setdefault(option, []).append(tool.command)
    rows = [(*option, ", ".join(commands)) for option, commands in users.items()]
    return _table(["Option", "In Python", "Meaning", "Commands"], rows)


def _layers(layers: Sequence[Layer]) -> str:
    sections = []
    for layer in layers:
        own = [field for field in layer.fields if field.name not in ("name", "unit", "z_unit")]
        table = _table(["Field", "Holds"], [(f"`{field.name}`", field.meaning) for field in own])
        shape = layer.shape + " with heights" * layer.has_z
        sections.append(f"### `{layer.name}`\n\n{layer.meaning}. {shape}.\n\n{table}")
    return "\n".join(sections)


def _settings() -> str:
    names = sorted(standard_names(), key=lambda name: name != BASE_STANDARD)
    standards = {name: combine({"standard": name}).model_dump() for name in names}
    sections = []
    for group, model in GROUPS.items():
        differs = any(
            values[group] != standards[BASE_STANDARD][group] for values in standards.values()
        )
        shown = names if differs else [BASE_STANDARD]
        rows = []
        for key, field in model.model_fields.items():
            words = [w for w in getattr(field.annotation, "__args__", ()) if isinstance(w, str)]
            meaning = (
                f"{field.description}: {', '.join(words)}" if words else str(field.description)
            )
            values = (_shown(standards[name][group][key]) for name in shown)
            rows.append((f"`{key}`", meaning, unit_of(field), *values))
        table = _table(["Key", "Meaning", "Unit", *(shown if differs else ["Default"])], rows)
        about = " ".join(inspect.cleandoc(model.__doc__ or "").split())
        sections.append(f"## `[{group}]`\n\n{about}\n\n{table}")
    materials = standards[BASE_STANDARD]["materials"]
    rows = [
        (
            f"`{key}`",
            str(field.description),
            unit_of(field),
            *(_shown(m[key]) for m in materials.values()),
        )
        for key, field in Material.model_fields.items()
    ]
    table = _table(["Key", "Meaning", "Unit", *materials], rows)
    return "\n".join([*sections, f"## `[materials.NAME]`\n\n{Material.__doc__}\n\n{table}"])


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
