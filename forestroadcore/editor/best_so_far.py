"""The best road that a running search has shown. Its cost is a promise: Stop leaves no dearer."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from forestroadcore.cost.model import report_model
from forestroadcore.editor.editor_job import EditorJob
from forestroadcore.editor.edits.draft import PricedDraft, RoadDraft
from forestroadcore.editor.edits.reach_edits import is_moved
from forestroadcore.editor.task import EditorTask
from forestroadcore.errors import InputError
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.design import Design
from forestroadcore.tabu.setting_out import roundings, with_round_radii

SAME_COST = 0.5
_ROUNDINGS = 2  # Tried for each road


def is_better(found: PricedDraft, before: PricedDraft | None) -> bool:
    """Fewer broken rules come before a lower cost."""
    if before is None:
        return True
    new, old = found.road, before.road
    if len(new.violations) != len(old.violations):
        return len(new.violations) < len(old.violations)
    return new.total_cost < old.total_cost - SAME_COST


@dataclass
class BestSoFar:
    """Only a valid road counts, with round figures and at the report's price."""

    job: EditorJob
    task: EditorTask
    drafted: Callable[[Design], RoadDraft]
    road: PricedDraft | None = None
    kept: Sequence[tuple[Alignment, float, float]] = ()  # What the search may not move
    holds_plan: bool = False

    def __call__(self, design: Design) -> None:
        """The search calls it with each better road."""
        draft = self.drafted(design)
        if self.task.best_cost is None:
            self.task.best_road = draft.frame, design
        with suppress(InputError):
            rough = self.job.priced(draft)
            is_hopeful = rough.road.is_feasible and is_better(rough, self.road)
            for rounded in self._set_out(rough) if is_hopeful else ():
                priced = self.job.priced(self.drafted(rounded).as_stored(self.job.dem))
                if priced.road.is_feasible and is_better(priced, self.road):
                    self.offer(self.checked(priced))
                    return

    def checked(self, road: PricedDraft) -> PricedDraft:
        return self.job.for_draft(road.draft).with_field_checks(road.draft, road.site)

    def offer(self, road: PricedDraft) -> None:
        if is_better(road, self.road):
            self.road = road
            if road.road.is_feasible:
                self.task.best_cost = road.road.total_cost
                self.task.best_road = road.frame, road.road.design

    def _set_out(self, rough: PricedDraft) -> Iterator[Design]:
        settings, design = rough.settings, rough.road.design
        model, step = (
            report_model(rough.site, settings, given=design),
            settings.setting_out.grade_step,
        )
        design = design if self.holds_plan else with_round_radii(design, model.rules)
        designs = iter([design])
        if step and len(design.grade_stations) > 2:
            designs = roundings(design, model, step / 100, settings.search.min_grade_length)
        for one in islice(designs, _ROUNDINGS):
            if not any(is_moved(old, one, start, end) for old, start, end in self.kept):
                yield one
