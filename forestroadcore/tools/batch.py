"""The tool that designs every road in a layer."""

from typing import Annotated, Unpack

from forestroadcore.tools.declaration import Kind, Makes, Param, tool
from forestroadcore.tools.options import (
    SEARCH,
    DemPath,
    OutFolder,
    PathLike,
    SettingsOptions,
    WithReport,
    _Reading,
    _Running,
    _Searching,
)
from forestroadcore.tools.result import Result

LinesPath = Annotated[
    PathLike, Param("Road lines", "A layer with a line for each road.", Kind.LINES)
]
NameField = Annotated[
    str | None,
    Param(
        "Name field",
        "The field that names the roads. By default one called road or name.",
        Kind.FIELD,
        of="lines",
    ),
]
HoldPlan = Annotated[
    bool, Param("Hold the plans", "Keep each line's plan, and optimise only its profile.")
]
Scheduler = Annotated[
    str | None,
    Param(
        "Dask scheduler",
        "Design the roads on the Dask cluster at this address, not on this machine.",
        metavar="ADDRESS",
        group=SEARCH,
    ),
]


class BatchOptions(SettingsOptions, _Searching, _Reading, _Running):
    """As for one road, less its name."""


@tool("batch", "Optimize Many Roads", makes=Makes.ROADS)
def batch(
    dem: DemPath,
    lines: LinesPath,
    *,
    out: OutFolder,
    name_field: NameField = None,
    hold_plan: HoldPlan = False,
    report: WithReport = True,
    scheduler: Scheduler = None,
    **options: Unpack[BatchOptions],
) -> Result:
    """Design every road in a layer, on all cores.

    Writes a folder for each road, merged layers and one summary table. One bad road does not stop
    the rest, and a second run skips those that are finished.
    """
    from forestroadcore.io.lines import read_lines
    from forestroadcore.tools.job import Job
    from forestroadcore.tools.many_roads.season import design_roads

    job = Job.open(dem, {**options, "report": report, "scheduler": scheduler})
    roads = read_lines(lines, job.dem, layer=options["layer"], name_field=name_field)
    job.add_input("line", lines)
    return design_roads(job, roads, out, hold_plan=hold_plan)
