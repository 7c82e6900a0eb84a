"""Running one search from Python: a course in, a design out."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forestroadcore.compiled import Floats, Table, as_row, rows
from forestroadcore.cost.model import Model
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.plan import plan_table
from forestroadcore.geometry.profile import profile_table
from forestroadcore.geometry.profile_rules import size_vertical_curves
from forestroadcore.geometry.rules import Rules
from forestroadcore.routing.course import Course, Waypoint, rules_backwards
from forestroadcore.routing.estimate import CROSSING, estimator_of, grade_costs
from forestroadcore.routing.growth import DEPTHS, EXHAUSTED, FOUND, GROWING, TALLY, Grid, Growth, grow
from forestroadcore.routing.guide import guide_to, lie_of
from forestroadcore.routing.heap import new_heap, push
from forestroadcore.routing.moves import MAX_SAMPLES, limits_of, move_tables
from forestroadcore.routing.tree import NODE
from forestroadcore.terrain.ground import Ground

_MOST_NODES = 4_000_000  # With their slots and heap, about 500 MB
_MOST_SLOTS = 30_000_000
_BATCH = 50_000  # Nodes between two looks at the clock
_START_HEADINGS = 36


class Resolution(NamedTuple):
    cell: float
    headings: int
    depth: float  # Of a slot
    sample_spacing: float
    beam: float  # In metres of road
    greed: float


@dataclass(frozen=True, eq=False)
class Attempt:
    design: Design | None
    estimate: float  # Of its cost, tolls included
    farthest: Floats  # The points of the part-built road that came nearest, and their heights
    is_exhaustive: bool  # It failed for want of anywhere to go, not of memory or time


class LineSearch:
    """Searches one course, as often as asked. `area_costs` is per m2 of footprint; NaN forbids."""

    def __init__(
        self,
        course: Course,
        model: Model,
        min_grade_length: float,
        area_costs: Ground | None = None,
    ) -> None:
        self.course, self.model, self.area_costs = course, model, area_costs
        self.min_grade_length, self.estimator = min_grade_length, estimator_of(model)
        self.lie = lie_of(model.site.ground, area_costs, self.estimator, len(course.waypoints) + 1)
        self.expanded = 0

    def run(
        self,
        resolution: Resolution,
        toll: Floats,
        should_stop: Callable[[], bool],
        *,
        backwards: bool = False,
    ) -> Attempt:
        """`toll` multiplies the cost on each cell of `lie`; where it is infinite no road goes."""
        course, rules = self.course, self.model.rules
        if backwards:
            course, rules = course.backwards(), rules_backwards(rules)
        growth = self._growth(course, rules, resolution, toll, backwards)
        self._plant(growth, course, rules)
        state = GROWING
        while state == GROWING and not should_stop():
            state = grow(growth, _BATCH)
        tally = growth.tally[0]
        self.expanded += tally.expanded
        path = _path_to(growth.nodes, tally.found if state == FOUND else tally.nearest)
        places = np.column_stack([path.x, path.y, path.height])
        if state != FOUND:
            return Attempt(None, math.inf, places, state == EXHAUSTED)
        design = _design_of(path, course.end, self.model.rules, backwards)
        return Attempt(design, float(path.cost[-1]), places, False)

    def _growth(
        self, course: Course, rules: Rules, resolution: Resolution, toll: Floats, backwards: bool
    ) -> Growth:
        ground, estimator = self.model.site.ground, self.estimator
        step = max(self.min_grade_length + 0.1, 12.0, 1.25 * resolution.cell)
        limits = limits_of(self.model, step, resolution.sample_spacing)
        moves, samples = move_tables(rules, limits)
        end_height = _tied(rules.end_height, ground, np.array([course.end]))[0]
        stops = (*course.waypoints, Waypoint(*course.end, 0.0, end_height))
        targets = Course(course.starts, course.end, stops).held_points
        grid = Grid(
            per_metre=1 / resolution.cell,
            headings=resolution.headings,
            per_depth=1 / resolution.depth,
            greed=resolution.greed,
            beam=resolution.beam * estimator.metre,
            aim_range=max(3 * limits.step, 4.5 * rules.min_radius),
        )
        extent = np.array([ground.north - ground.south, ground.east - ground.west])
        cells = (extent // resolution.cell).astype(int) + 2
        by_grade = grade_costs(self.model, estimator)
        return Growth(
            ground,
            self.area_costs or ground,
            self.area_costs is not None,
            rules,
            limits,
            estimator,
            by_grade[::-1].copy() if backwards else by_grade,
            guide_to(targets, self.lie, toll, rules),
            as_row(grid),
            targets,
            moves,
            samples,
            rows(CROSSING, MAX_SAMPLES),
            rows(NODE, _MOST_NODES),  # Memory is taken only as rows are used
            new_heap(_MOST_NODES),
            np.zeros((len(targets), *cells), np.int32),
            np.zeros(_MOST_SLOTS + resolution.headings * DEPTHS, np.float32),
            rows(TALLY, 1),
        )

    def _plant(self, growth: Growth, course: Course, rules: Rules) -> None:
        """Put a node at each start, for each heading that the road may leave on."""
        guide, target = growth.guide, growth.targets[0]
        heights = _tied(rules.start_height, growth.ground, course.starts)
        level = Ground.of(guide.level[0], *self.lie.ground[1:]).sample(*course.starts.T)
        straight = np.arctan2(target.y - course.starts[:, 1], target.x - course.starts[:, 0])
        headings = straight[:, None] + np.arange(_START_HEADINGS) * math.tau / _START_HEADINGS
        if not math.isnan(rules.start_heading):
            headings = np.full((len(straight), 1), rules.start_heading)
        count, each = headings.size, headings.shape[1]
        nodes = growth.nodes[:count]
        nodes.x, nodes.y = np.repeat(course.starts, each, axis=0).T
        nodes.middle_x, nodes.middle_y = nodes.x, nodes.y
        nodes.height, nodes.heading = np.repeat(heights, each), headings.ravel()
        nodes.grade, nodes.parent, nodes.jump = np.nan, np.arange(count), np.arange(count)
        for index, promise in enumerate(np.repeat(level + 0 * heights, each).tolist()):
            if math.isfinite(promise):
                push(growth.heap, promise, index)
        growth.tally.nodes, growth.tally.least_ahead = count, math.inf


def _tied(held_height: float, ground: Ground, points: Floats) -> Floats:
    return ground.sample(*points.T) if math.isnan(held_height) else np.full(len(points), held_height)


def _path_to(nodes: Table, index: int) -> Table:
    indexes, parents = [index], nodes.parent
    while parents[indexes[-1]] != indexes[-1]:
        indexes.append(parents[indexes[-1]])
    return nodes[indexes[::-1]]


def _design_of(path: Table, end: tuple[float, float], rules: Rules, backwards: bool) -> Design:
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
    size_vertical_curves(profile, rules)
    return Design(points, radii, stations, heights, profile.curve_length)
