"""Parts of other roads that may be cheaper than those of the best road, and their joining.

A crossover leaves the road on one leg and rejoins it on a later one. At each joint a new leg runs
from the last intersection point of the one road to the next of the other.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from forestroadcore.cost.model import Model
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.plan import PlanPoint, lay_out_plan, plan_table
from forestroadcore.geometry.sight import smallest_radius
from forestroadcore.routing.estimates.plane_section import plane_section
from forestroadcore.routing.searching.solution import Solution
from forestroadcore.tables import Floats, Row, Table, as_table, rows
from forestroadcore.tabu.starts.first_plan import station_on_leg, steepest_grade
from forestroadcore.tabu.walk.parts import Part, part_around

_SPACING, _FARTHEST_JUMP = 15.0, 30.0
_SHORTEST, _LONGEST = 80.0, 1200.0
# Each of these misfits at a joint is taken to cost a metre of road, and they grow as squares.
_ASIDE, _SWING, _CROWDING, _STEP = 3.0, 0.12, 4.0, 0.5
HANDICAP = 0.01  # The other roads have had less work


class Place(Row):
    leg: int
    station: float
    x: float
    y: float
    height: float
    grade: float
    cost: float


@dataclass(frozen=True, eq=False)
class Crossover:
    donor: Solution
    joints: Table[Place]  # The places where it leaves the road and rejoins it
    donors: Table[Place]  # The same two on the donor
    saving: float  # As estimated


class CrossoverFinder:
    """Offers each part of its donors once."""

    def __init__(self, model: Model, spacing: float, generator: np.random.Generator) -> None:
        self._model, self._spacing, self._generator = model, spacing, generator
        self._offered: set[tuple[object, ...]] = set()

    def challengers(
        self, road: Solution, others: Sequence[Solution], length: float
    ) -> list[tuple[Part, Design]]:
        """Parts of a road, each with another design for it, to about `length` metres in all.

        No place gets more than two.
        """
        donors = [one for one in others if one.design is not road.design and one.cost < math.inf]
        challengers: list[tuple[Part, Design]] = []
        spans: list[Floats] = []
        for crossover in _promising_crossovers(self._model, road, donors, self._generator):
            key, (start, end) = (crossover.donor, *crossover.donors.leg), crossover.joints.station
            rivals = sum(min(end, b) - max(start, a) > 50.0 for a, b in spans)
            if key in self._offered or rivals >= 2:
                continue
            self._offered.add(key)
            part = part_around(self._model, road, *crossover.joints.leg)
            if design := _crossed(part, crossover, self._spacing):
                challengers.append((part, design))
                spans.append(crossover.joints.station)
                length -= part.end - part.start
            if length <= 0.0:
                break
        return challengers


def _promising_crossovers(
    model: Model, road: Solution, donors: Sequence[Solution], generator: np.random.Generator
) -> list[Crossover]:
    """The most promising first. Those of one donor do not overlap."""
    places, crossovers = _places(model, road, road.earth_price), []
    per_metre = max(road.cost / road.length, 1e-6)
    for donor in donors:
        other = _places(model, donor, road.earth_price)
        a, b = _near_pairs(places, other)
        leaving = per_metre * _misfit(model, road, places[a], donor, other[b])
        joining = per_metre * _misfit(model, donor, other[b], road, places[a])
        # A donor that spans only a reach of the road may not share its ends.
        apart = np.hypot(*(road.design.points[[0, -1]] - donor.design.points[[0, -1]]).T)
        leaving[0], joining[-1] = np.where(apart < 1e-6, 0.0, math.inf)
        leaving[-1] = joining[0] = math.inf
        ahead = _along(road, places[a], other[b])
        saved = places.cost[a] + per_metre * ahead - (1.0 - HANDICAP) * other.cost[b]
        # Luck gives another choice each time.
        leaving += saved + per_metre * generator.uniform(0.0, 3.0, len(a))
        joining -= saved - per_metre * generator.uniform(0.0, 3.0, len(a))
        firsts, lasts = _best_of_each(a, leaving), _best_of_each(a, joining)
        start, end = places.station[a[firsts], None], places.station[a[lasts]]
        saving = -leaving[firsts, None] - joining[lasts]
        is_sound = (end - start > _SHORTEST) & (end - start < _LONGEST)
        is_sound &= other.leg[b[firsts], None] < other.leg[b[lasts]]
        saving[~is_sound] = -math.inf
        while math.isfinite(saving.max()):
            first, last = np.unravel_index(saving.argmax(), saving.shape)
            pair = [firsts[first], lasts[last]]
            crossovers.append(
                Crossover(donor, places[a[pair]], other[b[pair]], float(saving.max()))
            )
            saving[(start < end[last]) & (end > start[first])] = -math.inf
    return sorted(crossovers, key=lambda crossover: -crossover.saving)


def _crossed(part: Part, crossover: Crossover, spacing: float) -> Design | None:
    """The design of a part that holds a crossover's whole span, with the crossover in it."""
    old, donor = plan_table(part.design.points, part.design.radii), crossover.donor.alignment
    offset = part.start - part.margin_before
    (leave, rejoin), (first, last) = crossover.joints.leg - part.first_leg, crossover.donors.leg
    runs = [old[: leave + 1], donor.plan[first + 1 : last + 1], old[rejoin + 1 :]]
    plan = as_table(PlanPoint, np.concatenate(runs))
    lengths, legs = plan.end - plan.start, (leave, leave + last - first)
    lay_out_plan(plan)
    if plan.leg[:-1].min() < 1.0:
        return None
    # The curves at the joints turn a little more or less, and keep their lengths.
    for i in {legs[0], legs[0] + 1, legs[1], legs[1] + 1} - {0, len(plan) - 1}:
        least = smallest_radius(part.model.rules, plan[i].turn, steepest_grade(part.model))
        plan[i].radius = max(lengths[i] / max(abs(plan[i].turn), 1e-6), 1.0001 * least)
    lay_out_plan(plan)
    joints = [
        station_on_leg(plan, leg, at.x, at.y)
        for leg, at in zip(legs, crossover.joints, strict=True)
    ]
    at, heights, length = part.design.grade_stations, part.design.grade_heights, plan[-1].end
    left, rejoined = crossover.joints.station - offset
    old_marks = _marks(0.0, old[1 : leave + 1], left)
    before = _moved(at, heights, old_marks, _marks(0.0, plan[1 : leave + 1], joints[0]))
    old_marks = _marks(rejoined, old[rejoin + 1 : -1], at[-1])
    after = _moved(at, heights, old_marks, _marks(joints[1], plan[legs[1] + 1 : -1], length))
    start, end = crossover.donors.station
    old_marks = _marks(start, donor.plan[first + 1 : last + 1], end)
    new_marks = _marks(joints[0], plan[leave + 1 : legs[1] + 1], joints[1])
    brought = _moved(donor.profile.station, donor.profile.height, old_marks, new_marks)
    before = np.vstack([(0.0, heights[0]), before])
    after = np.vstack([after, (length, heights[-1])])
    has_room = (brought[:, 0] >= before[-1, 0] + spacing) & (brought[:, 0] <= after[0, 0] - spacing)
    stations, levels = np.vstack([before, brought[has_room], after]).T
    if np.diff(stations).min() < 0.01:
        return None
    return Design(np.column_stack([plan.x, plan.y]), plan.radius, stations, levels, 0 * stations)


def _marks(start: float, curves: Table[PlanPoint], end: float) -> list[float]:
    """Two stations, and between them those at which some curves start and end."""
    return [start, *np.column_stack([curves.start, curves.end]).flat, end]


def _moved(stations: Floats, heights: Floats, old: list[float], new: list[float]) -> Floats:
    """The grade points within the `old` marks, each at its place among the `new` ones."""
    inside = (stations > old[0] + 1e-3) & (stations < old[-1] - 1e-3)
    return np.column_stack([np.interp(stations[inside], old, new), heights[inside]])


def _places(model: Model, road: Solution, earth_price: float) -> Table[Place]:
    """Along the tangents and at the road's ends, each with the cost up to it."""
    alignment, section = road.alignment, plane_section(model)
    plan, profile = alignment.plan, alignment.profile
    tangents = np.maximum(plan.room[:-1], 0.0)
    counts = np.maximum(np.round(tangents / _SPACING), 1).astype(int)
    legs = np.repeat(np.arange(len(counts)), counts)
    shares = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    at = np.concatenate([[0.0], plan.end[legs] + shares * tangents[legs], [alignment.length]])
    places = rows(Place, len(at))
    places.station, places.leg = at, np.pad(legs, 1, "edge")
    places.x, places.y, _ = alignment.locate(at)
    places.height, places.grade = alignment.height(at), alignment.grade(at)
    so_far = road.cost_so_far + earth_price * road.surplus_so_far
    so_far = so_far + 10 * section.per_metre * road.breach_so_far
    low_points = profile.station[1:][(profile.grade[:-1] < 0) & (profile.grade[1:] > 0)]
    culverts = 0.7 * np.searchsorted(low_points, at)  # Each also saves part of a cross drain
    places.cost = np.interp(at, road.stations, so_far) + section.per_culvert * culverts
    return places


def _near_pairs(one: Table[Place], other: Table[Place]) -> tuple[np.ndarray, np.ndarray]:
    """Indexes of places on two roads: their starts, those that lie close, and their ends."""
    trees = (KDTree(np.column_stack([places.x, places.y])[1:-1]) for places in (one, other))
    near = next(trees).sparse_distance_matrix(next(trees), _FARTHEST_JUMP, output_type="ndarray")
    near = np.sort(near, order=("i", "j"))
    a, b = (
        np.concatenate([[0], near[key] + 1, [len(places) - 1]])
        for key, places in (("i", one), ("j", other))
    )
    return a, b


def _best_of_each(places: np.ndarray, costs: Floats) -> np.ndarray:
    order = np.lexsort((costs, places))
    return order[np.diff(places[order], prepend=-1) > 0]


def _along(road: Solution, places: Table[Place], others: Table[Place]) -> Floats:
    legs = road.alignment.plan[places.leg]
    return (others.x - places.x) * legs.cos + (others.y - places.y) * legs.sin


def _misfit(
    model: Model, road: Solution, left: Table[Place], next_road: Solution, joined: Table[Place]
) -> Floats:
    """In metres of road, of each joint from a place on one road to a place on the next."""
    plan, next_plan = road.alignment.plan, next_road.alignment.plan
    start, end = plan[left.leg], next_plan[joined.leg + 1]
    east, north = end.x - start.x, end.y - start.y
    misfit, needed = 0.0, model.rules.min_tangent * (start.turn != 0) * (end.turn != 0)
    for point, leg, place in ((start, start, left), (end, next_plan[joined.leg], joined)):
        swing = np.arctan2(north * leg.cos - east * leg.sin, east * leg.cos + north * leg.sin)
        apart = np.hypot(place.x - point.x, place.y - point.y)
        misfit += (swing / _SWING) ** 2 + (swing * apart / _ASIDE) ** 2 * apart / 60.0
        needed += point.built_radius * point.half_turn_tangent
    ahead = _along(road, left, joined)
    step = joined.height - left.height - ahead * (left.grade + joined.grade) / 2
    crowding = np.maximum(needed - np.hypot(east, north), 0.0)
    # What lies between the two places is priced by neither road, so a long jump counts against it.
    return misfit + (crowding / _CROWDING) ** 2 + (step / _STEP) ** 2 + (ahead / 6.0) ** 2
