"""The start of a session: what it opens, and the edits that an earlier one left unsaved."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from forestroadcore.editor.editor_job import EditorJob
from forestroadcore.editor.edits.draft import Draft, EmptyDraft, PricedDraft, RoadDraft
from forestroadcore.editor.edits.edit import with_changes
from forestroadcore.editor.edits.job_edits import under
from forestroadcore.editor.history import History, step_record
from forestroadcore.editor.journal import Journal, Record
from forestroadcore.editor.network.roads import NetworkRoads
from forestroadcore.editor.network.stored import is_network, read_network
from forestroadcore.editor.saving import network_folder, saved_checksum
from forestroadcore.editor.session import Session
from forestroadcore.errors import InputError
from forestroadcore.geometry.design import Design
from forestroadcore.io.checksums import describe_input
from forestroadcore.io.designs.design_file import DESIGN_NAME, DesignFile
from forestroadcore.io.designs.placing import place_design
from forestroadcore.io.staging import check_output
from forestroadcore.io.writers.summary import SUMMARY_NAME
from forestroadcore.road.package import RoadPackage
from forestroadcore.tools.monitor import Monitor
from forestroadcore.tools.options import PathLike
from forestroadcore.tools.steps.job import Job, settings_of
from forestroadcore.tools.steps.road_folder import check_folder
from forestroadcore.tools.steps.run_files import ROADS_FOLDER
from forestroadcore.tools.steps.site_inputs import ROLES
from forestroadcore.tools.steps.stored_roads import costs_the_same, open_design

_NEW_SETTINGS = "take the command's settings"


class _Opened(NamedTuple):
    job: EditorJob
    draft: Draft
    stored: DesignFile | None
    package: PricedDraft | None = None


def open_session(
    dem: PathLike, design: PathLike | None, out: Path, options: Mapping[str, Any]
) -> Session:
    check_output(out, [])  # Also completes a save that was killed
    network, source = None, {}
    if design and is_network(design):
        network, roads = _opened_network(dem, Path(design), options)
        source = describe_input(Path(design, SUMMARY_NAME))
    else:
        roads = [_opened(dem, design, options)]
    jobs, job = [road.job for road in roads], roads[0].job
    is_in_place = all([_spare_design_in_place(one, out) for one in jobs])  # noqa: C419
    header = {
        "dem": job.inputs["dem"],
        "design": source or job.inputs.get("design", {}),
        "settings": job.settings.model_dump(mode="json"),
    }
    journal = Journal(out)
    history = _earlier_history(journal, header, job)
    is_ours = history is not None and history.saved_checksum == saved_checksum(out) != ""
    if saved_checksum(out) and not (is_ours or options["overwrite"]):
        raise InputError(
            f"{out} holds a design already; choose another --out, or pass --overwrite to let Save "
            "replace it" + ". To go on editing it, also name it as the design" * (not is_in_place)
        )
    saving = replace(job, options={**job.options, "overwrite": options["overwrite"] or is_ours})
    if network:
        network_folder(saving, network, out)
    else:
        check_folder(saving, out)
    if history is None:
        return _new_session(roads, network, out, journal, header, is_in_place)
    session = Session(jobs, out, history, network)
    if header["settings"] != journal.records[0]["settings"]:
        _take_new_settings(history, job, options)
    session.packages  # noqa: B018 - A road that cannot be priced is refused now
    if history.has_unsaved_edits:
        job.notify(f"Recovered the unsaved edits in {out}.")
    return session


def _opened_network(
    dem: PathLike, folder: Path, options: Mapping[str, Any]
) -> tuple[NetworkRoads, list[_Opened]]:
    if options["reaches"] or options["structures"]:
        raise InputError("reaches and structures belong to one road; place them in the editor")
    stored = read_network(folder, Job.open(dem, options).dem)
    stored = replace(stored, name=options["name"] or stored.name)
    quiet = {**options, "name": None, "monitor": None}  # Each road's notes are in the page
    roads = [_opened(dem, road.folder, quiet) for road in stored.roads]
    roads[0].job.monitor = options["monitor"] or Monitor()
    return NetworkRoads(stored), roads


def _opened(dem: PathLike, design: PathLike | None, options: Mapping[str, Any]) -> _Opened:
    if design is None:
        job = Job.open(dem, options)
        return _Opened(EditorJob.of(job), EmptyDraft(job.settings), None)
    job, placed, stored = open_design(dem, design, options)
    assert isinstance(placed.design, Design)
    name = options["name"] or placed.name
    draft = RoadDraft(name, placed.frame, placed.design, job.settings, placed.start_station)
    editing, draft = EditorJob.of(job), draft.as_stored(job.dem)
    editing.priced(draft)  # Refuses a road that is off the ground
    package = editing.checked(draft)
    if stored and costs_the_same(stored, package.road.total_cost):
        draft = replace(draft, search=placed.search, seed=stored.seed)
    return _Opened(editing, draft, stored, PricedDraft.of(package, draft, is_checked=True))


def _spare_design_in_place(job: Job, out: Path) -> bool:
    """No tool replaces its input, but an editor may save over the designs that it opened."""
    saved = [
        path
        for path in (out / DESIGN_NAME, *out.glob(f"{ROADS_FOLDER}/*/{DESIGN_NAME}"))
        if path.exists()
    ]
    others = [path for path in job.input_paths if not any(map(path.samefile, saved))]
    is_in_place, job.input_paths = len(others) < len(job.input_paths), others
    return is_in_place


def _earlier_history(journal: Journal, header: Record, job: Job) -> History | None:
    """None if there is none, or it is of other inputs and holds nothing that could be lost."""
    if len(journal.records) < 2:
        return None
    history, before = History(journal, job.dem), journal.records[0]
    try:
        designs = (before["design"].get("checksum"), history.saved_checksum)
        is_same_dem = before["dem"]["checksum"] == header["dem"]["checksum"]
        names = " and ".join(before[role]["name"] for role in ("dem", "design") if before[role])
        dict(before["settings"])
    except (KeyError, TypeError, AttributeError, ValueError):
        raise journal.damaged("at line 1") from None
    if is_same_dem and header["design"].get("checksum") in designs:
        return history
    if history.has_unsaved_edits:
        raise InputError(
            f"{journal.path} holds unsaved edits that began from other inputs ({names}); open "
            "those again, choose another --out, or delete that file to give the edits up"
        )
    return None


def _new_session(
    roads: list[_Opened], network: NetworkRoads | None, out: Path, journal: Journal,
    header: Record, is_in_place: bool,
) -> Session:  # fmt: skip
    """Where `out` holds what was opened, what the command changes of it is an unsaved edit."""
    firsts = [_as_saved(road) if is_in_place else road for road in roads]
    drafts = dict(enumerate(road.draft for road in firsts))
    records = [header, step_record("", drafts, header["settings"])]
    if priced := [(road.stored, road.package) for road in firsts if road.package]:
        records.append({"saved": "", "cost": sum(one.road.total_cost for _, one in priced)})
        if is_in_place:
            saved = [(stored, one) for stored, one in priced if stored]
            records[-1] = {
                "saved": saved_checksum(out),
                "differs": any(_differs(*pair) for pair in saved),
                "cost": sum(stored.total_cost or one.road.total_cost for stored, one in saved),
            }
    journal.remove()
    journal.begin(*records)
    history = History(journal, roads[0].job.dem)
    for version, road in zip(history.current.roads, firsts, strict=True):
        version.draft = road.draft
    if changed := {n: road.draft for n, road in enumerate(roads) if road is not firsts[n]}:
        history.add(_NEW_SETTINGS, changed)
    session = Session([road.job for road in roads], out, history, network)
    for index, road in enumerate(roads):
        if road.package:
            session.keep(index, road.package)
    return session


def _as_saved(road: _Opened) -> _Opened:
    job, draft, saved, _ = road
    assert saved and isinstance(draft, RoadDraft)
    stored = settings_of({}, job.dem.metres_per_unit, place_design(saved, job.dem).settings)
    if (stored, saved.name) == (draft.settings, draft.name):
        return road
    first = replace(draft.changed(settings=stored), name=saved.name)
    return _Opened(job, first, saved, job.checked(first))


def _differs(saved: DesignFile, package: RoadPackage) -> bool:
    """Other ground or other layers make it another road than the folder's files show."""
    layers = [
        sorted(one.get("checksum", "") for key, one in inputs.items() if key.split()[0] in ROLES)
        for inputs in (saved.inputs, package.inputs)
    ]
    is_same = costs_the_same(saved, package.road.total_cost) and layers[0] == layers[1]
    return not (is_same and saved.feasible == package.road.is_feasible)


def _take_new_settings(history: History, job: Job, options: Mapping[str, Any]) -> None:
    """Those of this command are laid over the recovered road's, whose decisions stay."""
    changed: dict[int, Draft] = {}
    for index, draft in enumerate(road.draft for road in history.current.roads):
        kept = draft.settings.model_dump()
        decisions = {key: kept[key] for key in ("reach", "structure")}
        settings = with_changes(settings_of(options, job.dem.metres_per_unit, kept), **decisions)
        if settings != draft.settings:
            changed[index] = under(draft, settings)
    if changed:
        history.add(_NEW_SETTINGS, changed)
