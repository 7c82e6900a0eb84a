"""The tool that sets a design out from the line that was flagged."""

from functools import partial
from pathlib import Path
from typing import Annotated, Unpack

from forestroadcore.errors import InputError
from forestroadcore.tools.declaration import Kind, Param, tool
from forestroadcore.tools.options import (
    DemPath,
    DesignPath,
    Geometry,
    JobOptions,
    OutFolder,
    PathLike,
)
from forestroadcore.tools.result import Result

_NAMES = ("offsets.csv", "control-points.csv", "reference-stakes.csv", "stakes.pdf")
_FIRST_CONTROL, _FIRST_REFERENCE = 90_001, 50_001  # Clear of the points of stakeout.csv
_FARTHEST = 200.0  # Metres, from the nearest flag to the road


@tool("stakes", "Stake From Flags")
def stakes(
    dem: DemPath,
    design: DesignPath,
    flags: Annotated[
        PathLike | Geometry,
        Param("Flagged line", "The traverse, or any line with a flag at each vertex.", Kind.FILE),
    ],
    *,
    out: OutFolder,
    **options: Unpack[JobOptions],
) -> Result:
    """Write offsets and cuts from a flagged line to a design, reference stakes and control points.

    A design that breaks a rule is refused.
    """
    from forestroadcore.io.lines.reading import read_flags
    from forestroadcore.io.staging import staged_output
    from forestroadcore.io.writers.field.stake_tables import write_marks, write_offsets
    from forestroadcore.report.book import write_sheets
    from forestroadcore.report.surveys.stake_sheets import stake_sheets
    from forestroadcore.road.fieldwork.flag_offsets import (
        control_points,
        flag_offsets,
        reference_stakes,
    )
    from forestroadcore.road.stakes import units_of
    from forestroadcore.tools.steps.road_folder import result_of
    from forestroadcore.tools.steps.stored_roads import load_road

    job, package = load_road(dem, design, options)
    if package.road.violations:
        job.notify("Nothing was written, since the design breaks a rule.")
        return result_of(package, [])
    job.add_input("flags", flags)
    names, places = read_flags(flags, job.dem)
    offsets = flag_offsets(package, names, package.frame.to_local(places))
    if (nearest := min(abs(one.offset) for one in offsets)) > _FARTHEST:
        raise InputError(f"the nearest flag is {nearest:,.0f} m from the road; give its own line")
    control = list(control_points(package))
    references = list(reference_stakes(package, units_of(package).metres_per_length))
    with staged_output(out, _NAMES, overwrite=options["overwrite"], inputs=job.input_paths) as to:
        write_offsets(package, offsets, to / _NAMES[0])
        write_marks(package, control, to / _NAMES[1], _FIRST_CONTROL)
        write_marks(package, references, to / _NAMES[2], _FIRST_REFERENCE)
        sheets = partial(stake_sheets, offsets, references, control)
        job.notify(*write_sheets(package, to / _NAMES[3], [sheets], title="stakes"))
    return Result(tuple(Path(out) / name for name in _NAMES), notices=tuple(job.notices))
