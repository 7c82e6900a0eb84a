"""The tool that finds, measures and judges roads that are already there."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Unpack

from forestroadcore.tools.declaration import Kind, Param, tool
from forestroadcore.tools.options import (
    AssessOptions,
    CulvertsPath,
    DemPath,
    Geometry,
    OutFolder,
    PathLike,
)
from forestroadcore.tools.result import Result

_MAP_CELLS, _MAP_MARGIN = 1500, 150.0  # Across the report's map; and metres


@tool("assess", "Assess Existing Roads")
def assess(
    dem: DemPath,
    roads: Annotated[
        PathLike | Geometry,
        Param("Mapped roads", "The lines of old roads, which may be 20 m off.", Kind.LINES),
    ],
    *,
    out: OutFolder,
    culverts: CulvertsPath = None,
    **options: Unpack[AssessOptions],
) -> Result:
    """Find old roads in the ground, measure them, and list what stops the design truck.

    Writes the centrelines found, layers by condition, measurements and a report.
    """
    import numpy as np

    from forestroadcore.io.designs.design_file import write_json
    from forestroadcore.io.lines.existing_roads import MEASUREMENTS_NAME, read_mapped_roads
    from forestroadcore.io.staging import check_output, staged_output
    from forestroadcore.io.writers import assessment_files as written
    from forestroadcore.io.writers.map_layers import file_names, write_layers
    from forestroadcore.io.writers.summary import SUMMARY_NAME
    from forestroadcore.io.writers.survey_layers import ASSESSMENT_LAYERS
    from forestroadcore.road.stakes import units_on
    from forestroadcore.terrain.site import Site
    from forestroadcore.tools.steps.job import Job
    from forestroadcore.tools.steps.old_roads import assessed
    from forestroadcore.tools.steps.run_files import REPORT_NAME

    job = Job.open(dem, options)
    lines, notices = read_mapped_roads(roads, job.dem, options["layer"], options["name_field"])
    job.add_input("roads", roads)
    job.notify(*notices)
    names = [SUMMARY_NAME, MEASUREMENTS_NAME, *file_names(ASSESSMENT_LAYERS)]
    names += [REPORT_NAME] * options["report"]
    terms: dict[str, Any] = {
        "stale": [REPORT_NAME],
        "overwrite": options["overwrite"],
        "inputs": job.input_paths,
    }
    check_output(out, names, **terms)
    frame = job.dem.frame_at(*lines[0].points[0])
    found, units = assessed(job, frame, lines, culverts), units_on(frame, job.settings, 0.0)
    if unseen := [road.name for road in found if not road.found_length]:
        job.notify(f"No road is seen in the ground along {_listed(unseen)}.")
    with staged_output(out, names, **terms) as folder:
        if options["report"]:
            from forestroadcore.report.surveys.assessment import write_assessment
            from forestroadcore.report.surveys.map_cover import SurveySet

            job.monitor.progress("Drawing the report", 1.0)
            places = np.vstack([road.bed.line for road in found])
            cell = max(np.ptp(places, axis=0).max() / _MAP_CELLS, 1.0)
            site = Site(job.dem.read(frame, places, _MAP_MARGIN, cell_size_m=cell).ground)
            name = options["name"] or (found[0].name if len(found) == 1 else "Existing roads")
            drawings = SurveySet(
                name, frame, site, job.settings, partial(job.dem.read_backdrop, frame)
            )
            job.notify(*write_assessment(drawings, found, folder / REPORT_NAME))
        write_layers(
            ASSESSMENT_LAYERS, written.assessed_features(found, frame, units), frame, folder
        )
        written.write_measurements(found, frame, folder / MEASUREMENTS_NAME)
        summary = written.assessment_summary(found, frame)
        summary["notices"] = job.notices
        write_json(summary, folder / SUMMARY_NAME)
        files = tuple(Path(out) / path.name for path in sorted(folder.iterdir()))
    totals = {"Mapped": "length_m", "Found": "found_m", "Stops the truck": "stops_truck_m"}
    rows = [
        (label, f"{summary[key] / units.metres_per_length:,.0f}") for label, key in totals.items()
    ]
    table = (("Road", f"Length ({units.length_name})"), *rows)
    return Result(files=files, summary=summary, notices=tuple(job.notices), table=table)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)
