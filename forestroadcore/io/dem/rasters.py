"""Raster files as tiles: what each says of itself, and blocks of its cells."""

import contextlib
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from forestroadcore.errors import InputError
from forestroadcore.io.coordinate_systems import stated_crs
from forestroadcore.io.dem.side_files import HEIGHT_UNIT_KEY, stated_beside, world_file_of
from forestroadcore.io.dem.tile_files import DOUBTFUL_ENDINGS, TileFile, find_tile_files
from forestroadcore.io.safe_xml import read_xml
from forestroadcore.units import length_unit

# Formats that hold their cells on disk. GDAL's others include descriptions of web services.
_DRIVERS = (
    "GTiff VRT HFA AAIGrid AIG EHdr ENVI USGSDEM GPKG SAGA XYZ GRASSASCIIGrid GSAG GSBG GS7BG "
    "netCDF SRTMHGT DTED BT RST ERS PCIDSK RRASTER JP2OpenJPEG PNG JPEG BMP GIF"
)
_CELLS_AT_ONCE = 2_000_000
_REMOTE = re.compile(r"://|^/vsi(?!zip|gzip|tar)", re.IGNORECASE)

Progress = Callable[[str, float], None]  # A stage, and the share of it that is done


@dataclass(frozen=True, eq=False)
class Raster:
    """The first band of one raster."""

    is_slow: ClassVar[bool] = False  # To read more of than the road needs

    address: str  # As GDAL opens it
    name: str
    rows: int
    columns: int
    to_map: NDArray[np.float64]  # 3 x 3, from (column, row, 1) at cell corners
    wkt: str | None
    cell_type: str  # NumPy's name
    bands: int  # Not counting transparency
    is_picture: bool
    scale: float = 1.0
    offset: float = 0.0
    unit: str = ""
    alpha_band: int | None = None
    is_crs_beside: bool = False  # Stated in a loose file that GDAL does not tie to this one
    notices: tuple[str, ...] = ()

    @property
    def is_placed(self) -> bool:
        return not (self.to_map == np.eye(3)).all() and bool(abs(np.linalg.det(self.to_map)) > 0)

    def read(
        self, top: int, left: int, rows: int, columns: int, band: int = 1
    ) -> NDArray[np.float64]:
        """Stored values, with NaN where the file marks them as missing."""
        return self._cells(Window(left, top, columns, rows), (rows, columns), band)

    def skim(self, top: int, left: int, shape: tuple[int, int], step: int) -> NDArray[np.float64]:
        """The middle cell of each block of `step` a side, or its mean if the file has overviews."""
        rows, columns = step * shape[0], step * shape[1]
        if type(self) is Raster:
            return self._cells(Window(left, top, columns, rows), shape, 1)
        # Other kinds can read only whole blocks of cells, so they take a strip at a time.
        strip, middle = step * max(_CELLS_AT_ONCE // (columns * step), 1), step // 2
        strips = (
            self.read(top + row, left, min(strip, rows - row), columns)[middle::step, middle::step]
            for row in range(0, rows, strip)
        )
        return np.vstack(list(map(np.copy, strips)))

    def _cells(self, window: Window, shape: tuple[int, int], band: int) -> NDArray[np.float64]:
        try:
            with _opened(self.address) as source:
                cells = source.read(band, window=window, out_shape=shape, masked=True)
                # GDAL heeds only one of a mask, a no-data value and an alpha band of integers.
                if (blank := source.nodatavals[band - 1]) is not None:
                    cells[cells.data == blank] = np.ma.masked
                if self.alpha_band:
                    alpha = source.read(self.alpha_band, window=window, out_shape=shape)
                    cells[~(alpha > 0)] = np.ma.masked
        except RasterioError:
            raise InputError(
                f"cannot read the cells of {self.name}: it is cut short or damaged, or a file "
                "that it refers to is missing; copy it again"
            ) from None
        with np.errstate(invalid="ignore"):
            values: NDArray[np.float64] = cells.astype(np.float64).filled(np.nan)
        return values

    # Ground that is triangulated from points has more to tell. Places are on the map.

    def wild_points(self) -> NDArray[np.float64]:
        """The spikes and pits that were mended before the cells were made."""
        return np.empty((0, 2))

    def gaps_at(self, map_points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Metres between the laser's ground returns around each point; 0 where not known."""
        return np.zeros(len(map_points))

    def notices_between(self, corners: NDArray[np.float64], is_empty: bool) -> list[str]:
        """Of a window that has been read. Raises if it is empty and the cause is known."""
        return []


def find_rasters(path: Path, layer: str | None, files: Sequence[TileFile] = ()) -> list[Raster]:
    """The raster in a file, an Esri grid or a geodatabase, or the tiles in a folder or zip.

    `files` are its tiles, where they have been found already.
    """
    if path.suffix.lower() == ".gdb":
        from forestroadcore.io.dem.geodatabase_rasters import geodatabase_raster

        return [geodatabase_raster(path, layer)]
    if layer:
        return [_describe(f'GPKG:"{path.absolute()}":{layer}', layer)]
    rasters, files = [], files or find_tile_files(path)[0]
    for file in files:
        is_doubtful = file.ending in DOUBTFUL_ENDINGS and file.own_path != path.absolute()
        if is_doubtful and file.ending == ".vrt" and file.member:
            continue  # Its sources cannot be checked
        if file.ending == ".vrt":
            _check_sources(file.path, set())
        try:
            raster = _with_side_files(_describe(file.address, file.name), file)
        except InputError:
            if is_doubtful:
                continue
            raise
        if not is_doubtful or (raster.is_placed and not raster.is_picture):
            rasters.append(raster)
    if not rasters:
        raise InputError(
            f"{path.name} holds no DEM tiles; name a raster or a point cloud, or a folder of them"
        )
    return rasters


def _with_side_files(raster: Raster, file: TileFile) -> Raster:
    """What the raster states itself comes first."""
    beside, own = stated_beside(file), stated_crs(raster.wkt)
    if own is None and beside.wkt:
        raster = replace(raster, wkt=beside.wkt, is_crs_beside=True)
    if beside.unit and not (length_unit(raster.unit) or (own and own.is_compound)):
        raster = replace(raster, unit=beside.unit)
    if file.ending == ".sdat" and (raster.scale, raster.offset) == (1, 0):
        raster = replace(raster, scale=beside.scale, offset=beside.offset)
    if not raster.is_placed and (to_map := world_file_of(file)) is not None:
        raster = replace(raster, to_map=to_map)
    return raster


def _unit_of(source: Any) -> str:
    tags = source.tags() | source.tags(1)
    keyed = [text for key, text in tags.items() if re.fullmatch(HEIGHT_UNIT_KEY, key, re.I)]
    # On the whole raster, a bare "units" may be those of the plan.
    keyed += [text for key, text in source.tags(1).items() if key.lower() in ("unit", "units")]
    return source.units[0] or next(filter(length_unit, keyed), "")


def _check_sources(vrt: Path, seen: set[Path]) -> None:
    """GDAL would fetch a web address, and may take a missing tile for missing data."""
    seen.add(vrt.resolve())
    for element in read_xml(vrt).iter():
        if element.tag.lower() not in ("sourcefilename", "sourcedataset"):
            continue
        text = (element.text or "").strip()
        if _REMOTE.search(text):
            raise InputError(f"{vrt.name} refers to the web address {text}; download the tiles")
        source = vrt.parent / text if element.get("relativeToVRT") == "1" else Path(text)
        is_plain_path = not text.startswith("/vsi") and ":" not in text[2:]
        if is_plain_path and not source.exists():
            raise InputError(f"{vrt.name} refers to {text}, which is missing; build the VRT again")
        if source.suffix.lower() == ".vrt" and is_plain_path and source.resolve() not in seen:
            _check_sources(source, seen)


def _describe(address: str, name: str) -> Raster:
    try:
        with _opened(address) as source:
            if not source.count:
                inside = ", ".join(part.rpartition(":")[2] for part in source.subdatasets)
                raise InputError(
                    f"{name} holds several rasters ({inside}); save the DEM as a GeoTIFF"
                )
            kinds = [kind.name for kind in source.colorinterp if kind.name != "alpha"]
            is_picture = bool({"red", "palette"} & set(kinds)) or (
                len(kinds) >= 3 and source.dtypes[0] == "uint8"
            )
            return Raster(
                address,
                name,
                source.height,
                source.width,
                np.array(tuple(source.transform), float).reshape(3, 3),
                source.crs.to_wkt(version="WKT2_2019") if source.crs else None,
                source.dtypes[0],
                len(kinds),
                is_picture,
                source.scales[0],
                source.offsets[0],
                _unit_of(source),
                next(
                    (n for n, k in enumerate(source.colorinterp[1:], 2) if k.name == "alpha"), None
                ),
            )
    except (RasterioError, CRSError, UnicodeError):
        raise InputError(
            f"cannot read {name} as a DEM; give a raster of ground heights, a LAS or LAZ file or "
            "a LandXML surface, before the line"
        ) from None


@contextlib.contextmanager
def _opened(address: str) -> Iterator[Any]:
    # The cache need hold only a row of blocks. GDAL's own limit is a twentieth of the memory.
    options = {"GTIFF_REPORT_COMPD_CS": True, "GDAL_CACHEMAX": 16 * 2**20}
    with rasterio.Env(**options), warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        with rasterio.DatasetReader(address, driver=_DRIVERS.split()) as source:
            yield source
