"""A road or a network being edited. Any thread may call a session; it does one thing at a time."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from forestroadcore.editor.editor_job import EditorJob
from forestroadcore.editor.edits.draft import Draft, EmptyDraft, PricedDraft, RoadDraft
from forestroadcore.editor.edits.edit import Edit, check_index, with_changes
from forestroadcore.editor.edits.job_edits import JobEdit
from forestroadcore.editor.edits.reach_edits import check_locks
from forestroadcore.editor.history import Alternative, History, RoadVersion
from forestroadcore.editor.network.roads import NetworkRoads
from forestroadcore.editor.searches import Optimise, Route
from forestroadcore.editor.task import EditorTask, Ending, Kind
from forestroadcore.errors import InputError
from forestroadcore.tools.result import Result


class Session:
    def __init__(
        self, jobs: Sequence[EditorJob], out: Path, history: History, network: NetworkRoads | None
    ) -> None:
        """Each road has a job of its own, which keeps its ground."""
        self.jobs, self.out, self.history, self.network = jobs, out, history, network
        self.lock = threading.RLock()
        self.shown = history.current.edited
        self.revision = 0  # Counts changes, so that a second tab cannot edit a road that is gone
        self.task: EditorTask | None = None  # The last one
        self.result: Result | None = None  # Of the last save
        self.is_recovered = history.has_unsaved_edits  # Until the next change
        self._priced: dict[int, tuple[RoadVersion, PricedDraft]] = {}
        self._checked: PricedDraft | None = None  # Waiting for the page to take it
        self._searches = 0

    @property
    def job(self) -> EditorJob:
        return self.jobs[self.shown]

    @property
    def draft(self) -> Draft:
        return self.history.current.roads[self.shown].draft

    @property
    def package(self) -> PricedDraft | None:
        """The road that is shown, priced."""
        return None if isinstance(self.draft, EmptyDraft) else self._package_of(self.shown)

    @property
    def packages(self) -> list[PricedDraft]:
        with self.lock:
            return [self._package_of(n) for n in range(len(self.jobs))] if self.package else []

    @property
    def total_cost(self) -> float:
        return sum(package.road.total_cost for package in self.packages)

    def road(self) -> PricedDraft:
        if (package := self.package) is None:
            raise InputError("there is no road yet; click a start and an end")
        return package

    def preview(self, edit: Edit) -> PricedDraft:
        """The road as the edit would leave it."""
        with self._idle():
            return self._edited(edit, self.job.priced)[1]

    def quote(self, edit: Edit) -> tuple[RoadDraft, float]:
        with self._idle():
            draft = edit.applied_to(self.road()).draft
            check_locks(self.road(), draft)
            return draft, self.road().quote(draft)

    def apply(self, edit: Edit) -> str:
        """Returns what the engineer might not expect of the result, if anything."""
        with self._idle():
            before = self.road()
            label, after = self._edited(edit, lambda draft: self._price(self.shown, draft))
            if after.road.design == before.road.design and after.settings == before.settings:
                return ""
            followed = self._add(label, {self.shown: after})
            return f"{edit.remark(before, after)} {followed}".strip()

    def change_job(self, edit: JobEdit) -> None:
        with self._idle():
            roads, drafts = self.history.current.roads, dict[int, Draft]()
            for n in [self.shown, *range(len(roads) * edit.is_for_all_roads)]:
                drafts[n] = drafts.get(n) or edit.applied_to(roads[n].draft, self.jobs[n])
            if self.network and not edit.is_for_all_roads:
                drafts[self.shown] = self.network.with_its_pad(self.road(), drafts[self.shown])
            if isinstance(self.draft, EmptyDraft):
                self.history.add(edit.label, drafts, [])
                self._changed()
            else:
                self._add(edit.label, {n: self._price(n, one) for n, one in drafts.items()}, [])

    def show(self, index: int) -> None:
        """Another road of the network."""
        with self._idle():
            check_index(index, len(self.jobs), "branch")
            self.shown = index
            self._changed()

    def undo(self, steps: int = 1) -> None:
        """A negative number redoes. The road that it changes is then shown."""
        with self._idle():
            undone = self.history.current
            self.history.go(self.history.position - steps)
            self.shown = (undone if steps > 0 else self.history.current).edited
            self._changed()

    def clear(self) -> None:
        """The settings and layers stay, but for those that belong to the road."""
        with self._idle():
            if self.network:
                raise InputError(
                    "a network's roads cannot be replaced; drag them, or optimise them"
                )
            draft = self.road().draft
            junction = draft.settings.junction.model_dump() | {"trunk": ()}
            bare = with_changes(draft.settings, hold={}, reach=[], structure=[], junction=junction)
            self.history.add("start a new road", {0: EmptyDraft(bare, draft.layers)}, [])
            self._changed()

    def choose(self, index: int | None) -> None:
        """Take one of the alternatives; or with None, keep the road and drop the others."""
        with self._idle():
            if index is None:
                self.history.drop_alternatives()
                self._changed()
            elif 0 <= index < len(self.history.alternatives):
                road = self._price(0, self.history.alternatives[index].draft)
                self._begin_with(f"choose road {index + 1}", road)
            else:
                raise InputError(f"there is no road {index + 1} to choose")

    def route(self, search: Route) -> EditorTask:
        def work(task: EditorTask) -> Ending:
            if not isinstance(self.draft, EmptyDraft):
                raise InputError("there is a road already; press New road first")
            roads, outcome = search.roads(self.job, self.draft, task)
            others = [(road.draft, search.figures(road)) for road in roads]
            if roads:
                self._begin_with("find a road", roads[0], others if len(roads) > 1 else [])
            return outcome

        return self.start("route", work)

    def optimise(self, search: Optimise) -> EditorTask:
        def work(task: EditorTask) -> Ending:
            before = self.with_field_checks(self.road())
            # A second try at the same reach should not repeat the first.
            seed, self._searches = self.job.options["seed"] + self._searches, self._searches + 1
            zones = self.network.kept_off(self.shown, self.packages) if self.network else ()
            found, outcome = search.better_road(self.job, before, task, seed, zones)
            label = "mend a rule" if search.mends else "optimise"
            followed = self._add(label, {self.shown: found}) if found else ""
            return replace(outcome, text=f"{outcome.text} {followed}".strip())

        return self.start("optimise", work)

    def with_field_checks(self, package: PricedDraft) -> PricedDraft:
        """They take a second or so, and need no lock. `settle` then takes the result."""
        if not package.is_checked:
            job = self.job.for_draft(package.draft)
            job.notify(*package.notices)
            self._checked = package = job.with_field_checks(package.draft, package.site)
        return package

    def settle(self) -> None:
        """Show the road with any fills, pipes and waste sites that the field checks added."""
        with self._idle():
            if self._checked and self._checked.draft is self.draft:
                self.keep(self.shown, self._checked)
                self._changed()

    def keep(self, index: int, package: PricedDraft) -> None:
        """As the price of that road, until it changes."""
        self._priced[index] = self.history.current.roads[index], package

    def note_saved(self, checksum: str, packages: Sequence[PricedDraft]) -> None:
        with self.lock:
            for index, package in enumerate(packages):
                self.keep(index, package)
            self.history.note_saved(checksum, self.total_cost)
            self._changed()

    def start(self, kind: Kind, work: Callable[[EditorTask], Ending]) -> EditorTask:
        with self._idle():
            self.task = EditorTask(kind, work)
            self.task.start()
            return self.task

    def stop(self) -> None:
        """End the search with its best road so far."""
        if self.task:
            self.task.cancel()

    def close(self) -> None:
        """A search ends with its best road, and a save is finished. Unsaved edits stay on disk."""
        self.stop()
        if self.task:
            self.task.wait()
        if not self.history.has_unsaved_edits:
            self.history.journal.remove()

    @contextmanager
    def _idle(self) -> Iterator[None]:
        with self.lock:
            if self.task and self.task.outcome is None:
                is_search = self.task.kind in ("route", "optimise")
                work = "search to end, or stop it" if is_search else f"{self.task.kind} to end"
                raise InputError(f"wait for the {work}")
            yield

    def _package_of(self, index: int) -> PricedDraft:
        with self.lock:
            version = self.history.current.roads[index]
            if self._priced.get(index, (None,))[0] is not version:
                assert isinstance(version.draft, RoadDraft)
                self.keep(index, self.jobs[index].priced(version.draft))
            return self._priced[index][1]

    def _price(self, index: int, draft: Draft) -> PricedDraft:
        assert isinstance(draft, RoadDraft)
        return self.jobs[index].priced(draft.as_stored(self.job.dem))

    def _edited(
        self, edit: Edit, price: Callable[[RoadDraft], PricedDraft]
    ) -> tuple[str, PricedDraft]:
        before = self.road()
        label, draft = edit.applied_to(before)
        check_locks(before, draft)
        amended = edit.amended(before, after := price(draft))
        return label, price(amended) if amended else after

    def _add(
        self, label: str, roads: Mapping[int, PricedDraft], others: list[Alternative] | None = None
    ) -> str:
        """They are priced first, so that the history holds no road that cannot be shown.

        Returns a sentence on any branches that followed.
        """
        with self.lock:
            before, changed = self.packages if self.network else [], dict(roads)
            if self.network:
                changed = self.network.after_edit(before, changed, self._price)
            self.history.add(label, {n: road.draft for n, road in changed.items()}, others)
            for index, package in changed.items():
                self.keep(index, package)
            self._changed()
            branches = (n for n in changed if n not in roads)
            moved = [
                changed[n].name
                for n in branches
                if changed[n].draft.design != before[n].draft.design
            ]
            return f"{' and '.join(moved)} followed." if moved else ""

    def _begin_with(
        self, label: str, road: PricedDraft, others: list[Alternative] | None = None
    ) -> None:
        """Until the first save, changes of cost are counted from this road."""
        with self.lock:
            self._add(label, {0: road}, others)
            if self.history.saved is None:
                self.history.note_saved("", self.total_cost)

    def _changed(self) -> None:
        self.revision, self.is_recovered = self.revision + 1, False
