"""Running one search from Python: a course in, a design out."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forestroadcore.cost.model import Model
from forestroadcore.geometry.decisions import NO_LOCAL_RULES
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.plan import plan_table
from forestroadcore.geometry.profile import profile_table
from forestroadcore.geometry.profile_rules import size_vertical_curves
from forestroadcore.geometry.rules import Rules
from forestroadcore.priority_queue import new_heap, push
from forestroadcore.routing.estimates.ground_across import GroundAcross, estimator_of, grade_costs
from forestroadcore.routing.growing.course import (
    Course,
    Waypoint,
    held_table,
    rules_backwards,
    with_pitches,
)
from forestroadcore.routing.growing.ends import BEARINGS, end_breaches, tied
from forestroadcore.routing.growing.growth import (
    APPROACH_CELLS,
    EXHAUSTED,
    FOUND,
    GROWING,
    grow,
)
from forestroadcore.routing.growing.growth_state import Growth, GrowthParameters, Tally
from forestroadcore.routing.growing.guide import cost_surface_of, guide_to, with_rivers
from forestroadcore.routing.growing.pieces import MAX_SAMPLES, SPARE, limits_of, piece_tables
from forestroadcore.routing.growing.tree import Node
from forestroadcore.routing.single_bends import with_single_bends
from forestroadcore.tables import Floats, Table, as_row, changed, rows

_SLOTS_PER_NODE = 12
_BATCH = 10_000  # Nodes between two looks at the clock
_LEGS_APART = 4  # Legs of the course that have slots of their own
_BREACH_CHARGE = 100.0  # Metres of road, for each unit of an end's breach
_DEAREST_DRAW = 100.0  # Metres of road. More would stall a search whose guide knows no draw
_DRAW_AT_THE_END = 500.0  # Metres of road


class Resolution(NamedTuple):
    cell: float
    headings: int
    depth: float  # Of a slot
    sample_spacing: float
    beam: float  # In metres of road
    greed: float
    nodes: int  # At most. A million take up to 150 MB.
    limit_share: float = 0.92
    most_breach: float = 1.0
    uses_pitches: bool = False
    grade_slack: float = 0.0

    @property
    def slots_per_area(self) -> float:
        return self.headings / (self.cell**2 * self.depth)


@dataclass(frozen=True, eq=False)
class LineAttempt:
    design: Design | None
    is_backwards: bool
    is_exhaustive: bool  # It failed for want of anywhere to go, not of memory or time
    nearest: Floats  # x, y and height along the part-built road that came nearest
    leg: int  # The number of waypoints that it passed
    reached: Floats  # The least and the greatest x, y and height of all part-built roads
    area: float  # A measure of the ground that they covered, in any resolution


class LineSearch:
    """Searches one course, as often as asked and from any thread."""

    def __init__(self, course: Course, model: Model, min_grade_length: float) -> None:
        self.course, self.model, self.min_grade_length = course, model, min_grade_length
        legs = len(course.waypoints) + 1
        self.surface = cost_surface_of(model, legs)
        self.start_breaches = self.end_breaches = np.zeros(BEARINGS)
        # The choice of a junction often decides whether a river is crossed.
        self._heeds_draws = course.leaving is not None and bool(model.drainage.terms.follows_water)
        if self._heeds_draws:
            self.surface = with_rivers(self.surface, model.drainage)

    def check_ends(self) -> None:
        """Charge each bearing for the rules that the very first section would break on it."""
        course, model = self.course, self.model
        if len(course.starts) == 1 and course.leaving is None:  # A junction is on a road's bench
            self.start_breaches = end_breaches(model, course.starts[0], model.rules)
        self.end_breaches = end_breaches(model, np.array(course.end), rules_backwards(model.rules))

    def gentler(self, share: float) -> "LineSearch":
        """The same search at a share of the grade limits, which leaves room to ease the grade."""
        search, rules = copy(self), self.model.rules
        rise, fall = (
            max(share * limit, min(limit, 2 * rules.min_grade))
            for limit in (rules.max_rise, rules.max_fall)
        )
        search.model = self.model._replace(rules=changed(rules, max_rise=rise, max_fall=fall))
        return search

    def run(
        self,
        resolution: Resolution,
        cost_factors: Floats,
        should_stop: Callable[[], bool],
        backwards: bool = False,
    ) -> LineAttempt:
        """`cost_factors` multiply the cost on each cell; where one is infinite no road goes."""
        course, rules = self.course, self.model.rules
        if resolution.limit_share == 1.0:
            # Near the limits, gentle ends are left to the tabu search.
            rules = changed(rules, max_start_grade=math.inf, max_end_grade=math.inf)
        if backwards and course.leaving is not None:
            height, heading, grade, *_ = course.leaving[course.nearest_start].item()
            rules = changed(rules, start_height=height, start_heading=heading, start_grade=grade)
        if backwards:
            course, rules = course.backwards(), rules_backwards(rules)
        if resolution.uses_pitches:
            rules = with_pitches(rules)
        growth = self._growth(course, rules, resolution, cost_factors, backwards)
        _plant(growth, course, self.end_breaches if backwards else self.start_breaches)
        state = GROWING
        while state == GROWING and not should_stop():
            state = grow(growth, self.model.layers, _BATCH)
        tally = growth.tally[0]
        path = _path_to(growth.nodes, tally.found if state == FOUND else tally.nearest)
        grown = [growth.nodes[name][: tally.nodes] for name in ("x", "y", "height")]
        return LineAttempt(
            _design_of(path, course.end, self.model.rules, backwards) if state == FOUND else None,
            backwards,
            state == EXHAUSTED,
            np.column_stack([path.x, path.y, path.height]),
            int(path.leg[-1]),
            np.array([(values.min(), values.max()) for values in grown]).T,
            tally.nodes / resolution.slots_per_area,
        )

    def _growth(
        self, course: Course, rules: Rules, resolution: Resolution, factors: Floats, backwards: bool
    ) -> Growth:
        arriving = self.start_breaches if backwards else self.end_breaches
        ground = self.model.site.ground
        estimator = estimator_of(self.model, resolution.limit_share)
        step = max(self.min_grade_length + 0.1, 12.0, 1.25 * resolution.cell)
        limits = limits_of(rules, self.model.template, step, resolution.sample_spacing)
        pieces, samples = piece_tables(rules, limits)
        end_height = tied(rules.end_height, ground, np.array([course.end]))[0]
        targets = held_table((*course.waypoints, Waypoint(*course.end, 0.0, end_height)))
        metre = estimator.section.per_metre
        parameters = GrowthParameters(
            per_metre=1 / resolution.cell,
            headings=resolution.headings,
            per_depth=1 / resolution.depth,
            greed=resolution.greed,
            beam=resolution.beam * metre,
            aim_range=max(3 * limits.step, 4.5 * rules.min_radius),
            most_breach=resolution.most_breach,
            grade_slack=resolution.grade_slack,
            stationing=-1.0 if backwards else 1.0,
            pad_length=self.course.pad_length,
            pad_grade=self.course.pad_grade,
            last_straight=SPARE + self.course.first_straight * backwards,
            dearest_draw=math.inf if self._heeds_draws else _DEAREST_DRAW * metre,
            draw_at_the_end=_DRAW_AT_THE_END * metre * self._heeds_draws,
        )
        extent = np.array([ground.north - ground.south, ground.east - ground.west])
        cells = (extent // resolution.cell).astype(int) + 2
        nodes = resolution.nodes + BEARINGS * len(course.starts)
        return Growth(
            ground,
            rules,
            limits,
            estimator,
            grade_costs(self.model, estimator.section),
            guide_to(targets, self.surface, factors, rules),
            as_row(parameters),
            targets,
            _BREACH_CHARGE * np.roll(arriving, BEARINGS // 2),
            pieces,
            samples,
            rows(GroundAcross, MAX_SAMPLES),
            rows(Node, nodes),  # Memory is taken only as rows are used
            new_heap(nodes),
            np.zeros((min(len(targets), _LEGS_APART), *cells), np.int32),
            np.zeros((len(targets), APPROACH_CELLS, APPROACH_CELLS), np.int32),
            np.zeros(_SLOTS_PER_NODE * nodes, np.float32),
            rows(Tally, 1),
            self.model.drainage,
            self.model.off_line,
            float(self.model.corridor),
            course.other_roads,
        )


def _plant(growth: Growth, course: Course, breaches: Floats) -> None:
    """Put a node at each start, for each heading that the road may leave on."""
    guide, target, rules = growth.guide, growth.targets[0], growth.rules
    (x, y), heights = course.starts.T, tied(rules.start_height, growth.ground, course.starts)
    # One heading is the straight one, so that a short road needs no curve.
    headings = np.arctan2(target.y - y, target.x - x)[:, None]
    headings = headings + np.arange(0, BEARINGS, 1 if len(x) == 1 else 3) * math.tau / BEARINGS
    if not math.isnan(rules.start_heading):
        headings = np.full((len(x), 1), rules.start_heading)
    grades, charges, straights = np.full(len(x), np.nan), *np.zeros((2, len(x)))
    if course.leaving is not None:
        leaving = course.leaving
        heights, headings, grades = leaving.height, leaving.heading[:, None], leaving.grade
        charges, straights = leaving.cost, leaving.straight
    count, each = headings.size, headings.shape[1]
    nodes = growth.nodes[:count]
    nodes.x, nodes.y = np.repeat(course.starts, each, axis=0).T
    nodes.middle_x, nodes.middle_y = nodes.x, nodes.y
    nodes.height, nodes.heading = np.repeat(heights, each), headings.ravel()
    nodes.grade, nodes.parent = np.repeat(grades, each), np.arange(count)
    nodes.jump, nodes.corner = np.arange(count), np.repeat(straights, each)
    bearings = np.rint(nodes.heading * BEARINGS / math.tau).astype(int) % BEARINGS
    nodes.cost = _BREACH_CHARGE * growth.estimator.section.per_metre * breaches[bearings]
    nodes.cost += np.repeat(charges, each)
    ahead = growth.parameters.greed * guide.from_start(x, y, heights)
    for index, estimate in enumerate((nodes.cost + np.repeat(ahead, each)).tolist()):
        if math.isfinite(estimate):
            push(growth.heap, estimate, index)
    growth.tally.nodes, growth.tally.least_ahead = count, math.inf


def _path_to(nodes: Table[Node], index: int) -> Table[Node]:
    indexes, parents = [index], nodes.parent
    while parents[indexes[-1]] != indexes[-1]:
        indexes.append(parents[indexes[-1]])
    return nodes[indexes[::-1]]


def _design_of(
    path: Table[Node], end: tuple[float, float], rules: Rules, backwards: bool
) -> Design:
    before, after = path[:-1], path[1:]
    places = np.column_stack([before.x, before.y])
    along = np.column_stack([np.cos(before.heading), np.sin(before.heading)])
    corners, is_curve = places + after.corner[:, None] * along, after.radius > 0
    points = np.vstack([places[0], corners[is_curve], end])
    radii = np.pad(after.radius[is_curve].astype(float), 1)
    length = plan_table(points, radii)[-1].end
    is_kept = np.pad(np.abs(np.diff(after.grade)) > 1e-5, 1, constant_values=True)
    stations = path.station[is_kept].astype(float) * (length / path.station[-1])
    heights = path.height[is_kept]
    if backwards:
        points, radii = points[::-1], radii[::-1]
        stations, heights = stations[-1] - stations[::-1], heights[::-1]
    profile = profile_table(stations, heights, np.zeros(len(stations)))
    size_vertical_curves(profile, rules, NO_LOCAL_RULES)
    return with_single_bends(Design(points, radii, stations, heights, profile.curve_length), rules)
