"""The tool that opens the editor."""

from pathlib import Path
from typing import Annotated, Unpack

from forestroadcore.tools.declaration import Kind, Makes, Param, tool
from forestroadcore.tools.options import DESIGN_SUFFIXES, DemPath, PathLike, SearchOptions
from forestroadcore.tools.result import Result


@tool("edit", "Edit Road", makes=Makes.ROAD, in_toolbox=False)
def edit(
    dem: DemPath,
    design: Annotated[
        PathLike | None,
        Param(
            "Design",
            "A design.json or LandXML file, or a network's folder. With none, click points.",
            Kind.FILE,
            suffixes=DESIGN_SUFFIXES,
        ),
    ] = None,
    *,
    out: Annotated[
        PathLike,
        Param("Output folder", "Folder that Save writes; made if missing.", Kind.OUT_FOLDER),
    ],
    port: Annotated[
        int | None,
        Param("Port", "The port to listen on, at 127.0.0.1. By default a free one.", minimum=0),
    ] = None,
    browser: Annotated[bool, Param("Open a browser", "Whether to open a browser.")] = True,
    **options: Unpack[SearchOptions],
) -> Result:
    """Edit a road in the browser, with its plan, profile, section, cost and rules linked.

    Prints the editor's address, and runs until you press Ctrl-C. Edits that were not saved are
    kept in the output folder, and the same command brings them back.
    """
    from forestroadcore.editor.opening import open_session
    from forestroadcore.editor.server.serving import listening, serve, share_one_heap

    share_one_heap()
    with listening(port or 0) as listener:
        session = open_session(dem, design, Path(out), options)
        try:
            serve(session, listener, opens_browser=browser)
        finally:
            session.close()
    if session.history.has_unsaved_edits:
        kept = f"The unsaved edits are kept in {out}. Run the same command to go on with them."
        session.jobs[0].monitor.notice(kept)
    return session.result or Result()
