"""The tool that measures a built road against its design, for payment."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Unpack

from forestroadcore.errors import InputError
from forestroadcore.tools.declaration import Kind, Param, tool
from forestroadcore.tools.options import (
    READING,
    AsBuiltOptions,
    DemPath,
    DesignPath,
    OutFolder,
    PathLike,
)
from forestroadcore.tools.result import Result

_PAY, _DIFFERENCES = "pay.xlsx", "differences.tif"


@tool("as-built", "Measure As Built")
def as_built(
    dem: DemPath,
    design: DesignPath,
    surface: Annotated[
        PathLike,
        Param(
            "Ground after building",
            "A DEM, a point cloud, a LandXML surface, or surveyed points with an elevation.",
            Kind.FILE_OR_FOLDER,
        ),
    ],
    *,
    out: OutFolder,
    surfaced: Annotated[
        bool,
        Param(
            "The rock is on",
            "The survey shows the top of the surfacing, and not the subgrade.",
            group=READING,
        ),
    ] = False,
    **options: Unpack[AsBuiltOptions],
) -> Result:
    """Measure the earthwork of a built road, and list where it is out of tolerance.

    The DEM is the ground before building. Writes a pay workbook, a map of differences and a report.
    """
    import numpy as np

    from forestroadcore.io.designs.design_file import DESIGN_NAME, write_json
    from forestroadcore.io.staging import check_output, staged_output
    from forestroadcore.io.survey.overlay import ground_of, open_survey
    from forestroadcore.io.writers.field.differences import write_differences
    from forestroadcore.io.writers.field.pay import as_built_summary, departure_features, write_pay
    from forestroadcore.io.writers.map_layers import file_names, write_layers
    from forestroadcore.io.writers.summary import SUMMARY_NAME
    from forestroadcore.io.writers.survey_layers import OUT_OF_TOLERANCE
    from forestroadcore.road.fieldwork.built_sections import built_sections
    from forestroadcore.road.fieldwork.departures import departures
    from forestroadcore.road.fieldwork.payment import EARTH, AsBuilt
    from forestroadcore.road.stakes import units_of
    from forestroadcore.road.surface import FinishedSurface
    from forestroadcore.survey.merging import Disagreement
    from forestroadcore.tools.steps.run_files import REPORT_NAME
    from forestroadcore.tools.steps.stored_roads import load_road

    if (Path(out) / DESIGN_NAME).exists():
        raise InputError(
            f"{out} holds a design, whose report this would replace; name another --out"
        )
    job, package = load_road(dem, design, options)
    job.add_input("surface", surface)
    names = [SUMMARY_NAME, _PAY, _DIFFERENCES, *file_names([OUT_OF_TOLERANCE])]
    names += [REPORT_NAME] * options["report"]
    stale = [REPORT_NAME, f"{_DIFFERENCES}.aux.xml"]
    terms: dict[str, Any] = {
        "stale": stale,
        "overwrite": options["overwrite"],
        "inputs": job.input_paths,
    }
    check_output(out, names, **terms)
    survey, road, units = open_survey(surface, job.dem), package.road, units_of(package)
    job.notify(*survey.notices)
    job.monitor.progress("Measuring", 0.5)
    read, finished = partial(ground_of, survey, package.frame), FinishedSurface(road)
    sections = built_sections(road, finished, read, surfaced)
    middle = sections.built[:, 0, 0], sections.designed[:, 0, 0]
    high, rock = (
        Disagreement.of(*middle, survey.name, "the design").median,
        road.template.surfacing_depth,
    )
    if rock and abs(abs(high) - rock) < rock / 3 and (high < 0) == surfaced:
        cure = "leave out --surfaced" if surfaced else "pass --surfaced"
        job.notify(
            f"The road lies about the depth of its rock off the design. If it should, {cure}."
        )
    built = AsBuilt(package, sections, departures(road.sections, sections, job.settings.tolerances))
    job.notify(
        *(
            f"{survey.name} does not cover {units.station(a, 0)} to {units.station(b, 0)}, so "
            "that is not paid."
            for a, b in built.not_covered[:8]
        )
    )
    with staged_output(out, names, **terms) as folder:
        if options["report"]:
            from forestroadcore.report.book import write_sheets
            from forestroadcore.report.surveys.as_built import as_built_sheets

            backdrop, sheets = (
                partial(job.dem.read_backdrop, package.frame),
                partial(as_built_sheets, built),
            )
            job.notify(*write_sheets(package, folder / REPORT_NAME, [sheets], backdrop, "as built"))
        write_pay(built, folder / _PAY)
        write_differences(package, finished, read, folder / _DIFFERENCES)
        write_layers(
            [OUT_OF_TOLERANCE],
            {OUT_OF_TOLERANCE.name: departure_features(built)},
            package.frame,
            folder,
        )
        write_json(
            summary := as_built_summary(built) | {"notices": job.notices}, folder / SUMMARY_NAME
        )
        files = tuple(Path(out) / path.name for path in sorted(folder.iterdir()))
    unit, size = units.unit("m3")
    rows = [
        (f"{kind.capitalize()} ({unit.replace('³', '3')})", *(f"{one / size:,.0f}" for one in pair))
        for kind, pair in zip(EARTH, np.column_stack([built.designed, built.built]), strict=True)
    ]
    warnings = (
        f"{units.station(one.start, 0)} to {units.station(one.end, 0)}: {one.wording(units)}"
        for one in built.departures
    )
    table = ((package.name, "Designed", "Built"), *rows)
    return Result(files, summary, notices=tuple(job.notices), table=table, warnings=tuple(warnings))
