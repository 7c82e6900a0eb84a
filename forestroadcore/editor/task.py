"""Work that takes a while: the page follows it, and may stop it."""

import os
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from forestroadcore.compiled import announcing_compilation
from forestroadcore.geometry.design import Design
from forestroadcore.road.frame import Frame
from forestroadcore.tools.monitor import Monitor
from forestroadcore.tools.running import COMPILING, explain

Kind = Literal["route", "optimise", "save", "export"]


@dataclass(frozen=True)
class Ending:
    text: str
    is_error: bool = False
    reasons: tuple[tuple[str, list[float]], ...] = ()  # Why there is no road, and where on the map


class EditorTask(Monitor):
    def __init__(self, kind: Kind, work: Callable[["EditorTask"], Ending]) -> None:
        self.kind = kind
        self.stage, self.fraction = "Starting", 0.0
        self.best_cost: float | None = None
        self.best_road: tuple[Frame, Design] | None = None
        self.outcome: Ending | None = None  # Until it ends
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wait(self) -> Ending:
        self._thread.join()
        assert self.outcome
        return self.outcome

    def progress(self, stage: str, fraction: float, best_cost: float | None = None) -> None:
        """The search's own cost is at its coarser sections, so it is not shown."""
        self.stage, self.fraction = stage, fraction

    def _run(self, work: Callable[["EditorTask"], Ending]) -> None:
        try:
            with announcing_compilation(lambda: self.progress(COMPILING, 0.0)):
                self.outcome = work(self)
        except Exception as error:
            if os.environ.get("FORESTROAD_DEBUG"):
                traceback.print_exc()
            self.outcome = Ending(explain(error)[1], is_error=True)
