"""The files of a whole network, beside its roads' own folders."""

from typing import Any

from forestroadcore.io.designs.design_file import write_json
from forestroadcore.io.staging import staged_output
from forestroadcore.io.writers.summary import SUMMARY_NAME
from forestroadcore.road.network import Network
from forestroadcore.tools.many_roads import merging
from forestroadcore.tools.many_roads.batch_folder import (
    MERGED_NAMES,
    BatchFolder,
    write_receipt,
)
from forestroadcore.tools.result import Result
from forestroadcore.tools.steps.job import Job

NETWORK_NAMES = MERGED_NAMES


def write_network(job: Job, network: Network, batch: BatchFolder) -> Result:
    job.monitor.progress("Merging", 1.0)
    names, summary = [branch.name for branch in network.branches], network_summary(network)
    overwrite = batch.may_merge_again()
    with staged_output(
        batch.out, NETWORK_NAMES, overwrite=overwrite, inputs=job.input_paths
    ) as folder:
        merging.merge_layers([batch.folders[name] for name in names], folder) if names else None
        write_json(summary, folder / SUMMARY_NAME)
        write_receipt(folder, roads=names)
        files = sorted(batch.out / path.name for path in folder.iterdir())
    return Result(
        files=tuple(files),
        summary=summary,
        violations=tuple(f"{v['road']}: {v['message']}" for v in summary["violations"]),
        notices=tuple(job.notices),
        warnings=tuple(f"{w['road']}: {w['message']}" for w in summary["warnings"]),
    )


def network_summary(network: Network) -> dict[str, Any]:
    rows = [
        merging.designed_row(b.name, network.folders[b.name], dict(network.summaries[b.name]))
        for b in network.branches
    ]
    summary = merging.batch_summary(rows, network.settings.rates.currency)
    unreached = [{"name": u.landing.name, "reason": " ".join(u.reasons)} for u in network.unreached]
    summary["violations"] += [{"road": u["name"], "message": u["reason"]} for u in unreached]
    return summary | {
        "feasible": summary["feasible"] and not unreached,
        "landing_cost": sum(branch.pad_cost for branch in network.branches),
        "unreached": unreached,
        "layout_costs": list(network.layout_costs),
    }
