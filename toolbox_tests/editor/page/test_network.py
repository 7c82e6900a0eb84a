"""A network in the editor, from the page to its folder."""

import json

import numpy as np
import pytest
import shapely

import forestroadcore
from toolbox_tests import short_cuts
from toolbox_tests.editor.page.driving import cost, expect, handle, made, save, type_in
from toolbox_tests.editor.server.running import Editor, drag
from toolbox_tests.hosts.qgis.test_in_qgis import geojson
from toolbox_tests.tools.small_job import ORIGIN, QUICK, write_line

BRIEFLY = QUICK | {"route.margin": 80, "streams.catchment_reach": 100, "network.drafts": 1}


@pytest.fixture(scope="module")
def network(dem, tmp_path_factory):
    folder = tmp_path_factory.mktemp("network")
    places = {"Near": (-200, 10), "Far": (-360, 60)}
    landings = [
        (shapely.Point(ORIGIN + at), {"name": name, "volume_m3": 3000})
        for name, at in places.items()
    ]
    geojson(folder / "landings.geojson", *landings)
    write_line(folder / "mainline.shp", np.add(ORIGIN, [(0, -60), (0, -30), (300, -30)]))
    with pytest.MonkeyPatch.context() as patch:
        short_cuts.work_in_this_process(patch)
        result = forestroadcore.network(
            dem, folder / "landings.geojson", from_roads=folder / "mainline.shp",
            out=folder / "plan", overrides=BRIEFLY, report=False,
        )  # fmt: skip
    assert [road["trunk"] for road in result.summary["roads"]] == [None, "Road to Near"]
    return folder / "plan", result.summary


def test_a_branch_follows_its_trunk_and_the_network_is_saved_whole(page, dem, network, tmp_path):
    (folder, before), out = network, tmp_path / "out"
    with Editor(dem, folder, "--out", out, "--no-report") as editor:

        def roads():
            return editor.call("state")["network"]["roads"]

        def gap():
            trunk, branch = (np.c_[one["x"], one["y"], one["height"]] for one in roads())
            line, start = shapely.LineString(trunk), shapely.Point(branch[0])
            return start.distance(line) + abs(line.interpolate(line.project(start)).z - start.z)

        page.goto(editor.address)
        expect(page.locator("#list .row")).to_have_count(2)
        assert cost(page) == f"{before['total_cost']:,.0f}"

        # The trunk's landing is moved, and the road is raised where the branch leaves.
        drag(page, page.locator("#plan .handle.end:not(.landing)").last, 0, -12)
        made(page, "move the end")
        points = editor.call("state")["road"]["gradePoints"]
        junction = before["roads"][1]["trunk_station_m"]
        index = int(np.argmin([abs(one["station"] - junction) for one in points[1:]])) + 1
        handle(page, "grade", index, "profile").click()
        type_in(page, "Height", f"{points[index]['height'] + 0.3:.2f}")
        expect(page.locator("#message")).to_contain_text("Road to Far followed")
        assert gap() < 0.06 and not roads()[1]["faults"]
        save(page)
        shown = cost(page)

        # A branch that is locked cannot follow. It is marked, and mended by unlocking it.
        page.locator("#plan .handle.landing").click()
        expect(page.locator("h1")).to_have_text("Road to Far")
        lock = {"action": "change reach", "start": 0.0, "end": 80.0}
        for name, content in [
            ("edit", {"edit": lock | {"locked": True}}),
            ("show", {"index": 0}),
            (
                "edit",
                {
                    "edit": {
                        "action": "move grade point",
                        "index": index,
                        "height": points[index]["height"] - 0.5,
                    }
                },
            ),
        ]:
            editor.call(name, revision=editor.call("state")["revision"], **content)
        page.reload()
        expect(page.locator("#list .row").last).to_contain_text("no longer meets Road to Near")
        page.keyboard.press("Control+s")
        expect(page.locator("#message")).to_contain_text("must be mended before")
        for name, content in [("show", {"index": 1}), ("edit", {"edit": lock | {"locked": False}})]:
            editor.call(name, revision=editor.call("state")["revision"], **content)
        assert gap() < 0.06 and not roads()[1]["faults"]

    after = json.loads((out / "summary.json").read_bytes())
    assert f"{after['total_cost']:,.0f}" == shown and after["existing_roads"]
    moved = [
        next(o["y"] for o in one["landings"] if o["name"] == "Near") for one in (before, after)
    ]
    assert moved[1] > moved[0] + 2
    costs = [
        forestroadcore.evaluate(dem, out / one["folder"]).road.total_cost for one in after["roads"]
    ]
    assert sum(costs) == pytest.approx(after["total_cost"])
    with Editor(dem, folder, "--out", out, "--no-report") as editor:
        assert editor.call("state")["undo"] == "unlock a reach"
