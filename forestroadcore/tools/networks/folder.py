"""The files of a whole network, beside its roads' own folders."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from forestroadcore.errors import InputError
from forestroadcore.io.designs.design_file import write_json
from forestroadcore.io.writers.map_layers import write_network_layers
from forestroadcore.io.writers.summary import SUMMARY_NAME
from forestroadcore.io.writers.used_old_roads import write_old_roads_used
from forestroadcore.road.network import Network
from forestroadcore.tools.many_roads.batch_folder import BatchFolder
from forestroadcore.tools.many_roads.merging import merge_layers, merged_result
from forestroadcore.tools.monitor import Monitor
from forestroadcore.tools.networks.summary import network_summary, terminal_table, write_tables
from forestroadcore.tools.result import Result
from forestroadcore.tools.steps.job import Job
from forestroadcore.tools.steps.run_files import REPORT_NAME

_LEAST_MARGIN = 200.0  # Metres of ground round the network, for its map
_CELLS_ACROSS = 800  # More than a sheet can show


def write_network(job: Job, network: Network, batch: BatchFolder) -> Result:
    names, fault = [branch.name for branch in network.branches], None
    with batch.merging(names) as folder:
        try:
            if job.options.get("report", True):
                network = _with_report(job, network, folder / REPORT_NAME)
        except (InputError, OSError):
            raise
        except Exception as error:  # A fault in a drawing must not lose a long search
            (folder / REPORT_NAME).unlink(missing_ok=True)
            fault = error
        job.monitor.progress("Merging", 1.0)
        summary = network_summary(network)
        merge_layers([batch.folders[name] for name in names], folder)
        write_network_layers(network, folder)
        write_old_roads_used(network.old_roads, network.frame, folder)
        write_tables(summary, folder)
        write_json(summary, folder / SUMMARY_NAME)
        files = batch.merged_files(folder)
    if fault:
        message = f"the network is in {batch.out}, but its report failed: {fault!r}"
        raise RuntimeError(message) from fault
    files, table = files + batch.files_of(names), terminal_table(network, summary)
    notices = tuple(summary["notices"])
    return merged_result(summary, files, notices=notices, table=table, verdict=_verdict(network))


def _verdict(network: Network) -> str:
    if network.invalid_roads or not network.unreached:
        return Result.verdict
    return f"No road to {len(network.unreached)} of the {network.landing_count} landings"


def _with_report(job: Job, network: Network, path: Path) -> Network:
    """The network returned has the report's warnings as notices."""
    job.monitor.progress("Drawing the report", 1.0)
    from forestroadcore.report.network.book import write_network_report

    frame = network.frame
    places = network.places_within(frame.to_local(np.reshape(job.dem.bounds, (2, 2))))
    margin = max(0.75 * float(np.ptp(places, axis=0).max()), _LEAST_MARGIN)
    ground = job.dem.read(frame, places, margin, cell_size_m=3 * margin / _CELLS_ACROSS).ground
    # What the site layers have to say was said when they were read for the design.
    site = replace(job, notices=[], monitor=Monitor()).site_on(frame, ground)
    backdrop = partial(job.dem.read_backdrop, frame)
    warnings = write_network_report(network, site, places, path, backdrop)
    return replace(network, notices=(*network.notices, *warnings))
