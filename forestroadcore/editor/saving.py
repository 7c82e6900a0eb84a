"""Writing what has been edited: one road's folder, or a network's."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from forestroadcore.editor.editor_job import EditorJob
from forestroadcore.editor.edits.draft import PricedDraft
from forestroadcore.editor.journal import content_of
from forestroadcore.editor.network.roads import NetworkRoads
from forestroadcore.editor.network.stored import is_network
from forestroadcore.errors import InputError
from forestroadcore.io.checksums import describe_input
from forestroadcore.io.designs.design_file import DESIGN_NAME
from forestroadcore.io.writers.summary import SUMMARY_NAME
from forestroadcore.road.network import Network
from forestroadcore.tools.many_roads.batch_folder import BatchFolder
from forestroadcore.tools.many_roads.task import digest
from forestroadcore.tools.networks.folder import write_network
from forestroadcore.tools.result import Result
from forestroadcore.tools.steps.road_folder import write_road
from forestroadcore.tools.steps.run_files import NETWORK_FILE_NAMES, OLD_ROAD_NAMES


def saved_checksum(folder: Path) -> str:
    """Empty if the folder holds no design and no network."""
    path = folder / (SUMMARY_NAME if is_network(folder) else DESIGN_NAME)
    return describe_input(path)["checksum"] if path.is_file() else ""


def network_folder(job: EditorJob, network: NetworkRoads, out: Path) -> BatchFolder:
    names = [road.name for road in network.stored.roads]
    old = OLD_ROAD_NAMES * bool(network.stored.old_roads)
    return BatchFolder.of(job, out, names, NETWORK_FILE_NAMES + old)


def save_network(
    jobs: Sequence[EditorJob], network: NetworkRoads, packages: Sequence[PricedDraft], out: Path
) -> Result:
    """Each job is its road's own. A road that is in the folder as it stands is left there."""
    stored, batch = network.stored, network_folder(jobs[0], network, out)
    for road, faults in zip(stored.roads, network.faults(packages), strict=True):
        if faults:
            raise InputError(f"{road.name} must be mended before the network is saved. {faults[0]}")
    for job, road, package in zip(jobs, stored.roads, packages, strict=True):
        made_from = digest([content_of(package.draft, {}), job.inputs, job.options["report"]])
        if not batch.is_finished(road.name, made_from):
            batch.check_road(road.name)
            with tempfile.TemporaryDirectory(prefix="forestroad-") as scratch:
                write_road(job, package, Path(scratch), batch.folders[road.name].resolve())
                files = {path.name: path.read_bytes() for path in Path(scratch).iterdir()}
            batch.write_road(road.name, made_from, files)
    branches = network.branches(packages, with_pads=True)
    whole = Network(
        stored.name,
        stored.frame,
        packages[0].settings,
        network.existing(packages),
        branches,
        {branch.name: batch.summary_of(branch.name) for branch in branches},
        {branch.name: batch.folder_of(branch.name) for branch in branches},
        stored.roadside,
        stored.unreached,
        [],
        {role: one for role, one in jobs[0].inputs.items() if role != "design"},
        (),
        stored.old_roads,
    )
    return write_network(replace(jobs[0], notices=[]), whole, batch)
