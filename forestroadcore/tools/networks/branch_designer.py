"""One road of a network: drafted in a second or two, or designed in full from its best draft."""

import math
from dataclasses import replace

from forestroadcore.cost.priced_road import PricedRoad, price_road
from forestroadcore.errors import InputError
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.plan import nearest_station
from forestroadcore.networks.junction_holds import from_nearest_junction, trunk_of, with_junction
from forestroadcore.networks.junctions import easing_charges
from forestroadcore.road.package import RoadPackage
from forestroadcore.routing.reasons import Diagnosis
from forestroadcore.routing.router import Router
from forestroadcore.routing.searching.control import Control
from forestroadcore.settings.decisions import BY_NETWORK
from forestroadcore.settings.layers import combine
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats
from forestroadcore.tabu.drafts import DraftSearch
from forestroadcore.tabu.first_run import load_kernels
from forestroadcore.tabu.schedule import EFFORTS
from forestroadcore.tools.routes.designer import RIVAL, RouteDesigner
from forestroadcore.tools.routes.routed_ground import expected_length

_FINISHING = 0.5  # Of the usual work, for a road that keeps to its draft
_FOR_A_POND = f"{BY_NETWORK}, to drain a pond"
_LEAST_MARGIN = 250.0  # Metres of ground for the router


class BranchDesigner(RouteDesigner):
    """It tries once, on no more ground than a road is likely to need."""

    persists = False

    def draft(self, earlier: Design | None) -> tuple[PricedRoad, Settings, float] | None:
        """With its settings, and what it should cost once it is mended."""
        diagnosis, line = self.first_line()
        if (best := self._best_draft(diagnosis.router, line, earlier, 2)) is None:
            return None
        design, site = best.road.design, diagnosis.router.site
        trunk = trunk_of(design, self._trunks)
        settings = with_junction(self.job.settings, design, trunk, site.ground)
        settings = combine(settings.model_dump(), {"stations": {"section_spacing": 4}})
        easing = easing_charges(trunk, settings)[trunk.nearest(design.points[0])[0]]
        return (
            price_road(design, site, settings),
            settings,
            best.expected_cost + easing * best.metre,
        )

    def one_road(self, earlier: Design | None, *, looks_again: bool) -> list[RoadPackage]:
        diagnosis, line = self._first_line_if_needed(None if looks_again else earlier)
        if (best := self._best_draft(diagnosis.router, line, earlier, 3)) is None:
            return []
        best.rework()
        road = self._finished(best.road.design, 1.0 if looks_again else _FINISHING)
        road = self._with_ponds_drained(road)
        self.reasons = list(diagnosis.broken_rules(road.road))
        return [road]

    def bearing_at(self, place: Floats) -> int | None:
        """That of a rough line, where it passes a place."""
        with self._control() as control:
            line = self._unsearched().router.rough_line(control)
        if line is None:
            return None
        alignment = Alignment.of(line)
        heading = alignment.locate(nearest_station(alignment.plan, *place)[0])[2]
        return round(90 - math.degrees(float(heading))) % 360

    def _first_line_if_needed(self, draft: Design | None) -> tuple[Diagnosis, Design | None]:
        """A draft that still has its junction needs none."""
        if draft:
            diagnosis = self._unsearched()
            if from_nearest_junction(draft, diagnosis.router.course):
                return diagnosis, None
        return self.first_line()

    def _finished(self, draft: Design, share: float) -> RoadPackage:
        effort = share * EFFORTS[self.job.settings.search.effort]
        return self._with_draws_piped(self._designed(draft, effort=effort, keeps_profile=True))

    def _with_ponds_drained(self, package: RoadPackage) -> RoadPackage:
        """The search cannot see a pond that only the field checks find, so it is given a pipe."""
        stations = {round(found.station_m) for found in package.warnings if found.check == "pond"}
        if not (stations and package.road.is_feasible):
            return package
        pipes = [{"kind": "culvert", "station": at, "note": _FOR_A_POND} for at in sorted(stations)]
        usual = self.job.settings
        try:
            self.job.settings = combine(usual.model_dump(), {"structure": pipes})
            drained = self._finished(package.road.design, _FINISHING)
        except InputError:  # Such pipes cannot all be laid
            return package
        finally:
            self.job.settings = usual
        is_better = drained.road.is_feasible and len(drained.warnings) < len(package.warnings)
        return drained if is_better else package

    def _with_draws_piped(self, package: RoadPackage) -> RoadPackage:
        """A draw needs its pipe more than a junction needs that room."""
        road, settings = package.road, package.settings
        lifted = {row.number for row in road.decided if row.is_ban and row.draw}
        if not lifted:
            return package
        kept = tuple(ban for n, ban in enumerate(settings.structure) if n not in lifted)
        settings = settings.model_copy(update={"structure": kept})
        job = replace(self.job, notices=list(self.job.notices))
        return job.package(package.name, package.frame, package.site, road.design, settings)

    def _unsearched(self) -> Diagnosis:
        load_kernels(Control())
        return self._diagnosis(self._margins()[0])

    def _margins(self) -> list[float]:
        likely = max(0.5 * expected_length(self.job, self.request), _LEAST_MARGIN)
        return [self.job.settings.route.margin or likely]

    def _best_draft(
        self, router: Router, line: Design | None, earlier: Design | None, count: int
    ) -> DraftSearch | None:
        """Of `count` of the router's lines, and of what can be kept of an `earlier` draft."""
        lines = router.best_lines(count, RIVAL) if line else []
        if line:
            with self._control() as control:
                others = router.from_another_junction(control, line)
            lines += [other for other in others if other not in lines]
        if earlier and (moved := from_nearest_junction(earlier, router.course)):
            lines.append(moved)
        elif earlier:
            with self._control() as control:
                lines += router.lines_near(control, earlier)
        best = next(iter(self._ranked_drafts(router, lines)), None)
        if best:
            best.improve()
        return best
