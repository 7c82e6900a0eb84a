"""From points to a saved road, and a job in feet."""

import json
import re

import pytest

import forestroadcore
from toolbox_tests.editor.page.driving import (
    cost,
    expect,
    handle,
    made,
    run,
    save,
    type_in,
)
from toolbox_tests.editor.server.running import Editor, drag, middle_of
from toolbox_tests.tools.small_job import LINE, QUICK, QUICK_FLAGS, write_dem, write_line


def test_from_two_clicks_to_a_saved_road_by_way_of_a_killed_server(page, dem, tmp_path):
    out = tmp_path / "out"
    rules = ("--set", "geometry.min_radius=25", "--set", "drainage.cross_drain_spacing=[[0,80]]")
    command = (dem, "--out", out, "--no-report", *rules, *QUICK_FLAGS)
    with Editor(*command) as editor:
        page.goto(editor.address)
        expect(page.locator("#scale")).to_contain_text("Contours")
        x, y = middle_of(page.locator("#plan"))
        page.mouse.click(x + 100, y)
        page.mouse.click(x + 220, y - 8)
        page.reload()
        expect(page.locator("#plan .badge.pick")).to_have_count(2)
        page.get_by_label("Roads").select_option("1")
        run(page, "Find the road", "Found 1 road")
        expect(page.locator("#list")).to_have_text("The road keeps every rule.")
        found = cost(page)

        # A point is added, then dragged. The cost follows before the button is let go.
        ends = [middle_of(page.locator("#plan .handle.end").nth(n)) for n in (0, 1)]
        page.mouse.dblclick((ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2 - 25)
        made(page, "add IP")
        added = cost(page)
        drag(page, page.locator("#plan .handle.selected"), 5, -20, drops=False)
        expect(page.locator("#cost")).not_to_have_text(added)
        made(page, "add IP")
        page.mouse.up()
        made(page, "move IP")
        assert len({found, added, cost(page)}) == 3

        # A rule is broken by typing. A click on it goes there, and the search mends it.
        type_in(page, "Radius", "12")
        rule = page.locator("#list .row", has_text=re.compile("^Curve radius"))
        expect(rule).to_contain_text("12 m; must be at least 25 m")
        expect(page.locator('input[name="Radius"]')).not_to_be_focused()
        station = rule.locator("time").inner_text()
        rule.click()
        title = page.locator("#section-title h2")
        expect(page.locator("#inspector h2")).to_have_text("Curve radius")
        expect(title).to_contain_text(station[:-2])
        run(page, "Mend", "The search mended “Curve radius”")
        expect(rule).to_have_count(0)
        if editor.call("state")["road"]["broken"]:  # The drag may have broken another
            page.locator("#list .row").first.click()
            run(page, "Mend", "The search mended “Curve length”")
        expect(page.locator("#list")).to_have_text("The road keeps every rule.")
        mended = cost(page)

        # A pipe is moved, and that is undone and redone.
        page.keyboard.press("f")
        expect(page.locator("#profile .handle.grade").first).to_be_visible()
        pipe = page.locator("#profile .handle.pipe").first
        before = next(
            s for s in editor.call("state")["road"]["structures"] if s["family"] == "pipe"
        )
        drag(page, pipe, 60, 0)
        made(page, "move a")
        (moved,) = (s for s in editor.call("state")["road"]["structures"] if s["decision"] == 0)
        assert 8 < abs(moved["station"] - before["station"]) < 30
        shown = cost(page)
        page.keyboard.press("Control+z")
        made(page, "mend a rule")
        expect(page.locator("#profile .handle.decided")).to_have_count(0)
        assert cost(page) == mended
        page.keyboard.press("Control+y")
        made(page, "move a")

        editor.kill()
        page.keyboard.press("Control+z")
        expect(page.locator("#stopped")).to_be_visible()

    with Editor(*command) as editor:
        page.goto(editor.address)
        expect(page.locator("#message")).to_contain_text("recovered")
        made(page, "move a")
        assert cost(page) == shown and not (out / "design.json").exists()
        save(page)
        assert cost(page) == shown
        exact = editor.call("state")["road"]["cost"]
        page.keyboard.press("Control+z")
        made(page, "mend a rule")
        expect(page.locator("#change")).to_contain_text("since the last save")

    road = forestroadcore.evaluate(dem, out).road
    assert f"{road.total_cost:,.0f}" == shown and road.total_cost == exact
    (decision,) = json.loads((out / "design.json").read_bytes())["settings"]["structure"]
    assert decision["station"] == pytest.approx(moved["station"])


def test_a_job_in_feet_is_shown_and_typed_in_feet_and_users_text_stays_text(page, tmp_path):
    dem = write_dem(tmp_path / "b&amp;.tif")
    name = "<img src=x onerror=alert(1)> & </h1>"
    line = write_line(tmp_path / "line.shp", LINE, name)
    in_feet = QUICK | {"report.units": "us"}
    forestroadcore.profile(dem, line, out=tmp_path / "first", overrides=in_feet, report=False)
    with Editor(dem, tmp_path / "first", "--out", tmp_path / "out", "--no-report") as editor:
        page.goto(editor.address)
        expect(page.locator("h1")).to_have_text(name)
        expect(page.locator("#toolbar")).to_contain_text("b&amp;.tif")
        length = editor.call("state")["road"]["length"]
        expect(page.locator("#summary")).to_contain_text(f"{length / 0.3048:.0f} ft")
        usual = cost(page)

        # Escape gives up a drag.
        drag(page, handle(page, "grade", 0, "profile"), 0, -25, drops=False)
        expect(page.locator("#cost")).not_to_have_text(usual)
        page.keyboard.press("Escape")
        page.mouse.up()
        expect(page.locator("#cost")).to_have_text(usual)

        x, y = middle_of(page.locator("#profile"))
        drag(page, (x - 100, y - 90), 200, 0)
        type_in(page, "From", "1+50")
        type_in(page, "To", "3+50")
        expect(page.locator("#inspector h2")).to_have_text("Reach of 200 ft")
        type_in(page, "Road width", "20")
        made(page, "change a reach")
        type_in(page, "Note", name)
        page.get_by_role("button", name="Lock").click()
        made(page, "lock a reach")
        page.get_by_role("tab", name="Decisions").click()
        expect(page.locator("#list .row")).to_have_text(
            f"Locked · Road width 20 ft1+50 to 3+50{name}"
        )
        assert page.locator("img").count() == 0

        drag(page, handle(page, "point", 1), 0, -30)
        expect(page.locator("#message")).to_contain_text("would move the locked reach from 1+50.0")
        save(page)

    (reach,) = json.loads((tmp_path / "out" / "design.json").read_bytes())["settings"]["reach"]
    assert (reach["from_station"], reach["to_station"]) == pytest.approx((45.72, 106.68))
    assert reach["set"] == pytest.approx({"section.road_width": 6.096})
    assert reach["locked"] and reach["note"] == name
