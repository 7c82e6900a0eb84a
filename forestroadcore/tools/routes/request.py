"""What the user asks the route tool to join, and the ground that is read for it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from forestroadcore.cost.model import search_model
from forestroadcore.errors import InputError
from forestroadcore.io.lines.existing_roads import ExistingRoads, read_existing_roads
from forestroadcore.io.lines.reading import MAX_LENGTH, MIN_LENGTH, read_points
from forestroadcore.io.lines.typed_points import one_source
from forestroadcore.networks.junctions import junction_starts, with_junctions
from forestroadcore.networks.old_roads import OldRoads
from forestroadcore.networks.other_roads import distances_to
from forestroadcore.networks.trunks import TrunkRoad
from forestroadcore.road.frame import Frame
from forestroadcore.road.held_points import held_points
from forestroadcore.routing.growing.course import Course, Waypoint
from forestroadcore.settings.layers import combine
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.site import Site
from forestroadcore.terrain.site_layers import Zone
from forestroadcore.tools.options import PathLike
from forestroadcore.tools.steps.job import Job
from forestroadcore.tools.steps.ways_out import read_old_roads

_LEAST_TOLERANCE = 0.05
_NO_GOOD_JUNCTION = (
    "No place on {} is gentle, straight and open enough for a junction, so the road leaves it "
    "where it can. Check the junction in the field, or raise junction.max_trunk_grade."
)


@dataclass(frozen=True)
class RouteRequest:
    name: str
    frame: Frame
    course: Course  # From existing roads, it starts at their nearest point
    existing: ExistingRoads | None
    # In a network:
    designed: tuple[TrunkRoad, ...] = ()
    kept_clear: tuple[Zone, ...] = ()
    shortest: float = 0.0
    junction_sites: tuple[Floats, ...] = ()  # Where other roads are to leave it
    reserved: tuple[Floats, ...] = ()  # Where other roads are to start
    may_cross: bool = False  # The user's waypoints may lie beyond an existing road
    old_roads: OldRoads | None = None  # The existing ones, if they have been assessed

    def shown(self, place: Floats) -> str:
        return "({:.0f}, {:.0f})".format(*self.frame.to_map(place))

    def trunks_on(self, ground: Ground, settings: Settings) -> list[TrunkRoad]:
        """The roads on this ground that the new one may leave, and must not cross."""
        if not self.existing:
            return []
        old = self.existing.within(self.frame, ground.corners, settings.junction.trunk_width)
        return with_junctions([*old, *self.designed], settings.junction.spacing, self.reserved)

    def course_on(self, site: Site, settings: Settings) -> tuple[Course, list[str]]:
        """With every junction that lies on this ground; and notices."""
        course, ground, notices = self.course, site.ground, []
        if self.existing:
            for strict in (True, False):
                course = self._from_junctions(site, settings, strict=strict)
                if len(course.starts):
                    break
                notices = [_NO_GOOD_JUNCTION.format(self.existing.name)]
            else:
                raise InputError(
                    f"the DEM has no data under the nearest roads of {self.existing.name}; use one "
                    "that does, or raise route.margin"
                )
        for name, place in [("start", course.points[0]), ("end", course.points[-1])]:
            if np.isnan(ground.sample(*place)):
                raise InputError(
                    f"the DEM has no data at the {name}, {self.shown(place)}; move the point"
                )
        return course, notices

    def _from_junctions(self, site: Site, settings: Settings, *, strict: bool) -> Course:
        course, trunks = self.course, self.trunks_on(site.ground, settings)
        found = junction_starts(
            trunks, site.ground, settings, course.points[1], strict=strict, old_roads=self.old_roads
        )
        leaving = found.leaving(search_model(site, settings.without_decisions()))
        is_apart = np.hypot(*(found.places - course.end).T) >= max(MIN_LENGTH, self.shortest)
        course = replace(course, starts=found.places[is_apart], leaving=leaving[is_apart])
        if self.may_cross:
            return course
        taken = [*(trunk.footprint for trunk in trunks), *(z.shape for z in self.kept_clear)]
        return replace(course, other_roads=distances_to(taken, site.ground))


def read_request(job: Job, points: Any, from_roads: PathLike | None) -> RouteRequest:
    """Also puts the waypoints in the job's settings, so that the design keeps and checks them."""
    hold, source = job.settings.hold, one_source(points)
    if hold.intersection_points:
        raise InputError("route chooses its own intersection points; give waypoints instead")
    if from_roads and hold.start_elevation is not None:
        raise InputError("a junction is at its road's level; leave out hold.start_elevation")
    given = read_points(source, job.dem, layer=job.options["layer"], least=1 if from_roads else 2)
    job.add_input("points", source)
    job.notify(*given.notices)
    places, tolerances, existing = given.points, given.tolerances, None
    if from_roads:
        existing = read_existing_roads(from_roads, job.dem)
        job.add_input("roads", from_roads)
        job.notify(*existing.notices)
        places, tolerances = np.vstack([existing.nearest(places[0]), places]), np.r_[0, tolerances]
    if (tolerances[[0, -1]] > 0).any():
        job.notify("The road's ends are held exactly; only waypoints have a tolerance.")
    tolerances = np.nan_to_num(tolerances[1:-1], nan=job.settings.route.waypoint_tolerance)
    tolerances = np.maximum(tolerances, _LEAST_TOLERANCE)

    frame = job.dem.frame_at(*places[0])
    start, *between, end = frame.to_local(places).tolist()
    waypoints = (Waypoint(x, y, t) for (x, y), t in zip(between, tolerances.tolist(), strict=True))
    course = Course(np.array([start]), (end[0], end[1]), tuple(waypoints))
    for held in held_points(hold, frame):
        job.dem.check_covers(frame.to_map((held.x, held.y)), "a held point")
        course = course.through(Waypoint(held.x, held.y, held.tolerance, held.height))
    _check_length(course, existing)
    kept = [*hold.waypoints, *np.column_stack([places[1:-1], tolerances]).tolist()]
    job.settings = combine(job.settings.model_dump(), {"hold": {"waypoints": kept}})
    timber = job.settings.transport.timber_volume
    if old := read_old_roads(job, existing, frame, timber) if existing else None:
        course = replace(course, starts=old.best_start(course.points[1], timber)[None])
    may_cross = bool(course.waypoints)
    return RouteRequest(given.name, frame, course, existing, may_cross=may_cross, old_roads=old)


def _check_length(course: Course, existing: ExistingRoads | None) -> None:
    apart = math.dist(course.points[0], course.end)
    if apart < MIN_LENGTH and not existing:
        raise InputError(f"the ends are under {MIN_LENGTH:g} m apart; design a loop as two roads")
    if apart < MIN_LENGTH and existing and not course.waypoints:
        raise InputError(f"the end is {apart:.1f} m from a road of {existing.name}; it needs none")
    if course.straight_length > MAX_LENGTH:
        raise InputError(
            f"the road would be over {MAX_LENGTH / 1000:g} km long; design it in parts"
        )
