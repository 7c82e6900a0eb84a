"""Edits of the plan: intersection points, their radii, and the points that the road is held to."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
import shapely

from forestroadcore.editor.edits import typed
from forestroadcore.editor.edits.anchors import with_decisions_anchored, with_decisions_within
from forestroadcore.editor.edits.draft import PricedDraft, RoadDraft
from forestroadcore.editor.edits.edit import Edit, Edited, check_index, decided
from forestroadcore.editor.edits.profile_edits import with_curves_resized
from forestroadcore.editor.edits.trimming import cut_off_at, reversed_design
from forestroadcore.errors import InputError
from forestroadcore.geometry.plan import nearest_station, plan_table
from forestroadcore.geometry.stationing import with_plan
from forestroadcore.io.lines.reading import MAX_LENGTH
from forestroadcore.road.stakes import units_of
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats

_CLOSEST, _SHORTEST_ROAD = 0.5, 5.0  # Metres
_TOUCHING = 0.05  # Metres between two points
_EASY = 3.0  # A new curve's radius, in least radii


class MovePoint(Edit):
    action: Literal["move point"]
    index: int
    x: typed.Amount | None = None
    y: typed.Amount | None = None

    def applied_to(self, package: PricedDraft) -> Edited:
        design, index = package.road.design, self.index
        check_index(index, len(design.points), "intersection point")
        x, y = package.frame.to_map(design.points[index])
        x = x if self.x is None else typed.coordinate(self.x, "easting")
        y = y if self.y is None else typed.coordinate(self.y, "northing")
        points, label = design.points.copy(), f"move {_name(index, len(design.points))}"
        points[index] = package.frame.to_local((x, y))
        if index in (0, len(points) - 1) and (cut := _cut_back(package, points[index], index == 0)):
            return Edited(label, cut)
        return Edited(label, replanned(package, points, design.radii))


class AddPoint(Edit):
    action: Literal["add point"]
    x: typed.Number
    y: typed.Number
    index: int | None = None  # That it will have; by default it joins the nearest tangent

    def applied_to(self, package: PricedDraft) -> Edited:
        design, place = package.road.design, package.frame.to_local((self.x, self.y))
        legs = shapely.linestrings(np.stack([design.points[:-1], design.points[1:]], axis=1))
        nearest = int(shapely.distance(legs, shapely.Point(place)).argmin()) + 1
        index = nearest if self.index is None else self.index
        check_index(index - 1, len(legs), "tangent")
        points = np.insert(design.points, index, place, axis=0)
        radii = np.insert(design.radii, index, 0.0)
        radii[index] = _new_radius(points, radii, index, package.settings)
        return Edited(f"add IP {index}", replanned(package, points, radii))


class RemovePoint(Edit):
    action: Literal["remove point"]
    index: int

    def applied_to(self, package: PricedDraft) -> Edited:
        design = package.road.design
        check_index(self.index, len(design.points), "intersection point")
        if self.index in (0, len(design.points) - 1):
            raise InputError("an end of the road cannot be removed; drag it instead")
        points, radii = (np.delete(v, self.index, axis=0) for v in (design.points, design.radii))
        return Edited(f"remove IP {self.index}", replanned(package, points, radii))


class SetRadius(Edit):
    action: Literal["set radius"]
    index: int
    radius: typed.Amount

    def applied_to(self, package: PricedDraft) -> Edited:
        design = package.road.design
        check_index(self.index - 1, len(design.points) - 2, "curve")
        radii = design.radii.copy()
        radii[self.index] = typed.amount(self.radius, "m", units_of(package), "radius")
        if radii[self.index] <= 0:
            raise InputError("a radius must be above 0")
        label = f"change the radius at IP {self.index}"
        return Edited(label, replanned(package, design.points, radii))


class ReleasePoint(Edit):
    """Frees the road from one of its held points, which are numbered as in `Site.held_points`."""

    action: Literal["release point"]
    index: int

    def applied_to(self, package: PricedDraft) -> Edited:
        check_index(self.index, len(package.site.held_points), "held point")
        hold, index = package.settings.hold.model_dump(), self.index
        for key in ("intersection_points", "through_points", "waypoints"):
            listed = hold[key]
            hold[key] = [point for n, point in enumerate(listed) if n != index]
            index -= len(listed)
        return Edited("release a held point", decided(package, hold=hold))


def _name(index: int, count: int) -> str:
    return "the start" if index == 0 else "the end" if index == count - 1 else f"IP {index}"


def replanned(package: PricedDraft, points: Floats, radii: Floats) -> RoadDraft:
    """The profile and the decisions stay on their ground."""
    _check_legs(points, package)
    old = package.road.design
    new = with_plan(old, points, radii)
    # An end that was on the ground stays on it.
    heights = new.grade_heights.copy()
    for end in (0, -1):
        heights[end] += _rise(package, old.points[end], points[end])
    new = with_curves_resized(package, replace(new, grade_heights=heights))
    return with_decisions_anchored(package.draft, new)


def _cut_back(package: PricedDraft, place: Floats, is_start: bool) -> RoadDraft | None:
    """An end that is drawn back along the road cuts it off there. None for any other move."""
    whole, length = package.road.design, package.road.length
    design = reversed_design(whole) if is_start else whole
    plan = plan_table(design.points, design.radii)
    station, aside = nearest_station(plan, *place)
    back = length - station
    if back < _CLOSEST or station < _SHORTEST_ROAD or (aside > back and station < plan[-2].end):
        return None
    cut = cut_off_at(design, station)
    points = np.vstack([cut.points[:-1], place])
    _check_legs(points, package)
    cut = with_plan(cut, points, cut.radii)
    # The more that it moves sideways, the more it keeps to the ground instead of the grade.
    on_ground = design.grade_heights[-1] + _rise(package, design.points[-1], place)
    heights = cut.grade_heights.copy()
    heights[-1] += min(aside / back, 1.0) ** 2 * (on_ground - heights[-1])
    cut = replace(cut, grade_heights=heights)
    cut = with_curves_resized(package, reversed_design(cut) if is_start else cut)
    kept = (back, length) if is_start else (0.0, station)
    return with_decisions_anchored(with_decisions_within(package.draft, *kept), cut)


def _check_legs(points: Floats, package: PricedDraft) -> None:
    legs = np.hypot(*np.diff(points, axis=0).T)
    if legs.max() > MAX_LENGTH:
        far = units_of(package).length_text(MAX_LENGTH, 0)
        raise InputError(f"that place is over {far} away; check its coordinates")
    if legs.min() < _TOUCHING:
        raise InputError("two intersection points would lie on one another; remove one instead")


def _rise(package: PricedDraft, start: Floats, end: Floats) -> float:
    ground = package.site.ground
    return float(np.nan_to_num(ground.sample(*end) - ground.sample(*start)))


def _new_radius(points: Floats, radii: Floats, index: int, settings: Settings) -> float:
    """An easy curve that is long enough for the rules, as far as its neighbours leave room."""
    plan, rules = plan_table(points, radii), settings.geometry
    point = plan[index]
    wanted = max(_EASY * rules.min_radius, rules.min_curve_length / max(abs(point.turn), 0.05))
    room = min(plan[index - 1].room, point.room) - rules.min_tangent
    fitting = room / max(point.half_turn_tangent, 1e-9)
    return float(max(min(math.ceil(wanted), math.floor(fitting)), rules.min_radius))
