"""The time and memory of the paper's whole procedure, and the roads that it finds.

    python -m benchmarks.paper_procedure [CASE ...] [--plain] [--set KEY=VALUE ...]

Each run is the whole `forestroad optimize --search paper` command in a new process, report
included, after one brief run that fills the kernel cache. The cases come from the folder that
FORESTROAD_DATA names. Needs Linux or macOS, for wait4.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CASES = {"abby-spur": "abby", "oso-bench": "oso", "nz-ridge": "nz"}


def optimize(data, case, out, options):
    """Seconds, peak megabytes and the summary."""
    command = [sys.executable, "-m", "forestroadcore", "optimize", "--search", "paper"]
    command += [data / f"terrain/{CASES[case]}.tif", data / f"cases/{case}.shp"]
    started = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(
            [*command, "--out", out, "--overwrite", *options], stdout=log, stderr=log
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 3):
            log.seek(0)
            sys.exit(log.read())
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return seconds, megabytes, json.loads((out / "summary.json").read_bytes())


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--plain", action="store_true", help="use the settings of plain.toml")
    parser.add_argument("--set", action="append", default=[], help="a setting, as key=value")
    given = parser.parse_args()
    if not os.environ.get("FORESTROAD_DATA") or not set(given.cases) <= set(CASES):
        parser.error(f"set FORESTROAD_DATA to the folder of cases, and choose among {list(CASES)}")
    data = Path(os.environ["FORESTROAD_DATA"])
    options = [word for setting in given.set for word in ("--set", setting)]
    options += ["--settings", data / "cases/plain.toml"] if given.plain else []
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "road")
        optimize(data, given.cases[0], out, [*options, "--set", "search.iterations=1"])
        print("case        command s  search s  peak MB  candidates  fixed plan     found  valid")
        for case in given.cases:
            seconds, megabytes, summary = optimize(data, case, out, options)
            print(
                f"{case:10}{seconds:11.1f}{summary['search_seconds']:10.1f}{megabytes:9.0f}"
                f"{summary['evaluations']:12,}{summary['fixed_plan_cost']:12,.0f}"
                f"{summary['total_cost']:10,.0f}  {summary['feasible']}"
            )


if __name__ == "__main__":
    main()
