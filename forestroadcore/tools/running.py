"""Running a tool for a person: the same notes and failures in a terminal and in ArcGIS."""

import gc
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from forestroadcore.errors import InputError
from forestroadcore.tools.declaration import Tool
from forestroadcore.tools.monitor import Monitor
from forestroadcore.tools.result import Result

OUR_FAULT, BAD_INPUT, BREAKS_A_RULE, INTERRUPTED = 1, 2, 3, 130

# In the folder whose subfolders hold a GIS's staged layers. They go, so no design records where.
SCRATCH_MARK = ".forestroad-scratch"
COMPILING = "Compiling for this machine. It takes about a minute, and happens only once."
SERVING = "Serving the editor"  # A stage with no end, and so with no progress to show


def run_tool(tool: Tool, arguments: Mapping[str, Any], monitor: Monitor) -> Result:
    if all(parameter.name != "monitor" for parameter in tool.parameters):
        return tool.function(**arguments)
    monitor.progress("Reading", 0.0)
    if any(parameter.name == "standard" for parameter in tool.parameters):  # It prices roads
        _load_libraries()
    from forestroadcore.compiled import announcing_compilation

    with announcing_compilation(lambda: monitor.notice(COMPILING)):
        return tool.function(**arguments, monitor=monitor)


@cache
def _load_libraries() -> None:
    """Their half a million objects last as long as the process, so none is searched for cycles."""
    gc.disable()
    try:
        import_module("forestroadcore.tools.steps.job")
    finally:
        gc.freeze()
        gc.enable()


def explain(error: BaseException) -> tuple[int, str]:
    """The exit status of a failure, and its cause in one line."""
    cause = " ".join(str(error).splitlines())
    if isinstance(error, InputError):
        return BAD_INPUT, cause
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED, "stopped before there was a result"
    if isinstance(error, MemoryError):
        return BAD_INPUT, "out of memory; lower search.corridor, or design the road in parts"
    return OUR_FAULT, (
        f"a fault in Road Optimizer ({type(error).__name__}: {cause}); set FORESTROAD_DEBUG=1 and "
        "run it again for the details to report"
    )
