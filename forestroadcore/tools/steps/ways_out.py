"""The old roads that `route` and `network` start from, where `assess` has measured them."""

import numpy as np
from numpy.typing import ArrayLike

from forestroadcore.io.lines.existing_roads import ExistingRoads
from forestroadcore.networks.old_roads import OldRoads
from forestroadcore.road.frame import Frame
from forestroadcore.tools.steps.job import Job


def read_old_roads(
    job: Job, existing: ExistingRoads, frame: Frame, timber: float
) -> OldRoads | None:
    if not existing.assessment:
        return None
    from forestroadcore.existing.ways_out import old_roads_of  # It loads much of SciPy
    from forestroadcore.io.site.assessed_roads import read_assessed_roads

    roads = read_assessed_roads(existing.assessment, job.dem.placement, frame)
    ways_out = frame.to_local(np.reshape(job.settings.existing.ways_out, (-1, 2)))
    return old_roads_of(roads, job.settings, timber, frame.corners(job.dem.bounds), ways_out)


def way_out_notices(job: Job, old: OldRoads | None, frame: Frame, starts: ArrayLike) -> list[str]:
    """Unless the user has named them, the ways out are a guess."""
    if not old or job.settings.existing.ways_out or not len(exits := old.exits(starts)):
        return []
    places = " and ".join(f"({x:.0f}, {y:.0f})" for x, y in frame.to_map(exits))
    return [f"Timber leaves the old roads at {places}. If that is wrong, set existing.ways_out."]
