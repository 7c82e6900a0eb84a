"""The page changes only what it is asked to, and says only what is so."""

import shlex
import signal

import numpy as np
import pytest

from toolbox_tests.editor.page.driving import (
    PATIENCE,
    RULES,
    cost,
    expect,
    handle,
    made,
    run,
    save,
    select_reach,
    type_in,
    write_road,
)
from toolbox_tests.editor.server.running import Editor, drag, middle_of
from toolbox_tests.tools.small_job import ORIGIN, QUICK_FLAGS


def road(editor):
    return editor.call("state")["road"]


def edit(editor, page, **made):
    editor.call("edit", revision=editor.call("state")["revision"], edit=made)
    page.reload()
    expect(page.locator("#cost")).to_be_visible()


def hold_answers(page):
    """Edits wait until the function returned is called."""
    held = []
    page.route("**/api/edit", lambda route: held.append(route))

    def release():
        page.wait_for_timeout(100)
        page.unroute("**/api/edit")
        page.wait_for_timeout(700)

    return release


def typed(page, name, text, label):
    """Type a figure, and wait for the road to have it."""
    with page.expect_response("**/api/edit"):
        type_in(page, name, text)
    made(page, label)
    expect(page.locator(f'input[name="{name}"]')).not_to_be_focused()


def test_an_end_dragged_back_cuts_the_road_off(page, editor):
    before = road(editor)
    (x, y), (back_x, back_y) = (middle_of(handle(page, "point", n)) for n in (3, 2))
    drag(page, (x, y), 0.7 * (back_x - x), 0.7 * (back_y - y))
    made(page, "move the end")
    after = road(editor)
    assert 295 < after["length"] < 315 and not after["broken"]
    grades = [[point["grade"] for point in one["gradePoints"]] for one in (before, after)]
    assert len(grades[1]) == 4 and grades[1][:3] == pytest.approx(grades[0][:3], abs=0.01)


def test_the_second_click_of_a_double_click_reaches_nothing(page, editor):
    for station in (30.0, 240.0):
        edit(editor, page, action="add structure", kind="turnout", station=station)
    page.get_by_role("tab", name="Decisions").click()
    page.locator("#list .close").first.dblclick(delay=150)
    made(page, "take back")
    for name in ("×", "Remove"):
        handle(page, "point", 1).click()
        page.locator("#inspector").get_by_role("button", name=name).dblclick(delay=150)
    page.wait_for_timeout(500)
    after = road(editor)
    assert len(after["points"]) == 3 and editor.call("state")["undo"] == "remove IP 1"
    assert sum(one["decision"] is not None for one in after["structures"]) == 1


def test_delete_pressed_twice_removes_one_point(page, editor):
    handle(page, "point", 1).click()
    release = hold_answers(page)
    page.keyboard.press("Delete")
    page.keyboard.press("Delete")
    release()
    made(page, "remove IP 1")
    assert len(road(editor)["points"]) == 3


def test_a_key_after_a_menu_is_a_command(page, editor):
    select_reach(page, "0+100", "0+200")
    shape = page.locator('select[name="Shape"]')
    shape.focus()
    shape.select_option("insloped")
    made(page, "change a reach")
    page.keyboard.press("o")
    expect(page.locator("#message")).to_contain_text("search", timeout=PATIENCE)
    assert [change["value"] for change in road(editor)["reaches"][0]["changes"]] == ["insloped"]


def test_a_northing_typed_before_the_answer_keeps_the_easting(page, editor):
    handle(page, "point", 1).click()
    release = hold_answers(page)
    page.locator('input[name="Easting"]').fill("500125")
    page.keyboard.press("Tab")
    type_in(page, "Northing", "5000025")
    release()
    assert road(editor)["points"][1]["place"] == [500_125, 5_000_025]


def test_a_coordinate_is_read_as_the_page_writes_it(page, editor):
    handle(page, "point", 1).click()
    typed(page, "Easting", "500,125", "move IP 1")
    assert road(editor)["points"][1]["place"][0] == ORIGIN[0] + 125


def test_a_typed_vertical_curve_outlasts_a_typed_height(page, editor):
    edit(editor, page, action="move grade point", index=1, height=306.5)
    shortest = road(editor)["gradePoints"][1]["curve"]
    edit(editor, page, action="set vertical curve", index=1, length=0.0)
    edit(editor, page, action="move grade point", index=1, height=306.6)
    chosen = round(road(editor)["gradePoints"][1]["curve"] * 1.08, 1)
    assert shortest > 5 < chosen
    handle(page, "grade", 1, "profile").click()
    typed(page, "Vertical curve", str(chosen), "change a vertical curve")
    typed(page, "Height", "306.55", "move a grade point")
    assert road(editor)["gradePoints"][1]["curve"] == chosen


def test_a_radius_changed_and_changed_back_leaves_all_as_it_was(page, editor):
    edit(editor, page, action="add structure", kind="cross drain", station=105.0)
    edit(editor, page, action="add grade point", station=140.0)
    before = road(editor)
    handle(page, "point", 1).click()
    for radii in (["400", "200"], ["400", "30", "200"]):
        for radius in radii:
            typed(page, "Radius", radius, "change the radius")
        after = road(editor)
        (pipe,) = (one for one in after["structures"] if one["decision"] is not None)
        assert pipe["station"] == pytest.approx(105, abs=0.001)
        stations = [[point["station"] for point in one["gradePoints"]] for one in (before, after)]
        assert stations[1] == pytest.approx(stations[0], abs=1e-6 if len(radii) == 2 else 0.2)


def test_a_dragged_drain_leaves_no_other_behind(page, editor):
    def drains():
        return [one for one in road(editor)["structures"] if one["family"] == "pipe"]

    before = drains()
    drag(page, page.locator("#profile .handle.pipe").nth(1), 70, 0)
    made(page, "move a")
    (moved,) = (one for one in drains() if one["decision"] is not None)
    left = [one for one in drains() if before[0]["station"] + 5 < one["station"] < moved["station"]]
    assert moved["station"] > before[1]["station"] + 20 and not left
    page.keyboard.press("Delete")
    made(page, "remove a")
    assert drains() == before and not road(editor)["bans"]


def test_a_rule_in_a_locked_reach_is_not_mended(page, editor):
    edit(editor, page, action="set radius", index=1, radius=9.0)
    edit(editor, page, action="change reach", start=90.0, end=160.0, locked=True)
    before = road(editor)
    page.locator("#list .row").first.click()
    run(page, "Mend", "This reach is locked")
    assert road(editor) == before


def test_a_lock_can_be_extended(page, editor):
    edit(editor, page, action="change reach", start=90.0, end=160.0, locked=True)
    select_reach(page, "0+100", "0+250")
    page.keyboard.press("l")
    page.wait_for_timeout(500)
    assert [(one["start"], one["end"]) for one in road(editor)["reaches"]] == [(90, 250)]


def test_stop_leaves_the_road_no_dearer_than_the_best_so_far(page, editor):
    usual, shown = road(editor)["cost"], []
    page.get_by_label("Effort").select_option("thorough")
    page.get_by_role("button", name="Optimise road").click()
    while not shown or shown[-1] > usual - 1:
        shown.append(
            float(
                page.locator("#best-cost").inner_text(timeout=PATIENCE).split()[0].replace(",", "")
            )
        )
    page.keyboard.press("Escape")
    last = editor.call("task")["bestCost"]
    expect(page.locator("#message")).to_contain_text("costs", timeout=PATIENCE)
    assert (np.diff(shown) <= 0).all() and road(editor)["cost"] <= last <= shown[-1] + 0.5
    assert road(editor)["cost"] == editor.call("task")["bestCost"]
    assert cost(page) == f"{road(editor)['cost']:,.0f}"


def test_save_is_on_the_screen_at_900_pixels(page, editor):
    page.set_viewport_size({"width": 900, "height": 700})
    box = page.get_by_role("button", name="Save").bounding_box()
    assert box["x"] + box["width"] <= 900


def test_the_command_advised_after_a_save_opens_the_road(page, dem, tmp_path):
    design = write_road(tmp_path / "road.json")
    command = [dem, design, "--out", tmp_path / "my road", "--no-report", *RULES, *QUICK_FLAGS]
    with Editor(*command) as editor:
        page.goto(editor.address)
        saved = cost(page)
        save(page)
        editor.process.send_signal(signal.SIGINT)
        editor.process.wait(30)
        page.keyboard.press("d")
        expect(page.locator("#stopped")).to_be_visible()
        advised = page.locator("#stopped pre")
        command = shlex.split(advised.inner_text())[2:] if advised.count() else command
    with Editor(*command) as editor:
        assert f"{road(editor)['cost']:,.0f}" == saved
