"""The folder of files that a road tool writes, and the result that it shows."""

import shutil
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from forestroadcore.errors import InputError
from forestroadcore.io.designs.design_file import (
    DESIGN_NAME,
    is_design_of,
    read_design,
    write_design,
    write_json,
)
from forestroadcore.io.output_places import written_or_kept
from forestroadcore.io.own_files import is_ours
from forestroadcore.io.staging import check_output, staged_output
from forestroadcore.io.writers.map_layers import file_names, write_layers, write_shapefiles
from forestroadcore.io.writers.summary import SUMMARY_NAME, summary_of
from forestroadcore.io.writers.survey_layers import UPGRADE_LAYERS
from forestroadcore.io.writers.upgrade_features import upgrade_features
from forestroadcore.io.writers.used_old_roads import write_old_roads_used
from forestroadcore.networks.old_roads import cost_of
from forestroadcore.road.broken_rules import broken_rules, grouped_by_rule
from forestroadcore.road.describing import road_of
from forestroadcore.road.package import Figures, RoadPackage
from forestroadcore.road.stakes import units_of
from forestroadcore.tools.export import FILE_NAMES
from forestroadcore.tools.options import PathLike
from forestroadcore.tools.result import Result
from forestroadcore.tools.steps.job import Job
from forestroadcore.tools.steps.run_files import (
    OLD_ROAD_NAMES,
    REPORT_NAME,
    ROAD_FILE_NAMES,
    RUN_FILE_NAMES,
    clear_earlier_roads,
    expected,
)

_TABLE_UNITS = {"total_cost": "", "length": "m"} | dict.fromkeys(
    ("cut", "fill", "borrow", "waste"), "m3"
)


def check_folder(job: Job, out: PathLike | None, more_names: Iterable[str] = ()) -> None:
    """Refuse before the search what could not be written after it."""
    if out is None:
        return
    names, overwrite = (
        expected([*ROAD_FILE_NAMES, *more_names], job.options),
        job.options["overwrite"],
    )
    check_output(out, names, stale=RUN_FILE_NAMES, overwrite=overwrite, inputs=job.input_paths)


def deliver(
    job: Job, package: RoadPackage, out: PathLike | None, copies: Sequence[Path] = ()
) -> Result:
    """Write a road's folder, with `copies` of other files in it, whole or not at all.

    With no folder, nothing is written. If it cannot be written, the road is kept in another.
    """
    if out is None:
        return result_of(package, ())
    return written_or_kept(Path(out), lambda to: write_folder(job, package, to, copies))


def write_folder(
    job: Job, package: RoadPackage, out: PathLike, copies: Sequence[Path] = ()
) -> Result:
    """What an earlier run left there goes too."""
    names = expected([*ROAD_FILE_NAMES, *(path.name for path in copies)], job.options)
    names += file_names(UPGRADE_LAYERS) if package.settings.existing.roadbed else ()
    names += OLD_ROAD_NAMES if package.old_roads else ()
    overwrite, out, fault = job.options["overwrite"], Path(out), None
    stale = [*RUN_FILE_NAMES, *(_stale_exports(job, package, out) if overwrite else ())]
    with staged_output(
        out, names, stale=stale, overwrite=overwrite, inputs=job.input_paths
    ) as folder:
        for path in copies:
            shutil.copyfile(path, folder / path.name)
        try:
            package = _with_report(job, package, folder)
        except (InputError, OSError):
            raise
        except Exception as error:  # A fault in a drawing must not lose a long search
            (folder / REPORT_NAME).unlink(missing_ok=True)
            fault = error
        _write_data(job, package, folder, out)
        names = sorted(path.name for path in folder.iterdir())
    if overwrite:
        clear_earlier_roads(out, (), job.input_paths)
    if fault:
        raise RuntimeError(f"the design is in {out}, but its report failed: {fault!r}") from fault
    return result_of(package, [Path(out) / name for name in names])


def _stale_exports(job: Job, package: RoadPackage, out: Path) -> list[str]:
    """Those beside an earlier design would pass for this one's, unless it is the same road."""
    exports = [name for name in FILE_NAMES.values() if (out / name).is_file()]
    try:
        is_same = not exports or is_design_of(read_design(out / DESIGN_NAME), package)
    except InputError:
        return []
    if is_same or not (exports := [name for name in exports if is_ours(out / name)]):
        return []
    job.monitor.notice(f"The earlier road's exports go with it: {', '.join(exports)}.")
    return exports


def write_road(job: Job, package: RoadPackage, folder: Path, home: Path) -> None:
    """Write into a folder whose files will be moved to `home`."""
    _write_data(job, _with_report(job, package, folder), folder, home)


def write_pdf(job: Job, package: RoadPackage, path: Path) -> RoadPackage:
    job.monitor.progress("Drawing the report", 1.0)
    from forestroadcore.report.book import write_report

    warnings = write_report(package, path, partial(job.dem.read_backdrop, package.frame))
    for warning in warnings:
        job.monitor.notice(warning)
    return replace(package, notices=(*package.notices, *warnings))


def _with_report(job: Job, package: RoadPackage, folder: Path) -> RoadPackage:
    is_wanted = job.options.get("report", True)
    return write_pdf(job, package, folder / REPORT_NAME) if is_wanted else package


def _write_data(job: Job, package: RoadPackage, folder: Path, home: Path) -> None:
    job.monitor.progress("Writing", 1.0)
    write_shapefiles(package, folder)
    if features := upgrade_features(package):
        write_layers(UPGRADE_LAYERS, features, package.frame, folder)
    write_old_roads_used(package.old_roads, package.frame, folder)
    write_design(package, folder / DESIGN_NAME, home)
    write_json(summary_of(package), folder / SUMMARY_NAME)


def result_of(package: RoadPackage, files: Sequence[Path]) -> Result:
    return Result(
        files=tuple(files),
        summary=summary_of(package),
        violations=tuple(broken_rules(package)),
        explanation=tuple(grouped_by_rule(package)),
        notices=package.notices,
        table=_table(package),
        warnings=tuple(finding.message for finding in package.warnings),
        roads=(road_of(package),),
    )


def _table(package: RoadPackage) -> tuple[tuple[str, ...], ...]:
    search, final = package.search, Figures.of(package.road)
    if search is None or search.seconds is None:
        columns = {"Design": final}
    elif search.holds_plan:
        columns = {"Fixed plan": final}
    else:
        columns = {"Fixed plan": search.fixed_plan_figures, "Optimised": final}
    units, rows = units_of(package), []
    for key, metric in _TABLE_UNITS.items():
        unit, size = units.unit(metric) if metric else (package.settings.rates.currency, 1.0)
        label = f"{key.replace('_', ' ').capitalize()} ({unit.replace('³', '3')})"
        rows.append((label, *(f"{getattr(f, key) / size:,.0f}" for f in columns.values())))
    if package.old_roads:
        label, cost = (
            f"And old roads, about ({package.settings.rates.currency})",
            cost_of(package.old_roads),
        )
        rows.insert(1, (label, *[""] * (len(columns) - 1), f"{cost:,.0f}"))
    return (
        (package.name, *columns),
        *rows,
        ("Keeps the rules", *("yes" if f.is_feasible else "NO" for f in columns.values())),
    )
