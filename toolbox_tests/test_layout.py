"""The package's layers, as docs/contributing.md lists them."""

import ast
from collections import Counter
from pathlib import Path

import forestroadcore

PACKAGE = Path(forestroadcore.__file__).parent
LAYERS = [
    *("errors", "environment", "units", "templates_folder", "tables", "runs"),
    *("kernel_cache", "kernel_linking", "compiled", "table_kernels", "priority_queue"),
    *("settings", "terrain", "geometry", "section", "earthwork", "drainage", "cost"),
    *(
        "routing",
        "tabu",
        "networks",
        "existing",
        "survey",
        "road",
        "io",
        "report",
        "tools",
        "editor",
        "hosts",
    ),
    *("__init__", "console", "cli", "__main__"),
]
READS_FILES_OR_MAPS = {"fiona", "pyproj", "ezdxf", "openpyxl", "reportlab", "rich", "typer"}


def imports():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            else:
                continue
            yield from ((path.relative_to(PACKAGE), name.split(".")) for name in names)


def rank(path):
    return LAYERS.index(path.parts[0].removesuffix(".py"))


def test_imports_point_one_way():
    backwards = [
        f"{path} imports {'.'.join(name)}"
        for path, name in imports()
        if name[0] == "forestroadcore"
        and name[1:] not in ([], ["__version__"])
        and LAYERS.index(name[1]) > rank(path)
    ]
    assert backwards == []


def test_the_engineering_knows_no_file_format_and_no_coordinate_system():
    early = {path for path, name in imports() if name[0] in READS_FILES_OR_MAPS}
    assert [path for path in early if rank(path) < LAYERS.index("road")] == []


def test_no_package_hides_a_public_function():
    folders = {path.name for path in PACKAGE.iterdir() if path.is_dir()}
    assert not folders & set(forestroadcore.__all__)


def test_no_folder_is_a_flat_heap():
    modules = Counter(path.parent for path in PACKAGE.rglob("*.py") if path.stem != "__init__")
    assert {folder.name: count for folder, count in modules.items() if count > 20} == {}
