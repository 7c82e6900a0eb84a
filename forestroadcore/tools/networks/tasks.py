"""Designing one road of a network, and writing its folder, as tasks for any worker."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from forestroadcore.errors import InputError
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.stationing import centreline
from forestroadcore.io.designs.design_file import DESIGN_NAME, DesignFile, write_design
from forestroadcore.io.designs.placing import place_design
from forestroadcore.io.designs.trial_file import TRIAL_NAME, as_json
from forestroadcore.io.lines.existing_roads import ExistingRoads
from forestroadcore.networks.branches import Branch
from forestroadcore.networks.design.trials import Brief, Way
from forestroadcore.networks.standards import with_timber
from forestroadcore.road.frame import Frame
from forestroadcore.routing.growing.course import Course, Waypoint
from forestroadcore.settings.layers import combine
from forestroadcore.tables import Floats
from forestroadcore.terrain.site_layers import Zone
from forestroadcore.tools.many_roads.task import WorkerTask
from forestroadcore.tools.networks.branch_designer import BranchDesigner
from forestroadcore.tools.routes.designer import RouteDesigner
from forestroadcore.tools.routes.request import RouteRequest
from forestroadcore.tools.steps.job import Job
from forestroadcore.tools.steps.road_folder import write_road

_PLANNED_TOLERANCE, _DRAFTED_TOLERANCE, _THROUGH_TOLERANCE = 40.0, 6.0, 5.0  # Of waypoints
_ROOM_FOR_A_CURVE = 15.0  # Between a junction and a pad

Found = tuple[Branch | None, list[str]]  # A valid road, or the reasons why there is none


@dataclass(frozen=True, eq=False)
class BranchTask(WorkerTask):
    """The job has the brief's settings and seed. All is in the network's frame."""

    brief: Brief
    frame: Frame
    existing: ExistingRoads

    def write(self, job: Job, folder: Path) -> None:
        try:
            if (onward := self.brief.planned.onward) is not None:
                hold = {"end_bearing": self._bearing_onward(replace(job), onward)}
                job.settings = combine(job.settings.model_dump(), {"hold": hold})
            found = (
                self._drafted(job) if self.brief.way is Way.DRAFT else self._designed(job, folder)
            )
        except InputError as error:
            found = None, [f"{str(error)[0].upper()}{str(error)[1:]}."]
        if (branch := found[0]) and branch.junction.trunk is None and self.brief.old_roads:
            haul = float(self.brief.old_roads.ways_out(branch.design.points[0]).haul[0])
            found = replace(branch, road=replace(branch.road, way_out=haul)), found[1]
        (folder / TRIAL_NAME).write_text(as_json(found), "ascii")

    def _bearing_onward(self, job: Job, onward: Floats) -> int | None:
        """That of one line through its landing and on, which suits both roads."""
        request = self._request(job)
        waypoints = (*request.course.waypoints, Waypoint(*request.course.end, _THROUGH_TOLERANCE))
        course = Course(request.course.starts, tuple(onward.tolist()), waypoints)
        designer = BranchDesigner(job, replace(request, course=course, kept_clear=(), shortest=0.0))
        return designer.bearing_at(self.brief.planned.end)

    def _drafted(self, job: Job) -> Found:
        designer = BranchDesigner(job, self._request(job))
        if (draft := designer.draft(self.brief.planned.draft)) is None:
            return None, [reason.message for reason in designer.reasons]
        road, settings, cost = draft
        return replace(self.brief.terms.branch(road, settings), cost=cost - road.transport_cost), []

    def _designed(self, job: Job, folder: Path) -> Found:
        brief, request = self.brief, self._request(job)
        if brief.way is Way.THOROUGH:
            designer = RouteDesigner(job, request)
            roads = designer.roads()
        else:
            designer = BranchDesigner(job, request)
            roads = designer.one_road(brief.planned.draft, looks_again=brief.way is Way.FULL)
        if not (roads and (package := roads[0]).road.is_feasible):
            return None, [reason.message for reason in designer.reasons]
        if crossings := designer.crossings(package):
            return None, crossings
        if not (
            branch := brief.terms.branch_with_pad(package.road, package.site, package.settings)
        ):
            return None, ["The best road found is too short to hold a pad."]
        write_design(replace(package, search=None), folder / DESIGN_NAME)
        record = (folder / DESIGN_NAME).read_text("utf-8")
        warnings, notices = len(package.warnings), tuple(designer.junction_notices)
        return replace(branch, warnings=warnings, notices=notices, record=record), []

    def _request(self, job: Job) -> RouteRequest:
        brief, planned, frame = self.brief, self.brief.planned, self.frame
        section, first = job.settings.section, planned.first_place
        nearest = [frame.to_local(self.existing.nearest(frame.to_map(first)))]
        if old := brief.old_roads:
            nearest = [old.best_start(first, planned.most_volume)]
        nearest += [trunk.line[trunk.nearest(first)[0], :2] for trunk in brief.trunks]
        start = min(nearest, key=lambda place: float(np.hypot(*(place - first))))
        start = planned.draft.points[0] if planned.draft else start
        tolerance = _DRAFTED_TOLERANCE if len(planned.junction_sites) else _PLANNED_TOLERANCE
        waypoints = tuple(Waypoint(x, y, tolerance) for x, y in planned.waypoints.tolist())
        held = [(*place, tolerance) for place in frame.to_map(planned.waypoints)]
        job.settings = combine(job.settings.model_dump(), {"hold": {"waypoints": held}})
        pad = section.turnaround_length + 2 * section.turnout_taper
        clear = (Zone(name, shapely.Point(at).buffer(pad / 2)) for name, at in brief.other_landings)
        end, grade = tuple(planned.end.tolist()), (section.max_turnaround_grade or math.inf) / 100
        return RouteRequest(
            brief.name,
            frame,
            Course(start[None], end, waypoints, pad_length=pad, pad_grade=grade),
            self.existing,
            designed=brief.trunks,
            kept_clear=tuple(clear),
            shortest=pad + _ROOM_FOR_A_CURVE,
            junction_sites=tuple(planned.junction_sites),
            reserved=tuple(brief.reserved),
            old_roads=old,
        )


@dataclass(frozen=True, eq=False)
class FolderTask(WorkerTask):
    """A road is priced once more, now that all the timber that it carries is known."""

    branch: Branch
    volume: float
    home: Path  # The folder that its files will lie in

    def write(self, job: Job, folder: Path) -> None:
        placed = place_design(DesignFile.model_validate_json(self.branch.record), job.dem)
        assert isinstance(placed.design, Design)
        settings = combine(placed.settings, {"hold": {"waypoints": []}})
        job.settings = with_timber(settings, self.volume)
        job.notify(*self.branch.notices)
        site = job.read_site(placed.frame, centreline(placed.design))
        package = job.package(self.branch.name, placed.frame, site, placed.design)
        write_road(job, replace(package, seed=job.options["seed"]), folder, self.home)
