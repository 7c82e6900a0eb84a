"""Each tool through each interface, on a small job and on one ten times as large.

    python -m benchmarks.interfaces [--length 300] [--tools route evaluate ...]

The ground is invented hills, under haul-road at quick effort, and the times are the wall clock's.
Python and the editor have their libraries loaded. The command and the worker start afresh.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import forestroadcore
from benchmarks.editor import NORTH, WEST, write_dem
from benchmarks.old_roads import build_into
from forestroadcore.tools.declaration import Tool, all_tools
from forestroadcore.tools.steps.stored_roads import load_road
from toolbox_tests.editor.server.running import Editor

QUICK = "search.effort=quick"
SEARCHES = ("route", "optimize", "profile", "batch", "network", "upgrade")
TOOLS = (*SEARCHES, "evaluate", "report", "export", "terrain", "assess", "stakes", "as-built")
A_LANDING, ASIDE = 300.0, 130.0  # Metres of road for each; and east and south of it
WORKER = "import sys; from forestroadcore.hosts.worker import main; main(sys.argv[1])"


class Job:
    """Its routed road is the design that the other tools are given."""

    def __init__(self, folder: Path, length: float) -> None:
        folder.mkdir()
        self.folder, self.dem, self.design = folder, folder / "hills.tif", folder / "road"
        write_dem(self.dem, 1000 * (int(length / 1400) + 2))
        step = length / 2**0.5
        self.ends = [(WEST + 700 + way * step, NORTH - 900 - step + way * step) for way in (0, 1)]
        self.typed = [f"{x:.0f},{y:.0f}" for x, y in self.ends]
        forestroadcore.route(self.dem, self.typed, out=self.design, overrides=[QUICK], report=False)
        self.line, self.built = self.design / "centerline.shp", folder / "built.tif"
        build_into(package := load_road(self.dem, self.design, {})[1], self.built)
        count, self.landings = max(round(length / A_LANDING), 1), folder / "landings.csv"
        places = np.linspace(*self.ends, 2 * count + 1)[1::2] + np.array([ASIDE, -ASIDE])
        self.flags = folder / "flags.csv"
        flags = package.road.sections_at(package.road.alignment.stations(15.0)).places(3.0)
        for path, points in ((self.landings, places), (self.flags, package.frame.to_map(flags))):
            np.savetxt(path, points, "%.1f", ",", header="x,y", comments="")

    def inputs(self, tool: Tool) -> dict[str, object]:
        given = {
            "route": (self.dem, self.typed),
            "batch": (self.dem, self.line),
            "network": (self.dem, self.landings),
            "assess": (self.built, self.line),
            "upgrade": (self.built, self.line),
            "stakes": (self.dem, self.design, self.flags),
        }.get(tool.command, (self.dem, self.design, self.built))
        names = [one.name for one in tool.parameters if one.is_positional]
        return {
            name: one if isinstance(one, list) else str(one)
            for name, one in zip(names, given, strict=False)
        }

    def options(self, tool: Tool) -> dict[str, object]:
        file = {"report": "report.pdf", "terrain": "ground.tif"}.get(tool.command, "")
        out = {"out": str(Path(tempfile.mkdtemp(dir=self.folder), file))}
        return out | ({"from_roads": str(self.line)} if tool.command == "network" else {})

    def arguments(self, tool: Tool) -> dict[str, object]:
        return self.inputs(tool) | self.options(tool)


def through_command(tool: Tool, job: Job) -> None:
    inputs = job.inputs(tool).values()
    words = [word for one in inputs for word in (one if isinstance(one, list) else [one])]
    options = [f"--{name.replace('_', '-')}={value}" for name, value in job.options(tool).items()]
    settings = ["--set", QUICK] * (tool.command in SEARCHES)
    _run("-m", "forestroadcore", tool.command, *words, *options, *settings)


def through_python(tool: Tool, job: Job) -> None:
    settings = {"overrides": [QUICK]} if tool.command in SEARCHES else {}
    tool.function(**job.arguments(tool), **settings)


def through_worker(tool: Tool, job: Job) -> None:
    request = {
        "version": forestroadcore.__version__,
        "host": "arcgis",
        "ask": "run",
        "command": tool.command,
        "arguments": job.arguments(tool),
        "layers": {},
        "settings": {"values": {}, "typed": [QUICK.split("=")] * (tool.command in SEARCHES)},
    }
    path = Path(tempfile.mkdtemp(dir=job.folder), "request.json")
    path.write_text(json.dumps(request), encoding="utf-8")
    _run("-c", WORKER, path)


def in_editor(tool: Tool, job: Job) -> float | None:
    """Its Save stands for `evaluate`. It has no other tools."""
    quick = {"effort": "quick"}
    name, content = {
        "route": ("route", {"search": quick | {"points": job.ends}}),
        "optimize": ("optimise", {"search": quick}),
        "profile": ("optimise", {"search": quick | {"hold_plan": True}}),
        "evaluate": ("save", {}),
    }.get(tool.command, ("", {}))
    if not name:
        return None
    opened = [job.dem] if name == "route" else [job.dem, job.design]
    with Editor(*opened, "--out", tempfile.mkdtemp(dir=job.folder)) as editor:

        def wait_for_task(revision: int) -> None:
            editor.call(name, revision=revision, **content)
            while not (outcome := editor.call("task")["outcome"]):
                time.sleep(0.05)
            if outcome["is_error"]:
                raise RuntimeError(outcome["text"])

        return _seconds(partial(wait_for_task, editor.call("state")["revision"]))


def _run(*arguments: object) -> None:
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stdout + done.stderr)


def _seconds(work: Callable[[], None]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--length", type=float, default=300.0, help="Between the small job's ends")
    parser.add_argument("--tools", nargs="+", default=TOOLS, choices=TOOLS)
    given, tools = parser.parse_args(), {tool.command: tool for tool in all_tools()}
    with tempfile.TemporaryDirectory() as scratch:
        jobs = [Job(Path(scratch, str(times)), times * given.length) for times in (1, 10)]
        print("| Seconds, small / large | Command | Python | Worker | Editor |\n|" + " --- |" * 5)
        for tool in (tools[name] for name in given.tools):
            ways = through_command, through_python, through_worker
            cells = [[_seconds(partial(way, tool, job)) for job in jobs] for way in ways]
            cells.append([in_editor(tool, job) for job in jobs])
            texts = (" / ".join(f"{time:.1f}" for time in cell if time) for cell in cells)
            print(f"| `{tool.command}` |", *(f"{text} |" for text in texts), flush=True)


if __name__ == "__main__":
    main()
