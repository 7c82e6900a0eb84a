"""Outputs that appear whole or not at all.

Files are written in a hidden work folder on the same disk. A new output folder then appears by
one rename. In a folder that exists, the old files all leave before the first new one arrives, so
two runs are never mixed; a swap that fails is undone, and one that is killed is completed by the
next run that looks at the folder.
"""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path

from forestroadcore.errors import InputError

PathLike = str | os.PathLike[str]

_WORK_PREFIX = ".forestroad-"
# Whoever finds these takes the folder as finished, so they leave first and arrive last.
_SEALS = ("design.json", "summary.json")


def check_output(
    folder: PathLike,
    names: Iterable[str],
    *,
    overwrite: bool = False,
    inputs: Iterable[PathLike | None] = (),
) -> None:
    """Refuse now, before any long work, what `staged_output` would refuse afterwards."""
    folder = Path(folder)
    with _write_faults_explained(folder):
        nearest = _nearest_existing(folder)
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, not a folder; choose another --out")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(f"cannot write in {nearest}; choose another --out")
        present = [folder / name for name in names if os.path.lexists(folder / name)]
        _check_replaceable(present, overwrite, [Path(path) for path in inputs if path])


@contextlib.contextmanager
def staged_output(
    folder: PathLike,
    names: Iterable[str],
    *,
    overwrite: bool = False,
    inputs: Iterable[PathLike | None] = (),
) -> Iterator[Path]:
    """Yield an empty folder to write in. Its files move to `folder` if the block succeeds.

    `names` are all the files that the tool may write. Those of an earlier run go even if this
    run does not write them; nothing else in `folder` is touched.
    """
    folder, names, inputs = Path(folder), list(names), list(inputs)
    check_output(folder, names, overwrite=overwrite, inputs=inputs)
    with _write_faults_explained(folder):
        work = _nearest_existing(folder) / f"{_WORK_PREFIX}{uuid.uuid4().hex[:8]}"
        (work / "new").mkdir(parents=True)
        try:
            yield work / "new"
            names = sorted({*names, *(path.name for path in (work / "new").iterdir())})
            check_output(folder, names, overwrite=overwrite, inputs=inputs)
            folder.mkdir(parents=True, exist_ok=True)
            for name in names:
                (folder / name).unlink(missing_ok=True)
                if (work / "new" / name).exists():
                    (work / "new" / name).replace(folder / name)
        finally:
            shutil.rmtree(work, ignore_errors=True)


@contextlib.contextmanager
def staged_file(
    path: PathLike, *, overwrite: bool = False, inputs: Iterable[PathLike | None] = ()
) -> Iterator[Path]:
    """Yield a path of the same name to write to. It becomes `path` if the block succeeds."""
    path = Path(path)
    with staged_output(path.parent, [path.name], overwrite=overwrite, inputs=inputs) as folder:
        yield folder / path.name


def _check_replaceable(present: list[Path], overwrite: bool, inputs: list[Path]) -> None:
    for path in present:
        if any(source.exists() and path.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path} is an input, and is never replaced; choose another --out")
        if path.is_dir():
            raise InputError(f"{path} is a folder, where a file must go; choose another --out")
    if present and not overwrite:
        raise InputError(f"{present[0]} exists; pass --overwrite, or choose another --out")


def _nearest_existing(folder: Path) -> Path:
    folder = folder.absolute()
    return next((path for path in [folder, *folder.parents] if os.path.lexists(path)), folder)


@contextlib.contextmanager
def _write_faults_explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error}; choose another --out") from None
