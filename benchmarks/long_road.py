"""A road of 1 km against one of 10 km, on hills that repeat every kilometre.

    python -m benchmarks.long_road [--times N]

Each kilometre is the same problem, so equal quality shows as an equal cost per kilometre. The long
road has a small advantage: it need not return to the line at the end of each. Every run has a
process of its own. Needs Linux or macOS, for getrusage.
"""

import argparse
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

import numpy as np
from scipy.ndimage import gaussian_filter

from benchmarks.search_cases import reported_cost
from forestroadcore.geometry.drawn_line import DrawnLine
from forestroadcore.settings.layers import combine
from forestroadcore.tabu.solve import solve
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.site import Site


def repeating_hills(kilometres):
    random, heights = np.random.default_rng(0), 0.2 * np.arange(500.0)[:, None] + np.zeros(1000)
    for size, relief in [(70, 7.0), (25, 2.0), (5, 0.25)]:
        noise = gaussian_filter(random.standard_normal(heights.shape), size, mode="wrap")
        heights += relief * noise / noise.std()
    tiled = np.tile(heights.astype(np.float32), kilometres + 1)[:, : 1000 * kilometres + 500]
    return Ground.of(tiled, -250, -250, 1, 1)


def run(kilometres, seed):
    """Seconds, cost per kilometre and peak megabytes."""
    site, settings = Site(repeating_hills(kilometres)), combine({})
    line = DrawnLine(np.array([(0.0, 0), (1000 * kilometres, 0)]), np.full(2, np.nan))
    found = solve(line, site, settings, seed=seed)
    cost = reported_cost(found.design, site, settings) or np.inf
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return found.seconds, cost / kilometres, peak / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--times", type=int, default=10)
    times = parser.parse_args().times
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        short = [median(column) for column in zip(*pool.map(run, [1] * 3, range(3)), strict=True)]
        long = pool.submit(run, times, 0).result()
    print("            seconds  cost per km  peak MB")
    for name, (seconds, cost, peak) in (("1 km", short), (f"{times} km", long)):
        print(f"{name:10}{seconds:9.1f}{cost:13,.0f}{peak:9.0f}")
    print(f"{'ratio':10}{long[0] / short[0]:9.1f}{long[1] / short[1]:13.3f}")


if __name__ == "__main__":
    main()
