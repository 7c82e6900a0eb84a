"""The tool that designs the least work that brings an old road to a standard."""

from typing import TYPE_CHECKING, Annotated, Any, Unpack

from forestroadcore.errors import InputError
from forestroadcore.tools.declaration import Kind, Makes, Param, tool
from forestroadcore.tools.options import (
    CulvertsPath,
    DemPath,
    Geometry,
    PathLike,
    RoadFolder,
    SearchOptions,
)
from forestroadcore.tools.result import Result

if TYPE_CHECKING:
    from forestroadcore.existing.roadbed import Roadbed
    from forestroadcore.existing.water import OldCrossing
    from forestroadcore.geometry.design import Design
    from forestroadcore.road.frame import Frame
    from forestroadcore.tools.steps.job import Job

_LEAST_FOUND = 0.5  # Of the line
_STORED_EVERY = 3  # Metres
_PIPE_CLEAR = 8.0  # Metres from an end, or from another decision


@tool("upgrade", "Upgrade Existing Road", makes=Makes.ROAD)
def upgrade(
    dem: DemPath,
    road: Annotated[
        PathLike | Geometry,
        Param("Mapped road", "The line of one old road, which may be 20 m off.", Kind.LINES),
    ],
    *,
    out: RoadFolder = None,
    culverts: CulvertsPath = None,
    **options: Unpack[SearchOptions],
) -> Result:
    """Design the cheapest works that bring an old road to the standard.

    Writes the usual folder, whose report begins with a work list.
    """
    from forestroadcore.existing.fitting import fitted_design
    from forestroadcore.geometry.rules import rules_of
    from forestroadcore.io.lines.existing_roads import read_mapped_road
    from forestroadcore.io.writers.map_layers import file_names
    from forestroadcore.io.writers.survey_layers import UPGRADE_LAYERS
    from forestroadcore.settings.layers import combine
    from forestroadcore.tools.steps.job import Job
    from forestroadcore.tools.steps.old_roads import roadbeds_along, water_on
    from forestroadcore.tools.steps.road_folder import check_folder, deliver

    job = Job.open(dem, options)
    line = read_mapped_road(road, job.dem, options["layer"])
    job.add_input("line", road)
    job.notify(*line.notices)
    check_folder(job, out, file_names(UPGRADE_LAYERS))
    frame, settings = job.dem.frame_at(*line.points[0]), job.settings
    bed = _seen_part(job, line.name, roadbeds_along(job, frame, [line])[0])
    lift = max(settings.section.surfacing_depth - settings.existing.surfacing_depth, 0.0)
    first = fitted_design(bed, rules_of(settings), lift, settings.search.min_grade_length)
    if not culverts:
        job.notify("No --culverts were given, so every pipe is priced as new.")
    crossings = water_on(job, frame, [bed], culverts)[0] if culverts else []
    job.settings = combine(_on_old_road(job, frame, bed, first, crossings))
    return deliver(job, job.design_road(line.name, frame, first, is_near_best=True), out)


def _seen_part(job: "Job", name: str, bed: "Roadbed") -> "Roadbed":
    """From the first place where there is a road to the last."""
    import numpy as np

    if bed.is_road.mean() < _LEAST_FOUND:
        share = f"only {bed.is_road.mean():.0%}" if bed.is_road.any() else "none"
        raise InputError(
            f"a road is seen in the ground along {share} of {name}, within "
            f"{job.settings.existing.map_error:g} m of it; correct the line, or design a new road "
            "with `optimize`"
        )
    seen = np.flatnonzero(bed.is_road)
    part = bed.part(np.arange(seen[0], seen[-1] + 1))
    if (lost := bed.length - part.length) > 1:
        job.notify(
            f"No road is seen along {lost:.0f} m at the ends of {name}, so that is left out."
        )
    if gaps := int((~part.is_road).sum()):
        job.notify(f"No road is seen along {gaps} m within {name}, so that is priced as new road.")
    return part


def _on_old_road(
    job: "Job", frame: "Frame", bed: "Roadbed", first: "Design", crossings: "list[OldCrossing]"
) -> dict[str, Any]:
    """The job's settings, with the roadbed and with a decision for each pipe that stays."""
    import numpy as np

    from forestroadcore.geometry.plan import plan_table
    from forestroadcore.geometry.stationing import nearest_stations

    values, usual = job.settings.model_dump(), job.settings.drainage.culvert_diameter
    points = np.unique([*range(0, len(bed.line), _STORED_EVERY), len(bed.line) - 1])
    rows = np.column_stack([frame.to_map(bed.line), bed.width * bed.is_road])[points]
    plan, pipes, placed = plan_table(first.points, first.radii), [], list(values["structure"])
    for one in crossings:
        station = float(nearest_stations(plan, np.array([(one.x, one.y)]))[0][0])
        taken = [0.0, plan[-1].end, *(decision["station"] for decision in placed)]
        if one.verdict != "sound" or not one.culvert:
            continue
        size, length = one.culvert.diameter, float(np.nan_to_num(one.culvert.length))
        pipes.append([*frame.to_map((one.x, one.y)).tolist(), size, length])
        is_usual = usual <= size + 0.01 and size <= job.settings.streams.largest_pipe
        if is_usual and np.abs(np.subtract(taken, station)).min() > _PIPE_CLEAR:
            placed.append(
                {"kind": "culvert", "station": station, "size": size, "note": "It is there"}
            )
    values["existing"] |= {"roadbed": rows.round(2).tolist(), "pipes": pipes}
    return values | {"structure": sorted(placed, key=lambda decision: decision["station"])}
