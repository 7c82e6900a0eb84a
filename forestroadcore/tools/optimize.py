"""The tools that design a road from a line."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from forestroadcore.errors import InputError
from forestroadcore.tools.declaration import Makes, tool
from forestroadcore.tools.options import DemPath, LineOptions, LinePath, PathLike, RoadFolder
from forestroadcore.tools.result import Result


@tool("optimize", "Optimize Road", makes=Makes.ROAD)
def optimize(
    dem: DemPath, line: LinePath, *, out: RoadFolder = None, **options: Unpack[LineOptions]
) -> Result:
    """Search for a low-cost road near a line: plan and profile together.

    The ends stay where they are. Writes the design, its layers, its cost and a report. A layer of
    several lines gives a road for each.
    """
    return _design(dem, line, out, options, hold_plan=False)


@tool("profile", "Optimize Profile", makes=Makes.ROAD)
def profile(
    dem: DemPath, line: LinePath, *, out: RoadFolder = None, **options: Unpack[LineOptions]
) -> Result:
    """Search for a low-cost profile on a line, whose plan is held.

    Writes the design, its layers, its cost and a report.
    """
    return _design(dem, line, out, options, hold_plan=True)


def _design(
    dem: PathLike,
    line: object,
    out: PathLike | None,
    options: Mapping[str, Any],
    *,
    hold_plan: bool,
) -> Result:
    from forestroadcore.io.lines.reading import read_lines
    from forestroadcore.io.lines.typed_points import one_source
    from forestroadcore.tools.steps.advice import advice_on
    from forestroadcore.tools.steps.job import Job
    from forestroadcore.tools.steps.road_folder import check_folder, deliver
    from forestroadcore.tools.steps.stored_roads import is_design, open_design

    line = one_source(line)
    if is_design(line):
        if options["scheduler"]:
            raise InputError("--scheduler is for a layer of lines; leave it out for a design")
        job, placed, _ = open_design(dem, line, options, needs_profile=False)
        check_folder(job, out)
        package = job.design_road(placed.name, placed.frame, placed.design, hold_plan=hold_plan)
    else:
        job = Job.open(dem, options)
        drawn = read_lines(line, job.dem, layer=options["layer"], name_field=options["name_field"])
        job.add_input("line", line)
        job.add_noted_layers(line)
        if len(drawn) > 1 or options["scheduler"]:
            from forestroadcore.tools.many_roads.batch_run import design_roads

            return design_roads(job, drawn, out, hold_plan=hold_plan)
        check_folder(job, out)
        package = job.design_line(drawn[0], hold_plan=hold_plan)
    result = deliver(job, package, out)
    return replace(result, explanation=(*advice_on(job, package, result), *result.explanation))
