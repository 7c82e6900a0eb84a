"""Tools chained as in ModelBuilder, against the same commands."""

import pytest
import shapely

from forestroadcore import cli
from toolbox_tests.arcpy_double.data import FeatureClass, FeatureSet, RasterData
from toolbox_tests.arcpy_double.pro import Output
from toolbox_tests.arcpy_double.strict import ExecuteError
from toolbox_tests.report.printed import Report
from toolbox_tests.tools.toolbox.test_runs import design_in, leftovers, road_of


def test_a_model_on_real_terrain_gives_the_command_lines_design(pro, real_data, out, tmp_path):
    dem, ends = real_data / "terrain" / "abby.tif", [(554300, 5068385), (554500, 5068290)]
    sketch = FeatureSet(FeatureClass.of("EPSG:32610", *map(shapely.Point, ends)))
    pro.catalog[tmp_path / "forest.gdb" / "lidar"] = RasterData(dem)
    lidar = pro.add_layer("LiDAR", tmp_path / "forest.gdb" / "lidar")
    searching = {"dem": lidar, "out": out, "seed": 5, "report": False}
    steps = [
        ("RouteRoad", searching | {"points": sketch, "standard": "spur", "search_effort": "quick"}),
        ("OptimizeRoad", searching | {"start_design": Output(0, "out_design")}),
        ("CreateReport", {"dem": lidar, "design": Output(1, "out_design"), "out": out / "r.pdf"}),
    ]

    assert [dialog.errors for dialog in pro.model(steps, run=False)] == [{}] * 3
    _, optimised, _ = pro.model(steps, run=True)

    for command, start, more in [
        ("route", " ".join(f"{x},{y}" for x, y in ends), ["--standard", "spur", "--set", "search.effort=quick"]),
        ("optimize", tmp_path / "route" / "design.json", []),
    ]:
        arguments = [dem, start, "--out", tmp_path / command, "--seed", 5, "--no-report", *more]
        assert cli.run([command, *map(str, arguments)]) == 0
        assert road_of(design_in(out / command)) == road_of(design_in(tmp_path / command))
    report = Report(out / "r.pdf")
    assert f"{optimised['total_cost'].value:,.0f} USD" in report.pages[0].text
    report.close()
    # Each tool copies its own part of the raster, which is still the same ground.
    assert all("no height unit" in warning for warning in pro.said["warning"])
    assert leftovers(pro) == []


def test_export_sets_the_files_that_it_wrote_and_no_others(pro, dem, designed, out, tmp_path):
    design = designed / "design.json"
    dialog = pro.run("ExportDesign", dem=dem, design=design, out=out, formats=["csv", "geotiff"])

    assert cli.run(["export", str(dem), str(design), "--out", str(tmp_path), "--format=csv"]) == 0
    stakeout = out / "export" / "stakeout.csv"
    assert stakeout.read_bytes() == (tmp_path / "stakeout.csv").read_bytes()
    assert dialog.text("out_stakeout") == str(stakeout)
    assert dialog.text("out_surface") == str(out / "export" / "surface.tif")
    assert dialog.text("out_landxml") is None


def test_export_of_a_broken_design_fails_and_names_the_box_to_tick(pro, dem, designed, out):
    broken = {"dem": dem, "design": designed / "design.json", "geometry_min_grade": 15}
    with pytest.raises(ExecuteError, match="min_grade"):
        pro.run("ExportDesign", out=out, **broken)
    assert 'set "Export even if a rule is broken"' in " ".join(pro.said["warning"])
    assert list(out.iterdir()) == []
