"""The page's own files, and what it may ask of a session."""

import os
import threading
import traceback
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationError, create_model
from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Route

from forestroadcore.editor import outputs, searches
from forestroadcore.editor.edits import job_edits as job
from forestroadcore.editor.edits import plan_edits as plan
from forestroadcore.editor.edits import profile_edits as profile
from forestroadcore.editor.edits import structure_edits as structures
from forestroadcore.editor.edits.edit import Edit, Message
from forestroadcore.editor.edits.reach_edits import ChangeReach
from forestroadcore.editor.edits.typed import Number, Text
from forestroadcore.editor.server import states
from forestroadcore.editor.server.road_drawing import road_drawing, section_drawing, sketch
from forestroadcore.editor.server.scene import scene
from forestroadcore.editor.server.tiles import Tiles
from forestroadcore.editor.session import Session
from forestroadcore.errors import InputError
from forestroadcore.tools.running import OUR_FAULT, explain

PAGE = Path(__file__).parents[1] / "page"
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}

_Editing = Annotated[
    plan.MovePoint
    | plan.AddPoint
    | plan.RemovePoint
    | plan.SetRadius
    | plan.ReleasePoint
    | profile.MoveGradePoint
    | profile.AddGradePoint
    | profile.RemoveGradePoint
    | profile.SetGrade
    | profile.SetVerticalCurve
    | structures.AddStructure
    | structures.ChangeStructure
    | structures.RemoveStructure
    | structures.Forbid
    | structures.DropStructureDecision
    | ChangeReach,
    Field(discriminator="action"),
]
_ChangingJob = Annotated[
    job.ChooseStandard
    | job.ChangeSetting
    | job.AddLayer
    | job.RemoveLayer
    | job.DrawArea
    | job.RemoveArea,
    Field(discriminator="action"),
]


class _StaleError(InputError):
    """The page shows a road that another has changed."""


def application(session: Session, token: str) -> Starlette:
    @lru_cache(maxsize=1)
    def tiles_for(key: str) -> Tiles:
        return Tiles(session.job.for_draft(session.draft), session.package)

    def tiles() -> Tiles:
        return tiles_for(states.map_key(session))

    tiles()
    cutting = threading.Lock()  # A road has one workspace in which to cut sections
    # Only these are ever served: no request's path reaches the disk.
    files = {
        path.relative_to(PAGE).as_posix(): (path.read_bytes(), media_type)
        for ending, media_type in _MEDIA_TYPES.items()
        for path in PAGE.rglob(f"*{ending}")
    }
    index = (PAGE / "index.html").read_text(encoding="utf-8").replace("{token}", token)

    async def page_file(request: Request) -> Response:
        content, media_type = files.get(request.path_params["name"], (None, None))
        return Response(content, 200 if media_type else 404, media_type=media_type)

    def written_file(request: Request) -> Response:
        path = outputs.files_to_open(session).get(request.path_params["name"])
        if path is None:
            return Response(status_code=404)
        # Only a PDF is shown. Any other file could hold script for this origin to run.
        is_shown = path.suffix == ".pdf"
        media_type = "application/pdf" if is_shown else "application/octet-stream"
        how = "inline" if is_shown else "attachment"
        return FileResponse(
            path, media_type=media_type, filename=path.name, content_disposition_type=how
        )

    def call(name: str, answer: Callable[..., object], **fields: Any) -> Route:
        return _call(name, answer, partial(states.worded, session), **fields)

    def check_revision(revision: int) -> None:
        """Of the road that the page shows."""
        if revision != session.revision:
            raise _StaleError("the road was changed in another tab, and this one has caught up")

    def changing(name: str, change: Callable[..., object], **fields: Any) -> Route:
        def answer(revision: int, **asked: Any) -> object:
            with session.lock:
                check_revision(revision)
                remark = change(**asked)
                return states.state(session) | {"remark": remark if isinstance(remark, str) else ""}

        return call(name, answer, revision=int, **fields)

    def preview(revision: int, edit: Edit, station: float) -> object:
        with session.lock:
            check_revision(revision)
            package = session.preview(edit)
        return {"road": road_drawing(package), "section": section_drawing(package, station)}

    def quote(revision: int, edit: Edit) -> object:
        with session.lock:
            check_revision(revision)
            draft, cost = session.quote(edit)
        return {"cost": cost, "line": sketch(draft.frame, draft.design)}

    def section(station: float) -> object:
        package = session.package
        with cutting:
            return package and section_drawing(package, station)

    def road_in_3d() -> object:
        package = session.road()
        with cutting:
            return scene(package)

    def station(text: str) -> object:
        package = session.package
        return package and structures.shown_station(package, text) - package.start_station

    editing = {"edit": _Editing, "station": (Number, 0.0)}  # That of the section in a preview
    calls = [
        call("setup", lambda: states.setup(session, tiles())),
        call("state", lambda: states.state(session)),
        call("task", lambda: states.task(session)),
        call("notes", lambda: states.notes(session)),
        call("section", section, station=Number),
        call("station", station, text=Text),
        call("tile", lambda **place: tiles().tile(**place), level=int, column=int, row=int),
        call("ground", lambda x, y: tiles().height_at(x, y), x=Number, y=Number),
        call("quote", quote, revision=int, edit=_Editing),
        call("preview", preview, revision=int, **editing),
        changing("edit", lambda edit, station: session.apply(edit), **editing),
        changing("undo", session.undo, steps=int),
        changing("choose", session.choose, index=int | None),
        changing("clear", session.clear),
        changing("route", session.route, search=searches.Route),
        changing("optimise", session.optimise, search=searches.Optimise),
        changing("job", session.change_job, edit=_ChangingJob),
        changing("show", session.show, index=int),
        changing("settle", session.settle),
        changing("save", partial(outputs.save, session), report=(bool, False)),
        changing("export", partial(outputs.export_road, session), asked=outputs.Export),
        call("scene", road_in_3d),
        call("stop", session.stop),
    ]
    written = Route("/{token}/files/{name}", written_file)
    first_page = Route("/", lambda _: HTMLResponse(index))
    return Starlette(routes=[first_page, *calls, written, Route("/{token}/{name:path}", page_file)])


def _call(
    name: str, answer: Callable[..., object], worded: Callable[[str], str], /, **fields: Any
) -> Route:
    """`fields` are the arguments of `answer`: the type of each, or its type and its default."""
    declared: Any = {key: f if isinstance(f, tuple) else (f, ...) for key, f in fields.items()}
    message = create_model(name, __base__=Message, **declared)

    def respond(body: bytes) -> Response:
        try:
            asked = message.model_validate_json(body or b"{}")
        except ValidationError as error:
            cause = error.errors()[0]["msg"].lower()
            return _json({"error": f"cannot use that request: {cause}"}, 400)
        try:
            return _json(answer(**dict(asked)))
        except Exception as error:
            status, cause = explain(error)
            if status == OUR_FAULT and os.environ.get("FORESTROAD_DEBUG"):
                traceback.print_exc()
            code = 409 if isinstance(error, _StaleError) else 500 if status == OUR_FAULT else 422
            return _json({"error": worded(cause)}, code)

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(respond, await request.body())

    return Route(f"/{{token}}/api/{name}", endpoint, methods=["POST"])


def _json(content: object, status: int = 200) -> Response:
    return Response(to_json(content, inf_nan_mode="null"), status, None, "application/json")
