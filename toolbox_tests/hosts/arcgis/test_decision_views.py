"""The engineer's decisions, chosen as tables in a dialog."""

import json

from toolbox_tests.arcpy_double.data import RasterData, Table


def test_a_view_and_a_file_reach_the_design_on_a_clipped_raster(pro, dem, designed, out, tmp_path):
    pro.catalog[tmp_path / "job.gdb" / "dem"] = RasterData(dem)
    pro.catalog[tmp_path / "job.gdb" / "reaches"] = Table.of(
        {"from_station": 10, "to_station": 40, "road_width": "20 ft", "note": "Landing"},
        {"from_station": 60, "to_station": 90, "locked": 1},
        {"from_station": 100, "locked": 1},
    )
    pipes = tmp_path / "pipes.csv"
    pipes.write_text("kind,station,size\ncross drain,70,600 mm\n")
    pro.run(
        "EvaluateDesign",
        dem=pro.add_layer("Ground", tmp_path / "job.gdb" / "dem"),
        design=designed / "design.json",
        out=out,
        report=False,
        reaches=pro.add_layer("Reaches", tmp_path / "job.gdb" / "reaches", selection={1, 3}),
        structures=pipes,
    )
    assert pro.asked[-2:] == ["extent", "run"]
    decided = json.loads((out / "evaluate" / "summary.json").read_bytes())["decisions"]
    assert [
        (r["from_station_m"], r["locked"], r["set"], r["note"]) for r in decided["reaches"]
    ] == [
        (10, False, {"section.road_width": 6.096}, "Landing"),
        (100, True, {}, ""),
    ]
    assert [(round(s["station_m"], 2), s["size_m"]) for s in decided["structures"]] == [(70, 0.6)]
