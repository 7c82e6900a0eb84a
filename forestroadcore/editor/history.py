"""Undo and redo. Every change goes through the journal, so replaying that restores them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from forestroadcore.editor.edits.draft import Draft, RoadDraft
from forestroadcore.editor.journal import Journal, Record, content_of, draft_of
from forestroadcore.errors import InputError
from forestroadcore.io.dem.reading import Dem

Alternative = tuple[RoadDraft, Record]


@dataclass(eq=False)
class RoadVersion:
    content: Record | None
    history: "History"
    figures: Record = field(default_factory=dict)  # By which an alternative is compared

    @cached_property
    def draft(self) -> Draft:
        """Made when it is first wanted, so that a long day's journal opens at once."""
        journal = self.history.journal
        try:
            return draft_of(self.content, journal.records[0]["settings"], self.history.dem)
        except (KeyError, TypeError, ValueError) as error:
            raise journal.damaged(error) from None


class UndoStep(NamedTuple):
    label: str
    roads: tuple[RoadVersion, ...]  # One, or all those of a network
    edited: int  # Any others that changed followed this one


def step_record(label: str, drafts: Mapping[int, Draft], base: Record) -> Record:
    """The first of the drafts is the one that was edited."""
    (edited, road), *others = ((n, content_of(draft, base)) for n, draft in drafts.items())
    return {"do": label, "road": road, "index": edited, "others": others}


class History:
    def __init__(self, journal: Journal, dem: Dem) -> None:
        self.journal, self.dem = journal, dem
        self.steps: list[UndoStep] = []
        self.position = -1
        self.saved: list[Record | None] | None = None  # The roads that are in the output folder
        self.saved_checksum = ""  # Of its design.json, or a network's summary.json
        self.saved_cost: float | None = None  # Or that which editing began with
        self.alternatives: list[RoadVersion] = []  # Roads between the same points
        for number, record in enumerate(journal.records[1:], 2):
            try:
                self._follow(record)
            except (KeyError, TypeError, ValueError, IndexError):
                raise journal.damaged(f"at line {number}") from None
        if not self.steps:
            raise journal.damaged("it holds no road")

    @property
    def current(self) -> UndoStep:
        return self.steps[self.position]

    @property
    def is_saved(self) -> bool:
        return self.saved == [road.content for road in self.current.roads]

    @property
    def has_unsaved_edits(self) -> bool:
        return not self.is_saved and (self.saved is not None or self.position > 0)

    def add(
        self,
        label: str,
        drafts: Mapping[int, Draft],
        alternatives: Sequence[Alternative] | None = None,
    ) -> None:
        """Any list of `alternatives` replaces those on offer."""
        base = self.journal.records[0]["settings"]
        records = [step_record(label, drafts, base)]
        if alternatives is not None:
            listed = [[content_of(other, base), figures] for other, figures in alternatives]
            records.append({"alternatives": listed})
        self._record(*records)
        for index, draft in drafts.items():  # With their records of the search
            self.current.roads[index].draft = draft
        for version, (other, _) in zip(self.alternatives, alternatives or (), strict=False):
            version.draft = other

    def go(self, position: int) -> None:
        if not 0 <= position < len(self.steps):
            raise InputError(f"there is nothing to {'undo' if position < 0 else 'redo'}")
        self._record({"go": position})

    def drop_alternatives(self) -> None:
        self._record({"alternatives": []})

    def note_saved(self, checksum: str, cost: float) -> None:
        """With no checksum, only the cost to compare with is noted."""
        self._record({"saved": checksum, "cost": cost})

    def _record(self, *records: Record) -> None:
        self.journal.append(*records)
        for record in records:
            self._follow(record)

    def _follow(self, record: Record) -> None:
        if "do" in record:
            edited, roads = record.get("index", 0), dict(enumerate(self._roads()))
            for index, content in [(edited, record["road"]), *record.get("others", ())]:
                roads[index] = RoadVersion(content, self)
            step = UndoStep(str(record["do"]), tuple(roads[n] for n in range(len(roads))), edited)
            self.steps[self.position + 1 :] = [step]
            self.position += 1
        elif "go" in record:
            self.position = range(len(self.steps))[record["go"]]
        elif (offered := record.get("alternatives")) is not None:
            self.alternatives = [RoadVersion(road, self, shown) for road, shown in offered]
        elif record["saved"]:
            # A folder that was written on other ground or layers holds none of the steps.
            self.saved = [] if record.get("differs") else [one.content for one in self._roads()]
            self.saved_checksum = str(record["saved"])
        if "cost" in record:
            self.saved_cost = float(record["cost"])

    def _roads(self) -> tuple[RoadVersion, ...]:
        return self.current.roads if self.steps else ()
