"""Finding, upgrading and paying for roads that were designed, and then built into real terrain.

    python -m benchmarks.old_roads [find] [upgrade] [traverse] [size] [--keep FOLDER]

`size` uses invented hills. Times are processor seconds, with reports, and are shown as ratios.
"""

import argparse
import csv
import os
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from rasterio.transform import Affine
from scipy.spatial import KDTree

import forestroadcore
from forestroadcore.existing.lines import across, evenly
from forestroadcore.io.dem.geotiff import NO_DATA, new_geotiff
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.surface import FinishedSurface
from forestroadcore.tables import Floats
from forestroadcore.tools.steps.stored_roads import load_road
from toolbox_tests.existing.built_roads import changes_between

JOBS = {"abby-1": "haul-road", "oso-1": "spur", "quebec-1": "spur", "slovenia-1": "haul-road"}
QUICK: dict[str, Any] = {"overrides": {"search.effort": "quick"}, "overwrite": True}
NOISE = 0.03


def timed(
    tool: Callable[..., forestroadcore.Result], *given: Any, **options: Any
) -> tuple[Any, float]:
    start = time.process_time()
    return tool(*given, **options).summary, time.process_time() - start


class BuiltRoad:
    """A job's road, and a DEM of 1 m cells that holds its subgrade."""

    def __init__(self, name: str, folder: Path) -> None:
        data = Path(os.environ["FORESTROAD_DATA"])
        jobs = csv.DictReader((data / "cases" / "jobs.csv").read_text("utf-8").splitlines())
        job = next(row for row in jobs if row["job"] == name)
        self.name, self.standard, self.dem = name, JOBS[name], data / "terrain" / job["terrain"]
        self.design, self.built, self.out = folder / name, folder / f"{name}.tif", folder / "out"
        self.ends = [(float(job[f"{end}_x"]), float(job[f"{end}_y"])) for end in ("start", "end")]
        if not self.design.exists():
            forestroadcore.route(
                self.dem, self.ends, out=self.design, standard=self.standard, report=False, **QUICK
            )
        self.package = load_road(self.dem, self.design, {})[1]
        self.line = self.package.frame.to_map(self.package.road.sections.places(0.0))
        build_into(self.package, self.built)

    @property
    def mapped(self) -> shapely.LineString:
        """From 5 to 15 m off."""
        line = evenly(self.line, 20.0)
        offsets = 10 + 5 * np.sin(np.linspace(0, 6, len(line)))
        return shapely.LineString(across(line, offsets[:, None])[:, 0])


def build_into(package: RoadPackage, path: Path) -> None:
    ground, centre = package.site.ground, package.road.sections.places(0.0)
    xs, ys = (np.arange(np.ceil(low) + 0.5, high - 1) for low, high in ground.corners.T)
    places = np.stack(np.meshgrid(xs, ys[::-1]), -1).reshape(-1, 2)
    heights, is_near = (
        ground.sample(*places.T),
        KDTree(centre).query(places, distance_upper_bound=50)[0] < 50,
    )
    heights[is_near] = FinishedSurface(package.road).heights(places[is_near])
    heights += np.random.default_rng(0).normal(0, NOISE, len(heights))
    west, north = package.frame.to_map((xs[0] - 0.5, ys[-1] + 0.5))
    with new_geotiff(
        path, len(xs), len(ys), Affine(1, 0, west, 0, -1, north), package.frame
    ) as raster:
        raster.write(np.nan_to_num(heights, nan=NO_DATA).reshape(len(ys), -1), 1)


def find(road: BuiltRoad) -> str:
    assess = partial(timed, forestroadcore.assess, out=road.out / "found", overwrite=True)
    untouched = assess(road.dem, road.mapped)[0]
    found, seconds = assess(road.built, road.mapped)
    table = np.genfromtxt(road.out / "found" / "measurements.csv", delimiter=",", skip_header=1)
    seen = table[np.isfinite(table[:, 6])]
    off = shapely.distance(shapely.points(seen[:, 2:4]), shapely.LineString(road.line))
    widths = road.package.road.sections.sides.shoulder.sum(axis=1)[
        KDTree(road.line).query(seen[:, 2:4])[1]
    ]
    usual = timed(
        forestroadcore.evaluate, road.dem, road.design, out=road.out / "road", overwrite=True
    )[1]
    paid, paying = timed(
        forestroadcore.as_built,
        road.dem,
        road.design,
        road.built,
        out=road.out / "pay",
        overwrite=True,
    )
    exporting = timed(
        forestroadcore.export, road.dem, road.design, out=road.out / "export", overwrite=True
    )[1]
    worst = max(abs(paid[key] / volume - 1) for key, volume in paid["designed"].items())
    return (
        f"found {found['found_m'] / found['length_m']:.0%}, off {np.median(off):.2f} m, width "
        f"{np.median(np.abs(seen[:, 6] - widths)):.2f} m off, on untouched ground "
        f"{untouched['found_m'] / untouched['length_m']:.0%}, {seconds / usual:.2f} of evaluate; "
        f"paid within {worst:.1%}, {len(paid['out_of_tolerance'])} faults, "
        f"{paying / exporting:.2f} of export"
    )


def upgrade(road: BuiltRoad) -> str:
    options = {"out": road.out / "road", "standard": road.standard, **QUICK}
    same, seconds = timed(forestroadcore.upgrade, road.built, road.mapped, **options)
    usual = timed(forestroadcore.optimize, road.dem, road.mapped, **options)[1]
    earth = (same["cut_m3"] + same["fill_m3"]) / (road.package.road.cut + road.package.road.fill)
    said = f"valid {same['feasible']}, {earth:.0%} of the earth, {seconds / usual:.2f} of optimize"
    if road.standard == "spur":
        options["standard"] = "haul-road"
        wider = forestroadcore.upgrade(road.built, road.mapped, **options).summary
        said += f"; as haul-road valid {wider['feasible']}, {_against_a_count(road)}, "
        new = forestroadcore.route(road.dem, road.ends, **options).summary
        said += f"{wider['total_cost'] / new['total_cost']:.2f} of a new road's cost"
    return said


def _against_a_count(road: BuiltRoad) -> str:
    """Topsoil is switched off, so that the count needs nothing but the two surfaces."""
    works = forestroadcore.export(
        road.built, road.out / "road", out=road.out / "count", formats=["geotiff"],
        overrides={"earthwork.topsoil_depth": 0}, allow_invalid=True, overwrite=True,
    ).road  # fmt: skip
    counted = changes_between(road.built, road.out / "count" / "surface.tif")
    cut, fill = np.array([works.cut, works.fill]) / counted - 1
    return f"cut {cut:+.1%} and fill {fill:+.1%} of a count"


def traverse(road: BuiltRoad) -> str:
    """Stations 15 m apart, with side shots every 5 m out to 30 m."""
    frame, ground = road.package.frame, road.package.site.ground
    line = evenly(frame.to_local(road.line), 15.0)
    heights = ground.sample(*np.moveaxis(across(line, np.arange(-30, 31, 5.0)), -1, 0))
    rows: list[list[object]] = [
        ["from", "to", "azimuth", "distance", "slope_percent", "side", "x", "y", "z"]
    ]
    rows.append([0, *[""] * 5, *frame.to_map(line[0]), heights[0, 6]])
    for n, (east, north) in enumerate(np.diff(line, axis=0)):
        run, rise = np.hypot(east, north), heights[n + 1, 6] - heights[n, 6]
        rows.append([n, n + 1, np.degrees(np.arctan2(east, north)) % 360, run, 100 * rise / run])
    for n, section in enumerate(heights):
        for side, outward in (("left", section[6::-1]), ("right", section[6:])):
            rows += [
                [n, "", "", 5, round(20 * rise), side]
                for rise in np.diff(outward)
                if np.isfinite(rise)
            ]
    with (notes := road.design.with_suffix(".csv")).open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    out, crs = road.out / "road", frame.crs.to_wkt()
    surveyed = forestroadcore.optimize(
        notes, notes, crs=crs, out=out, standard=road.standard, report=False, **QUICK
    ).summary
    real = forestroadcore.evaluate(road.dem, out).summary
    return ", ".join(f"{key} {surveyed[key] / real[key] - 1:+.0%}" for key in ("cut_m3", "fill_m3"))


def _hills(path: Path, length: int, roads: int) -> list[shapely.LineString]:
    """With level roadbeds that run east, 200 m apart."""
    x, y = (
        np.arange(length + 200, dtype=np.float32) - 99.5,
        np.arange(200 * roads, dtype=np.float32)[::-1, None] + 0.5,
    )
    along, aside = 6 * np.sin(x / 150) + 1.2 * np.sin(x / 37), y % 200 - 100
    natural, beyond = 0.25 * y + along + 0.4 * np.sin(x / 9), np.maximum(np.abs(aside) - 2.5, 0)
    level = 0.25 * (y - aside) + along
    heights = 300 + np.clip(natural, level - beyond / 1.5, level + beyond)
    to_map = Affine(1, 0, 499_900, 0, -1, 5_000_000 + 200 * roads)
    with rasterio.open(
        path, "w", "GTiff", *heights.shape[::-1], 1, "EPSG:32610", to_map, "float32", tiled=True
    ) as raster:
        raster.write(heights, 1)
    norths = 5_000_108 + 200 * np.arange(roads)
    return [shapely.LineString([(500_000, north), (500_000 + length, north)]) for north in norths]


def _alone(tool: str, *given: Any, **options: Any) -> str:
    seconds = timed(getattr(forestroadcore, tool), *given, **options)[1]
    return f"{seconds:.1f} s, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"


def size(folder: Path) -> None:
    def run(label: str, tool: str, *given: Any) -> None:
        with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
            print(
                label,
                pool.submit(_alone, tool, *given, out=folder / tool, overwrite=True).result(),
                flush=True,
            )

    dem = folder / "hills.tif"
    for roads in (2, 20):
        run(
            f"assess {5 * roads} km:",
            "assess",
            dem,
            shapely.MultiLineString(_hills(dem, 5000, roads)),
        )
    for length in (1000, 10_000):
        line: Floats = np.array(_hills(dem, length, 1)[0].coords) + np.array([0, 30])
        design = folder / f"design-{length}"
        forestroadcore.profile(dem, line, out=design, report=False, time_limit=3, **QUICK)
        forestroadcore.export(
            dem, design, out=design, formats=["geotiff"], allow_invalid=True, overwrite=True
        )
        run(f"as-built {length // 1000} km:", "as_built", dem, design, design / "surface.tif")


def main() -> None:
    checks = {"find": find, "upgrade": upgrade, "traverse": traverse}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", default=[*checks, "size"])
    parser.add_argument("--keep", type=Path)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (folder := asked.keep or Path(scratch)).mkdir(exist_ok=True)
        for name in JOBS if checks.keys() & asked.checks else ():
            road = BuiltRoad(name, folder)
            for check in (check for check in checks if check in asked.checks):
                print(name, f"{check}:", checks[check](road), flush=True)
        if "size" in asked.checks:
            size(folder)


if __name__ == "__main__":
    main()
