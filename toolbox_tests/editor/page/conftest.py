import pytest

from toolbox_tests.editor.page.driving import RULES, expect, write_road
from toolbox_tests.editor.server.running import Editor, chromium, chromium_path
from toolbox_tests.tools.small_job import QUICK_FLAGS


@pytest.fixture(scope="module")
def browser():
    if not chromium_path():
        pytest.skip("there is no Chromium on PATH")
    expect.set_options(timeout=20_000)
    with chromium() as opened:
        yield opened


@pytest.fixture
def page(browser):
    page, faults, asked = browser.new_page(viewport={"width": 1366, "height": 768}), [], []
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda request: asked.append(request.url))
    yield page
    page.close()
    assert faults == []
    assert [url for url in asked if not url.startswith(("http://127.0.0.1:", "data:"))] == []


@pytest.fixture(scope="module")
def running(dem, tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    road = write_road(folder / "road.json")
    with Editor(dem, road, "--out", folder / "out", "--no-report", *RULES, *QUICK_FLAGS) as editor:
        yield editor


@pytest.fixture
def editor(running, page):
    """The page shows the road as it was opened."""
    while (state := running.call("state"))["undo"]:
        running.call("undo", revision=state["revision"], steps=1)
    page.goto(running.address)
    expect(page.locator("#cost")).to_be_visible()
    return running
