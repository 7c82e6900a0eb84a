"""The tool that shows a whole job on invented terrain."""

import tempfile
from pathlib import Path
from typing import Unpack

from forestroadcore.tools.declaration import Makes, tool
from forestroadcore.tools.options import DemoOptions, OutFolder
from forestroadcore.tools.result import Result


@tool("demo", "Demo", makes=Makes.ROAD, in_toolbox=False)
def demo(*, out: OutFolder = "forestroad-demo", **options: Unpack[DemoOptions]) -> Result:
    """Generate a hillside and a line, then optimise the road.

    The folder also gets the generated DEM and line, to try the other tools on.
    """
    from forestroadcore.io.demo_files import DEMO_INPUT_NAMES, write_demo_inputs
    from forestroadcore.io.lines import read_line
    from forestroadcore.tools.job import Job
    from forestroadcore.tools.road_folder import check_folder, deliver

    with tempfile.TemporaryDirectory(prefix="forestroad-") as scratch:
        dem, line = write_demo_inputs(Path(scratch))
        job = Job.open(dem, options)
        job.add_input("line", line)
        check_folder(job, out, DEMO_INPUT_NAMES)
        package = job.design_line(read_line(line, job.dem))
        return deliver(job, package, out, copies=sorted(Path(scratch).iterdir()))
