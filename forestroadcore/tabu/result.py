"""What a search returns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from forestroadcore.geometry.design import Design
from forestroadcore.routing.searching.runner import SearchRunner
from forestroadcore.tables import Floats


@dataclass(frozen=True, eq=False)
class SearchResult:
    design: Design
    fixed_plan: Design  # The given plan with the best profile found for it
    first_line: Floats  # The given line's points
    history: list[tuple[int, float]]  # Candidates priced so far, and the best valid road's cost
    cost_by_grade_points: dict[int, float]  # The cheapest valid road seen with each number
    evaluations: int
    seconds: float
    search_cost: float  # Of the design, at the search's sections
    stopped_early: bool
    cost: float = math.nan  # Of the best road at the report's sections, as is its breach
    breach: float = 0.0
    notices: tuple[str, ...] = ()  # What the user should know, such as how a line was fitted
    given: Design | None = None  # The design whose stations the engineer's decisions name
    at_each_effort: tuple["SearchResult", ...] = ()  # What each lower one gave, and then this one
    # The road with other reaches round some stations, for a fault that the search cannot see
    redone_at: Callable[[Sequence[float]], "SearchResult"] | None = None

    @classmethod
    def of(cls, runner: SearchRunner, **found: Any) -> "SearchResult":
        """With the record that a runner has kept."""
        return cls(**found, **_record_of(runner))

    def after(self, runner: SearchRunner) -> "SearchResult":
        """With the record as it now stands, down to this road. No rougher price undercuts it."""
        found = replace(self, **_record_of(runner))
        if self.breach or not math.isfinite(self.cost):
            return found
        dearer = [step for step in found.history if step[1] > self.cost]
        by_count = {n: max(cost, self.cost) for n, cost in found.cost_by_grade_points.items()}
        history = [*dearer, (found.evaluations, self.cost)]
        return replace(found, history=history, cost_by_grade_points=by_count)


def _record_of(runner: SearchRunner) -> dict[str, Any]:
    return {
        "history": list(runner.history),
        "cost_by_grade_points": dict(sorted(runner.cost_by_grade_points.items())),
        "evaluations": runner.evaluations,
        "seconds": runner.seconds,
        "stopped_early": runner.is_stopped,
    }
