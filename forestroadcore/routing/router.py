"""The first lines: a few rough ones over all the ground, which the search then races."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from forestroadcore.cost.model import Model, search_model
from forestroadcore.geometry.design import Design
from forestroadcore.routing.estimates.ground_across import estimator_of
from forestroadcore.routing.growing.course import Course
from forestroadcore.routing.growing.ends import tied
from forestroadcore.routing.growing.line_search import LineAttempt, LineSearch, Resolution
from forestroadcore.routing.likeness import distances, shared_ground
from forestroadcore.routing.searching.control import Control
from forestroadcore.routing.searching.runner import SearchRunner
from forestroadcore.routing.searching.solution import priced
from forestroadcore.section.template import NO_WALLS
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats, changed
from forestroadcore.terrain.site import Site

_QUICK = Resolution(16, 12, 2.0, 8, beam=30, greed=1.6, nodes=400_000)
_COARSE = Resolution(16, 12, 2.0, 8, beam=100, greed=1.3, nodes=1_000_000)
# Where those find nothing: ever finer, and nearer to the limits.
_CLOSER = (
    Resolution(20, 12, 3.0, 8, beam=200, greed=2.0, nodes=1_500_000),
    Resolution(8, 16, 2.0, 6, beam=300, greed=2.0, nodes=1_500_000, limit_share=1.0),
    Resolution(6, 16, 2.0, 5, math.inf, 2.5, 2_000_000, 1.0, most_breach=2.0, uses_pitches=True),
    Resolution(3, 24, 1.5, 4, math.inf, 2.5, 2_000_000, 1.0, most_breach=2.0, uses_pitches=True),
)
_LAX = Resolution(10, 16, 2.0, 5, 300, 1.5, 700_000, 1.0, 5.0, uses_pitches=True, grade_slack=0.04)
_SHUNNING_FACTORS = 1.3, 2.0, 5.0  # On the cost of ground near a road already taken
_CORRIDOR = 70.0
_CLOSER_BAND = 300.0  # Metres from the quick lines, so that a closer look grows only as length
_BREACH_PRICE = 5.0  # Metres of road: about what the tabu search pays to mend a unit of breach
_WARY_BREACH_PRICE = 100.0  # Once it has failed to
_UNMET_GRADE_PRICE = 15.0  # Metres of road, for each percent at a junction
_OTHER_JUNCTION, _HOPELESS = 20.0, 1.8  # Metres; times the expected cost of the best line
_OTHER_WAY_OUT = 0.2  # Of a line's cost
_BALANCED = 0.85  # Of the cost of borrow and waste
_TIME_SHARE = 0.4  # Of a time limit, for bettering a line


class Router:
    """The lines depend on no seed, no effort and no number of threads."""

    def __init__(
        self, course: Course, site: Site, settings: Settings, *, persists: bool = True
    ) -> None:
        self._persists = persists
        self._found: list[tuple[float, Design]] = []
        self.course, self.site, self.settings = course, site, settings
        self.model = search_model(site, settings)
        template = changed(self.model.template, walls=NO_WALLS)
        has_walls = self.model.template.walls != NO_WALLS
        self._pricings = [self.model, *[self.model._replace(template=template)] * int(has_walls)]
        self.search = LineSearch(course, self.model, settings.search.min_grade_length)
        self.search.check_ends()
        self.failures: list[LineAttempt] = []  # The last from each end, if no line was found
        self._places = np.stack(self.search.surface.places(), axis=-1)
        self._even = np.ones(self._places.shape[:2])  # Cost factors that favour no ground
        self._metre, self._breach_price = estimator_of(self.model).section.per_metre, _BREACH_PRICE

    def first_line(self, control: Control, trouble: Floats | None = None) -> Design | None:
        """A design that keeps the rules or nearly, away from places of `trouble` if it can be."""
        runner, factors = self._runner(control), self.search.surface.shunning(trouble)
        self._breach_price = _BREACH_PRICE if trouble is None else _WARY_BREACH_PRICE
        lines = self._outward_line(runner, factors) or self._any_lines(runner, factors)
        lines = lines or self._straight()
        if not lines:
            return None
        near = np.where(self._near(lines, _CLOSER_BAND), factors, np.inf)
        lines += self._lines(runner, _COARSE, near)
        self._found = self._ranked(self._straight() + lines)
        rivals = self._from_other_ways_out(runner, factors, *self._found[0])
        self._found = sorted([*self._found, *self._ranked(rivals)], key=itemgetter(0))
        return self._found[0][1]

    def gentler(self, share: float) -> "Router":
        """A line at the full grade may be too short to ease its ends, turns and turnouts."""
        router = copy(self)
        router.search = self.search.gentler(share)
        return router

    def rough_line(self, control: Control, resolution: Resolution = _QUICK) -> Design | None:
        runner = self._runner(control)
        lines = self._outward_line(runner, self._even) if resolution is _QUICK else []
        lines = lines or self._lines(runner, resolution, self._even)
        return min(lines, key=self._expected_cost, default=None)

    def best_lines(self, count: int, within: float) -> list[Design]:
        """Those of the last search that are expected to cost at most `within` times the best."""
        lines = [line for cost, line in self._found if cost <= within * self._found[0][0]]
        return [line for n, line in enumerate(lines) if line not in lines[:n]][:count]

    def from_another_junction(self, control: Control, line: Design) -> list[Design]:
        """Rough costs often rank two junctions wrongly."""
        if (router := self.without_junctions_near(line.points[:1])) is self:
            return []
        lines = router._lines(self._runner(control), _QUICK, self._even, is_one_way=True)
        return [one for one in lines if self._expected_cost(one) < _HOPELESS * self._found[0][0]]

    def without_junctions_near(self, places: Floats) -> "Router":
        """Itself, if that would leave none."""
        apart = np.linalg.norm(self.course.starts[:, None] - places, axis=2)
        return self._with_junctions((apart > _OTHER_JUNCTION).all(axis=1))

    def _with_junctions(self, is_kept: np.ndarray) -> "Router":
        course, router = self.course, copy(self)
        if course.leaving is None or not is_kept.any():
            return self
        router.search = copy(self.search)
        router.course = router.search.course = replace(
            course, starts=course.starts[is_kept], leaving=course.leaving[is_kept]
        )
        return router

    def _from_other_ways_out(
        self, runner: SearchRunner, factors: Floats, cost: float, line: Design
    ) -> list[Design]:
        """Lines that use much less old road, and much more. Estimates may misjudge that choice."""
        if self.course.leaving is None:
            return []
        more = self.course.leaving.beyond - self.course.cost_beyond(line.points[0])
        routers = (self._with_junctions(way * more > _OTHER_WAY_OUT * cost) for way in (-1, 1))
        return [
            other
            for router in routers
            if router is not self
            for other in router._lines(runner, _QUICK, factors, is_one_way=True)
        ]

    def lines_near(self, control: Control, guide: Design) -> list[Design]:
        factors = np.where(self._near([guide], _CORRIDOR), 1.0, np.inf)
        return self._lines(self._runner(control), _COARSE, factors)

    def lax_line(self, control: Control) -> Design | None:
        """Where there is no first line: one that breaks rules, but that may yet be mended."""
        self._breach_price = _WARY_BREACH_PRICE
        return self.rough_line(control, _LAX)

    def other_line(self, control: Control, taken: Sequence[Design]) -> Design | None:
        """The cheapest line found that is really different from each of those `taken`."""
        runner = self._runner(control)
        is_taken = self._near(taken, 1.25 * self.settings.route.separation)
        for factor in _SHUNNING_FACTORS:
            factors = np.where(is_taken, factor, 1.0)
            lines = self._lines(runner, _COARSE, factors) or self._lines(
                runner, _CLOSER[0], factors
            )
            if lines := [line for line in lines if self.is_different(line, taken)]:
                return min(lines, key=self._expected_cost)
        return None

    def is_different(self, design: Design, taken: Sequence[Design]) -> bool:
        route = self.settings.route
        shares = (shared_ground(design, other, route.separation) for other in taken)
        return all(100 * share <= route.max_shared for share in shares)

    def _runner(self, control: Control) -> SearchRunner:
        runner = SearchRunner(control, 0)
        runner.begin("Finding a line", 2)
        return runner

    def _outward_line(self, runner: SearchRunner, factors: Floats) -> list[Design]:
        """Enough for a network's many tries. The way back is slow, and seldom wins."""
        return [] if self._persists else self._lines(runner, _QUICK, factors, is_one_way=True)

    def _any_lines(self, runner: SearchRunner, factors: Floats) -> list[Design]:
        """The quick search is too short to heed a time limit."""
        latest: dict[bool, LineAttempt] = {}
        closer = _CLOSER if self._persists else _CLOSER[:1]
        for resolution in (_QUICK, *closer):
            ways = self._ways_worth_trying(latest, resolution)
            should_stop = (lambda: False) if resolution is _QUICK else (lambda: runner.is_stopped)
            run = partial(self.search.run, resolution, factors, should_stop)
            attempts = runner.run([partial(run, way) for way in ways], resolution is _QUICK)
            if lines := [attempt.design for attempt in attempts if attempt.design]:
                return lines
            latest |= {attempt.is_backwards: attempt for attempt in attempts}
        self.failures = list(latest.values())
        return []

    def _ways_worth_trying(self, latest: dict[bool, LineAttempt], finer: Resolution) -> list[bool]:
        """An end that is hemmed in is soon searched out, and no line from afar will reach it."""
        spent = {way: attempt for way, attempt in latest.items() if attempt.is_exhaustive}
        if len(self.course.starts) > 1 and spent and finer in _CLOSER[:2]:
            return [False, True]  # The way back leads to only one of the junctions
        if not spent:
            return [False, True] if finer in (_QUICK, *_CLOSER[:2]) else []
        # A finer search that could not finish would tell less than the last.
        return [
            way for way, a in spent.items() if 1.5 * a.area * finer.slots_per_area < finer.nodes
        ]

    def _lines(
        self,
        runner: SearchRunner,
        resolution: Resolution,
        factors: Floats,
        *,
        is_one_way: bool = False,
    ) -> list[Design]:
        """From each end: the first part of a line is the better searched."""

        def should_stop() -> bool:
            return runner.is_stopped or runner.control.time_used > _TIME_SHARE

        if should_stop():
            return []
        run = partial(self.search.run, resolution, factors, should_stop)
        # The way back leads to only one of many junctions.
        is_one_way |= self.course.leaving is not None and resolution is _COARSE
        ways = [False] if is_one_way else [False, True]
        attempts = runner.run([partial(run, way) for way in ways], 1)
        return [attempt.design for attempt in attempts if attempt.design]

    def _straight(self) -> list[Design]:
        """Often the best short road, which the search's slots may lose to a near rival."""
        if self.course.leaving is not None:
            return []
        ends, rules, ground = self.course.points[[0, -1]], self.model.rules, self.site.ground
        heights = np.append(
            tied(rules.start_height, ground, ends[:1]), tied(rules.end_height, ground, ends[1:])
        )
        line = Design(ends, np.zeros(2), np.array([0.0, math.dist(*ends)]), heights, np.zeros(2))
        return [] if priced(self.model, line).breach else [line]

    def _ranked(self, lines: list[Design]) -> list[tuple[float, Design]]:
        return sorted(((self._expected_cost(line), line) for line in lines), key=itemgetter(0))

    def _expected_cost(self, line: Design) -> float:
        """Its cost once the tabu search has mended it and balanced its earth.

        A rough profile gets walls that a better one may not need, so both ways are priced.
        """
        least = min(self._mended_cost(line, model) for model in self._pricings)
        return least + self.course.cost_beyond(line.points[0])

    def _mended_cost(self, line: Design, model: Model) -> float:
        road, costs = priced(model, line), model.costs
        imbalance = max(costs.waste * road.surplus, -costs.borrow * road.surplus, 0.0)
        heading = math.atan2(*(line.points[1] - line.points[0])[::-1])
        grade = np.diff(line.grade_heights)[0] / line.grade_stations[1]
        unmet = self.course.unmet_grade(line.points[0], heading, grade)
        mending = self._breach_price * road.breach + _UNMET_GRADE_PRICE * 100 * unmet
        return road.cost - _BALANCED * imbalance + self._metre * mending

    def _near(self, lines: Sequence[Design], distance: float) -> Floats:
        within = max(distance, 2 * self.search.surface.ground.cell_width)
        return np.isfinite(distances(self._places, lines, within))
