"""Settings, layers, structures, files and the 3D view, from the page to the saved files."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image

import forestroadcore
from toolbox_tests.editor.page.driving import (
    PATIENCE,
    cost,
    expect,
    handle,
    made,
    save,
    saved_design,
    select_reach,
    type_in,
)
from toolbox_tests.editor.server.running import Editor, middle_of
from toolbox_tests.tools.valley_job import structures_in, write_shapes


def out_of(editor):
    return Path(editor.call("setup")["out"])


def open_sheet(page, name):
    page.locator("#toolbar").get_by_role("button", name=name).click()
    return page.locator("#sheet")


def test_the_standard_and_any_setting_are_changed_and_saved(page, editor, dem):
    usual, sheet = cost(page), open_sheet(page, "Settings")
    sheet.locator('[name="Standard"]').select_option("spur")
    made(page, "choose a standard")
    expect(page.locator("#toolbar .about")).to_contain_text("spur")
    sheet.locator('[name="Find"]').fill("digging cut")
    expect(sheet.locator(".setting")).to_contain_text("USD/m³Digging cut or borrow, in place")
    type_in(page, "rates.excavation", "-1")
    expect(page.locator("#message")).to_contain_text("excavation rate must be at least 0")
    type_in(page, "rates.excavation", "11")
    made(page, "change a setting")
    settings = saved_design(page, editor)["settings"]
    assert (settings["standard"], settings["rates"]["excavation"]) == ("spur", 11)
    assert (
        usual
        != cost(page)
        == f"{forestroadcore.evaluate(dem, out_of(editor)).road.total_cost:,.0f}"
    )


def test_layers_are_added_and_removed_and_ground_to_avoid_is_drawn(page, editor, dem, tmp_path):
    streams = write_shapes(tmp_path / "creek.shp", shapely.LineString([(200, 90), (205, -90)]))
    sheet = open_sheet(page, "Layers")
    sheet.get_by_label("It holds").select_option("streams")
    type_in(page, "File", f'"{streams}"')
    made(page, "add a site layer")
    expect(page.locator("#legend")).to_contain_text("Stream")
    assert saved_design(page, editor)["inputs"]["streams"]["name"] == "creek.shp"
    assert "stream culvert" in [one["kind"] for one in structures_in(out_of(editor))]
    sheet.get_by_title("Remove Streams").click()
    made(page, "remove a site layer")

    sheet.get_by_role("button", name="Draw ground").click()
    expect(page.locator("#choices")).to_contain_text("Ground to avoid")
    page.wait_for_timeout(200)
    x, y = middle_of(handle(page, "point", 2))
    for across, down in ((20, -50), (60, -50), (60, 50), (20, 50)):
        page.mouse.click(x + across, y + down)
    page.keyboard.press("Enter")
    made(page, "draw ground")
    expect(page.locator("#list")).to_contain_text("Drawn area 1")
    assert "streams" not in saved_design(page, editor)["inputs"]
    (broken,) = forestroadcore.evaluate(dem, out_of(editor)).violations
    assert "forbidden_ground" in broken


def test_the_report_is_opened_and_the_road_exported(page, editor):
    sheet = open_sheet(page, "Files")
    sheet.get_by_role("button", name="Save and draw").click()
    address = sheet.get_by_role("link", name="Open the report").get_attribute(
        "href", timeout=PATIENCE
    )
    status, headers, content = editor.request(address.partition(editor.host)[2])
    assert (status, headers.get_content_type(), content[:5]) == (200, "application/pdf", b"%PDF-")
    for box in sheet.get_by_role("checkbox").all()[3:]:
        box.uncheck()
    sheet.get_by_role("button", name="Save and export").click()
    with page.expect_download(timeout=PATIENCE) as download:
        sheet.get_by_role("link", name="stakeout.csv").click(timeout=PATIENCE)
    assert download.value.path().read_bytes() == (out_of(editor) / "stakeout.csv").read_bytes()
    assert (out_of(editor) / "drawing.dxf").exists() and not (out_of(editor) / "road.kml").exists()
    page.keyboard.press("d")
    expect(sheet.get_by_role("link")).to_have_count(0)


def test_a_wall_is_placed_and_forbidden(page, editor):
    raised = {"action": "move grade point", "index": 2, "height": 313.5}
    editor.call("edit", revision=editor.call("state")["revision"], edit=raised)
    page.reload()
    page.get_by_label("Add a structure").select_option("wall")
    made(page, "change a reach")
    save(page)
    wall, *_ = (one for one in structures_in(out_of(editor)) if one["kind"] == "wall")
    assert wall["station"] == pytest.approx(202, abs=3)
    walls = page.locator("#profile .handle.span")
    for left in reversed(range(walls.count())):
        walls.last.click()
        page.get_by_role("button", name="Forbid it here").click()
        expect(walls).to_have_count(left)
    reaches = saved_design(page, editor)["settings"]["reach"]
    assert {"section.walls": "none"} in [reach["set"] for reach in reaches]
    assert "wall" not in [one["kind"] for one in structures_in(out_of(editor))]


def test_a_crossing_shows_its_flood_and_changes_kind(page, valley_dem, valley_road, tmp_path):
    with Editor(valley_dem, valley_road, "--out", tmp_path, "--no-report") as editor:
        page.goto(editor.address)
        found = enumerate(editor.call("state")["road"]["structures"])
        handle(
            page, "structure", next(n for n, one in found if one["isOnStream"]), "profile"
        ).click()
        expect(page.locator("#inspector .flood")).to_contain_text("deep at the inlet")
        expect(page.locator("#profile path.flood").first).to_be_attached()
        for kind in ("ford", "bridge"):
            page.get_by_label("Kind").select_option(kind)
            expect(page.locator("#inspector h2")).to_have_text(kind.capitalize())
            save(page)
            assert kind in [one["kind"] for one in structures_in(tmp_path)]
        page.get_by_label("Add a structure").select_option("rolling dip")
        select_reach(page, "0+010", "0+060")
        page.get_by_label("Forbid").select_option("ford")
        made(page, "forbid fords")
        decided = saved_design(page, editor)["settings"]["structure"]
        assert [one["kind"] for one in decided if one["forbid"]] == ["ford"]


def test_the_road_is_driven_in_3d_and_the_section_follows(page, editor):
    page.keyboard.press("v")
    expect(page.locator("#scene")).to_have_attribute("aria-busy", "false")
    title = page.locator("#section-title h2").inner_text()
    page.get_by_role("button", name="Drive on").click()
    expect(page.locator("#section-title h2")).not_to_have_text(title)
    page.get_by_role("button", name="Halt").click()
    seen = np.array(Image.open(io.BytesIO(page.locator("#scene-drawing").screenshot())), float)
    height, width, _ = seen.shape
    sky, surface = seen[height // 6, width // 2], seen[-10, width // 2]
    assert sky[2] > sky[0] + 20 and np.ptp(surface[:3]) < 10
    assert (seen[..., 0] > seen[..., 2] + 60).any()  # The cut


def test_only_what_a_save_wrote_is_served_and_only_layers_are_read(page, editor, dem, tmp_path):
    save(page)
    (out_of(editor) / "road.kml").write_text("The user's own")
    (secret := tmp_path / "secret.txt").write_text("easting,northing,password")
    for name in ("road.kml", "design.json", "../road.json", "..%2Froad.json", dem.as_posix()):
        assert editor.request(f"/{editor.token}/files/{name}")[::2] == (404, b"")
    revision = editor.call("state")["revision"]
    for path in (secret, tmp_path, "/vsimem/a.shp"):
        asked = {
            "revision": revision,
            "edit": {"action": "add layer", "role": "avoid", "path": str(path)},
        }
        status, _, answer = editor.request(f"/{editor.token}/api/job", json.dumps(asked))
        assert status == 422 and b"password" not in answer
    for name in (
        "api/job",
        "api/export",
        "api/quote",
        "api/scene",
        "api/show",
        "api/settle",
        "files/report.pdf",
    ):
        body = "{}" if "api" in name else None
        assert editor.request(f"/x/{name}", body)[0] == 403
        for header in ({"Origin": "http://example.org"}, {"Host": "example.org"}):
            assert editor.request(f"/{editor.token}/{name}", body, header)[0] == 403
