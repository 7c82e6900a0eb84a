"""The names that a run writes in its folder, and the clearing of what an earlier run left there."""

import contextlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from forestroadcore.io.designs.design_file import DESIGN_NAME
from forestroadcore.io.staging import staged_output
from forestroadcore.io.writers.layer_fields import PITS_USED, SITE_REACHES
from forestroadcore.io.writers.map_layers import (
    NETWORK_SHAPEFILE_NAMES,
    SHAPEFILE_NAMES,
    file_names,
)
from forestroadcore.io.writers.summary import SUMMARY_NAME
from forestroadcore.io.writers.survey_layers import OLD_ROADS_USED, UPGRADE_LAYERS
from forestroadcore.tools.steps.site_inputs import layer_paths

REPORT_NAME, RECEIPT_NAME = "report.pdf", "receipt.json"
TABLE_NAME, LANDINGS_TABLE_NAME = "summary.csv", "landing-costs.csv"
COMPARISON_NAMES = ("comparison.pdf", "alternatives.csv")
ROADS_FOLDER, ALTERNATIVE = "roads", "alternative-"

ROAD_FILE_NAMES = (DESIGN_NAME, SUMMARY_NAME, REPORT_NAME, *SHAPEFILE_NAMES)
BATCH_FILE_NAMES = (SUMMARY_NAME, TABLE_NAME, RECEIPT_NAME, *SHAPEFILE_NAMES)
NETWORK_FILE_NAMES = (*BATCH_FILE_NAMES, REPORT_NAME, LANDINGS_TABLE_NAME, *NETWORK_SHAPEFILE_NAMES)
OLD_ROAD_NAMES = file_names([OLD_ROADS_USED])
_WORKS_NAMES = *file_names(UPGRADE_LAYERS[1:]), *OLD_ROAD_NAMES
# Of any tool, so that nothing of one run is left to pass for another's.
RUN_FILE_NAMES = tuple({*ROAD_FILE_NAMES, *NETWORK_FILE_NAMES, *COMPARISON_NAMES, *_WORKS_NAMES})


def expected(names: Iterable[str], options: Mapping[str, Any]) -> list[str]:
    """Less those that these options rule out, which the user's own files may then have."""
    layers = layer_paths(options)
    needed = {
        Path(REPORT_NAME).stem: options.get("report", True),
        PITS_USED.name: layers["pits"],
        SITE_REACHES.name: any(layers.values()),
    }
    return [name for name in names if needed.get(Path(name).stem, True)]


def clear_earlier_roads(out: Path, kept: Collection[Path], inputs: Sequence[Path]) -> None:
    """The roads and alternatives of an earlier run in `out`, but for those `kept`."""
    folders = [*out.glob(f"{ROADS_FOLDER}/*"), *out.glob(f"{ALTERNATIVE}[0-9]")]
    for folder in (folder for folder in folders if folder not in kept):
        clear_road(folder, inputs)
    with contextlib.suppress(OSError):
        (out / ROADS_FOLDER).rmdir()


def clear_road(folder: Path, inputs: Sequence[Path]) -> None:
    """One that holds an input stays whole."""
    holds_input = any(path.resolve().is_relative_to(folder.resolve()) for path in inputs)
    if holds_input or folder.is_symlink() or not (folder / DESIGN_NAME).is_file():
        return
    with staged_output(folder, (), stale=RUN_FILE_NAMES, overwrite=True):
        pass
    with contextlib.suppress(OSError):  # It holds files of the user's
        folder.rmdir()
