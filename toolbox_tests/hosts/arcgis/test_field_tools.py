"""The tools for old roads and built ones, through the toolbox."""

from pathlib import Path

import forestroadcore
from toolbox_tests.existing import built_roads as built
from toolbox_tests.hosts.arcgis.test_habits_of_pro import rows_of
from toolbox_tests.tools.small_job import write_line


def test_an_assessment_gives_its_layers_and_its_report(pro, tmp_path, out):
    dem = built.write_ground(tmp_path / "old.tif", built.with_road())
    roads = write_line(tmp_path / "mapped.shp", built.mapped(), "Old 7")
    dialog = pro.run("AssessExistingRoads", dem=dem, roads=roads, out=out)
    assert [row["name"] for row in rows_of(pro, dialog, "out_existing_roads")] == ["Old 7"]
    assert Path(dialog.text("out_report")).is_file()


def test_a_built_road_gives_its_pay_workbook(pro, valley_dem, valley_road, tmp_path, out):
    forestroadcore.export(valley_dem, valley_road, out=tmp_path / "cad", formats=["geotiff"])
    job = {"design": valley_road / "design.json", "surface": tmp_path / "cad" / "surface.tif"}
    dialog = pro.run("MeasureAsBuilt", dem=valley_dem, out=out, report=False, **job)
    assert Path(dialog.text("out_pay")).is_file()
    assert rows_of(pro, dialog, "out_out_of_tolerance") == []
