"""`route` and `network` from an assessment: haul and upgrading on old roads, or building anew."""

import csv
import shutil
from itertools import pairwise

import fiona
import numpy as np
import pytest
import shapely

import forestroadcore
from forestroadcore.editor.network.stored import read_network
from forestroadcore.io.dem.reading import open_dem
from forestroadcore.tools.routes.request import read_request
from forestroadcore.tools.steps.job import Job
from toolbox_tests.existing import built_roads as built
from toolbox_tests.report.printed import page_texts
from toolbox_tests.tools.small_job import ORIGIN
from toolbox_tests.tools.valley_job import write_shapes

END = np.add(ORIGIN, (390, 40))
QUICK = {"search.effort": "quick"}
TIMBER = {"transport.timber_volume": 20_000}


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """The DEM, and the folder of its road's assessment. The road climbs 4% to the east."""
    folder = tmp_path_factory.mktemp("old")
    dem = built.write_ground(folder / "old.tif", built.with_road())
    line = shapely.LineString(built.mapped())
    forestroadcore.assess(dem, line, out=folder / "assessment", report=False)
    return dem, folder / "assessment"


def routed(old, settings=None, **options):
    overrides = QUICK | TIMBER | (settings or {})
    return forestroadcore.route(old[0], [END], from_roads=old[1], overrides=overrides, **options)


def old_roads(dem, folder, settings=None):
    job = Job.open(dem, {"overrides": TIMBER | (settings or {}), "layer": None})
    request = read_request(job, [END], folder)
    return request.old_roads, request.frame


def test_a_sound_old_road_is_used_and_priced(old, tmp_path):
    result = routed(old, out=tmp_path)
    summary, used = result.summary, result.summary["old_roads"]
    (reach,) = used["reaches"]
    assert result.is_feasible and reach["work"] == "grade and re-rock"
    assert reach["from_station_m"] < 6 and reach["to_station_m"] > 100
    assert reach["line"][-1][0] - ORIGIN[0] == pytest.approx(reach["to_station_m"], abs=6)
    assert used["cost_with_new_roads"] == pytest.approx(
        summary["total_cost"] + used["upgrading_cost"] + used["transport_cost"]
    )
    assert any("Timber leaves the old roads at (50000" in notice for notice in result.notices)
    with fiona.open(tmp_path / "old_roads_used.shp") as layer:
        assert [one.properties["timber_m3"] for one in layer] == [20_000]
    assert "Old roads to upgrade" in page_texts(tmp_path / "report.pdf")[-1]

    works = forestroadcore.upgrade(
        old[0],
        tmp_path / "old_roads_used.shp",
        overrides=QUICK | TIMBER | {"section.dead_end": "none"},
    ).summary
    assert used["transport_cost"] == pytest.approx(works["transport_cost"], rel=0.05)
    (moving_in,) = (one["amount"] for one in works["cost_items"] if one["key"] == "mobilisation")
    designed = works["total_cost"] - works["transport_cost"] - moving_in  # The new road pays that
    assert used["upgrading_cost"] == pytest.approx(designed, rel=0.25)

    write_shapes(tmp_path / "lines.shp", shapely.LineString(reach["line"] - ORIGIN), id=1)
    again = routed((old[0], tmp_path / "lines.shp"), out=tmp_path, overwrite=True, report=False)
    assert again.summary["old_roads"] is None and not (tmp_path / "old_roads_used.shp").exists()


def test_a_road_that_is_dearer_to_rebuild_is_bypassed(old):
    summary = routed(old, {"rates.regrading": 100}).summary
    assert summary["feasible"] and summary["length_m"] > 350
    assert (summary["old_roads"] or {"length_m": 0})["length_m"] < 40


def test_the_junction_turns_the_loaded_truck_towards_the_way_out(old):
    end, east = np.add(ORIGIN, (90, 35)), np.add(ORIGIN, (400, 0)).tolist()
    overrides = QUICK | TIMBER | {"existing.ways_out": [east]}
    result = forestroadcore.route(old[0], [end], from_roads=old[1], overrides=overrides)
    assert result.summary["old_roads"]["reaches"][-1]["to_station_m"] > 390
    assert not any("Timber leaves" in notice for notice in result.notices)
    assert result.road.curves[0].intersection_point[0] < result.road.sections[0].place[0] + 0.1


def test_a_way_out_far_from_any_road_is_refused(old):
    with pytest.raises(forestroadcore.InputError, match=r"row 1 of existing\.ways_out lies"):
        old_roads(*old, {"existing.ways_out": [[0, 0]]})


def test_each_reach_gets_the_work_that_it_needs(tmp_path):
    def level(x):
        return 297 + 0.04 * x + 0.13 * np.clip(x - 60, 0, 50)

    width = np.where(np.abs(built.X - 320) < 30, 3.0, 5.0)
    dem = built.write_ground(tmp_path / "old.tif", built.with_road(width, level))
    line = shapely.LineString(built.mapped())
    forestroadcore.assess(dem, line, out=tmp_path / "found", report=False)
    roads, frame = old_roads(dem, tmp_path / "found")
    far_end = frame.to_local(np.add(ORIGIN, (395, built.course(395))))
    reaches = roads.reaches(far_end, [0.0])

    def at(station):
        (reach,) = (one for one in reaches if one.start <= station < one.end)
        return reach.work, reach.upgrading / reach.length

    (steep, dear), (sound, cheap), (narrow, middling) = map(at, (85, 380, 320))
    assert (steep, sound, narrow) == ("rebuild", "grade and re-rock", "widen")
    assert cheap < middling < dear


def test_a_network_upgrades_a_shared_road_once(old, tmp_path):
    places = {"A": (390, 45, 3000), "B": (130, 45, 5000), "C": (60, 8, 1000)}
    rows = [f"{name},{ORIGIN[0] + x},{ORIGIN[1] + y},{m3}" for name, (x, y, m3) in places.items()]
    (tmp_path / "landings.csv").write_text("\n".join(["name,x,y,volume_m3", *rows]))
    summary = forestroadcore.network(
        old[0], tmp_path / "landings.csv", from_roads=old[1], out=tmp_path / "out", threads=1,
        overrides=QUICK | {"network.drafts": 2, "existing.surfacing_depth": 0.3},
    ).summary  # fmt: skip
    reaches = summary["old_roads"]["reaches"]
    assert summary["feasible"] and reaches[0]["timber_m3"] == 9000 and len(reaches) > 1
    for reach, further in pairwise(reaches):
        assert further["from_station_m"] == pytest.approx(reach["to_station_m"], abs=0.1)
        assert further["timber_m3"] < reach["timber_m3"]
    assert "Old roads to upgrade" in page_texts(tmp_path / "out" / "report.pdf")[-1]
    stored = read_network(tmp_path / "out", open_dem(old[0]))
    assert [one.upgrading for one in stored.old_roads] == [r["upgrading_cost"] for r in reaches]


def rewritten(old, folder, change, **dialect):
    shutil.copytree(old[1], folder)
    with (folder / "measurements.csv").open(encoding="utf-8-sig") as file:
        headings, *rows = csv.reader(file)
    with (folder / "measurements.csv").open("w", newline="") as file:
        csv.writer(file, **dialect).writerows([headings, *change(rows)])
    return folder


def test_measurements_that_a_spreadsheet_has_sorted_and_saved_give_the_same(old, tmp_path):
    def with_commas(rows):
        return [[cell.replace(".", ",") for cell in row] for row in rows[::-1]]

    folder = rewritten(old, tmp_path / "saved", with_commas, delimiter=";")
    assert old_roads(old[0], folder)[0].steps.tolist() == old_roads(*old)[0].steps.tolist()


def test_measurements_that_lack_rows_are_refused(old, tmp_path):
    folder = rewritten(old, tmp_path / "cut", lambda rows: rows[:20] + rows[30:])
    with pytest.raises(forestroadcore.InputError, match="lacks or repeats rows of"):
        old_roads(old[0], folder)
