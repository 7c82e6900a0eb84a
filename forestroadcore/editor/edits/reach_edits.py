"""Edits of a reach, and the check that no edit moves a locked one."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from forestroadcore.editor.edits import typed
from forestroadcore.editor.edits.draft import PricedDraft, RoadDraft
from forestroadcore.editor.edits.edit import Edit, Edited, decided
from forestroadcore.editor.edits.structure_edits import shown_station
from forestroadcore.errors import InputError
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.plan import nearest_station
from forestroadcore.road.stakes import units_of
from forestroadcore.settings.decisions import REACH_SETTINGS
from forestroadcore.settings.layers import field_of
from forestroadcore.settings.ranges import Range
from forestroadcore.tables import Floats

SHORTEST = 1.0  # Metres. Ends that are nearer than this to another reach's are the same
_LOCKED_WITHIN = 0.01

_TAPERS = Range(1, 200)

Reach = dict[str, Any]


class ChangeReach(Edit):
    """Reaches that it overlaps are split, and keep whatever it does not name."""

    action: Literal["change reach"]
    start: typed.Amount
    end: typed.Amount
    clear: bool = False
    locked: bool | None = None
    key: typed.Text | None = None
    value: typed.Text = ""  # Empty for the value of the rest of the road
    material: typed.Text | None = None  # Empty for what is mapped
    taper: typed.Amount | None = None
    note: typed.Text | None = None

    def applied_to(self, package: PricedDraft) -> Edited:
        last = package.start_station + package.road.length
        old = [
            {"to_station": max(last, reach.from_station + SHORTEST)}
            | reach.model_dump(exclude_defaults=True)
            for reach in package.settings.reach
        ]
        marks = [reach[end] for reach in old for end in ("from_station", "to_station")]
        given = (shown_station(package, station) for station in (self.start, self.end))
        start, end = sorted(_snapped(station, marks) for station in given)
        if end - start < SHORTEST:
            raise InputError("select a longer reach, by dragging along the profile")
        pieces = [
            self._changed(piece, package) if start <= piece["from_station"] < end else piece
            for piece in _pieces(old, sorted({*marks, start, end}))
        ]
        verb = {True: "lock", False: "unlock", None: "clear" if self.clear else "change"}
        return Edited(f"{verb[self.locked]} a reach", decided(package, reach=list(_joined(pieces))))

    def _changed(self, reach: Reach, package: PricedDraft) -> Reach:
        if self.clear:
            return {end: reach[end] for end in ("from_station", "to_station")}
        reach = reach | self.model_dump(include={"locked", "material", "note"}, exclude_none=True)
        if self.taper is not None:
            reach["taper"] = typed.amount_within(
                self.taper, "m", units_of(package), "taper", _TAPERS
            )
        if self.key is not None:
            values = {key: v for key, v in reach.get("set", {}).items() if key != self.key}
            if self.value.strip():
                values[self.key] = _value(self.key, self.value, package)
            reach["set"] = values
        return {key: v for key, v in reach.items() if v is not False and v not in ("", {})}


def check_locks(before: PricedDraft, draft: RoadDraft) -> None:
    """Refuse an edit of the plan or profile that moves a locked reach."""
    for span in locked_spans(before) if draft.design != before.road.design else ():
        if is_moved(before.road.alignment, draft.design, *span):
            start, end = map(units_of(before).station, span)
            raise InputError(
                f"that would move the locked reach from {start} to {end}; unlock it first"
            )


def locked_spans(package: PricedDraft) -> list[tuple[float, float]]:
    return [package.span_of(reach) for reach in package.settings.reach if reach.locked]


def is_moved(old: Alignment, design: Design, start: float, end: float) -> bool:
    """Whether the road between two of its old stations lies elsewhere in that design."""
    new, stations = Alignment.of(design), np.linspace(start, end, int(end - start) + 2)
    places = _places(old, stations)
    shift = nearest_station(new.plan, *places[0, :2])[0] - start
    gaps = np.linalg.norm(_places(new, stations + shift) - places, axis=1)
    return bool(gaps.max() > _LOCKED_WITHIN)


def _places(alignment: Alignment, stations: Floats) -> Floats:
    return np.column_stack([*alignment.locate(stations)[:2], alignment.height(stations)])


def _snapped(station: float, marks: list[float]) -> float:
    nearest = min(marks, key=lambda mark: abs(mark - station), default=station)
    return nearest if abs(nearest - station) < SHORTEST else station


def _pieces(reaches: list[Reach], marks: list[float]) -> Iterator[Reach]:
    """The road between each two marks, with what is decided there."""
    for start, end in pairwise(marks):
        holding = (r for r in reaches if r["from_station"] <= start and end <= r["to_station"])
        yield next(holding, {}) | {"from_station": start, "to_station": end}


def _joined(pieces: list[Reach]) -> Iterator[Reach]:
    """Like neighbours become one reach, and pieces that decide nothing go."""
    joined: list[Reach] = []
    for piece in pieces:
        if joined and joined[-1] | {k: piece[k] for k in ("from_station", "to_station")} == piece:
            joined[-1]["to_station"] = piece["to_station"]
        else:
            joined.append(dict(piece))
    return (reach for reach in joined if {"locked", "set", "material", "rock_depth"} & set(reach))


def _value(key: str, text: str, package: PricedDraft) -> float | str:
    """Text with a unit, and words, are read as they are in a settings file."""
    if key not in REACH_SETTINGS:
        raise InputError(f"a reach cannot set '{key}'")
    return typed.setting(key, field_of(key), text, units_of(package))
