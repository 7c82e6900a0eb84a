"""The network against `route --from-roads` taken one landing at a time, and against its own files.

    python -m benchmarks.network [CASE ...] [--seeds 0 1 2] [--orders 5] [--keep FOLDER]

Both run under haul-road. The network's cost has its haul but not its pads. That of `route` has its
turnarounds but no haul. A second figure leaves all three out of both.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import fiona
import numpy as np
import shapely

import forestroadcore
from benchmarks.search_cases import data_folder
from forestroadcore.cost.turning_place import cost_of_turning_place
from forestroadcore.tools.steps.stored_roads import load_road
from toolbox_tests.reference.merged_surface import BuiltNetwork

MOST_COST, MOST_TIME, MOST_SPREAD, MOST_STEP, MOST_VOLUME_GAP = 0.95, 3.0, 0.03, 0.02, 0.02
ROADSIDE = 20.0  # Metres: as the network takes it, such a landing needs no road


class Case(NamedTuple):
    name: str
    dem: Path
    path: Path
    lines: list
    points: list
    crs: object


class Run(NamedTuple):
    reached: int
    cost: float  # A network's is without its pads
    bare: float  # Without pads, turnarounds and haul
    seconds: float


def read_case(name):
    path = data_folder() / f"cases/{name}-network.gpkg"
    with fiona.open(path, layer="roads") as roads, fiona.open(path, layer="landings") as landings:
        lines, points = (
            [shapely.geometry.shape(f.geometry) for f in one] for one in (roads, landings)
        )
        return Case(name, data_folder() / f"terrain/{name}.tif", path, lines, points, roads.crs)


def without_turnaround(dem, folder):
    package = load_road(dem, folder, {})[1]
    road = package.road
    turning = cost_of_turning_place(road, package.site, package.settings)
    return road.total_cost - turning - road.transport_cost


def one_at_a_time(case, options, order=None):
    """Nearest first, without an `order`. Each road joins those before it."""
    lines, left, runs = list(case.lines), list(order or range(len(case.points))), []
    with tempfile.TemporaryDirectory() as scratch:
        while left:
            apart = shapely.multilinestrings(lines).distance(case.points)
            left.remove(n := left[0] if order else min(left, key=apart.__getitem__))
            if apart[n] < ROADSIDE:
                runs.append(Run(1, 0.0, 0.0, 0.0))
                continue
            path, out = Path(scratch, f"{n}.gpkg"), Path(scratch, str(n))
            with fiona.open(path, "w", "GPKG", {"geometry": "LineString"}, case.crs) as layer:
                layer.writerecords({"geometry": line.__geo_interface__} for line in lines)
            started = time.perf_counter()
            result = forestroadcore.route(
                case.dem, case.points[n], from_roads=path, out=out, **options
            )
            runs.append(Run(0, 0.0, 0.0, time.perf_counter() - started))
            if result.is_feasible:
                lines.append(shapely.force_2d(result.road.centerline))
                runs.append(Run(1, result.road.total_cost, without_turnaround(case.dem, out), 0.0))
    return Run(*map(sum, zip(*runs, strict=True)))


def whole_network(case, options, out):
    started = time.perf_counter()
    landings, roads = (f"{case.path}|layername={layer}" for layer in ("landings", "roads"))
    summary = forestroadcore.network(
        case.dem, landings, from_roads=roads, out=out, **options
    ).summary
    cost = summary["total_cost"] - summary["landing_cost"]
    reached = len(case.points) - len(summary["unreached"])
    return Run(reached, cost, cost - summary["transport_cost"], time.perf_counter() - started)


def is_buildable(case, out):
    """By checks and a count of cells that share no code with the program."""
    for road in (out / "roads").iterdir():
        forestroadcore.export(case.dem, road, out=road, formats=["geotiff"], overwrite=True)
    built = BuiltNetwork(case.dem, out, shapely.force_2d(shapely.union_all(case.lines)))
    faults = {name: found for name, road in built.roads.items() if (found := road.faults())}
    broken = [name for name, row in built.rows.items() if row["status"] != "valid"]
    reported = np.array([built.summary[f"{key}_m3"] for key in ("cut", "fill", "topsoil")])
    gaps, step = reported / built.volumes(0.2) - 1, max(built.steps_at_junctions())
    print(
        f"  {len(broken)} roads break a rule; {len(built.summary['warnings'])} warnings; "
        f"faults {faults}; clashes {built.clashes()}; greatest step {100 * step:.1f} cm; "
        "cut, fill and topsoil differ from the count by " + ", ".join(f"{g:+.2%}" for g in gaps)
    )
    is_sound = not (broken or faults or built.clashes())
    return is_sound and step <= MOST_STEP and abs(gaps).max() <= MOST_VOLUME_GAP


def told(name, run):
    print(
        f"{name}: reaches {run.reached} for {run.cost:,.0f}, or {run.bare:,.0f} without turning "
        f"places and haul, in {run.seconds:.0f} s"
    )
    return run


def against_nearest_first(case, common, given, folder):
    """Whether each target is met, and the networks."""
    met, networks = [], []
    for seed in given.seeds:
        options, out = common | {"seed": seed}, folder / f"{case.name}-{seed}"
        theirs = told(f"{case.name}, seed {seed}, nearest first", one_at_a_time(case, options))
        ours = told("  The network without pads", whole_network(case, options, out))
        _, cost, bare, seconds = np.divide(ours, theirs)
        print(f"  It costs {cost:.3f} as much, or {bare:.3f}, and takes {seconds:.2f} as long")
        met += [ours.reached >= theirs.reached, cost <= MOST_COST, seconds <= MOST_TIME]
        met.append(is_buildable(case, out))
        networks.append(ours)
    costs = [run.cost for run in networks]
    print(f"{case.name}: the seeds are within {max(costs) / min(costs) - 1:.1%}")
    met.append(max(costs) / min(costs) - 1 <= MOST_SPREAD)
    return all(met), networks


def against_other_orders(case, common, count, networks):
    random, met = np.random.default_rng(0), []
    for _ in range(count):
        order = random.permutation(len(case.points)).tolist()
        other = told(f"{case.name}, order {order}", one_at_a_time(case, common, order))
        met += [(-run.reached, run.cost) <= (-other.reached, other.cost) for run in networks]
    return all(met)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("cases", nargs="*", default=["abby", "nz"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--orders", type=int, default=5, help="other orders, with seed 0")
    parser.add_argument("--effort", default="quick")
    parser.add_argument("--keep", type=Path, help="a new folder for the networks")
    given = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as scratch:
        # Fills the kernel cache
        forestroadcore.demo(out=Path(scratch, "demo"), overrides={"search.effort": "quick"})
        common = {"standard": "haul-road", "overrides": {"search.effort": given.effort}}
        common |= {"report": False}
        cases, folder = [read_case(name) for name in given.cases], given.keep or Path(scratch)
        timed = [against_nearest_first(case, common, given, folder) for case in cases]
    met = [
        against_other_orders(case, common, given.orders, networks) and is_met
        for case, (is_met, networks) in zip(cases, timed, strict=True)
    ]
    print("Every target is met." if all(met) else "A TARGET IS MISSED.")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
