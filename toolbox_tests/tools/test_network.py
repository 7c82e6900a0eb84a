"""A network's roads, checked from its files; and its runs, stopped and shared out."""

import json
import shutil

import fiona
import numpy as np
import pytest
import shapely

import forestroadcore
from forestroadcore import InputError, Monitor
from forestroadcore.tools.many_roads import local_workers
from toolbox_tests.hosts.qgis.test_in_qgis import geojson
from toolbox_tests.reference.merged_surface import BuiltNetwork
from toolbox_tests.tools.small_job import ORIGIN, QUICK, write_line

BRIEFLY = QUICK | {"route.margin": 80, "streams.catchment_reach": 100, "network.drafts": 12}
BRIEFLY |= {"network.spur_volume": 2000}
MAINLINE = np.add(ORIGIN, [(0, -60), (0, -30), (300, -30)])


def at(x, y):
    return shapely.Point(np.add(ORIGIN, (x, y)))


AREA, WETLAND = at(-190, 95).buffer(40), at(-110, -5).buffer(12)
MOAT = at(-60, -130).buffer(45) - at(-60, -130).buffer(35)
LANDINGS = [
    (at(-270, 10), {"name": "Main", "volume_m3": 9000}),
    (AREA, {"name": "Area", "volume_m3": 500}),
    (at(-60, -130), {"name": "Island", "volume_m3": 100}),
]


def run(dem, folder, **options):
    return forestroadcore.network(
        dem,
        folder / "landings.geojson",
        from_roads=folder / "mainline.shp",
        avoid=folder / "avoid.geojson",
        out=folder / "out",
        **{"standard": "haul-road", "overrides": BRIEFLY, "report": False} | options,
    )


@pytest.fixture(scope="module")
def first_run(dem, tmp_path_factory):
    folder = tmp_path_factory.mktemp("network")
    geojson(folder / "landings.geojson", *LANDINGS)
    geojson(folder / "avoid.geojson", (WETLAND, {"name": "Wetland"}), (MOAT, {"name": "Moat"}))
    write_line(folder / "mainline.shp", MAINLINE)
    return folder, run(dem, folder, threads=2)


@pytest.fixture
def folder(first_run, tmp_path):
    return shutil.copytree(first_run[0], tmp_path / "copy")


@pytest.fixture(scope="module")
def built(dem, first_run, tmp_path_factory):
    out = shutil.copytree(first_run[0] / "out", tmp_path_factory.mktemp("built") / "out")
    for road in (out / "roads").iterdir():
        avoid = first_run[0] / "avoid.geojson"
        forestroadcore.export(dem, road, out=road, formats=["geotiff"], avoid=avoid, overwrite=True)
    return BuiltNetwork(dem, out, shapely.LineString(MAINLINE))


def designs(folder):
    files = sorted((folder / "out/roads").glob("*/design.json"))
    found = [json.loads(path.read_bytes()) for path in files]
    return [(own["name"], own["plan"], own["profile"]) for own in found]


def without_results(folder, trials):
    """As a kill leaves it, with some of the roads that were tried not yet done."""
    kept = sorted((folder / "out/.trials").iterdir(), key=lambda path: path.stat().st_mtime)
    for path in [*kept[-trials:], *(folder / "out").glob("*.*")]:
        path.unlink() if path.is_file() else None
    shutil.rmtree(folder / "out/roads")
    return len(kept) - trials


def test_a_trunk_is_shared_and_each_road_has_the_standard_of_its_traffic(built):
    main, area = built.rows["Road to Main"], built.rows["Road to Area"]
    assert (main["trunk"], main["standard"], main["volume_m3"]) == (None, "haul-road", 9500)
    assert (area["trunk"], area["standard"], area["volume_m3"]) == ("Road to Main", "spur", 500)
    share = area["trunk_station_m"] / main["length_m"]
    assert main["mean_volume_m3"] == pytest.approx(9000 + 500 * share)


def test_a_landing_that_is_cut_off_is_listed_with_what_cuts_it_off(built):
    (lost,) = built.summary["unreached"]
    assert lost["name"] == "Island" and "forbidden" in lost["reason"].lower()
    assert [row["status"] for row in built.rows.values()] == ["valid", "valid"]


def test_roads_meet_in_height_and_keep_off_each_other_and_forbidden_ground(built):
    assert max(built.steps_at_junctions()) < 0.02
    assert built.clashes() == []
    assert all((own & WETLAND).area < 0.5 for own in built.footprints.values())
    assert [road.faults() for road in built.roads.values()] == [{}, {}]


def test_the_volumes_are_those_of_one_merged_surface(built):
    reported = [built.summary[f"{key}_m3"] for key in ("cut", "fill", "topsoil")]
    assert reported == pytest.approx(built.volumes(0.2), rel=0.02)


def test_each_road_ends_on_a_gentle_pad_at_its_landing(built):
    for name, landing in (("Road to Main", LANDINGS[0][0]), ("Road to Area", AREA)):
        road = built.roads[name]
        assert landing.distance(shapely.Point(road.x[-1], road.y[-1])) < 0.01
        (pad,) = (own for _, own in road.features("structures") if own["kind"] == "turnaround")
        on_it = abs(road.stations[1:] - pad["station"]) < 9
        assert road.stations[-1] - pad["station"] < 30 and abs(road.grades[on_it]).max() <= 6.01


def test_each_pad_has_its_stated_area_and_lies_in_its_polygon(first_run):
    with fiona.open(first_run[0] / "out/landings.shp") as layer:
        pads = {f.properties["label"]: shapely.geometry.shape(f.geometry) for f in layer}
    assert [pad.area > 0.9 * 16 * 20 for pad in pads.values()] == [True, True]
    assert (pads["Area"] & AREA).area > 0.98 * pads["Area"].area


def test_a_roads_folder_opens_in_the_other_tools_at_its_cost(dem, first_run):
    folder, result = first_run
    for row in result.summary["roads"]:
        again = forestroadcore.evaluate(
            dem, folder / "out" / row["folder"], avoid=folder / "avoid.geojson"
        )
        assert again.is_feasible
        assert again.summary["total_cost"] == pytest.approx(row["total_cost"], abs=0.01)


def test_a_killed_run_goes_on_and_one_worker_finds_what_two_did(dem, folder):
    before, kept = designs(folder), without_results(folder, 3)
    result = run(dem, folder, threads=1)
    assert f"Kept {kept} road designs as an earlier run left them." in result.notices
    assert not any("earlier run" in notice for notice in result.summary["notices"])
    assert designs(folder) == before


def test_a_dask_cluster_finds_the_same_network(dem, folder, monkeypatch):
    from distributed import LocalCluster

    before = designs(folder)
    without_results(folder, 1)
    monkeypatch.setattr(local_workers.LocalWorkers, "submit", None)
    here = {"processes": False, "protocol": "tcp"}  # test_batch.py starts a worker of its own
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **here, **loopback) as cluster:
        run(dem, folder, scheduler=cluster.scheduler_address)
    assert designs(folder) == before


def test_a_stopped_run_says_so_and_writes_no_network(dem, folder):
    without_results(folder, 2)
    monitor = Monitor()
    monitor.cancel()
    result = run(dem, folder, monitor=monitor)
    assert not result.is_feasible and "run it again" in result.violations[0]
    assert not (folder / "out/summary.json").exists()


def test_other_landings_replace_no_road_without_overwrite(dem, folder):
    before = designs(folder)
    geojson(folder / "landings.geojson", (at(-250, 10), {"name": "Main"}))
    with pytest.raises(InputError, match="--overwrite"):
        run(dem, folder)
    assert designs(folder) == before


def test_decisions_about_one_road_are_refused(dem, folder):
    with pytest.raises(InputError, match="belong to one road"):
        run(dem, folder, overrides={"hold.start_elevation": 300})
