"""Where a branch may leave other roads, and on which headings and grades."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forestroadcore.cost.model import Model
from forestroadcore.geometry.junction import CHORD, LEAD, shape_at, start_grades
from forestroadcore.geometry.rules import rules_of
from forestroadcore.geometry.sight import stopping_distance
from forestroadcore.networks.old_roads import OldRoads
from forestroadcore.networks.trunks import TrunkRoad
from forestroadcore.routing.estimates.plane_section import plane_section
from forestroadcore.routing.estimates.site import travel_cost
from forestroadcore.routing.growing.course import Leaving
from forestroadcore.section.template import template_of
from forestroadcore.section.trunk import Trunk
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats, Table, as_table
from forestroadcore.terrain.ground import Ground

_TRIED_EVERY, _MOST_PLACES = 8.0, 1_000  # Metres
MOUTH = 10.0  # Of trunk on each side of a junction
_BEND_WITHIN, _MOST_BEND = 20.0, math.radians(60)
_EYE_BACK, _OPENED = 2.4, 6.0  # Behind the trunk's edge; and along it, the branch's own cut
_SPARE_ANGLE = math.radians(0.5)
ROOM = 16.0  # Metres of trunk each way from a planned junction
_EASING_PRICE = 15.0  # Metres of road, for each percent that a drafted trunk is too steep
_FLARE_DEPTH = 3.0  # With its earthwork, a flare costs this many times its surface


@dataclass(frozen=True, eq=False)
class Starts:
    places: Floats
    heights: Floats
    headings: Floats
    flares: Floats  # The m2 that each one's turning curve adds
    ways_out: Floats  # Metres of road that its timber then travels
    grades: Floats
    straights: Floats  # Metres before its first curve may begin
    easings: Floats  # What its trunk would pay to be gentle enough, in metres of road
    upgrading: Floats  # Its share of that of the old roads on its way out

    def leaving(self, model: Model) -> Table[Leaving]:
        """With the cost of each."""
        section = plane_section(model)
        costs = _FLARE_DEPTH * section.per_width * self.flares + section.per_metre * self.easings
        beyond = self.upgrading + travel_cost(model.layers, 0.0, 0.0) * self.ways_out
        beyond -= beyond.min(initial=math.inf)
        columns = self.heights, self.headings, self.grades, costs + beyond, self.straights, beyond
        return as_table(Leaving, [*zip(*columns, strict=True)])


class _JunctionSearch(NamedTuple):
    ground: Ground
    settings: Settings
    towards: Floats  # The first place that the branch must pass
    spacing: float  # Metres between the places tried
    strict: bool
    old_roads: OldRoads | None


def junction_starts(
    trunks: Sequence[TrunkRoad],
    ground: Ground,
    settings: Settings,
    towards: Floats,
    *,
    strict: bool,
    old_roads: OldRoads | None = None,
) -> Starts:
    """Every place and heading for a junction. Unless `strict`, the trunk may be steep or blind."""
    trunks = [trunk.on(ground) for trunk in trunks]
    length = sum(np.isfinite(trunk.line[:, 2]).sum() * trunk.step for trunk in trunks)
    spacing = max(_TRIED_EVERY, length / _MOST_PLACES)
    search = _JunctionSearch(ground, settings, towards, spacing, strict, old_roads)
    way_out = "either" if old_roads else settings.junction.way_out
    found: list[tuple[float, ...]] = []
    for road in trunks:
        ways = {
            "to-start": (road,),
            "to-end": (road.reversed(),),
            "either": (road, road.reversed()),
        }
        for trunk in ways[way_out if road.is_built else "to-start"]:
            found += _starts_on(trunk, search)
    table = np.reshape(found, (-1, 10))
    table = table[
        np.isfinite(table[:, [*range(6), -1]]).all(axis=1)
        & np.isfinite(ground.sample(*table[:, :2].T))
    ]
    return Starts(table[:, :2].copy(), *table[:, 2:].T)


def _starts_on(trunk: TrunkRoad, search: _JunctionSearch) -> Iterator[tuple[float, ...]]:
    """The columns of `Starts`, for each place and angle at its lowest and its highest grade."""
    settings, strict = search.settings, search.strict
    radius, line, index = settings.junction.turning_radius, trunk.line, np.arange(len(trunk.line))
    headings, grades = trunk.chords(CHORD)
    ways_out = (trunk.way_out + trunk.step * index) * (not trunk.is_built)
    easings, upgrading = easing_charges(trunk, settings), np.zeros(len(line))
    if search.old_roads and trunk.is_built:
        upgrading, ways_out, inward = search.old_roads.ways_out(line[:, :2])
        # Such a junction would turn the loaded truck away from its way out.
        upgrading[(inward * np.column_stack([np.cos(headings), np.sin(headings)])).sum(1) < 0] = (
            math.inf
        )
    for at, angle in _angles_on(trunk, search):
        allowed = start_grades(angle, grades[at], settings) / 100
        flare = radius**2 * (math.tan(abs(angle) / 2) - abs(angle) / 2)
        straight = shape_at(angle, 0.0, settings, trunk.width).flare_end if angle else LEAD
        for grade in {allowed.min(), allowed.max()} if len(allowed) else [math.nan] * (not strict):
            heading, easing = headings[at] + angle, easings[at] * bool(angle)
            yield *line[at], heading, flare, ways_out[at], grade, straight, easing, upgrading[at]


def _too_steep_by(trunk: TrunkRoad, settings: Settings) -> Floats:
    """In percent, at each point."""
    steepness = 100 * np.abs(trunk.chords(MOUTH)[1])
    return np.maximum(steepness - settings.junction.max_trunk_grade - 1e-3, 0.0)


def easing_charges(trunk: TrunkRoad, settings: Settings) -> Floats:
    """In metres of road, for a junction at each point of a draft."""
    return _EASING_PRICE * np.nan_to_num(_too_steep_by(trunk, settings)) * trunk.is_draft


def has_room(trunk: TrunkRoad, place: Floats, settings: Settings) -> bool:
    """For a junction near a place that was kept for one."""
    is_near = np.hypot(*(trunk.line[:, :2] - place).T) <= ROOM
    return bool((is_near & trunk.is_free & (_too_steep_by(trunk, settings) == 0)).any())


def _angles_on(trunk: TrunkRoad, search: _JunctionSearch) -> Iterator[tuple[int, float]]:
    """The index of each point that is tried, with each angle that a branch may leave it at."""
    ground, settings, towards, spacing, strict, _ = search
    junction, line, step = settings.junction, trunk.line, trunk.step
    (headings, grades), index = trunk.chords(CHORD), np.arange(len(line))
    if trunk.is_open[1]:
        yield len(line) - 1, 0.0
    is_tried = (index % max(round(spacing / step), 1) == 0) | (index == trunk.nearest(towards)[0])
    if not trunk.is_built:  # Its few free places may be short
        is_tried |= index % max(round(spacing / step / 2), 1) == 0
    is_tried &= np.isfinite(grades) & (index > 0) & (index < index[-1])
    if strict:
        count = round(_BEND_WITHIN / step)
        ahead, behind = np.minimum(index + count, index[-1]), np.maximum(index - count, 0)
        is_tried &= trunk.is_free & (np.abs(headings[ahead] - headings[behind]) <= _MOST_BEND)
        is_tried &= np.minimum(index, index[::-1]) * step >= MOUTH
        if not trunk.is_draft:
            is_tried &= _too_steep_by(trunk, settings) == 0
    least, tried = math.radians(junction.min_angle) + _SPARE_ANGLE, np.flatnonzero(is_tried)
    usual = np.linspace(least, math.pi / 2 - _SPARE_ANGLE, 3).tolist()
    for side in (1, -1):
        for at in tried[_has_sight(trunk, tried, side, ground, settings)] if strict else tried:
            east, north = towards - line[at, :2]
            aimed = side * math.remainder(math.atan2(north, east) - headings[at], math.tau)
            for angle in usual + [aimed] * (usual[0] < aimed < usual[-1]):
                yield int(at), side * angle


def _has_sight(
    trunk: TrunkRoad, tried: np.ndarray, side: int, ground: Ground, settings: Settings
) -> np.ndarray:
    """Whether a driver who waits to turn out sees a truck on the trunk in time for it to stop."""
    rules, line, headings = rules_of(settings), trunk.line, trunk.chords(CHORD)[0][tried]
    known = line[np.isfinite(line[:, 2])]
    if not len(tried):
        return np.zeros(0, bool)
    surface = Trunk(known, trunk.width / 2, trunk.is_built, template_of(settings, 1, 1), ground)
    distance = stopping_distance(rules, rules.speed, -settings.junction.max_trunk_grade / 100)
    left = np.column_stack([-np.sin(headings), np.cos(headings)])
    aside = side * (trunk.width / 2 + _EYE_BACK) * left
    eyes = line[tried] + np.column_stack([aside, np.full(len(tried), rules.eye_height)])
    shares, is_seen = np.linspace(min(_OPENED / distance, 0.5), 0.95, 10), np.ones(len(tried), bool)
    for way in (1, -1):
        seen = line[np.clip(tried + way * round(distance / trunk.step), 0, len(line) - 1)]
        seen = seen + np.array([0, 0, max(rules.object_height, settings.section.sight_line_height)])
        looks = (eyes + shares[:, None, None] * (seen - eyes)).reshape(-1, 3)
        heights = surface.levels(looks[:, :2])
        is_seen &= ~(heights > looks[:, 2]).reshape(len(shares), -1).any(axis=0)
    return is_seen


def with_junctions(
    trunks: Sequence[TrunkRoad], spacing: float, planned: Iterable[Floats] = ()
) -> list[TrunkRoad]:
    """With no room for another near those that are planned, or that designed roads have made."""
    made = (trunk.line[0, :2] for trunk in trunks if not trunk.is_built)
    starts = np.reshape([*planned, *made], (-1, 2))
    found = []
    for trunk in trunks:
        low, high = trunk.line[:, :2].min(axis=0) - spacing, trunk.line[:, :2].max(axis=0) + spacing
        for start in starts[((starts >= low) & (starts <= high)).all(axis=1)]:
            trunk = trunk.with_junction(start, spacing)
        found.append(trunk)
    return found
