"""A job in feet is in feet throughout."""

import re

import fiona
import pytest

from toolbox_tests.editor.page.driving import (
    expect,
    made,
    saved_design,
    select_reach,
    type_in,
    write_road,
)
from toolbox_tests.editor.server.running import Editor

INCH, YARD = 0.0254, 0.9144


@pytest.fixture(scope="module")
def running(dem, tmp_path_factory):
    folder = tmp_path_factory.mktemp("feet")
    rules = ("--standard", "haul-road-us", "--set", "report.units=us", "--no-report")
    with Editor(dem, write_road(folder / "road.json"), "--out", folder / "out", *rules) as editor:
        yield editor


def add(page, kind):
    page.get_by_label("Add a structure").select_option(kind)
    made(page, f"add a {kind}")


def test_a_reachs_rate_is_by_the_cubic_yard_and_its_width_may_have_a_foot_mark(page, editor):
    select_reach(page, "3+00", "6+00")
    page.locator('select[name="More"]').select_option("rates.excavation")
    expect(page.locator("label", has_text="Excavation rate").last).to_contain_text("/yd³")
    type_in(page, "Excavation rate", "9")
    made(page, "change a reach")
    with page.expect_response("**/api/edit"):
        type_in(page, "Road width", "16'")
    (reach,) = saved_design(page, editor)["settings"]["reach"]
    wanted = {"rates.excavation": 9 / YARD**3, "section.road_width": 16 * 12 * INCH}
    assert reach["set"] == pytest.approx(wanted)


@pytest.mark.parametrize(("typed", "inches"), [("18", 18), ('24"', 24), ("900 mm", 36)])
def test_pipes_come_in_us_sizes(page, editor, typed, inches):
    add(page, "cross drain")
    type_in(page, "Diameter", typed if inches != 18 else "18.0")
    made(page, "change a")
    (decision,) = saved_design(page, editor)["settings"]["structure"]
    assert decision["size"] == pytest.approx(inches * INCH)
    with fiona.open(f"{editor.call('setup')['out']}/structures.shp") as layer:
        sizes = [one.properties["size"] for one in layer if "drain" in one.properties["kind"]]
    assert all(size / INCH == pytest.approx(6 * round(size / INCH / 6), abs=0.01) for size in sizes)


def test_refusals_are_in_feet_and_name_nothing_internal(page, editor):
    add(page, "turnout")
    type_in(page, "Length", "700")
    expect(page.locator("#message")).to_have_text(
        re.compile("^The length must be from 16.4 to 656")
    )
    page.get_by_label("Add a structure").select_option("turnout")
    expect(page.locator("#message")).to_contain_text(
        "The turnout at 6+62.7 and the turnout at 6+62.7"
    )
