"""Edits of crossings, dips, turnouts and turnarounds. Each becomes a decision."""

import math
from contextlib import suppress
from typing import Any, Literal

from forestroadcore.cost.structures import Structure
from forestroadcore.editor.edits import typed
from forestroadcore.editor.edits.draft import PricedDraft, RoadDraft
from forestroadcore.editor.edits.edit import Edit, Edited, check_index, decided
from forestroadcore.errors import InputError
from forestroadcore.road.stakes import units_of
from forestroadcore.settings.decisions import BAN_REACH, StructureDecision, StructureKind
from forestroadcore.settings.ranges import PIPE, PLACED

_SAME_PLACE = 1.0
_SPACED = ("cross drain", "rolling dip", "turnout")
_VACATED, _CLEAR = "One was moved from here", 0.05  # Such a ban's note, and the metres beside it


class AddStructure(Edit):
    action: Literal["add structure"]
    kind: StructureKind
    station: typed.Amount

    def applied_to(self, package: PricedDraft) -> Edited:
        decision = {"kind": self.kind, "station": shown_station(package, self.station)}
        return Edited(f"add a {self.kind}", _decided(package, None, decision))


class ChangeStructure(Edit):
    """`index` is in the priced road's list. An automatic structure becomes the engineer's."""

    action: Literal["change structure"]
    index: int
    kind: Literal["culvert", "bridge", "ford"] | None = None  # Of a crossing
    station: typed.Amount | None = None
    size: typed.Amount | None = None
    length: typed.Amount | None = None
    side: Literal["left", "right", "both"] | None = None
    note: typed.Text | None = None

    def applied_to(self, package: PricedDraft) -> Edited:
        structure, units = _structure(package, self.index), units_of(package)
        decision = _decision_of(package, structure)
        if self.kind and self.kind != decision["kind"]:  # The old kind's sizes go with it
            decision = {
                "kind": self.kind,
                **{k: decision[k] for k in ("station", "note") if k in decision},
            }
        if self.station is not None:
            if structure.is_on_channel:
                raise InputError(
                    f"this {_kind_of(structure)} is on {_water(structure)}; move the road instead"
                )
            decision["station"] = shown_station(package, self.station)
        sizes, lengths = PLACED.get(decision["kind"], PLACED["pipe"])
        if self.size is not None and structure.widens_road:
            decision["size"] = typed.amount_within(self.size, "m", units, "width", sizes)
        elif self.size is not None:
            decision["size"] = _diameter(self.size, package)
        if self.length is not None:
            decision["length"] = typed.amount_within(self.length, "m", units, "length", lengths)
        if self.size is not None or self.length is not None:
            decision["waive"] = False  # What was waived was the size that it had
        decision |= self.model_dump(include={"side", "note"}, exclude_none=True)
        verb = "change" if self.station is None else "move"
        return Edited(f"{verb} a {structure.kind}", _decided(package, structure.decision, decision))

    def amended(self, before: PricedDraft, after: PricedDraft) -> RoadDraft | None:
        """Spacing would put another where one was moved from, so that is forbidden."""
        old = before.road.structures[self.index]
        had, has = (_spaced_like(old, package) for package in (before, after))
        added = [one for one in has if one.decision is None and one.kind == old.kind]
        if self.station is None or old.kind not in _SPACED or len(has) <= len(had) or not added:
            return None
        placed = shown_station(before, self.station) - before.start_station
        way = math.copysign(1.0, old.station - placed)
        beyond = [way * (one.station - placed) for one in had if one is not old]
        end = way * (before.road.length * (way > 0) - placed)
        far = min((apart for apart in beyond if apart > way * (old.station - placed)), default=end)
        if far < 3 * _SAME_PLACE:
            return None
        ban = _ban(after, _kind_of(old), placed + way * _CLEAR, placed + way * (far - _CLEAR))
        with suppress(InputError):  # Another of the engineer's lies there
            return _decided(after, None, ban | {"note": _VACATED})
        return None

    def remark(self, before: PricedDraft, after: PricedDraft) -> str:
        old = before.road.structures[self.index]
        for found in after.road.structures if old.decision is None else ():
            is_there = abs(found.station - old.station) < _SAME_PLACE
            if is_there and found.kind == old.kind and found.decision is None:
                return (
                    f"The {old.kind} at {units_of(after).station(old.station)} is still needed, "
                    "so it stays. Remove it to forbid one there."
                )
        return ""


class RemoveStructure(Edit):
    """The engineer's own is taken back. An automatic one is forbidden where it lies."""

    action: Literal["remove structure"]
    index: int

    def applied_to(self, package: PricedDraft) -> Edited:
        structure = _structure(package, self.index)
        label = f"remove a {structure.kind}"
        if structure.decision is not None:
            return Edited(label, _decided(package, structure.decision, None))
        if structure.is_on_channel and not structure.is_span:
            raise InputError(f"{_water(structure)} needs its culvert; move the road instead")
        half = BAN_REACH + structure.length / 2 * (structure.widens_road or structure.is_span)
        ends = max(structure.station - half, 0), min(structure.station + half, package.road.length)
        return Edited(label, _decided(package, None, _ban(package, _kind_of(structure), *ends)))


class Forbid(Edit):
    action: Literal["forbid"]
    kind: StructureKind
    start: typed.Amount
    end: typed.Amount

    def applied_to(self, package: PricedDraft) -> Edited:
        ban = _ban(package, self.kind, self.start, self.end)
        return Edited(f"forbid {self.kind}s", _decided(package, None, ban))


class DropStructureDecision(Edit):
    action: Literal["drop structure decision"]
    index: int  # In the settings

    def applied_to(self, package: PricedDraft) -> Edited:
        check_index(self.index, len(package.settings.structure), "decision")
        return Edited("take back a decision", _decided(package, self.index, None))


def shown_station(package: PricedDraft, given: float | str) -> float:
    """As decisions state it: in metres, counting the road's start station."""
    units, length = units_of(package), package.road.length
    along = typed.station(given, units)
    if not -_SAME_PLACE <= along <= length + _SAME_PLACE:
        raise InputError(
            f"station {units.station(along)} is not on the road, which runs from "
            f"{units.station(0)} to {units.station(length)}"
        )
    return package.start_station + min(max(along, 0.0), length)


def _structure(package: PricedDraft, index: int) -> Structure:
    check_index(index, len(package.road.structures), "structure")
    structure = package.road.structures[index]
    if structure.overflow or structure.hollow or structure.wall:
        raise InputError(f"this {structure.kind} follows from the grade line; change that instead")
    return structure


def _diameter(given: float | str, package: PricedDraft) -> float:
    streams, usual = package.settings.streams, package.settings.drainage.culvert_diameter
    units, largest = units_of(package), max(streams.largest_pipe, usual)
    size = typed.diameter(given, units, [usual, *(size for size, _ in streams.pipe_rates)])
    if not PIPE.least <= size <= largest:
        least, most = (f"{units.pipe_size(one):,.0f}" for one in (PIPE.least, largest))
        raise InputError(f"the diameter must be from {least} to {most} {units.pipe_unit}")
    return size


def _spaced_like(moved: Structure, package: PricedDraft) -> list[Structure]:
    """Those that do its job."""
    found = package.road.structures
    return [
        one
        for one in found
        if (one.widens_road if moved.widens_road else one.carries_water or one.is_dip)
    ]


def _is_vacated_by(ban: StructureDecision, moved: StructureDecision) -> bool:
    is_beside = min(abs(end - moved.station) for end in ban.span) < 2 * _CLEAR
    return ban.note == _VACATED and ban.family == moved.family and is_beside


def _water(structure: Structure) -> str:
    return "a mapped stream" if structure.stream else "a channel"


def _kind_of(structure: Structure) -> str:
    is_culvert = (
        structure.carries_water and not structure.is_span and structure.kind != "cross drain"
    )
    return "culvert" if is_culvert else structure.kind


def _decision_of(package: PricedDraft, structure: Structure) -> dict[str, Any]:
    if structure.decision is not None:
        return package.settings.structure[structure.decision].model_dump()
    station = structure.station + (structure.channel.ahead if structure.channel else 0.0)
    return {"kind": _kind_of(structure), "station": package.start_station + station}


def _ban(package: PricedDraft, kind: str, start: float | str, end: float | str) -> dict[str, Any]:
    first, last = sorted(shown_station(package, station) for station in (start, end))
    return {"kind": kind, "forbid": True, "station": first, "to_station": last}


def _decided(
    package: PricedDraft, replaced: int | None, decision: dict[str, Any] | None
) -> RoadDraft:
    listed = package.settings.structure
    gone = [] if replaced is None else [listed[replaced]]
    if gone and not (decision and decision["station"] == gone[0].station):
        gone += [ban for ban in listed if _is_vacated_by(ban, gone[0])]
    kept = [old.model_dump() for old in listed if old not in gone]
    kept += [decision] if decision else []
    kept.sort(key=lambda one: one["station"])
    return decided(package, structure=kept)
