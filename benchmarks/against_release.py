"""Whole commands of this checkout beside those of earlier commits, on the real jobs.

    python -m benchmarks.against_release COMMIT ... [--seeds 5] [--earlier-seeds 5]
        [--efforts quick normal] [--ground moderate] [--at-once 1] [--results FOLDER]

Each side starts with an empty cache of kernels, which its demo fills.
"""

import argparse
import math
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean, median

from benchmarks.commands import Run, Side, real_jobs, searched

Runs = dict[str, list[Run]]  # By job, a run for each seed


def runs_of(side: Side, effort: str, seeds: int, given: argparse.Namespace) -> Runs:
    jobs = real_jobs(given.ground)
    with ThreadPoolExecutor(given.at_once) as threads:
        wanted = product(jobs, range(1, seeds + 1))
        runs = iter([*threads.map(lambda one: searched(side, one[0], effort, one[1]), wanted)])
    return {job: [next(runs) for _ in range(seeds)] for job in jobs}


def print_effort(effort: str, now: Runs, earlier: dict[str, Runs]) -> None:
    against = "".join(f" Time over {commit}'s | Cost over {commit}'s |" for commit in earlier)
    print(f"\n| {effort} | Processor, s | Median cost | Valid | Worst over best |{against}")
    print("|" + " --- |" * (5 + 2 * len(earlier)))
    ratios = []
    for job, runs in now.items():
        (seconds, cost), costs = figures(runs), [run.cost for run in runs]
        others = [figures(theirs[job]) for theirs in earlier.values()]
        ratios.append([ratio for time, price in others for ratio in (seconds / time, cost / price)])
        print(
            f"| {job} | {seconds:.1f} | {cost:,.0f} | {sum(map(math.isfinite, costs))} "
            f"| {max(costs) / min(costs) - 1:.1%} |",
            *(f"{ratio:.2f} |" for ratio in ratios[-1]),
        )
    # Costs compare only where both sides have a valid road.
    columns = ([r for r in column if 0 < r < math.inf] for column in zip(*ratios, strict=True))
    print("| Geometric mean | | | | |", *(f"{geometric_mean(one):.3f} |" for one in columns))


def figures(runs: list[Run]) -> tuple[float, float]:
    return fmean(run.processor for run in runs), median(run.cost for run in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commits", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--earlier-seeds", type=int, default=5)
    parser.add_argument("--efforts", nargs="+", default=["quick", "normal"])
    parser.add_argument("--ground", default="", choices=["moderate", "steep", "lines"])
    parser.add_argument("--at-once", type=int, default=1, help="Commands that run side by side")
    parser.add_argument("--results", type=Path, help="Keeps each side's runs, to resume")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sides = {
            name: Side.of(name, given.results or Path(scratch)) for name in ("now", *given.commits)
        }
        for name, side in sides.items():
            print(f"The first demo of {name}: {side.run('first-demo', 'demo').seconds:.0f} s")
        now, found = sides.pop("now"), {}
        for effort in given.efforts:
            found[effort] = runs_of(now, effort, given.seeds, given)
            earlier = {n: runs_of(s, effort, given.earlier_seeds, given) for n, s in sides.items()}
            print_effort(effort, found[effort], earlier)
    runs = [run for effort in found.values() for job in effort.values() for run in job]
    print(f"\n{sum(run.warnings > 0 for run in runs)} of {len(runs)} roads have a field warning.")
    if {"quick", "normal"} <= found.keys():
        pairs = [
            zip(runs, found["normal"][job], strict=True) for job, runs in found["quick"].items()
        ]
        dearer = sum(normal.cost > quick.cost for job in pairs for quick, normal in job)
        print(f"\nNormal effort is dearer than quick in {dearer} runs.")


if __name__ == "__main__":
    main()
