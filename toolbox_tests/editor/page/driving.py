"""What an engineer does in the page, and a road to do it on."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from toolbox_tests.tools.small_job import CRS, ORIGIN

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect

PATIENCE = 300_000  # Milliseconds. A first search may have to compile
RULES = ("--standard", "aruga-2005", "--set", "drainage.cross_drain_spacing=[[0,68]]")


def write_road(path):
    """A valid road of 403 m on the small job's hillside, as every release reads it."""
    corners = [(0, 0, 0), (120, 20, 200), (260, 0, 200), (400, 20, 0)]
    plan = [
        {"x": ORIGIN[0] + x, "y": ORIGIN[1] + y, "radius_m": radius} for x, y, radius in corners
    ]
    points = [(0, 300, 0), (70, 305.6, 20), (190, 311.6, 0), (330, 318.6, 20), (404.07, 323.6, 0)]
    keys = ("station_m", "height_m", "vertical_curve_m")
    profile = [dict(zip(keys, np.array(point, float).tolist(), strict=True)) for point in points]
    design = {"format": "road-optimizer-design", "format_version": 2, "crs": CRS}
    path.write_text(json.dumps(design | {"plan": plan, "profile": profile}), encoding="utf-8")
    return path


def select_reach(page, start, end):
    box = page.locator("#profile").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + 24
    page.mouse.move(x - 90, y)
    page.mouse.down()
    page.mouse.move(x + 90, y, steps=2)
    page.mouse.up()
    for name, station in (("From", start), ("To", end)):
        type_in(page, name, station)
        expect(page.locator(f'input[name="{name}"]')).not_to_be_focused()


def saved_design(page, editor):
    save(page)
    return json.loads(Path(editor.call("setup")["out"], "design.json").read_bytes())


def handle(page, kind, index, view="plan"):
    return page.locator(f'#{view} [data-kind="{kind}"][data-index="{index}"]')


def made(page, label):
    """Wait until the last step is this one."""
    undo = page.get_by_role("button", name="Undo")
    expect(undo).to_have_attribute("title", re.compile(f"Undo {label}"))
    expect(undo).to_be_enabled()


def run(page, button, outcome):
    """Start a search, and wait for what it says at its end."""
    if page.locator("#message").is_visible():
        page.locator("#message button").last.click()
    page.get_by_role("button", name=button).click()
    expect(page.locator("#message")).to_be_visible(timeout=PATIENCE)
    assert outcome in (said := page.locator("#message").inner_text()), said


def cost(page):
    return page.locator("#cost").inner_text()


def type_in(page, name, text):
    page.locator(f'input[name="{name}"]').fill(text)
    page.keyboard.press("Enter")


def save(page):
    page.keyboard.press("Control+s")
    expect(page.locator("#message")).to_contain_text("Saved", timeout=PATIENCE / 3)
