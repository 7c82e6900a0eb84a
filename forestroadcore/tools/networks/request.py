"""Reading a network's landings, its existing roads and the ground under them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from forestroadcore.errors import InputError
from forestroadcore.io.lines.existing_roads import ExistingRoads, read_existing_roads
from forestroadcore.io.site.landings import read_landings
from forestroadcore.networks.branches import Unreached
from forestroadcore.networks.harvest import Harvest
from forestroadcore.road.frame import Frame
from forestroadcore.terrain.site import Site
from forestroadcore.tools.options import PathLike
from forestroadcore.tools.steps.job import Job
from forestroadcore.tools.steps.site_inputs import check_clear
from forestroadcore.tools.steps.ways_out import read_old_roads

_MARGIN, _FINEST_CELL, _MOST_CELLS = 400.0, 4.0, 4e6


class NetworkRequest(NamedTuple):
    """A harvest, and where it lies on the map."""

    name: str
    frame: Frame
    existing: ExistingRoads
    harvest: Harvest


def read_request(job: Job, landings: Any, from_roads: PathLike) -> NetworkRequest:
    settings = job.settings
    tolerances = settings.hold.model_dump(include={"through_tolerance", "decision_tolerance"})
    is_held = settings.hold != type(settings.hold)(**tolerances)
    if settings.decisions or settings.junction.trunk or is_held:
        raise InputError(
            "holds, reaches and structures belong to one road; design the network without them, "
            "then give them with that road's design.json"
        )
    existing = read_existing_roads(from_roads, job.dem)
    frame = job.dem.frame_at(*shapely.get_coordinates(existing.lines)[0])
    chosen = job.options["layer"], job.options["name_field"]
    name, given, notices = read_landings(landings, job.dem, frame, settings, *chosen)
    job.add_input("landings", landings)
    job.add_input("roads", from_roads)
    job.notify(*notices, *existing.notices)
    roads = shapely.transform(existing.lines, frame.to_local)
    on_dem = shapely.box(*frame.to_local(np.reshape(job.dem.bounds, (2, 2))).ravel())
    shapes = [shapely.Point() if _misdrawn(one.shape) else one.shape & on_dem for one in given]
    old = read_old_roads(job, existing, frame, sum(landing.volume for landing in given))
    to_show = [roads if shape.is_empty else shape for shape in shapes]
    if old:  # A new road may be cheaper than the old one, from far back along that
        placed = (one for one, shape in zip(given, shapes, strict=True) if not shape.is_empty)
        to_show += [shapely.Point(old.best_start(one.place, one.volume)) for one in placed]
    site = _site_round(job, frame, to_show, roads)
    trunks = existing.within(frame, site.ground.corners, settings.junction.trunk_width)
    harvest = Harvest(settings, site, roads, existing.name, trunks, old_roads=old)
    reachable = []
    for landing, shape in zip(given, shapes, strict=True):
        if faults := _misdrawn(landing.shape) or tuple(_faults(job, frame, site, shape)):
            harvest.unreached.append(Unreached(landing, faults))
        else:
            reachable.append(replace(landing, shape=shape))
    job.notify(*harvest.add(reachable))
    return NetworkRequest(job.options.get("name") or name, frame, existing, harvest)


def _misdrawn(shape: shapely.Geometry) -> tuple[str, ...]:
    if shape.is_empty:
        return ("It has no shape; draw it, or give its coordinates.",)
    if shape.geom_type != "Point" and not (shape.area and shape.is_valid):
        return ("It is a line that encloses no ground; close its outline, or give a point.",)
    return ()


def _site_round(
    job: Job, frame: Frame, shapes: list[shapely.Geometry], roads: shapely.Geometry
) -> Site:
    places = shapely.get_coordinates([*shapes, *shapely.shortest_line(shapes, roads)])
    margin = job.settings.route.margin or _MARGIN
    cell = max(
        _FINEST_CELL, float(np.sqrt(np.prod(np.ptp(places, axis=0) + 2 * margin) / _MOST_CELLS))
    )
    ground = job.dem.read(frame, places, margin, cell_size_m=cell).ground
    site = job.site_on(frame, ground)
    return site._replace(flow=job.flow_on(frame, ground, places)) if cell == _FINEST_CELL else site


def _faults(job: Job, frame: Frame, site: Site, shape: shapely.Geometry) -> Iterator[str]:
    """Those that need no search to find."""
    if shape.is_empty:
        yield f"It lies off {job.dem.name}."
    elif not shape.area:
        try:
            check_clear(site, frame, job.settings, {"It": shapely.get_coordinates(shape)[0]})
        except InputError as error:
            yield f"{error}."
