"""What a GIS analyst meets before a run: parameters, help, and messages on the one at fault."""

import ast
import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
import shapely
import typer

import forestroadcore
from forestroadcore.cli import build_app
from forestroadcore.errors import InputError
from forestroadcore.hosts.arcgis import pyt_file
from forestroadcore.hosts.arcgis.dialogs import class_name
from forestroadcore.hosts.dialog_settings import fault_in, overrides_of
from forestroadcore.hosts.dialogs import toolbox_tools
from toolbox_tests.arcpy_double.data import FeatureClass, FeatureSet, SpatialReference
from toolbox_tests.arcpy_double.parameters import Parameter
from toolbox_tests.arcpy_double.pro import Output, Pro
from toolbox_tests.tools.small_job import CRS, LINE, write_dem

SPUR = {"standard": "spur"}
PYT = Path(__file__).parents[3] / "RoadOptimizer.pyt"


def test_the_pyt_imports_only_the_standard_library_and_arcpy_and_every_name_that_it_uses():
    tree = ast.parse(PYT.read_text(encoding="ascii"))
    nodes = list(ast.walk(tree))
    imported = {a.name for n in nodes if isinstance(n, ast.Import) for a in n.names}
    imported |= {n.module.partition(".")[0] for n in nodes if isinstance(n, ast.ImportFrom)}
    assert imported - sys.stdlib_module_names == {"arcpy"}
    owners = {
        n.value.id for n in nodes if isinstance(n, ast.Attribute) and type(n.value) is ast.Name
    }
    bound = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    bound |= {n.arg for n in nodes if isinstance(n, ast.arg)}
    assert (owners & sys.stdlib_module_names) - bound <= imported


def test_a_copy_of_the_pyt_alone_opens_every_tool(tmp_path):
    (tmp_path / PYT.name).write_bytes(PYT.read_bytes())
    pro = Pro(tmp_path / PYT.name, tmp_path)
    labels = {tool().label for tool in pro.tools.values()}
    assert labels >= {
        "Optimize Road",
        "Optimize Profile",
        "Route Road",
        "Evaluate Design",
        "Create Report",
        "Export Design",
        "Write Settings File",
    }
    for name in pro.tools:  # Nothing can follow a tool without an output
        assert any(parameter.direction == "Output" for parameter in pro.open(name).values())


def test_each_dialog_has_every_option_of_its_command(pro):
    commands = typer.main.get_command(build_app()).commands
    without = {"demo", "edit", "install-toolbox", "install-qgis-plugin"}
    assert set(commands) - {t.command for t in toolbox_tools()} == without
    for tool in toolbox_tools():
        dialog = pro.open(class_name(tool))
        missing = {option.name for option in commands[tool.command].params} - set(dialog)
        # Pro has overwriteOutput, and a map layer needs no choosing unless it may be LandXML.
        takes_designs = {"design", "start_design"} & set(dialog)
        assert missing <= ({"overwrite"} if takes_designs else {"overwrite", "layer"})


def test_every_parameter_has_help(pro, installed):
    assert ElementTree.parse(f"{installed}.xml").find("toolbox").get("alias") == pro.toolbox.alias
    for name in pro.tools:
        tool = ElementTree.parse(installed.with_name(f"RoadOptimizer.{name}.pyt.xml")).find("tool")
        helps = {p.get("name"): p.findtext("dialogReference") for p in tool.iter("param")}
        assert list(helps) == list(pro.open(name))
        assert all(len("".join(ElementTree.fromstring(h).itertext())) > 10 for h in helps.values())


def test_rules_and_rates_start_empty_in_groups_with_their_units(pro):
    dialog = pro.open("OptimizeRoad")
    grade, haul = dialog["geometry_max_grade"], dialog["rates_excavation"]
    assert (grade.displayName, grade.category, grade.value) == (
        "Maximum grade (%)",
        "Design rules",
        None,
    )
    assert (haul.displayName, haul.category, haul.value) == ("Excavation (per m3)", "Rates", None)
    assert "aruga-2005" in dialog["standard"].filter.list


def test_a_new_parameter_goes_last_so_that_saved_models_keep_their_values():
    text = PYT.read_text(encoding="ascii")
    before_seed_existed = text.replace('"seed", "time_limit"', '"time_limit"')
    names = [spec["name"] for spec in pyt_file.dialogs_of(before_seed_existed)["OptimizeRoad"]]
    now = [spec["name"] for spec in pyt_file.dialogs_of(text)["OptimizeRoad"]]
    assert names == [name for name in now if name != "seed"] + ["seed"]


def test_layers_are_styled_and_a_style_that_pro_rejects_does_no_harm(pro, monkeypatch):
    layers = [p for p in pro.open("OptimizeRoad").values() if p.schema]
    assert len(layers) == 8
    for layer in layers:
        definition = json.loads(Path(layer.symbology).read_text())["layerDefinitions"][0]
        symbol = definition["renderer"]["symbol"]["symbol"]["type"]
        assert symbol == f"CIM{layer.schema.geometryType.replace('Polyline', 'Line')}Symbol"
    monkeypatch.setattr(Parameter, "writable", set(Parameter.writable) - {"symbology"})
    assert pro.open("OptimizeRoad")["out_centerline"].symbology is None


def test_a_model_validates_before_its_inputs_exist(pro, out):
    dem = str(out / "not made yet.tif")
    first, second, third = pro.model(
        [
            (
                "OptimizeProfile",
                {"dem": dem, "line": "memory\\later", "out": out, "derived": {"dem", "line"}}
                | SPUR,
            ),
            (
                "OptimizeRoad",
                {
                    "dem": dem,
                    "line": Output(0, "out_centerline"),
                    "out": Output(0, "out_folder"),
                    "derived": {"dem"},
                    **SPUR,
                },
            ),
            (
                "CreateReport",
                {
                    "dem": dem,
                    "design": Output(1, "out_design"),
                    "out": out / "r.pdf",
                    "derived": {"dem"},
                },
            ),
        ],
        run=False,
    )
    assert [(d.errors, d.warnings) for d in (first, second, third)] == [({}, {})] * 3
    assert third.text("design") == str(out / "profile" / "optimize" / "design.json")
    schema = first["out_centerline"].schema
    assert schema.geometryType == "Polyline"
    assert ("total_cost", "Double") in [
        (field.name, field.type) for field in schema.additionalFields
    ]


@pytest.mark.parametrize(
    ("changes", "at_fault", "words"),
    [
        ({"line": FeatureSet(FeatureClass.of(CRS))}, "line", "holds no features"),
        ({"dem_file": __file__}, "dem", "not both"),
        (
            {"section_road_width": 4, "section_road_width_us": 14},
            "section_road_width_us",
            "Clear one",
        ),
        ({"section_road_width_us": -14}, "section_road_width_us", "road_width"),
        ({"seed": -1}, "seed", "at least 0"),
        ({"out_name": "a/b"}, "out_name", "cannot hold"),
        ({"start_design": __file__}, "start_design", "000800"),
        ({"geometry_max_grade": 0.18}, "geometry_max_grade", "write 18"),
    ],
)
def test_a_fault_is_shown_on_its_own_parameter(pro, dem, line, out, changes, at_fault, words):
    dialog = pro.validate("OptimizeRoad", **{"dem": dem, "line": line, "out": out} | changes)
    assert words in dialog.errors[at_fault]
    assert set(dialog.errors) - {"line"} <= {at_fault}


def test_a_line_or_a_design_is_taken_but_not_both(pro, dem, line, designed, out):
    common = {"dem": dem, "out": out, "start_design": designed / "design.json"}
    untouched = FeatureSet(FeatureClass.of(CRS))
    assert pro.validate("OptimizeRoad", line=untouched, **common).errors == {}
    assert "not both" in pro.validate("OptimizeRoad", line=line, **common).errors["line"]


def test_a_definition_query_that_hides_every_line_is_caught(pro, dem, line, out):
    hidden = pro.add_layer("Roads", line, query=lambda _: False)
    errors = pro.validate("OptimizeRoad", dem=dem, line=hidden, out=out).errors
    assert "definition query" in errors["line"]


def test_a_dem_needs_heights_and_a_coordinate_system(pro, line, out):
    unplaced = write_dem(out / "unplaced.tif", crs=None)
    with rasterio.open(unplaced) as raster:
        profile = raster.profile | {"count": 3, "dtype": "uint8", "crs": CRS}
    with rasterio.open(out / "photo.tif", "w", **profile) as photo:
        photo.write(np.ones((3, *raster.shape), "uint8"))

    def errors(dem, **more):
        return pro.validate("OptimizeRoad", dem=dem, line=line, out=out, **more).errors

    assert "colour image" in errors(out / "photo.tif")["dem"]
    assert "no coordinate system" in errors(unplaced)["dem"]
    assert errors(unplaced, crs=SpatialReference(CRS)) == {}


def test_a_typed_name_replaces_an_earlier_result_only_with_overwrite_output(
    pro, dem, line, designed
):
    given = {"dem": dem, "line": line, "out": designed.parent, "out_name": designed.name}
    assert pro.validate("OptimizeRoad", **given).errors == {}
    pro.env.overwriteOutput = False
    assert "exists" in pro.validate("OptimizeRoad", **given).errors["out_name"]


def test_an_input_is_never_replaced_even_with_overwrite_output(pro, dem, designed, out):
    earlier = Path(pro.env.scratchGDB, "spur_centerline")
    pro.catalog[earlier] = FeatureClass.of(CRS, shapely.LineString(LINE))
    given = {"dem": dem, "out": out, "out_name": "spur", "report": False}
    own = pro.run("EvaluateDesign", design=designed / "design.json", **given).text("out_centerline")
    assert own == str(earlier.with_name("spur_2_centerline"))
    for source in (own, out / "spur" / "centerline.shp"):
        dialog = pro.validate("OptimizeRoad", line=pro.add_layer("Road", source), **given)
        assert "replace the input" in dialog.errors["out_name"]


@pytest.mark.parametrize(
    ("typed", "read"),
    [("12,5", "12.5"), ("0,125", "0.125"), (",5", "0.5"), ("14,5 ft", "14.5 ft"), ("12.5", "12.5")],
)
def test_a_table_cell_may_have_either_decimal_mark(typed, read):
    settings = {"values": {}, "typed": [["section.road_width", typed]]}
    assert overrides_of(settings) == [f"section.road_width={read}"]


def test_a_comma_that_may_mark_thousands_is_refused_and_text_keeps_its_commas():
    with pytest.raises(InputError, match=r"1500 or 1\.500"):
        overrides_of({"values": {}, "typed": [["rates.staking", "1,500"]]})
    assert overrides_of({"values": {}, "typed": [["rates.currency", "1,5"]]}) == [
        "rates.currency=1,5"
    ]


def test_the_cores_verdict_on_settings_finds_the_parameter_at_fault(tmp_path):
    def place(values=(), typed=(), **files):
        fault = fault_in(None, files, {"values": dict(values), "typed": list(typed)})
        return fault and fault["parameter"]

    misspelt = tmp_path / "ours.toml"
    misspelt.write_text("[geometry]\nmax_grad = 12")
    assert place({"section.road_width": 5.0}, settings=str(misspelt)) == "settings"
    assert place({"section.road_width": 5.0, "geometry.min_grade": 19.0}) == "geometry_min_grade"
    assert place({"section.road_width": 5.0}, [["section.ditch_depth", "9 kg"]]) == "overrides"
    assert place({"section.road_width": 5.0}, [["section.road_width", "4"]]) == "overrides"
    forestroadcore.write_settings(out=tmp_path / "good.toml")
    assert place({"section.road_width": 5.0}, settings=str(tmp_path / "good.toml")) is None
    # A limit is judged beside the design's own settings.
    narrow = tmp_path / "design.json"
    narrow.write_text(json.dumps({"settings": {"section": {"curve_widening": False}}}))
    assert place({"geometry.min_radius": 8.0}) == "geometry_min_radius"
    assert place({"geometry.min_radius": 8.0}, design=str(narrow)) is None
