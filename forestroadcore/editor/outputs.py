"""The files of a session: saving, exporting, and which of them the page may open."""

from collections.abc import Sequence
from pathlib import Path

from forestroadcore.editor.best_so_far import SAME_COST
from forestroadcore.editor.edits.edit import Message
from forestroadcore.editor.saving import save_network, saved_checksum
from forestroadcore.editor.session import Session
from forestroadcore.editor.task import EditorTask, Ending
from forestroadcore.io.own_files import is_ours
from forestroadcore.tools.export import FILE_NAMES, Format, export
from forestroadcore.tools.many_roads.batch_folder import road_folders
from forestroadcore.tools.steps.road_folder import write_folder
from forestroadcore.tools.steps.run_files import REPORT_NAME


class Export(Message):
    formats: list[Format]
    allows_invalid: bool = False


def save(session: Session, report: bool = False) -> EditorTask:
    """With `report`, it is drawn even under --no-report."""
    return session.start("save", lambda task: _save(session, task, report))


def export_road(session: Session, asked: Export) -> EditorTask:
    """It is saved first, so that the exports lie beside the design that they show."""

    def work(task: EditorTask) -> Ending:
        if not (session.history.is_saved and saved_checksum(session.out)):
            _save(session, task, False)
        folder, job = _folder_shown(session), session.job
        result = export(
            job.dem_source, folder, out=folder, formats=asked.formats, overwrite=True,
            allow_invalid=asked.allows_invalid, monitor=task,
            **{key: job.options[key] for key in ("crs", "z_unit")},
        )  # fmt: skip
        if not result.files:
            return Ending("Nothing was exported, since the road breaks a rule.", is_error=True)
        return Ending(f"Exported {_counted(result.files)} to {folder}.")

    return session.start("export", work)


def files_to_open(session: Session) -> dict[str, Path]:
    """By the names that the page asks for. They show the road as it stands, and are ours."""
    if not session.history.is_saved:
        return {}
    folder = _folder_shown(session)
    paths = {name: folder / name for name in (REPORT_NAME, *FILE_NAMES.values())}
    paths |= {f"network-{REPORT_NAME}": session.out / REPORT_NAME} if session.network else {}
    return {n: p for n, p in paths.items() if p.is_file() and not p.is_symlink() and is_ours(p)}


def _folder_shown(session: Session) -> Path:
    if not session.network:
        return session.out
    names = [road.name for road in session.network.stored.roads]
    return road_folders(session.out, names)[names[session.shown]]


def _save(session: Session, task: EditorTask, report: bool) -> Ending:
    task.progress("Checking the road", 0.0)
    is_own_folder = saved_checksum(session.out) == session.history.saved_checksum != ""
    with session.lock:
        session.road()
        shown, jobs, packages = session.total_cost, [], []
        for job, package in zip(session.jobs, session.packages, strict=True):
            packages.append(job.checked(package.draft, task))
            jobs.append(job := job.for_draft(package.draft, task))
            overwrite, report = (
                job.options["overwrite"] or is_own_folder,
                report or job.options["report"],
            )
            job.options = {**job.options, "overwrite": overwrite, "report": report}
    try:
        if session.network:
            session.result = save_network(jobs, session.network, packages, session.out)
        else:
            session.result = write_folder(jobs[0], packages[0], session.out)
    except RuntimeError:  # The design was written, but not its report
        session.note_saved(saved_checksum(session.out), packages)
        raise
    # Only now, since the page cuts its sections from a road of its own while the report is drawn.
    session.note_saved(saved_checksum(session.out), packages)
    text = f"Saved {_counted(session.result.files)} in {session.out}."
    if abs(session.total_cost - shown) > SAME_COST:
        text += f" It cost {shown:,.0f} before its ground was read again and checked."
    return Ending(text)


def _counted(files: Sequence[Path]) -> str:
    return f"{len(files)} file{'s' * (len(files) != 1)}"
