"""Edits of the profile: grade change points, grades and vertical curves."""

from dataclasses import replace
from typing import Literal

import numpy as np

from forestroadcore.editor.edits import typed
from forestroadcore.editor.edits.draft import PricedDraft, RoadDraft
from forestroadcore.editor.edits.edit import Edit, Edited, check_index
from forestroadcore.errors import InputError
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.profile import profile_table
from forestroadcore.road.stakes import units_of
from forestroadcore.tables import Floats

_CLOSEST = 1.0  # Metres between two grade points
_FARTHEST = 500.0  # Metres from a grade point to the road as it was
_HAIR = 1e-6


class MoveGradePoint(Edit):
    action: Literal["move grade point"]
    index: int
    station: typed.Amount | None = None
    height: typed.Amount | None = None

    def applied_to(self, package: PricedDraft) -> Edited:
        units, (stations, heights, curves) = units_of(package), _profile(package)
        check_index(self.index, len(stations), "grade point")
        if self.station is not None and 0 < self.index < len(stations) - 1:
            low, high = stations[self.index - 1] + _CLOSEST, stations[self.index + 1] - _CLOSEST
            wanted = typed.station(self.station, units)
            if isinstance(self.station, str) and not low <= wanted <= high:
                raise InputError(
                    f"this grade point must lie between its neighbours, from {units.station(low)} "
                    f"to {units.station(high)}"
                )
            if low <= high:
                stations[self.index] = min(max(wanted, low), high)
        if self.height is not None:
            heights[self.index] = typed.amount(self.height, "m", units, "height")
        return Edited("move a grade point", _regraded(package, stations, heights, curves))


class AddGradePoint(Edit):
    action: Literal["add grade point"]
    station: typed.Amount
    height: typed.Amount | None = None  # By default on the grade line

    def applied_to(self, package: PricedDraft) -> Edited:
        units, (stations, heights, curves) = units_of(package), _profile(package)
        station = typed.station(self.station, units)
        if not 0 < station < stations[-1]:
            raise InputError(f"station {units.station(station)} is not on the road")
        if np.abs(stations - station).min() < _CLOSEST:
            raise InputError(f"there is a grade point at {units.station(station)} already")
        height = float(np.interp(station, stations, heights))
        if self.height is not None:
            height = typed.amount(self.height, "m", units, "height")
        index = int(np.searchsorted(stations, station))
        profile = np.insert([stations, heights, curves], index, [station, height, 0.0], axis=1)
        return Edited("add a grade point", _regraded(package, *profile))


class RemoveGradePoint(Edit):
    action: Literal["remove grade point"]
    index: int

    def applied_to(self, package: PricedDraft) -> Edited:
        profile = _profile(package)
        check_index(self.index, profile.shape[1], "grade point")
        if self.index in (0, profile.shape[1] - 1):
            raise InputError("an end of the road cannot be removed; drag it instead")
        kept = np.delete(profile, self.index, axis=1)
        return Edited("remove a grade point", _regraded(package, *kept))


class SetGrade(Edit):
    """Raises or lowers a grade point until the line on one side of it has this grade."""

    action: Literal["set grade"]
    index: int
    side: Literal["in", "out"]
    grade: typed.Amount

    def applied_to(self, package: PricedDraft) -> Edited:
        stations, heights, curves = _profile(package)
        other = self.index + (1 if self.side == "out" else -1)
        for index in (self.index, other):
            check_index(index, len(stations), "grade point")
        grade = typed.amount(self.grade, "%", units_of(package), "grade") / 100
        heights[self.index] = heights[other] + grade * (stations[self.index] - stations[other])
        return Edited("change a grade", _regraded(package, stations, heights, curves))


class SetVerticalCurve(Edit):
    action: Literal["set vertical curve"]
    index: int
    length: typed.Amount

    def applied_to(self, package: PricedDraft) -> Edited:
        design = package.road.design
        check_index(self.index - 1, len(design.grade_stations) - 2, "vertical curve")
        curves = design.vertical_curves.copy()
        curves[self.index] = typed.amount(self.length, "m", units_of(package), "curve length")
        if curves[self.index] < 0:
            raise InputError("a vertical curve's length must be 0 or more")
        draft = package.draft.changed(replace(design, vertical_curves=curves))
        return Edited("change a vertical curve", draft)


def with_curves_resized(package: PricedDraft, new: Design) -> Design:
    """Where the grades have changed, a vertical curve is as short as the rules allow.

    One that was longer than that keeps its length, as far as it has room.
    """
    road, curves = package.road, new.vertical_curves
    old = road.design
    is_chosen = old.vertical_curves > road.shortest_vertical_curves(old) + _HAIR
    is_kept = np.isin(curves, old.vertical_curves[is_chosen])
    # A curve that outgrew its grade lines would squeeze its neighbours, and hide the fault.
    runs = np.pad(np.diff(new.grade_stations), 1)
    shortest = np.minimum(road.shortest_vertical_curves(new), 2 * np.minimum(runs[:-1], runs[1:]))
    halves = np.pad(np.where(is_kept, np.maximum(curves, shortest), shortest) / 2, 1)
    room = 2 * np.minimum(runs[:-1] - halves[:-2], runs[1:] - halves[2:])
    is_squeezed = old.vertical_curves > 2 * road.alignment.profile.half_curve + _HAIR
    room[np.isin(curves, old.vertical_curves[is_squeezed])] = np.inf  # It had none before
    resized = np.where(is_kept, np.maximum(np.minimum(curves, room), shortest), shortest)
    changes = profile_table(new.grade_stations, new.grade_heights, curves).change
    is_same = np.isclose(changes[:, None], road.alignment.profile.change, rtol=0, atol=1e-7)
    return replace(new, vertical_curves=np.where(is_same.any(axis=1), curves, resized))


def _profile(package: PricedDraft) -> Floats:
    design = package.road.design
    return np.array([design.grade_stations, design.grade_heights, design.vertical_curves])


def _regraded(package: PricedDraft, stations: Floats, heights: Floats, curves: Floats) -> RoadDraft:
    old = package.road.design
    gap = np.abs(heights - np.interp(stations, old.grade_stations, old.grade_heights)).max()
    if gap > _FARTHEST:
        far = units_of(package).length_text(gap, 0)
        raise InputError(f"that would move the road up or down by {far}; check the number")
    new = Design(old.points, old.radii, stations, heights, curves)
    return package.draft.changed(with_curves_resized(package, new))
