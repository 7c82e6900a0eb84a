"""Every road that is tried is kept on disk as soon as it is done, so a killed run loses none."""

import contextlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from forestroadcore.geometry.design import Design
from forestroadcore.io.designs.design_file import DESIGN_NAME
from forestroadcore.tools.many_roads.workers import Workers
from forestroadcore.tools.networks.tasks import BRANCH_NAME, BranchTask

TRIALS_FOLDER = ".trials"


class StoppedError(Exception):
    """The user has stopped the run."""


@dataclass(frozen=True)
class Trial:
    described: dict[str, Any]  # With `reasons` alone where there is no road
    design: str = ""

    @property
    def is_road(self) -> bool:
        return "reasons" not in self.described

    @property
    def line(self) -> Design:
        """In the network's frame."""
        return Design(*self.described["line"])


class Trials:
    """The same task always gives the same road, so a second run only reads what the first did."""

    def __init__(self, folder: Path, run: str, workers: Workers) -> None:
        self._folder, self._run, self._workers = folder, run, workers
        self._used: set[Path] = set()
        self.kept = 0  # From an earlier run

    def of(self, tasks: Sequence[BranchTask], stage: str, done: float) -> list[Trial]:
        paths = [self._folder / f"{task.fingerprint(self._run)}.json" for task in tasks]
        found = {path: trial for path in paths if (trial := _read(path))}
        self.kept += len(found.keys() - self._used)
        self._used.update(paths)
        pending = {path: task for path, task in zip(paths, tasks, strict=True) if path not in found}
        self._workers.monitor.progress(stage, done)
        for task, outcome in self._workers.run(
            sorted(pending.values(), key=lambda task: -task.work)
        ):
            path = next(path for path, own in pending.items() if own is task)
            if outcome.fault:  # Not the road's own, so the next run tries again
                found[path] = Trial({"reasons": [f"Its design failed: {outcome.fault}."]})
                continue
            files = outcome.files
            found[path] = Trial(
                json.loads(files[BRANCH_NAME]), files.get(DESIGN_NAME, b"").decode()
            )
            self._folder.mkdir(parents=True, exist_ok=True)
            partial = path.with_suffix(".part")
            partial.write_text(json.dumps([found[path].described, found[path].design]), "ascii")
            partial.replace(path)
        if self._workers.monitor.is_cancelled:
            raise StoppedError
        return [found[path] for path in paths]

    def drop_unused(self) -> None:
        for path in {*self._folder.glob("*.json"), *self._folder.glob("*.part")} - self._used:
            with contextlib.suppress(OSError):
                path.unlink()


def _read(path: Path) -> Trial | None:
    try:
        described, design = json.loads(path.read_bytes())
    except (OSError, ValueError, TypeError):
        return None
    return Trial(described, design) if isinstance(described, dict) else None
