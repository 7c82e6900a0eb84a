"""The plugin and the styles in real QGIS, against the same commands. `.ci/qgis` runs these."""

import json
import math
import os
from pathlib import Path

import numpy as np
import pytest
import rasterio.shutil
import shapely
from PIL import Image

import forestroadcore
from forestroadcore import cli
from forestroadcore.hosts.dialogs import toolbox_tools
from forestroadcore.io.writers.layer_styles import STYLES
from toolbox_tests.existing import built_roads
from toolbox_tests.hosts.arcgis.test_runs import design_in, road_of
from toolbox_tests.io.dem.point_samples import write_cloud
from toolbox_tests.io.dem.probing import assert_is_the_ground
from toolbox_tests.report.printed import Report
from toolbox_tests.tools.small_job import CRS, LINE, ORIGIN, QUICK, write_line

SEARCHING = {"seed": 3, "overrides": [f"{key}={value}" for key, value in QUICK.items()]}
ENDS = " ".join(f"{x},{y}" for x, y in LINE[[0, -1]])
NO_REPORT = {"report": False}


def by_command_line(command, *arguments, **options):
    tool = next(tool for tool in toolbox_tools() if tool.command == command)
    words = list(arguments)
    for parameter in (parameter for parameter in tool.parameters if parameter.name in options):
        value = options[parameter.name]
        for item in value if isinstance(value, list) else [value]:
            flag = [] if parameter.is_positional else [parameter.flag]
            words += flag if isinstance(item, bool) else [*flag, item]
    assert cli.run([command, *map(str, words)]) == 0


def pdf_text(path):
    report = Report(path)
    text = [page.text for page in report.pages]
    report.close()
    return text


def geojson(path, *features):
    rows = [
        {"type": "Feature", "geometry": shape.__geo_interface__, "properties": values}
        for shape, values in features
    ]
    crs = {"type": "name", "properties": {"name": CRS}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": rows}))
    return path


@pytest.fixture(scope="module")
def jobs(dem, line, designed, tmp_path_factory):
    """For each command: its arguments, the name of its output, and the files to compare."""
    folder, stored = tmp_path_factory.mktemp("jobs"), designed / "design.json"
    roads = [(shapely.LineString(LINE + np.array([0, 90 * n])), {"tag": f"A{n}"}) for n in (0, 1)]
    many = {"lines": geojson(folder / "roads.geojson", *roads), "name_field": "tag", "threads": 1}
    searching, design = {"dem": dem, **SEARCHING, **NO_REPORT}, {"dem": dem, "design": stored}
    files = ["stakeout.csv", "stakeout.gpx"]
    landing = shapely.Point(np.add(ORIGIN, (-60, 30))), {"name": "A", "volume_m3": 900}
    harvest = {"landings": geojson(folder / "landings.geojson", landing), "standard": "spur"}
    harvest["from_roads"] = write_line(
        folder / "main.shp", np.add(ORIGIN, [(-20, -12), (200, -12)])
    )
    old = {"dem": built_roads.write_ground(folder / "old.tif", built_roads.with_road())}
    mapped = write_line(folder / "mapped.shp", built_roads.mapped())
    forestroadcore.export(dem, stored, out=folder / "built", formats=["geotiff"])
    return {
        "assess": (old | {"roads": mapped}, "out", ["measurements.csv"]),
        "upgrade": (searching | old | {"road": mapped}, "out", ["design.json"]),
        "stakes": (design | {"flags": line}, "out", ["offsets.csv", "reference-stakes.csv"]),
        "as-built": (design | {"surface": folder / "built/surface.tif"}, "out", ["summary.json"]),
        "optimize": (searching | {"line": line}, "out", ["design.json"]),
        "profile": (searching | {"line": stored}, "out", ["design.json"]),
        "route": (searching | {"points": ENDS}, "out", ["design.json"]),
        "batch": (searching | many, "out", ["roads/A0/design.json", "roads/A1/design.json"]),
        "network": (searching | harvest, "out", ["roads/Road to A/design.json", "summary.csv"]),
        "evaluate": (design | NO_REPORT, "out", ["design.json"]),
        "report": (design, "out.pdf", [""]),
        "export": (design | {"formats": ["csv", "gpx"]}, "out", files),
        "settings": ({"standard": "haul-road-us"}, "out.toml", [""]),
        "terrain": ({"source": write_cloud(folder / "tiles" / "a.laz").parent}, "out.tif", [""]),
    }


@pytest.mark.parametrize("command", [tool.command for tool in toolbox_tools()])
def test_each_algorithm_writes_what_its_command_does(qgis, jobs, command, tmp_path):
    given, name, compared = jobs[command]
    ours, theirs = tmp_path / "Wyniki łąka" / name, tmp_path / "command line" / name
    results = qgis.results(f"roadoptimizer:{command}", out=ours, **given)
    by_command_line(command, out=theirs, **given)
    assert results["out"] == str(ours)
    assert all(Path(path).exists() for key, path in results.items() if "out" in key and path)
    read = pdf_text if command == "report" else Path.read_bytes
    for file in compared:
        assert read(ours / file) == read(theirs / file)


def test_a_model_of_route_optimise_and_report_gives_the_command_lines_design(qgis, dem, tmp_path):
    ends = geojson(tmp_path / "ends.geojson", *((shapely.Point(p), {}) for p in LINE[[0, -1]]))
    searching = {"standard": "spur", "seed": 5, "report": False}
    model = tmp_path / "road.model3"
    built = qgis.session(
        "write_model", path=model, searching=searching | {"search_effort": "quick"}
    )
    assert built["faults"] == [] and "optimize.out_design" in built["offered"]
    places = {"route": tmp_path / "route", "optimize": tmp_path / "optimize"}
    places["report"] = tmp_path / "report.pdf"
    outputs = {name: places[name.partition(":")[0]] for name in built["outputs"]}

    qgis.results(model, dem=dem, points=ends, **outputs)

    first, second = tmp_path / "first", tmp_path / "second"
    by_command_line("route", dem, ends, out=first, overrides="search.effort=quick", **searching)
    by_command_line("optimize", dem, first / "design.json", out=second, seed=5, report=False)
    assert road_of(design_in(places["route"])) == road_of(design_in(first))
    assert road_of(design_in(places["optimize"])) == road_of(design_in(second))
    assert f"{design_in(second)['total_cost']:,.0f} USD" in pdf_text(places["report"])[0]


def test_in_a_project_a_model_passes_a_layer_on_and_loads_the_road(qgis, dem, designed):
    loaded = qgis.session("model_with_temporary_outputs", dem=dem, design=designed / "design.json")
    assert loaded["buffer"][0] == 1 and loaded["Centerline"] == [1, "#c81e1e", None]


def test_a_selection_in_a_memory_layer_is_designed_and_loaded(qgis, dem, designed, tmp_path):
    shapes = [shapely.force_3d(shapely.LineString(points)) for points in (LINE + 90, LINE)]
    lines = [(shapes[0].wkt, "Not selected"), (shapes[1].wkt, "Çam yolu")]
    seen = qgis.session("dialog_with_a_selection", dem=dem, lines=lines, out=tmp_path / "Spur")

    design = design_in(tmp_path / "Spur")
    assert road_of(design) == road_of(design_in(designed))
    assert (design["name"], seen["cost"]) == ("Çam yolu", design["total_cost"])
    assert "Road line: 1 feature." in seen["log"]
    assert len(set(seen["percents"])) > 2 and seen["percents"][-1] == 100
    assert list(seen["layers"]) == [
        "Structures", "Intersection points", "Stations", "Drainage", "Centerline", "Footprint",
    ]  # fmt: skip
    assert seen["layers"]["Centerline"] == ["#c81e1e", None]
    assert seen["layers"]["Stations"] == ["#ffffff", "sta_text"]


def test_each_road_has_its_own_group_and_a_replaced_road_keeps_it(qgis, dem, designed, tmp_path):
    folders = dict.fromkeys("AB", tmp_path / "spur") | dict.fromkeys("CD", "TEMPORARY_OUTPUT")
    groups = qgis.session(
        "run_into_each", dem=dem, design=designed / "design.json", folders=folders
    )
    assert groups == {
        "spur": ["B"],
        "Evaluate Design": ["C"],
        "Evaluate Design 2": ["D"],
    }


def test_a_circular_arc_keeps_its_radius(qgis, dem, tmp_path):
    radius, turn = 87.25, math.radians(40)
    arc = [(50 + radius * math.sin(a), radius - radius * math.cos(a)) for a in (0, turn / 2, turn)]
    end = np.add(arc[-1], (40 * math.cos(turn), 40 * math.sin(turn)))
    a, b, c, d, e = (f"{x!r} {y!r}" for x, y in np.add(ORIGIN, [(0, 0), *arc, end]).tolist())
    wkt = f"CompoundCurve(({a}, {b}), CircularString({b}, {c}, {d}), ({d}, {e}))"
    qgis.session("profile_of_a_memory_line", dem=dem, wkt=wkt, crs=CRS, out=tmp_path / "out")
    radii = [point["radius_m"] for point in design_in(tmp_path / "out")["plan"]]
    assert radii == pytest.approx([0, radius, 0], abs=1e-3)


def test_the_projects_datum_transformation_moves_the_line(qgis, dem, tmp_path):
    given = {"wkt": shapely.LineString(LINE).wkt, "crs": "EPSG:26910", "out": tmp_path / "out"}
    shift = "+proj=affine +xoff=1.2 +yoff=-0.5"
    qgis.session("profile_of_a_memory_line", dem=dem, operation=shift, **given)
    start = design_in(tmp_path / "out")["plan"][0]
    assert np.subtract((start["x"], start["y"]), LINE[0]) == pytest.approx((1.2, -0.5), abs=1e-3)


def test_site_layers_from_the_map_price_a_road_as_their_files_do(qgis, dem, designed, tmp_path):
    slide = shapely.box(*np.add(ORIGIN, (20, -60)), *np.add(ORIGIN, (50, 60)))
    tree = shapely.Point(np.add(ORIGIN, (120, 10))), {"price": 5.0, "buffer": 20.0}
    files = [geojson(tmp_path / "slides.geojson", (slide, {"price": 3.0}))]
    files.append(geojson(tmp_path / "nest.geojson", tree))
    given = {"dem": dem, "design": designed / "design.json"}
    cost = qgis.session("site_layers", slide=slide.wkt, nest=files[1], out=tmp_path / "o", **given)
    costs = [
        forestroadcore.evaluate(**given, avoid=some).road.total_cost for some in (files, files[1])
    ]
    assert cost == pytest.approx(costs[0], rel=1e-9) and cost > costs[1]


def test_a_design_needs_its_map_layers_unless_they_are_left_out(qgis, dem, designed, tmp_path):
    slide = shapely.box(*np.add(ORIGIN, (20, -60)), *np.add(ORIGIN, (50, 60)))
    given = {"dem": dem, "design": designed / "design.json", "out": tmp_path}
    seen = qgis.session("evaluated_again", slide=slide.wkt, **given)
    made, same, without, left_out = (cost for cost, _ in seen.values())
    assert same == pytest.approx(made) and "was made with" not in seen["same"][1]
    assert without is None and 'choosing avoid under "Leave out' in seen["without"][1]
    assert left_out == pytest.approx(design_in(designed)["total_cost"]) and left_out < made


def test_joined_tables_name_the_road_and_size_a_pipe(qgis, dem, tmp_path):
    line, creek = LINE, np.add(ORIGIN, [(90, -99), (90, 99)])
    shapes = {"line": shapely.LineString(line).wkt, "creek": shapely.LineString(creek).wkt}
    log = qgis.session("profile_with_joins", dem=dem, out=tmp_path / "out", **shapes)
    assert (tmp_path / "out").is_dir(), log
    site = json.loads((tmp_path / "out" / "summary.json").read_bytes())["site"]
    assert [crossing["diameter_m"] for crossing in site["stream_crossings"]] == [1.5]
    assert design_in(tmp_path / "out")["name"] == "A7" and "Took survey" not in log


def test_the_provider_offers_only_geotiff_however_it_is_asked(qgis):
    assert qgis.session("raster_formats") == [["tif"], [["GTiff", "tif"]]]


def test_ground_may_be_any_layer_that_is_a_local_file(qgis, tmp_path):
    cloud, table = write_cloud(tmp_path / "a.laz"), tmp_path / "ground.gpkg"
    forestroadcore.write_terrain(cloud, out=tmp_path / "ground.tif")
    rasterio.shutil.copy(tmp_path / "ground.tif", table, driver="GPKG")
    loaded, log = qgis.session("terrain_of_layers", cloud=cloud, geopackage=table, out=tmp_path)
    assert loaded == ["cloud", "table"]
    for name in loaded:
        assert_is_the_ground(tmp_path / f"{name}.tif", 0.03)
    assert "Virtual is not a file on this computer" in log


def test_cancel_leaves_no_process_and_no_output(qgis, dem, line, tmp_path):
    seen = qgis.session("cancelled_search", dem=dem, line=line, out=tmp_path / "out")
    assert seen == {"results": {}, "children": [], "scratch": []}
    assert list(tmp_path.iterdir()) == []


def test_boxes_take_feet_and_a_choice_may_come_by_its_number(qgis, tmp_path):
    typed = {"section_road_width": "14 ft", "geometry_max_grade": "12,5", "standard": 3}
    qgis.results("roadoptimizer:settings", out=tmp_path / "s.toml", **typed)
    overrides = ["section.road_width=14 ft", "geometry.max_grade=12.5"]
    expected = forestroadcore.write_settings(standard="spur", overrides=overrides).text
    assert (tmp_path / "s.toml").read_text(encoding="utf-8") == expected


def test_bad_input_is_named_in_the_dialogs_words_and_nothing_is_lost(qgis, dem, line, tmp_path):
    (tmp_path / "design.json").write_text("earlier")
    for changes, words in [
        ({"line": line}, 'not even "Overwrite" replaces it'),
        ({}, "Give a line or a design to start from."),
        ({"line": tmp_path / "gone.shp"}, "Road line (line) cannot be"),
        ({"line": line, "standard": "highway"}, "Choose from aruga-2005"),
    ]:
        done = qgis.process("roadoptimizer:optimize", dem=dem, out=tmp_path, **changes)
        assert done.returncode != 0 and "Traceback" not in done.stderr + done.stdout
        assert words in done.stderr + done.stdout.replace('\\"', '"')
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("kind", ["shapefiles", "geopackage"])
def test_the_command_lines_layers_open_with_styles_and_labels(qgis, dem, kind, tmp_path):
    """Set FORESTROAD_PICTURES to a folder to look at the maps."""
    bends = np.add(ORIGIN, [(0, 0), (90, 35), (190, -5), (300, 30)])
    line, road = write_line(tmp_path / "spur.shp", bends), tmp_path / "road"
    by_command_line("profile", dem, line, out=road, standard="spur", **SEARCHING, **NO_REPORT)
    sources = {name: road / f"{name}.shp" for name in STYLES if (road / f"{name}.shp").exists()}
    if kind == "geopackage":
        by_command_line("export", dem, road / "design.json", out=road, formats="gpkg")
        names = [name for name in STYLES if name in (*sources, "edges", "cross_sections")]
        sources = {name: f"{road / 'road.gpkg'}|layername={name}" for name in names}
    picture = Path(os.environ.get("FORESTROAD_PICTURES", tmp_path), f"{kind}.png")

    seen = qgis.session("draw_map", dem=dem, sources=sources, picture=picture)

    assert {"0+000.0", "PI 1"} <= set(seen["labels"])
    assert set(seen["weights"]) == {50}  # Qt 5's normal
    assert any("drain" in label or "culvert" in label for label in seen["labels"])
    for name, (colour, _) in seen["styles"].items():
        assert tuple(bytes.fromhex(colour[1:])) == STYLES[name].colour
    with Image.open(picture) as image:
        pixels = np.asarray(image.convert("RGB"))
    assert (pixels == STYLES["centerline"].colour).all(axis=2).sum() > 500
