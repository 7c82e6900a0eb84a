"""The folder of files that a road tool writes, and the result that it shows."""

import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from forestroadcore.io.design_file import DESIGN_NAME, write_design, write_json
from forestroadcore.io.road_package import Figures, RoadPackage
from forestroadcore.io.shapefiles import SHAPEFILE_NAMES, write_shapefiles
from forestroadcore.io.staging import check_output, staged_output
from forestroadcore.io.summary import SUMMARY_NAME, summary_of
from forestroadcore.tools.job import Job
from forestroadcore.tools.options import PathLike
from forestroadcore.tools.result import Result

REPORT_NAME = "report.pdf"
ROAD_FILE_NAMES = (DESIGN_NAME, SUMMARY_NAME, REPORT_NAME, *SHAPEFILE_NAMES)


def check_folder(job: Job, out: PathLike, more_names: Iterable[str] = ()) -> None:
    """Refuse before the search what could not be written after it."""
    names = [*ROAD_FILE_NAMES, *more_names]
    check_output(out, names, overwrite=job.options["overwrite"], inputs=job.input_paths)


def deliver(job: Job, package: RoadPackage, out: PathLike, copies: Sequence[Path] = ()) -> Result:
    """Write a road's folder, with `copies` of other files in it, whole or not at all."""
    names, overwrite = [*ROAD_FILE_NAMES, *(path.name for path in copies)], job.options["overwrite"]
    with staged_output(out, names, overwrite=overwrite, inputs=job.input_paths) as folder:
        for path in copies:
            shutil.copyfile(path, folder / path.name)
        package = write_road(job, package, folder)
        names = sorted(path.name for path in folder.iterdir())
    return result_of(package, [Path(out) / name for name in names])


def write_road(job: Job, package: RoadPackage, folder: Path) -> RoadPackage:
    """Write into a staged folder. The package returned has the report's warnings as notices."""
    job.monitor.progress("Writing", 1.0)
    write_shapefiles([package], folder)
    write_design(package, folder / DESIGN_NAME)
    write_json(summary_of(package), folder / SUMMARY_NAME)
    return package


def result_of(package: RoadPackage, files: Sequence[Path]) -> Result:
    return Result(
        files=tuple(files),
        summary=summary_of(package),
        violations=tuple(map(str, package.road.violations)),
        notices=package.notices,
        table=_table(package),
    )


def _table(package: RoadPackage) -> tuple[tuple[str, ...], ...]:
    search, own = package.search, Figures.of(package.road)
    if search is None or search.seconds is None:
        columns = {"Design": own}
    elif search.holds_plan:
        columns = {"Fixed plan": own}
    else:
        columns = {"Fixed plan": search.fixed_plan_figures, "Optimised": own}
    labels = {
        "total_cost": f"Total cost ({package.settings.rates.currency})",
        "length": "Length (m)",
        "cut": "Cut (m3)",
        "fill": "Fill (m3)",
        "borrow": "Borrow (m3)",
        "waste": "Waste (m3)",
    }
    return (
        (package.name, *columns),
        *(
            (label, *(f"{getattr(figures, key):,.0f}" for figures in columns.values()))
            for key, label in labels.items()
        ),
        ("Keeps the rules", *("yes" if f.is_feasible else "NO" for f in columns.values())),
    )
