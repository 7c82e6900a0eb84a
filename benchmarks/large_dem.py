"""One 1 km road on a 20,000 x 20,000 DEM, against the same road on a clip of it.

    python -m benchmarks.large_dem [--size CELLS] [--rounds N] [--effort E] [--strips]

Each run is the whole `forestroad optimize` command in a new process, report included. The large
DEM is the demo's hillside mirrored over and over: a real file of 1.6 GB, in the temporary folder.
The two take turns, after one run that fills the kernel cache. Needs Linux or macOS, for wait4.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

WEST, NORTH = 440_000, 4_960_000
ROWS_AT_ONCE = 256


def write_inputs(folder, size, strips):
    import numpy as np
    import rasterio
    from rasterio.transform import Affine

    from forestroadcore.terrain.synthetic import demo_terrain

    ground, line = demo_terrain()
    hill = ground.heights[::-1]
    top, left = (size - hill.shape[0]) // 2, (size - hill.shape[1]) // 2

    def mirrored(places, count):
        return count - 0.5 - np.abs(places % (2 * count) - count + 0.5)

    def write(name, first_row, first_column, rows, columns):
        grid = Affine(1, 0, WEST + first_column, 0, -1, NORTH - first_row)
        form = {"count": 1, "dtype": "float32", "crs": "EPSG:32610", "tiled": not strips}
        across = mirrored(np.arange(columns) + first_column - left, hill.shape[1]).astype(int)
        with rasterio.open(
            folder / name, "w", "GTiff", columns, rows, transform=grid, **form
        ) as dem:
            for start in range(0, rows, ROWS_AT_ONCE):
                end = min(start + ROWS_AT_ONCE, rows)
                down = mirrored(np.arange(start, end) + first_row - top, hill.shape[0]).astype(int)
                dem.write(hill[down][:, across], 1, window=((start, end), (0, columns)))

    write("large.tif", 0, 0, size, size)
    write("clipped.tif", top - 200, left - 400, hill.shape[0] + 400, hill.shape[1] + 800)
    # Two more legs take the demo's line to 1 km.
    points = np.vstack([(85, 215), line, (960, 345)])
    points += (WEST + left, NORTH - top - hill.shape[0])
    np.savetxt(folder / "line.csv", points, "%.1f", ",", header="x,y", comments="")


def optimize(folder, name, effort):
    """Seconds, peak megabytes, and the design less the record of its inputs."""
    out = folder / name
    command = [
        sys.executable,
        "-m",
        "forestroadcore",
        "optimize",
        f"{out}.tif",
        folder / "line.csv",
    ]
    command += ["--out", out, "--overwrite", "--set", f"search.effort={effort}"]
    started = time.perf_counter()
    with (folder / "log.txt").open("w") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit((folder / "log.txt").read_text())
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return seconds, megabytes, json.loads((out / "design.json").read_bytes()) | {"inputs": None}


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--size", type=int, default=20_000, help="cells a side, at least 2000")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--strips", action="store_true", help="store rows, not square blocks")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Elsewhere, because a child's peak memory starts from that of its parent.
        with ProcessPoolExecutor(1) as writer:
            writer.submit(write_inputs, folder, given.size, given.strips).result()
        optimize(folder, "clipped", "quick")
        runs = {"clipped": [], "large": []}
        for _ in range(given.rounds):
            for dem, results in runs.items():
                results.append(optimize(folder, dem, given.effort))
        length = json.loads((folder / "large" / "summary.json").read_bytes())["length_m"]
    print(f"A road of {length:,.0f} m on {given.size:,} x {given.size:,} cells; medians")
    for column, unit in enumerate(("s", "MB")):
        clipped, large = (statistics.median(run[column] for run in runs[dem]) for dem in runs)
        print(f"{unit:2} clipped {clipped:7.1f}  large {large:7.1f}  {large / clipped:.2f}x")
    is_same = runs["clipped"][0][2] == runs["large"][0][2]
    print("The designs are identical." if is_same else "THE DESIGNS DIFFER.")
    return int(not is_same)


if __name__ == "__main__":
    sys.exit(main())
