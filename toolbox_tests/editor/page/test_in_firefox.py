"""The main steps again, in the system's Firefox, which Playwright cannot drive."""

import json
import shutil
from pathlib import Path

import pytest

marionette = pytest.importorskip("marionette_driver.marionette", reason="Marionette is missing")
Wait = pytest.importorskip("marionette_driver").Wait
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
pytestmark = pytest.mark.skipif(not FIREFOX, reason="there is no Firefox on PATH")

ENTER, CONTROL = "\ue007", "\ue009"


class Tab:
    def __init__(self, driver, editor):
        self.driver, self.editor = driver, editor

    def until(self, condition):
        return Wait(self.driver, 120, 0.05).until(lambda _: condition())

    def middle(self, selector, text=""):
        find = """const [all, text] = [[...document.querySelectorAll(arguments[0])], arguments[1]];
            const box = all.find((one) => one.textContent.includes(text))?.getBoundingClientRect();
            const middle = box?.width && [box.x + box.width / 2, box.y + box.height / 2];
            return middle ? middle.map(Math.round) : null"""
        return self.until(lambda: self.driver.execute_script(find, [selector, text]))

    def mouse(self, place):
        mouse = self.driver.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        return mouse.pointer_move(*place)

    def press(self, selector, text=""):
        self.mouse(self.middle(selector, text)).click().perform()

    def keys(self, text):
        self.driver.actions.sequence("key", "keyboard").send_keys(text).perform()

    def made(self, label):
        self.middle(f'#toolbar [title^="Undo {label}"]:enabled')
        return self.editor.call("state")["road"]

    def with_control(self, key):
        keyboard = self.driver.actions.sequence("key", "keyboard")
        keyboard.key_down(CONTROL).send_keys(key).key_up(CONTROL).perform()

    def saved(self):
        self.with_control("s")
        self.middle("#message", "Saved")
        return json.loads(Path(self.editor.call("setup")["out"], "design.json").read_bytes())


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    folder = str(tmp_path_factory.mktemp("firefox"))
    opened = marionette.Marionette(
        bin=FIREFOX, headless=True, workspace=folder, gecko_log=f"{folder}/log"
    )
    opened.start_session()
    opened.set_window_rect(width=1366, height=850)
    yield opened
    opened.cleanup()


@pytest.fixture
def tab(driver, running):
    while (state := running.call("state"))["undo"]:
        running.call("undo", revision=state["revision"], steps=1)
    driver.navigate(running.address)
    opened = Tab(driver, running)
    opened.middle(point(0))
    return opened


def point(index):
    return f'#plan [data-kind="point"][data-index="{index}"]'


def test_an_end_is_dragged_back_and_a_double_click_removes_one_point(tab):
    (x, y), (back_x, back_y) = (tab.middle(point(index)) for index in (3, 2))
    to = round(x + 0.6 * (back_x - x)), round(y + 0.6 * (back_y - y))
    tab.mouse((x, y)).pointer_down().pointer_move(*to, duration=150).pointer_up().perform()
    road = tab.made("move the end")
    assert len(road["gradePoints"]) == 4 and road["length"] < 330
    tab.press(point(1))
    tab.mouse(tab.middle("#inspector button", "Remove")).click().pause(150).click().pause(
        400
    ).perform()
    tab.made("remove IP 1")
    assert len(tab.saved()["plan"]) == 3


def test_a_key_after_a_menu_starts_the_search(tab):
    x, y = tab.middle("#profile")
    tab.mouse((x - 200, y - 90)).pointer_down().pointer_move(
        x + 200, y - 90, duration=100
    ).pointer_up().perform()
    tab.middle('select[name="Shape"]')
    tab.driver.execute_script("document.querySelector('select[name=Shape]').focus()")
    tab.keys("o")
    tab.middle("#message", "search")
    assert tab.saved()["settings"]["reach"] == []


def test_a_rate_is_changed_and_ground_is_drawn(tab):
    tab.press("#toolbar button", "Settings")
    tab.press('input[name="Find"]')
    tab.keys("digging cut")
    tab.press('input[name="rates.excavation"]')
    tab.with_control("a")
    tab.keys(f"11{ENTER}")
    tab.made("change a setting")
    tab.press("#toolbar button", "Layers")
    tab.press("#sheet button", "Draw ground")
    tab.middle("#choices", "Ground to avoid")
    x, y = tab.middle("#plan")
    for across, down in ((0, 80), (80, 80), (40, 130)):
        tab.mouse((x + across, y + down)).click().perform()
    tab.keys(ENTER)
    tab.made("draw ground")
    settings = tab.saved()["settings"]
    assert settings["rates"]["excavation"] == 11 and len(settings["avoid"]["drawn"][0]) == 3
