"""A batch's output folder, and what in it an earlier run has finished."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from forestroadcore.errors import InputError
from forestroadcore.io.designs.design_file import DESIGN_NAME, write_json
from forestroadcore.io.output_places import WINDOWS_DEVICES, written_or_kept
from forestroadcore.io.staging import check_output, staged_output
from forestroadcore.io.writers.summary import SUMMARY_NAME
from forestroadcore.tools.steps.job import Job
from forestroadcore.tools.steps.run_files import (
    RECEIPT_NAME,
    ROAD_FILE_NAMES,
    ROADS_FOLDER,
    RUN_FILE_NAMES,
    clear_earlier_roads,
    clear_road,
    expected,
)

_ROAD_NAMES = (*ROAD_FILE_NAMES, RECEIPT_NAME)


@dataclass(frozen=True)
class BatchFolder:
    """A road's receipt says what it was made from; the one above says what was merged."""

    out: Path
    folders: dict[str, Path]  # By road
    overwrite: bool
    inputs: Sequence[Path]
    merged_names: Sequence[str]
    road_names: Sequence[str]  # Of the files in each road's folder

    @classmethod
    def of(
        cls, job: Job, out: Path, roads: Sequence[str], merged_names: Sequence[str]
    ) -> "BatchFolder":
        """Refuses a folder that the merged files could not be written in."""
        folders = road_folders(out, roads)
        files = (expected(each, job.options) for each in (merged_names, _ROAD_NAMES))
        batch = cls(out, folders, job.options["overwrite"], job.input_paths, *files)
        check_output(out, batch.merged_names, **batch._terms(batch._may_merge_again()))
        return batch

    @contextmanager
    def merging(self, roads: Sequence[str]) -> Iterator[Path]:
        """A folder to write the merged files of these roads in. Earlier roads go afterwards."""
        terms = self._terms(self._may_merge_again())
        with staged_output(self.out, self.merged_names, **terms) as folder:
            yield folder
            write_receipt(folder, roads=roads)
        for road in self.folders.keys() - roads:
            clear_road(self.folders[road], self.inputs)
        if self.overwrite:
            clear_earlier_roads(self.out, self.folders.values(), self.inputs)

    def _terms(self, overwrite: bool) -> dict[str, Any]:
        return {"stale": RUN_FILE_NAMES, "overwrite": overwrite, "inputs": self.inputs}

    def is_finished(self, road: str, fingerprint: str) -> bool:
        folder = self.folders[road]
        check_output(folder, ())  # Completes a swap that was killed
        receipt = _read(folder / RECEIPT_NAME)
        files = receipt.get("files")
        return (
            receipt.get("made_from") == fingerprint
            and isinstance(files, dict)
            and all((folder / name).is_file() for name in files)
            and _is_as_written(folder, files, [SUMMARY_NAME])
        )

    def check_road(self, road: str) -> None:
        if (self.folders[road] / RECEIPT_NAME).exists() and not self.overwrite:
            raise InputError(
                f"{self.folders[road]} holds {road} from another line, DEM or settings, or has "
                "been altered; pass --overwrite to design it again, or choose another --out"
            )
        check_output(self.folders[road], self.road_names, **self._terms(self.overwrite))

    def write_road(self, road: str, fingerprint: str, files: dict[str, bytes]) -> None:
        def write(out: Path) -> None:
            with staged_output(out, self.road_names, **self._terms(self.overwrite)) as to:
                for name in files.keys() & set(ROAD_FILE_NAMES):
                    (to / name).write_bytes(files[name])
                write_receipt(to, made_from=fingerprint)

        written_or_kept(self.folders[road], write)

    def folder_of(self, road: str) -> str:
        """As a summary names it."""
        return self.folders[road].relative_to(self.out).as_posix()

    def summary_of(self, road: str) -> dict[str, Any]:
        return _read(self.folders[road] / SUMMARY_NAME)

    def merged_files(self, folder: Path) -> list[Path]:
        """As they will lie, of those written in the folder that `merging` gave."""
        return sorted(
            self.out / name for name in (RECEIPT_NAME, *(p.name for p in folder.iterdir()))
        )

    def files_of(self, roads: Iterable[str]) -> list[Path]:
        by_road = (sorted(self.folders[road] / name for name in _ROAD_NAMES) for road in roads)
        return [path for paths in by_road for path in paths if path.exists()]

    def _may_merge_again(self) -> bool:
        """Without --overwrite, only over untouched files that merge some of these same roads."""
        check_output(self.out, ())
        receipt = _read(self.out / RECEIPT_NAME)
        files, roads = receipt.get("files"), receipt.get("roads")
        if self.overwrite or not isinstance(files, dict) or not isinstance(roads, list):
            return self.overwrite
        present = [name for name in files if (self.out / name).exists()]
        is_same_batch = all(str(road) in self.folders for road in roads)
        return (
            is_same_batch
            and _is_as_written(self.out, files, present)
            and not (self.out / DESIGN_NAME).exists()
        )


def road_folders(out: Path, roads: Sequence[str]) -> dict[str, Path]:
    alike = Counter(road.casefold() for road in roads)
    names = {road: _folder_name(road, alike[road.casefold()] > 1) for road in roads}
    return {road: out / ROADS_FOLDER / names[road] for road in roads}


def write_receipt(folder: Path, **facts: Any) -> None:
    files = {path.name: _checksum(path) for path in sorted(folder.iterdir())}
    write_json({**facts, "files": files}, folder / RECEIPT_NAME)


def _is_as_written(folder: Path, files: dict[str, Any], names: Iterable[str]) -> bool:
    try:
        return all(files.get(name) == _checksum(folder / name) for name in names)
    except OSError:
        return False


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _read(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _folder_name(road: str, has_twin: bool) -> str:
    """Valid on any system, and the same on a rerun whatever the order of the roads."""
    name = re.sub(r"[^\w .()#&+,-]", "_", road)[:50].strip(" .")
    if name == road and not has_twin and not WINDOWS_DEVICES.fullmatch(name):
        return name
    mark = hashlib.sha256(road.encode(errors="backslashreplace")).hexdigest()[:6]
    return f"{name.replace('.', '_')}-{mark}"
