"""The steps that `assess` and `upgrade` share: finding roadbeds, and the water that meets them."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import shapely

from forestroadcore.errors import InputError, OffTheGround
from forestroadcore.existing.assessment import AssessedRoad
from forestroadcore.existing.ground_tiles import CELL, GroundTiles
from forestroadcore.existing.obstacles import obstacles_on
from forestroadcore.existing.roadbed import Roadbed, find_roadbed
from forestroadcore.existing.water import (
    Draw,
    OldCrossing,
    crossings_of,
    culverts_by_road,
    water_across,
)
from forestroadcore.io.dem.reading import COARSE_CELL
from forestroadcore.io.lines.roads import MapLine
from forestroadcore.io.site.culverts import read_culverts
from forestroadcore.io.site.reading import coarse_ground
from forestroadcore.road.frame import Frame
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground
from forestroadcore.tools.options import PathLike
from forestroadcore.tools.steps.job import Job

_DOUBTFUL = 1.6  # Metres: cells
_BLOCK = 3000.0  # Metres a side, of the ground whose water is traced at once


def course_of(line: MapLine, frame: Frame) -> Floats:
    return frame.to_local(line.points if line.trace is None else line.trace)


def roadbeds_along(job: Job, frame: Frame, lines: Sequence[MapLine]) -> list[Roadbed]:
    dem = job.dem
    if dem.cell_size > COARSE_CELL:
        raise InputError(
            f"{dem.name} has cells of {dem.cell_size:.3g} m, which cannot show a roadbed; use "
            "cells of 1 m or finer"
        )
    if dem.cell_size > _DOUBTFUL:
        job.notify(f"Cells of {dem.cell_size:.3g} m blur a roadbed's edges, so widths are rough.")

    def read(corners: Floats) -> Ground | None:
        whole = frame.corners(dem.bounds)
        corners = np.clip(corners, *whole)
        with suppress(OffTheGround):
            if np.ptp(corners, axis=0).min() > 2 * dem.cell_size:
                return dem.read(frame, corners, 0.0, cell_size_m=CELL).ground
        return None

    tiles, beds, map_error = GroundTiles(read), [], job.settings.existing.map_error
    courses = [course_of(line, frame) for line in lines]
    tree = shapely.STRtree([*map(shapely.LineString, courses)])
    for n, course in enumerate(courses):
        _go_on(job, "Finding roadbeds", n / len(lines))
        near = tree.query(tree.geometries[n], "dwithin", 2 * map_error)
        beds.append(find_roadbed(course, tiles, map_error, [courses[m] for m in near if m != n]))
    return beds


def water_on(
    job: Job, frame: Frame, beds: Sequence[Roadbed], culverts: PathLike | None
) -> list[list[OldCrossing]]:
    known, notices = read_culverts(culverts, job.dem.placement, frame) if culverts else ([], [])
    job.add_input("culverts", culverts)
    by_road, draws = culverts_by_road(beds, known), defaultdict[int, list[Draw]](list)
    job.notify(*notices)
    if lost := len(known) - sum(map(len, by_road)):
        job.notify(f"Left out {lost:,} of the culverts, which lie on no road that was found.")
    corner = np.min([bed.line.min(axis=0) for bed in beds], axis=0)
    blocks = [np.floor((bed.line - corner) / _BLOCK) @ (1, 1j) for bed in beds]
    used = np.unique(
        np.concatenate([one[bed.is_road] for one, bed in zip(blocks, beds, strict=True)])
    )
    for done, block in enumerate(used):
        _go_on(job, "Tracing water", done / len(used))
        here = {n: one == block for n, one in enumerate(blocks) if block in one}
        places = np.vstack([beds[n].line[is_here] for n, is_here in here.items()])
        ground = coarse_ground(job.dem, frame, places, job.settings.streams.catchment_reach)
        found = water_across([beds[n] for n in here], [*here.values()], ground, job.settings)
        for n, water in zip(here, found, strict=True):
            draws[n] += water
    return [crossings_of(bed, draws[n], by_road[n], job.settings) for n, bed in enumerate(beds)]


def assessed(
    job: Job, frame: Frame, lines: Sequence[MapLine], culverts: PathLike | None
) -> list[AssessedRoad]:
    beds = roadbeds_along(job, frame, lines)
    return [
        AssessedRoad(line.name, course_of(line, frame), bed, obstacles_on(bed, job.settings), water)
        for line, bed, water in zip(lines, beds, water_on(job, frame, beds, culverts), strict=True)
    ]


def _go_on(job: Job, stage: str, share: float) -> None:
    if job.monitor.is_cancelled:
        raise KeyboardInterrupt
    job.monitor.progress(stage, share)
