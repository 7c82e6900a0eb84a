"""The editor in real Chromium: a drag and a reach on 2 km of road, then 10 km on a large DEM.

    python -m benchmarks.editor [short] [long] [--size CELLS] [--keep FOLDER]
    python -m benchmarks.editor drags --against COMMIT

A drag is timed in the page, from the pointer's move to the first frame after the one with the new
cost and rules. The ground is invented hills, under the standard haul-road. The long road is not
optimised, and runs diagonally, which is the worst case for memory. Its DEM is a real file of 1.6 GB
with no overviews, in the temporary folder unless --keep names one to use again. Needs Linux, for
/proc.
"""

import argparse
import json
import math
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
import rasterio
from playwright.sync_api import expect
from rasterio.transform import Affine
from scipy.ndimage import gaussian_filter

from benchmarks.commands import Side
from forestroadcore.cost.priced_road import price_road
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.plan import plan_table
from forestroadcore.geometry.stationing import places_at
from forestroadcore.io.designs.design_file import write_design
from forestroadcore.road.package import RoadPackage
from forestroadcore.terrain.site import Site
from forestroadcore.tools.steps.job import Job
from toolbox_tests.editor.server.running import Editor, chromium, middle_of

WEST, NORTH, PERIOD = 440_000, 4_960_000, 1000
MOST_DRAG, MOST_REACH, MOST_MEGABYTES = 1 / 20, 1 / 5, 1000
PATIENCE = 3_600_000

TIMER = """() => {
  window.times = [];
  let moved = 0;
  addEventListener("pointermove", (event) => (moved = event.timeStamp), true);
  new MutationObserver(() => {
    const since = moved;
    requestAnimationFrame(() => times.push(performance.now() - since));
  }).observe(document.getElementById("summary"), { childList: true });
}"""
AFTER = """(count) => new Promise((done) => {
  const look = () => (times.length > count ? done(times.at(-1)) : setTimeout(look, 20));
  look();
})"""


def write_dem(path, size):
    """Hills on the side of ridges that run from south-west to north-east."""
    random, (y, x) = np.random.default_rng(0), np.mgrid[:PERIOD, :PERIOD]
    hills = 500 + 25 * np.sin(2 * np.pi * (x + y) / PERIOD)
    for width, relief in [(70, 5.0), (25, 1.5), (5, 0.25)]:
        noise = gaussian_filter(random.standard_normal(hills.shape), width, mode="wrap")
        hills += relief * noise / noise.std()
    strip = np.tile(hills.astype(np.float32), size // PERIOD)
    form = {"count": 1, "dtype": "float32", "crs": "EPSG:32610", "tiled": True}
    grid = Affine(1, 0, WEST, 0, -1, NORTH)
    with rasterio.open(path, "w", "GTiff", size, size, transform=grid, **form) as dem:
        dem.units = ("metre",)
        for top in range(0, size, PERIOD):
            dem.write(strip, 1, window=((top, top + PERIOD), (0, size)))


def forestroad(*arguments):
    """Seconds for a whole command."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "forestroadcore", *map(str, arguments)]
    run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode not in (0, 3):
        sys.exit(run.stderr)
    return time.perf_counter() - started


def job(folder, size, length):
    """A DEM, and a design on it that bends every 80 m and has a grade point every 40 m."""
    dem, road = folder / f"{size}.tif", folder / f"{size}-{length}.json"
    if not dem.exists():
        write_dem(dem, size)
    along = np.arange(0, length + 1, 80)
    aside = 25 * np.sin(along / 70)
    points = np.column_stack([along - aside, along + aside]) / math.sqrt(2)
    radii = np.pad(np.full(len(points) - 2, 70.0), 1)
    end = plan_table(points, radii)[-1].end
    stations = np.linspace(0, end, round(end / 40))
    design = Design(points, radii, stations, 0 * stations, np.full(len(stations), 20.0))
    own = Job.open(dem, {"standard": "haul-road"})
    corner = (size - length / math.sqrt(2)) / 2
    frame = own.dem.frame_at(WEST + corner, NORTH - size + corner)
    ground = own.dem.read(frame, points, 150.0).ground
    design = replace(design, grade_heights=ground.sample(*places_at(design, stations).T))
    site = Site(ground)
    priced = price_road(design, site, own.settings)
    write_design(RoadPackage("road", frame, site, own.settings, priced), road)
    return dem, road


def settled(page):
    page.wait_for_timeout(100)
    expect(page.locator("#plan")).to_have_attribute("aria-busy", "false", timeout=PATIENCE)


def opened(browser, editor):
    page = browser.new_page(viewport={"width": 1920, "height": 1080})
    page.goto(editor.address)
    settled(page)
    page.evaluate(TIMER)
    return page


def drag_times(page, view, kind):
    """Milliseconds for each of 30 moves of a point in the middle of the road."""
    handles = page.locator(f'#{view} [data-kind="{kind}"]')
    x, y = middle_of(handles.nth(handles.count() // 2))
    page.mouse.move(x, y)
    page.mouse.down()
    times = []
    for step in range(33):
        count = page.evaluate("() => times.length")
        page.mouse.move(x + 2 * math.cos(step), y + 5 + step % 5)
        times.append(page.evaluate(AFTER, count))
    page.keyboard.press("Escape")
    page.mouse.up()
    return np.array(times[3:])


def task_seconds(editor, name, **content):
    """The road is then put back as it was."""
    revision, started = editor.call("state")["revision"], time.perf_counter()
    editor.call(name, revision=revision, **content)
    while not (outcome := editor.call("task")["outcome"]):
        time.sleep(0.1)
    seconds = time.perf_counter() - started
    if outcome["is_error"]:
        sys.exit(outcome["text"])
    if name != "save" and (now := editor.call("state")["revision"]) != revision:
        editor.call("undo", revision=now, steps=1)
    return seconds


def search_seconds(editor, **span):
    return task_seconds(editor, "optimise", search={"effort": "normal", **span})


def optimised(folder):
    (dem, line), road = job(folder, 3000, 2000), folder / "optimised"
    if not road.exists():
        forestroad("optimize", dem, line, "--out", road, "--set", "search.effort=quick")
    return dem, road


def short_road(browser, folder, out):
    dem, road = optimised(folder)
    whole, bare = (
        median(
            forestroad("evaluate", dem, road, "--out", out / "e", "--overwrite", *more)
            for _ in "123"
        )
        for more in ([], ["--no-report"])
    )
    print(f"evaluate as a command: {whole:.2f} s, or {bare:.2f} s with --no-report")
    with Editor(dem, road, "--out", out / "short") as editor:
        page, shares = opened(browser, editor), []
        print(f"A road of {editor.call('state')['road']['length']:,.0f} m")
        for view, kind in (("plan", "point"), ("profile", "grade")):
            times = drag_times(page, view, kind)
            middle = np.median(times)
            shares.append(middle / 1000 / whole)
            print(
                f"A drag in the {view}: median {middle:.0f} ms, slowest {times.max():.0f}; "
                f"1/{1 / shares[-1]:.0f} of evaluate, 1/{1000 * bare / middle:.0f} with no report"
            )
        search_seconds(editor, start=0, end=100)  # Loads the kernels
        reaches = [search_seconds(editor, start=s, end=s + 200) for s in (300, 900, 1500)]
        all_of_it = search_seconds(editor)
    listed = ", ".join(f"{seconds:.1f}" for seconds in reaches)
    print(f"Optimising 200 m: {listed} s; the whole road: {all_of_it:.1f} s")
    print(f"The slowest reach takes 1/{all_of_it / max(reaches):.1f} of the whole search")
    return max(shares) <= MOST_DRAG and max(reaches) / all_of_it <= MOST_REACH


def drags_against(browser, folder, out, commit):
    """Each version prices the same plan and profile under its own haul-road."""
    dem, road = optimised(folder)
    stored, medians = json.loads((road / "design.json").read_bytes()), {}
    bare = {key: stored[key] for key in ("format", "crs", "plan", "profile")}
    (road := out / "bare.json").write_text(json.dumps(bare | {"format_version": 2}))
    for name in (commit, "now"):
        arguments = dem, road, "--standard", "haul-road", "--out", out / name
        environment = Side.of(name, folder).environment if name == commit else None
        with Editor(*arguments, environment=environment) as editor:
            page = opened(browser, editor)
            page.wait_for_timeout(3000)  # For the field checks
            drags = (("plan", "point"), ("profile", "grade"))
            medians[name] = np.array([np.median(drag_times(page, *drag)) for drag in drags])
            page.close()
        print("{}: {:.0f} ms in the plan, {:.0f} ms in the profile".format(name, *medians[name]))
    print(
        "That is {:.2f} and {:.2f} of its time".format(
            *(shares := medians["now"] / medians[commit])
        )
    )
    return shares.max() <= 0.5


def long_road(browser, folder, out, size):
    dem, road = job(folder, size, size // 2)
    started = time.perf_counter()
    with Editor(dem, road, "--out", out / "long") as editor:

        def tell(step):
            status = Path(f"/proc/{editor.process.pid}/status").read_text()
            peak = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6
            print(f"{step}; peak so far {peak:.0f} MB", flush=True)
            return peak

        page = opened(browser, editor)
        seconds, length = time.perf_counter() - started, editor.call("state")["road"]["length"]
        tell(f"A road of {length:,.0f} m on {size:,} x {size:,} cells opens in {seconds:.1f} s")
        for name, keys in (("The whole DEM", "-" * 6), ("A close view", "f" + "+" * 5)):
            started = time.perf_counter()
            for key in keys:
                page.keyboard.press(key)
            settled(page)
            tell(f"{name} is drawn in {time.perf_counter() - started:.1f} s")
        for view, kind in (("plan", "point"), ("profile", "grade")):
            tell(f"A drag in the {view}: median {np.median(drag_times(page, view, kind)):.0f} ms")
        reach = {"start": length / 2, "end": length / 2 + 200}
        tell(f"Optimising 200 m: {search_seconds(editor, **reach):.1f} s")
        return (
            tell(f"Saving, with the report: {task_seconds(editor, 'save'):.1f} s") < MOST_MEGABYTES
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", default=["short", "long"])
    parser.add_argument("--size", type=int, default=20_000, help="cells a side, a multiple of 1000")
    parser.add_argument("--keep", type=Path, help="a folder for the DEMs and the designs")
    parser.add_argument("--against", default="016675a", help="the commit for `drags`")
    given, met = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        out, folder = Path(name), given.keep or Path(name)
        folder.mkdir(exist_ok=True)
        # Fills the kernel cache
        forestroad("demo", "--out", out / "demo", "--set", "search.effort=quick", "--no-report")
        if "short" in given.parts:
            met.append(short_road(browser, folder, out))
        if "drags" in given.parts:
            met.append(drags_against(browser, folder, out, given.against))
        if "long" in given.parts:
            met.append(long_road(browser, folder, out, given.size))
    print("Every target is met." if all(met) else "A TARGET IS MISSED.")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
