"""The network against `route --from-roads`, taken one landing at a time.

Usage: python benchmarks/network.py [CASE ...] [--seeds 3] [--orders 5] [--effort quick]
"""

import argparse
import tempfile
import time
from pathlib import Path

import fiona
import numpy as np
import shapely
from search_cases import data_folder

import forestroadcore
from forestroadcore.cost.priced_road import price_road
from forestroadcore.tools.steps.stored_roads import load_road


def read_case(case):
    path = data_folder() / f"cases/{case}-network.gpkg"
    with fiona.open(path, layer="roads") as roads, fiona.open(path, layer="landings") as landings:
        lines, points = (
            [shapely.geometry.shape(f.geometry) for f in one] for one in (roads, landings)
        )
        return data_folder() / f"terrain/{case}.tif", path, lines, points, roads.crs


def turnaround_cost(dem, folder):
    """As a network prices its pads: the road with it, less the road without."""
    package = load_road(dem, folder, {})[1]
    section = package.settings.section.model_copy(update={"dead_end": None})
    bare = package.settings.model_copy(update={"section": section})
    return max(
        package.road.total_cost - price_road(package.road.design, package.site, bare).total_cost, 0
    )


def one_at_a_time(case, options, order=None):
    """Nearest first, without an `order`. Each road joins those before it."""
    dem, _, lines, points, crs = read_case(case)
    left, cost, turning, reached, seconds = list(order or range(len(points))), 0.0, 0.0, 0, 0.0
    with tempfile.TemporaryDirectory() as scratch:
        while left:
            roads = shapely.multilinestrings(lines)
            n = left[0] if order else min(left, key=lambda n: roads.distance(points[n]))
            left.remove(n)
            path, out = Path(scratch, f"{n}.gpkg"), Path(scratch, str(n))
            with fiona.open(path, "w", "GPKG", {"geometry": "LineString"}, crs) as layer:
                layer.writerecords({"geometry": line.__geo_interface__} for line in lines)
            started = time.perf_counter()
            if roads.distance(points[n]) < 20:  # As the network takes it, it needs no road
                reached += 1
                continue
            result = forestroadcore.route(dem, points[n], from_roads=path, out=out, **options)
            seconds += time.perf_counter() - started
            if result.is_feasible:
                lines.append(shapely.force_2d(result.road.centerline))
                cost, reached = cost + result.road.total_cost, reached + 1
                turning += turnaround_cost(dem, out)
    return cost, turning, reached, seconds


def whole_network(case, options, out):
    dem, path, *_ = read_case(case)
    started = time.perf_counter()
    landings, roads = (f"{path}|layername={layer}" for layer in ("landings", "roads"))
    summary = forestroadcore.network(dem, landings, from_roads=roads, out=out, **options).summary
    return summary, time.perf_counter() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["abby", "nz"])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--orders", type=int, default=5, help="Other orders, with the first seed")
    parser.add_argument("--effort", default="quick")
    parser.add_argument("--keep", type=Path, help="A folder for the networks")
    asked = parser.parse_args()
    for case in asked.cases:
        count = len(read_case(case)[3])
        common = {
            "standard": "haul-road",
            "overrides": {"search.effort": asked.effort},
            "report": False,
        }
        for seed in range(asked.seeds):
            options = common | {"seed": seed}
            cost, turning, reached, seconds = one_at_a_time(case, options)
            print(
                f"{case} seed {seed}: nearest first reaches {reached} of {count} for {cost:,.0f}, "
                f"{turning:,.0f} of it turnarounds, in {seconds:.0f} s",
                flush=True,
            )
            with tempfile.TemporaryDirectory() as scratch:
                out = Path(asked.keep or scratch, f"{case}-{seed}")
                summary, taken = whole_network(case, options, out)
            roads, haul = summary["total_cost"] - summary["landing_cost"], summary["transport_cost"]
            print(
                f"  network reaches {count - len(summary['unreached'])} with "
                f"{len(summary['warnings'])} warnings; without pads {roads:,.0f} "
                f"({roads / cost:.3f}); also without haul {roads - haul:,.0f} "
                f"({(roads - haul) / (cost - turning):.3f} of theirs without turnarounds); "
                f"{taken / seconds:.2f} times as long",
                flush=True,
            )
        random = np.random.default_rng(0)
        for _ in range(asked.orders):
            order = random.permutation(count).tolist()
            cost, turning, reached, _ = one_at_a_time(case, common | {"seed": 0}, order)
            print(
                f"{case} order {order}: reaches {reached} for {cost:,.0f}, {turning:,.0f} of it turnarounds",
                flush=True,
            )


if __name__ == "__main__":
    main()
