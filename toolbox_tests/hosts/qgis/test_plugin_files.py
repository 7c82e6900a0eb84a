"""The plugin as it is installed, and the styles as they are written. These need no QGIS."""

import ast
import configparser
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from xml.etree import ElementTree

import pytest

import forestroadcore
from forestroadcore import cli
from forestroadcore.hosts.dialogs import toolbox_tools
from forestroadcore.io.writers.layer_fields import GEOPACKAGE_LAYERS, NETWORK_LAYERS
from forestroadcore.io.writers.layer_styles import STYLES
from forestroadcore.io.writers.survey_layers import SURVEY_LAYERS

BOTH = ["QGIS3", "QGIS4"]


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    forestroadcore.install_qgis_plugin(folder)
    return folder / "roadoptimizer"


def test_each_algorithm_has_its_functions_parameters_by_their_python_names(plugin):
    declared = json.loads((plugin / "declared.json").read_bytes())["tools"]
    for tool, algorithm in zip(toolbox_tools(), declared, strict=True):
        names = {spec["name"] for spec in algorithm["parameters"]}
        assert algorithm["command"] == tool.command
        assert {parameter.name for parameter in tool.parameters} - names <= {"monitor", "layer"}


def test_it_needs_only_qgis_and_the_standard_library_of_python_3_9(plugin):
    imported = set()
    for source in plugin.glob("*.py"):
        for node in ast.walk(ast.parse(source.read_bytes(), feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {"qgis"}


def test_by_default_it_goes_to_the_profile_that_qgis_opens(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(tmp_path))
    profiles = tmp_path / "profiles"
    assert cli.run(["install-qgis-plugin"]) == 0
    assert cli.run(["install-qgis-plugin"]) == 2 and "--overwrite" in capsys.readouterr().err
    (profiles / "Forestry").mkdir()
    (profiles / "profiles.ini").write_text("[core]\ndefaultProfile=Forestry\n")
    assert cli.run(["install-qgis-plugin"]) == 0
    for name in ("default", "Forestry"):
        metadata = profiles / name / "python" / "plugins" / "roadoptimizer" / "metadata.txt"
        assert "hasProcessingProvider=yes" in metadata.read_text()


@pytest.mark.parametrize(
    ("used", "served"),
    [(["QGIS4"], ["QGIS4"]), (["QGIS3"], ["QGIS3"]), *[(u, BOTH) for u in ([], BOTH)]],
)
def test_it_goes_to_each_version_of_qgis_that_is_used(new_user, used, served):
    home = new_user.parents[1] / "QGIS"
    for version in used:
        (home / version / "profiles" / "default").mkdir(parents=True)
    said = forestroadcore.install_qgis_plugin().text
    plugins = sorted(home.glob("*/profiles/default/python/plugins/roadoptimizer"))
    assert [plugin.parents[4].name for plugin in plugins] == served
    assert all(str(plugin) in said for plugin in plugins)


def test_qgis_4_may_load_it(plugin):
    """With no maximum, QGIS takes the end of the minimum's own series."""
    metadata = configparser.ConfigParser()
    metadata.read(plugin / "metadata.txt")
    assert metadata["general"]["qgisMaximumVersion"] == "4.99"
    assert metadata["general"]["version"] == forestroadcore.__version__


def test_the_download_alone_gives_the_plugin_that_the_core_completes(plugin, download, tmp_path):
    script, added = download / "scripts" / "add_to_qgis.py", tmp_path / "roadoptimizer"
    subprocess.run([sys.executable, "-I", "-S", script, tmp_path], check=True)  # With no library
    files = {file.name: file.read_bytes() for file in added.iterdir()}
    assert files.pop("download.txt").decode() == str(download)
    assert files == {name: (plugin / name).read_bytes() for name in files}
    forestroadcore.install_qgis_plugin(tmp_path, overwrite=True)
    assert {file.name for file in added.iterdir()} == {
        "download.txt",
        *(f.name for f in plugin.iterdir()),
    }


def test_every_layer_has_a_style_whose_label_is_one_of_its_fields():
    assert set(STYLES) == {
        layer.name for layer in (*GEOPACKAGE_LAYERS, *NETWORK_LAYERS, *SURVEY_LAYERS)
    }
    for layer in (*GEOPACKAGE_LAYERS, *NETWORK_LAYERS, *SURVEY_LAYERS):
        label = STYLES[layer.name].label
        assert label is None or label.field in [field.name for field in layer.fields]


def test_the_styles_travel_beside_shapefiles_and_inside_the_geopackage(dem, designed, tmp_path):
    beside = {path.stem: path.read_text(encoding="utf-8") for path in designed.glob("*.qml")}
    assert set(beside) == {path.stem for path in designed.glob("*.shp")}
    labels = ElementTree.fromstring(beside["stations"]).find("labeling/settings/text-style")
    assert labels.get("fieldName") == "sta_text"
    forestroadcore.export(dem, designed / "design.json", out=tmp_path, formats=["gpkg"])
    with closing(sqlite3.connect(tmp_path / "road.gpkg")) as database:
        inside = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles"))
    assert beside.items() < inside.items()
