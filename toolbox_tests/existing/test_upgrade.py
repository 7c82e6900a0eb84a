"""The works that bring an old road to a standard."""

from itertools import pairwise

import numpy as np
import pytest
import shapely

import forestroadcore
from forestroadcore.runs import heaviest_in_runs
from toolbox_tests.existing import built_roads as built
from toolbox_tests.tools.small_job import ORIGIN, QUICK
from toolbox_tests.tools.valley_job import stored, write_shapes

THROUGH = QUICK | {"section.dead_end": "none"}


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return built.write_ground(tmp_path_factory.mktemp("old") / "old.tif", built.with_road(4.0))


@pytest.fixture(scope="module")
def upgraded(old):
    pipes = write_shapes(old.parent / "pipes.shp", shapely.Point(200, -1), diameter=0.9)
    out = old.parent / "works"
    return out, forestroadcore.upgrade(
        old, built.mapped(), out=out, culverts=pipes, overrides=THROUGH
    )


def item(result, key):
    return sum(one["quantity"] for one in result.summary["cost_items"] if one["key"] == key)


def test_a_narrow_road_is_widened_where_it_lies_for_less_than_a_new_one(old, upgraded):
    out, result = upgraded
    works = result.summary["works"]
    assert result.is_feasible and "widen" in {one["work"] for one in works}
    assert item(result, "road_closing") < 20
    assert all(a["to_station_m"] == b["from_station_m"] for a, b in pairwise(works))
    assert min(one["to_station_m"] - one["from_station_m"] for one in works) > 19
    assert sum(one["cut_m3"] for one in works) == pytest.approx(result.road.cut)
    assert sum(one["rock_m3"] for one in works) == pytest.approx(
        item(result, "surfacing"), rel=0.02
    )
    assert {"existing_roads.shp", "road_works.shp"} <= {file.name for file in result.files}
    again = forestroadcore.evaluate(old, out)
    assert again.road.total_cost == pytest.approx(result.road.total_cost)
    as_new = forestroadcore.evaluate(old, out, overrides={"existing.roadbed": []})
    assert item(result, "clearing") < 0.6 * item(as_new, "clearing")
    assert item(result, "surfacing") < item(as_new, "surfacing")


def test_an_old_road_is_graded_where_it_is_kept_and_closed_where_it_is_not(valley_dem, valley_road):
    def on(north):
        bed = [[*(ORIGIN + np.array([x, north])), 4.0] for x in (0, 200)]
        return forestroadcore.evaluate(valley_dem, valley_road, overrides={"existing.roadbed": bed})

    kept, left = on(0), on(40)
    assert item(kept, "road_closing") == 0 and 400 < item(kept, "regrading") <= 800
    assert item(left, "road_closing") == pytest.approx(200, abs=0.5) and not item(left, "regrading")
    usual = forestroadcore.evaluate(valley_dem, valley_road).road.total_cost
    assert left.road.total_cost == pytest.approx(usual + 200 * 6.0, rel=1e-3)


def test_a_sound_pipe_stays(old, upgraded):
    out, result = upgraded
    anew = forestroadcore.evaluate(old, out, overrides={"existing.pipes": []})
    key = "culvert:900 mm"
    assert item(anew, key) > 6 and item(result, key) == pytest.approx(0)


def test_its_volumes_are_those_of_a_count_of_cells(old, upgraded, tmp_path):
    """Topsoil is switched off, so that the count needs nothing but the two surfaces."""
    bare = {"earthwork.topsoil_depth": 0}
    road = forestroadcore.export(
        old, upgraded[0], out=tmp_path, formats=["geotiff"], overrides=bare, allow_invalid=True
    ).road
    counted = built.changes_between(old, tmp_path / "surface.tif")
    assert counted == pytest.approx([road.cut, road.fill], rel=0.02)
    assert stored(upgraded[0])["settings"]["existing"]["roadbed"]


def test_a_sliver_of_work_grows_or_joins_a_heavier_neighbour():
    metres = np.arange(200)
    needs = [
        metres < 150,
        (metres > 50) & (metres < 70),
        (metres > 60) & (metres < 90),
        metres == 170,
    ]
    levels = heaviest_in_runs(needs, 20, 5)
    assert np.diff([0, *np.flatnonzero(np.diff(levels)) + 1, 200]).tolist() == [50, 40, 60, 50]
    assert levels[[0, 55, 100, 170]].tolist() == [1, 3, 1, 0]
