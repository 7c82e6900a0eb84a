"""Paths as GIS programs write them: with a layer's name on the end, or into a zip file."""

import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from forestroadcore.errors import InputError, refused_on
from forestroadcore.io.text_files import check_size

TILE_ENDINGS = (".tif", ".tiff", ".img", ".asc", ".dem", ".flt", ".bil", ".hgt", ".sdat")
RARER_ENDINGS = (
    *(".xyz", ".grd", ".nc", ".jp2", ".rst", ".ers", ".bt", ".pix", ".bsq", ".bip", ".gtif"),
    *(".dt0", ".dt1", ".dt2", ".agr", ".envi"),
)
CLOUD_ENDINGS = (".las", ".laz")
SURVEY_ENDINGS = (".csv", ".txt", ".tsv", ".asc", ".xlsx", ".xlsm", ".shp", ".geojson", ".gpx")
LANDXML_ENDINGS = (".xml", ".landxml")

_CONTAINERS = (".gdb", ".gpkg", *LANDXML_ENDINGS)


def split_layer(path: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """The file or folder that exists, and the layer in it where the path names one.

    ArcGIS writes roads.gdb/dataset/spur and roads.gpkg/main.spur; QGIS roads.gpkg|layername=spur.
    """
    text = os.fspath(path)
    if not text.strip():
        raise InputError("an input's path is empty; name a file")
    if os.path.exists(text):  # noqa: PTH110 - Path.exists raises on a name that is too long
        return Path(text), None
    file, _, layer = text.partition("|layername=")
    if layer:
        return split_layer(file)[0], layer
    for container in Path(text).parents:
        if container.suffix.lower() in _CONTAINERS and container.exists():
            is_xml = container.suffix.lower() in LANDXML_ENDINGS  # A surface's name may hold a /
            inside = Path(text).relative_to(container).as_posix() if is_xml else Path(text).name
            return container, inside.removeprefix("main.")
    if "://" in text:
        raise InputError(f"{text} is a web address; download the data and name the file")
    raise InputError(f"there is no file or folder {text}; check the path")


def zip_members(path: Path) -> list[PurePosixPath]:
    """The files in a zip, less the hidden ones that macOS adds."""
    with _opened_zip(path) as archive:
        members = [PurePosixPath(item.filename) for item in archive.infolist() if not item.is_dir()]
    return sorted(m for m in members if "__MACOSX" not in m.parts and not m.name.startswith("."))


def check_unpacked_size(path: Path, max_bytes: int) -> None:
    with _opened_zip(path) as archive:
        size = sum(item.file_size for item in archive.infolist())
    check_size(f"{path.name}, unpacked,", size, max_bytes)


def read_zip_member(path: Path, member: PurePosixPath, max_bytes: int) -> bytes:
    with _opened_zip(path) as archive, archive.open(str(member)) as stream:
        check_size(f"{path.name}, unpacked,", archive.getinfo(str(member)).file_size, max_bytes)
        return stream.read(max_bytes)


def gdal_address(path: Path, member: PurePosixPath) -> str:
    return f"/vsizip/{{{path.absolute().as_posix()}}}/{member}"


@contextmanager
def _opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    faults = zipfile.BadZipFile, zlib.error, OSError, EOFError, KeyError, RuntimeError
    why = f"{path.name} is damaged, has a password or is not what its ending says; save it again"
    with refused_on(faults, why), zipfile.ZipFile(path) as archive:
        yield archive
