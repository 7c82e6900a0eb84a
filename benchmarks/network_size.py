"""Time and memory of a network with ten times the landings, on invented hills.

    python -m benchmarks.network_size [--landings 4] [--keep FOLDER]

Each landing has a block of the same size, so the larger network covers ten times the ground.
Memory is the greatest sum over the command and its workers, of pages in proportion to how many
processes share them. Needs Linux.
"""

import argparse
import contextlib
import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import fiona
import numpy as np
import psutil
import shapely

from benchmarks.editor import NORTH, WEST, forestroad, write_dem

SIZE, EDGE, BLOCK = 3000, 500, 220.0
MOST_TIME, MOST_MEGABYTES = 15, 2000


def write_harvest(path, count):
    """The existing road runs along the north side of the blocks."""
    across, random = math.ceil(math.sqrt(count)), np.random.default_rng(0)
    blocks = np.array([(n % across, -(n // across) - 0.5) for n in range(count)])
    corner = np.array([WEST + EDGE, NORTH - EDGE])
    places = corner + BLOCK * (blocks + random.uniform((0.2, -0.8), (0.8, -0.2), (count, 2)))
    road = shapely.LineString([corner, np.add(corner, (BLOCK * across, 0))])
    schema = {"geometry": "Point", "properties": {"volume_m3": "float"}}
    with fiona.open(path, "w", "GPKG", schema, "EPSG:32610", layer="landings") as layer:
        layer.writerecords(
            {"geometry": point.__geo_interface__, "properties": {"volume_m3": 2000.0}}
            for point in shapely.points(places)
        )
    with fiona.open(
        path, "w", "GPKG", {"geometry": "LineString"}, "EPSG:32610", layer="roads"
    ) as f:
        f.write({"geometry": road.__geo_interface__})


def measured(dem, folder, count):
    path, out = folder / f"{count}.gpkg", folder / str(count)
    write_harvest(path, count)
    command = [sys.executable, "-m", "forestroadcore", "network", dem, f"{path}|layername=landings"]
    command += ["--from-roads", f"{path}|layername=roads", "--out", out, "--no-report"]
    command += ["--standard", "haul-road", "--set", "search.effort=quick"]
    started, peak = time.perf_counter(), 0
    run = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while run.poll() is None:
        with contextlib.suppress(psutil.Error):  # One has just ended
            every = [run, *run.children(recursive=True)]
            peak = max(peak, sum(process.memory_full_info().pss for process in every) / 1e6)
        time.sleep(0.5)
    seconds, summary = (
        time.perf_counter() - started,
        json.loads((out / "summary.json").read_bytes()),
    )
    print(
        f"{count} landings: {len(summary['unreached'])} unreached, {summary['length_m']:,.0f} m of "
        f"road, {len(summary['warnings'])} warnings, {seconds:.0f} s, {peak:.0f} MB",
        flush=True,
    )
    return seconds, peak


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--landings", type=int, default=4, choices=range(1, 9))
    parser.add_argument("--keep", type=Path, help="a new folder for the networks")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        write_dem(dem := folder / "hills.tif", SIZE)
        # Fills the kernel cache
        forestroad("demo", "--out", folder / "demo", "--set", "search.effort=quick", "--no-report")
        (few, _), (many, peak) = (measured(dem, folder, n * given.landings) for n in (1, 10))
    print(f"Ten times the landings take {many / few:.1f} times as long")
    return int(many / few > MOST_TIME or peak > MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
