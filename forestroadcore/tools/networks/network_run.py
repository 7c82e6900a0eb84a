"""A network, from its landings to its folder."""

import hashlib
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from forestroadcore import __version__
from forestroadcore.errors import InputError
from forestroadcore.networks.design.building import Layout
from forestroadcore.networks.design.choosing import best_layout
from forestroadcore.road.network import Network
from forestroadcore.tools.many_roads.batch_folder import BatchFolder
from forestroadcore.tools.many_roads.batch_run import in_memory
from forestroadcore.tools.many_roads.task import digest, travelling_job
from forestroadcore.tools.many_roads.workers import Workers
from forestroadcore.tools.networks.folder import write_network
from forestroadcore.tools.networks.request import NetworkRequest
from forestroadcore.tools.networks.tasks import FolderTask
from forestroadcore.tools.networks.trials import TRIALS_FOLDER, StoppedError, StoredTrials
from forestroadcore.tools.options import PathLike
from forestroadcore.tools.result import Result
from forestroadcore.tools.steps.job import Job
from forestroadcore.tools.steps.run_files import NETWORK_FILE_NAMES, OLD_ROAD_NAMES
from forestroadcore.tools.steps.site_inputs import ROLES
from forestroadcore.tools.steps.ways_out import way_out_notices

_STOPPED = "The run was stopped. The roads designed so far are kept; run it again to go on."


def design_network(job: Job, request: NetworkRequest, out: PathLike | None) -> Result:
    if out is None:
        return in_memory(job, lambda job, to: design_network(job, request, to))
    harvest, sent = request.harvest, travelling_job(job)
    names = [harvest.road_name(pad) for pad in range(len(harvest.pads))]
    old = harvest.old_roads
    batch = BatchFolder.of(job, Path(out), names, NETWORK_FILE_NAMES + OLD_ROAD_NAMES * bool(old))
    run = _fingerprint(sent, request)
    made_from = f"{run} {job.options['report']}"
    unwritten = [name for name in names if not batch.is_finished(name, made_from)]
    for name in unwritten:
        batch.check_road(name)
    try:
        with closing(Workers(job)) as workers:
            trials = StoredTrials(sent, request, batch.out / TRIALS_FOLDER, run, workers)
            job.monitor.progress("Choosing the layout", 0.0)
            layout, costs = best_layout(harvest, trials)
            tasks = [*_folder_tasks(sent, layout, batch)]
            job.notify(*(f"{t.branch.name}: {text}" for t in tasks for text in t.branch.notices))
            _write_roads(
                [t for t in tasks if t.branch.name in unwritten], batch, made_from, workers
            )
    except (StoppedError, KeyboardInterrupt):
        return Result(violations=(_STOPPED,), notices=tuple(job.notices), verdict="Not finished")
    traffic = layout.traffic
    branches = sorted(traffic.branches, key=traffic.stage)
    starts, timber = harvest.loads_on_old_roads(traffic)
    job.notify(*way_out_notices(job, old, request.frame, starts))
    network = Network(
        request.name,
        request.frame,
        job.settings,
        harvest.roads,
        branches,
        {branch.name: batch.summary_of(branch.name) for branch in branches},
        {branch.name: batch.folder_of(branch.name) for branch in branches},
        harvest.roadside,
        [*harvest.unreached, *layout.unreached],
        costs,
        job.inputs,
        tuple(job.notices),
        old.reaches(starts, timber) if old else (),
    )
    result = write_network(job, network, batch)
    trials.drop_unused()
    if trials.kept:  # Said last, since it is about the run and does not belong on the sheets
        kept = f"Kept {trials.kept} road designs as an earlier run left them."
        job.notify(kept)
        result = replace(result, notices=(*result.notices, kept))
    return result


def _fingerprint(job: Job, request: NetworkRequest) -> str:
    """Of all that decides the network."""
    harvest = request.harvest
    landings = [[(one.name, one.shape.wkb_hex, one.volume) for one in pad] for pad in harvest.pads]
    inputs = {
        role: [described["checksum"], described.get("layer")]
        for role, described in job.inputs.items()
        if role.split()[0] in ROLES
    }
    options = {key: job.options.get(key) for key in ("seed", "time_limit", "crs", "z_unit")}
    ground = hashlib.sha256(harvest.site.ground.heights.tobytes()).hexdigest()
    settings, roads = job.settings.model_dump(mode="json"), request.existing.lines.wkb_hex
    if harvest.old_roads:
        roads += str(harvest.old_roads.steps.tolist())
    return digest([__version__, landings, roads, inputs, options, settings, ground])


def _folder_tasks(job: Job, layout: Layout, batch: BatchFolder) -> Iterator[FolderTask]:
    traffic, full = layout.traffic, (job.settings.landing.width, job.settings.landing.length)
    for branch in traffic.branches:
        if branch.pad_size != full:
            smaller = "The full pad does not fit, so it is {:g} m by {:g} m.".format(
                *branch.pad_size
            )
            branch = replace(branch, notices=(*branch.notices, smaller))
        home = batch.folders[branch.name].resolve()
        yield FolderTask(job, branch, traffic.mean_volume(branch), home)


def _write_roads(
    tasks: list[FolderTask], batch: BatchFolder, made_from: str, workers: Workers
) -> None:
    for count, (task, outcome) in enumerate(workers.run(tasks), 1):
        if outcome.fault:
            raise InputError(f"{task.branch.name} could not be written: {outcome.fault}")
        batch.write_road(task.branch.name, made_from, outcome.files)
        workers.monitor.progress(f"Wrote {count} of {len(tasks)} roads", count / len(tasks))
    if workers.monitor.is_cancelled:
        raise StoppedError
