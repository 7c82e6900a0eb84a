"""From a request to designed roads: each line is found, then optimised and priced."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from forestroadcore.cost.model import search_model
from forestroadcore.cost.priced_road import PricedRoad
from forestroadcore.errors import InputError
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.stationing import centreline
from forestroadcore.networks.junction_holds import trunk_of, with_junction, with_room_at
from forestroadcore.networks.other_roads import crossings, other_roads
from forestroadcore.networks.trunks import TrunkRoad
from forestroadcore.road.package import RoadPackage
from forestroadcore.routing.margins import first_margin, widest_margin
from forestroadcore.routing.reasons import Diagnosis, Reason
from forestroadcore.routing.router import Router
from forestroadcore.routing.searching.control import Control
from forestroadcore.routing.searching.runner import SearchRunner
from forestroadcore.settings.layers import combine
from forestroadcore.tables import Floats
from forestroadcore.tabu.drafts import DraftSearch
from forestroadcore.tabu.first_run import load_kernels
from forestroadcore.tabu.solve import held_at_decisions, solve
from forestroadcore.terrain.site import Site
from forestroadcore.terrain.site_layers import SiteLayers
from forestroadcore.tools.monitor import Monitor
from forestroadcore.tools.routes.request import RouteRequest
from forestroadcore.tools.routes.routed_ground import expected_length, ground_along, ground_to_route
from forestroadcore.tools.steps.job import Job
from forestroadcore.tools.steps.site_inputs import check_clear
from forestroadcore.tools.steps.ways_out import way_out_notices

RIVAL = 1.25  # Times the expected cost of the best line
_MOST_LINES = 4
_GENTLER = 0.8  # Of the grade limits, for other lines where the first road was too steep
_MORE_ALIKE = (
    "To accept roads that are more alike, lower route.separation or raise route.max_shared."
)


class RouteDesigner:
    persists = True  # With the finest searches, where the others find no line

    def __init__(self, job: Job, request: RouteRequest, count: int = 1) -> None:
        for lock in (reach for reach in job.settings.reach if reach.locked):
            raise InputError(f"{lock} needs a road to lock; give `optimize` its design.json")
        self.job, self.request, self.count = job, request, count
        self.reasons: list[Reason] = []  # Why there is no road
        self._trunks: list[TrunkRoad] = []
        self.junction_notices: list[str] = []
        self._is_stopped, self._roads_left = False, count
        self._seconds_left: float | None = job.options.get("time_limit")
        self._started = time.perf_counter()

    def roads(self) -> list[RoadPackage]:
        """Up to `count` roads, cheapest first. Only a lone one may break a rule."""
        diagnosis, line = self.first_line()
        roads = [self._best_road(diagnosis, line)] if line else self._mended_lax_line(diagnosis)
        if not roads:
            return []
        taken = [roads[0].road.design]
        for _ in range(self.count if roads[0].road.is_feasible else 0):
            self._roads_left = self.count - len(roads)
            if self._is_stopped or not self._roads_left:
                break
            with self._control() as control:
                other = diagnosis.router.other_line(control, taken)
            if other is None:
                break
            road = self._other_road(diagnosis.router, other, taken)
            taken.append(road.road.design if road else other)
            roads += [road] if road else []
        if len(roads) < self.count and roads[0].road.is_feasible:
            notice = f"Found {len(roads)} of the {self.count} different roads asked for. "
            notice += "The search was stopped early." if self._is_stopped else _MORE_ALIKE
            roads = [self._noting(road, notice) for road in roads]
        return sorted(roads, key=lambda package: package.whole_cost)

    def first_line(self) -> tuple[Diagnosis, Design | None]:
        """The line before the tabu search, and what found it. Without one, sets `reasons`."""
        load_kernels(Control(None, self.job.monitor.progress, self.job.options.get("threads")))
        for margin in self._margins():
            diagnosis = self._diagnosis(margin)
            self.reasons = list(diagnosis.unbuildable_ends())
            if self.reasons:
                break
            self.reasons = list(diagnosis.barriers())
            needs_room = bool(diagnosis.open_sides().any())
            if not self.reasons:
                with self._control() as control:
                    line = diagnosis.router.first_line(control)
                if line:
                    return diagnosis, line
                self.reasons = list(diagnosis.dead_ends(control.should_stop))
                needs_room = diagnosis.is_hemmed_by_margin()
            if self._is_stopped or not needs_room:
                break
        return diagnosis, None

    def _margins(self) -> list[float]:
        settings, straight = self.job.settings, self.request.course.straight_length
        first = first_margin(settings, expected_length(self.job, self.request))
        return sorted({first, widest_margin(settings, straight)})

    def _mended_lax_line(self, diagnosis: Diagnosis) -> list[RoadPackage]:
        """The router's estimates can shut a way that the evaluator would pass."""
        if not diagnosis.router.failures:
            return []
        with self._control() as control:
            line = diagnosis.router.lax_line(control)
        if line is None:
            return []
        package = self._designed(line)
        self.reasons += diagnosis.broken_rules(package.road)
        return [package] if package.road.is_feasible else []

    @contextmanager
    def _control(self) -> Iterator[Control]:
        """For one search. Each road still to be found has an equal share of the time left."""
        with self.job.control() as control:
            if self._seconds_left is not None:
                control.time_limit = self._seconds_left / self._roads_left
            if self._is_stopped:
                control.cancel()
            yield control
            self._is_stopped |= control.should_stop and control.time_used < 1
            if self._seconds_left and control.time_limit:
                self._seconds_left = max(
                    self._seconds_left - control.time_used * control.time_limit, 0
                )
            self._is_stopped |= self._seconds_left == 0

    def _diagnosis(self, margin: float) -> Diagnosis:
        job, frame, points = self.job, self.request.frame, self.request.course.points
        ground, corners, dem_corners, is_averaged = ground_to_route(job.dem, frame, points, margin)
        site = job.site_on(frame, ground)
        if self.request.existing and not is_averaged:
            site = site._replace(flow=job.flow_on(frame, ground, corners))
        course, self.junction_notices = self.request.course_on(site, job.settings)
        self._trunks = self.request.trunks_on(ground, job.settings)
        ends = {"the road's end": points[-1]}
        if not self.request.existing:
            ends["the road's start"] = points[0]
        check_clear(site, frame, job.settings, ends)
        router = Router(course, site, job.settings.without_decisions(), persists=self.persists)
        return Diagnosis(router, dem_corners, self.request.shown)

    def _best_road(self, diagnosis: Diagnosis, line: Design) -> RoadPackage:
        """Where even the quickest search fails, other lines keep away from its troubles."""
        router = diagnosis.router
        best, first = self._from_best_lines(router)
        if not (first.is_feasible or self._is_stopped):
            rules = ", ".join(dict.fromkeys(check.rule for check in first.violations))
            self.job.monitor.notice(f"The first road found breaks {rules}. Trying other lines.")
            stations = [check.station for check in first.violations]
            trouble = np.column_stack(first.alignment.locate(stations)[:2])
            router = router.without_junctions_near(trouble)
            router = router.gentler(_GENTLER) if _is_too_steep(first) else router
            with self._control() as control:
                other = router.first_line(control, trouble)
            if other is not None and other != line:
                best = min(best, self._from_best_lines(router)[0], key=lambda one: one.rank)
        self.reasons = list(diagnosis.broken_rules(best.road))
        return self._noting(best, *(reason.message for reason in self.reasons))

    def _from_best_lines(self, router: Router) -> tuple[RoadPackage, PricedRoad]:
        """The best road, and that of the lowest effort. Only lines from one junction can race."""
        lines = router.best_lines(_MOST_LINES, RIVAL)
        if len({tuple(line.points[0]) for line in lines}) > 1 and self._seconds_left is None:
            drafts = self._ranked_drafts(router, lines)
            lines = [draft.road.design for draft in drafts] or lines
        rivals = [one for one in lines[1:] if _has_same_start(one, lines[0])]
        packages = self._packages(lines[0], rivals)
        return min(packages, key=lambda one: one.rank), packages[0].road

    def _ranked_drafts(self, router: Router, lines: list[Design]) -> list[DraftSearch]:
        def cost(draft: DraftSearch) -> float:
            return draft.expected_cost + router.course.cost_beyond(draft.road.design.points[0])

        return sorted(self._drafts(router, lines), key=cost)

    def _drafts(self, router: Router, lines: list[Design]) -> Iterator[DraftSearch]:
        frame = self.request.frame
        for number, line in enumerate(lines, 1):
            job = replace(self.job, notices=[], monitor=Monitor())
            ground = ground_along(job.dem, frame, line, router.site.ground)
            site = job.site_on(frame, ground)._replace(flow=router.model.drainage.flow)
            line, site = self._for_search(job, line, site)
            model = search_model(held_at_decisions(site, job.settings, line), job.settings, line)
            with self._control() as control:
                runner = SearchRunner(control, job.options["seed"], number)
                draft = DraftSearch(line, model, job.settings, runner)
            if np.isfinite(draft.expected_cost):
                yield draft

    def _other_road(self, router: Router, line: Design, taken: list[Design]) -> RoadPackage | None:
        """The search may draw a line back onto a better road; it is then kept nearer to its own."""
        settings = self.job.settings
        narrow = min(settings.route.separation / 4, settings.search.corridor)
        for search in ({}, {"corridor": narrow}):
            package = self._designed(line, search)
            if package.road.is_feasible and router.is_different(package.road.design, taken):
                return package
        return None

    def _designed(
        self, line: Design, search: dict[str, Any] | None = None, **solving: Any
    ) -> RoadPackage:
        return min(self._packages(line, (), search, **solving), key=lambda one: one.rank)

    def _packages(
        self, line: Design, rivals: Sequence[Design], search: dict[str, Any] | None = None,
        **solving: Any,
    ) -> list[RoadPackage]:  # fmt: skip
        """From the lowest effort up. `search` changes those settings for this search alone."""
        # What is noticed of one road must not be said of another, nor before it is chosen.
        job = replace(self.job, notices=list(self.job.notices), monitor=Monitor())
        request = self.request
        there_and_back = [centreline(one)[::way] for one in rivals for way in (1, -1)]
        site = job.read_site(request.frame, np.vstack([*there_and_back, centreline(line)]))
        line, searched = self._for_search(job, line, site)
        rivals = [_with_end_heights(one, line.grade_heights[[0, -1]]) for one in rivals]
        settings = combine(job.settings.model_dump(), {"search": search or {}})
        with self._control() as control:
            found = solve(
                line, searched, settings,
                seed=job.options["seed"], control=control, rivals=rivals, **solving,
            )  # fmt: skip
            packages = job.packages_of(request.name, request.frame, site, found)
        return [self._with_junction_noted(self._timed(package), line) for package in packages]

    def _timed(self, package: RoadPackage) -> RoadPackage:
        """Its search began with the router's."""
        seconds = time.perf_counter() - self._started
        return replace(package, search=package.search and replace(package.search, seconds=seconds))

    def _with_junction_noted(self, package: RoadPackage, line: Design) -> RoadPackage:
        if not self._trunks:
            return package
        trunk = trunk_of(line, self._trunks)
        junction = f"The road leaves {trunk.name} at {self.request.shown(line.points[0])}."
        start, old = line.points[0], self.request.old_roads
        if old and trunk.is_built:
            timber = package.settings.transport.timber_volume
            package = replace(package, old_roads=old.reaches(start, [timber]))
        said = [
            *self.junction_notices,
            junction,
            *way_out_notices(self.job, old, package.frame, start),
        ]
        return self._noting(package, *said, *self.crossings(package))

    def _for_search(self, job: Job, line: Design, site: Site) -> tuple[Design, Site]:
        """Kept off other roads. The job's settings get its junction, and room for its branches."""
        if self._trunks:
            trunk = trunk_of(line, self._trunks)
            job.settings = with_junction(job.settings, line, trunk, site.ground)
            zones = (*other_roads(line, self._trunks, job.settings), *self.request.kept_clear)
            layers = site.layers or SiteLayers()
            site = site._replace(layers=replace(layers, zones=(*layers.zones, *zones)))
        job.settings = with_room_at(job.settings, line, np.array(self.request.junction_sites))
        # The router may have had coarser cells. The search puts back any height that is held.
        on_ground = site.ground.sample(*line.points[[0, -1]].T)
        heights = np.where(np.isnan(on_ground), line.grade_heights[[0, -1]], on_ground)
        if self._trunks:
            heights[0] = job.settings.hold.start_elevation
        return _with_end_heights(line, heights), site

    def crossings(self, package: RoadPackage) -> list[str]:
        return [
            f"The road runs onto {name} at {self.request.shown(place)}, where nothing is designed."
            for name, place in crossings(package.road.design, self._trunks, package.settings)
        ]

    def _noting(self, package: RoadPackage, *notices: str) -> RoadPackage:
        return replace(package, notices=(*package.notices, *notices))


def _is_too_steep(road: PricedRoad) -> bool:
    return any(check.unit == "%" and check.is_maximum for check in road.violations)


def _has_same_start(line: Design, other: Design) -> bool:
    return bool((line.points[0] == other.points[0]).all())


def _with_end_heights(line: Design, ends: Floats) -> Design:
    heights = line.grade_heights.copy()
    heights[[0, -1]] = ends
    return replace(line, grade_heights=heights)
