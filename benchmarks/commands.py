"""Whole commands of this checkout or of an earlier commit, timed, on the real jobs."""

import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path

CHECKOUT = Path(__file__).parent.parent
LINES = {
    "abby-spur.shp": "abby",
    "oso-bench.shp": "oso",
    "nz-ridge.shp": "nz",
    "quebec-mapline.gpkg/original": "quebec",
    "slovenia-holes.shp": "slovenia-holes",
}


@dataclass(frozen=True)
class Run:
    processor: float  # Seconds in all its threads and workers, and in the system on its behalf
    seconds: float
    megabytes: float
    cost: float  # Infinite without a valid road
    length: float
    warnings: int = 0  # Of the field checks


@dataclass(frozen=True)
class Side:
    """A version of the program, with a folder for its kernels and for the runs made so far."""

    source: Path
    folder: Path

    @classmethod
    def of(cls, commit: str, results: Path) -> "Side":
        """The commit `now` is the checkout as it stands."""
        folder = results.resolve() / commit
        source = CHECKOUT if commit == "now" else folder / "source"
        folder.mkdir(parents=True, exist_ok=True)
        if not source.exists():
            source.mkdir()
            archive = subprocess.check_output(["git", "archive", commit], cwd=CHECKOUT)
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        return cls(source, folder)

    def run(self, name: str, *arguments: object) -> Run:
        """One that has this name is not made again."""
        kept = self.folder / f"{name}.json"
        if not kept.exists():
            kept.write_text(json.dumps(asdict(self.timed(*arguments))), encoding="utf-8")
        return Run(**json.loads(kept.read_text(encoding="utf-8")))

    @property
    def environment(self) -> dict[str, str]:
        return os.environ | {
            "PYTHONPATH": str(self.source),
            "PYTHONDONTWRITEBYTECODE": "",
            "FORESTROAD_CACHE": str(self.folder / "kernels"),
        }

    def timed(self, *arguments: object, out: Path | None = None) -> Run:
        with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile("w+") as said:
            out = out or Path(scratch)
            command = [sys.executable, "-P", "-m", "forestroadcore", *arguments, "--out", out]
            began = time.perf_counter()
            process = subprocess.Popen(
                list(map(str, command)), env=self.environment, stdout=said, stderr=said
            )
            _, status, used = os.wait4(process.pid, 0)
            seconds, process.returncode = time.perf_counter() - began, status
            said.seek(0)
            if "Traceback" in (text := said.read()) or os.waitstatus_to_exitcode(status) == 2:
                raise RuntimeError(text)
            found = Path(out, "summary.json")
            summary = json.loads(found.read_text(encoding="utf-8")) if found.exists() else {}
        cost = summary["total_cost"] if summary.get("feasible") else math.inf
        processor, megabytes = used.ru_utime + used.ru_stime, used.ru_maxrss / 1024
        length, warnings = summary.get("length_m", math.nan), len(summary.get("warnings", ()))
        return Run(processor, seconds, megabytes, cost, length, warnings)


def real_jobs(ground: str = "") -> dict[str, tuple[object, ...]]:
    """The arguments of each. Its ground is moderate, steep, or `lines` for those with a line."""
    data = Path(os.environ["FORESTROAD_DATA"])
    rows = csv.DictReader((data / "cases/jobs.csv").read_text(encoding="utf-8").splitlines())
    jobs: dict[str, tuple[object, ...]] = {
        row["job"]: (
            "route",
            data / "terrain" / row["terrain"],
            *(f"{row[f'{end}_x']},{row[f'{end}_y']}" for end in ("start", "end")),
        )
        for row in rows
        if ground in ("", row["ground"])
    }
    for line, terrain in LINES.items() if ground in ("", "lines") else ():
        inputs = data / f"terrain/{terrain}.tif", data / "cases" / line
        jobs[line.partition(".")[0]] = ("optimize", *inputs)
    return jobs


def searched(side: Side, job: str, effort: str, seed: int, *settings: str) -> Run:
    """One of the real jobs, under haul-road and with its report."""
    given = [
        part for setting in (f"search.effort={effort}", *settings) for part in ("--set", setting)
    ]
    name = "-".join([job, effort, str(seed), *settings])
    return side.run(name, *real_jobs()[job], "--standard", "haul-road", "--seed", seed, *given)
