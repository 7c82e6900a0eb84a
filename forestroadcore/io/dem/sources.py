"""Any source of ground on one grid, in the coordinate system and the unit that its tiles share."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from forestroadcore.errors import InputError
from forestroadcore.io import coordinate_systems as systems
from forestroadcore.io.dem.grid import DemGrid
from forestroadcore.io.dem.heights import check_kind, height_units
from forestroadcore.io.dem.mosaic import apply, mosaics_of
from forestroadcore.io.dem.rasters import Progress, Raster, find_rasters
from forestroadcore.io.dem.tile_files import Header, TileFile, find_tile_files
from forestroadcore.io.input_paths import CLOUD_ENDINGS, LANDXML_ENDINGS, SURVEY_ENDINGS
from forestroadcore.io.placement import Placement
from forestroadcore.tables import Floats
from forestroadcore.units import FOOT, grid_unit_name, is_alike, length_unit


def open_source(
    path: Path,
    layer: str | None,
    asked: str | CRS | None,
    z_unit: str | None,
    progress: Progress,
    on: Placement | None = None,
) -> tuple[str, DemGrid, list[str]]:
    """Its name, its grid, and notices. A survey is laid `on` a DEM."""
    given = systems.parse_crs(asked) if asked else None
    files, notices = find_tile_files(path) if path.suffix.lower() != ".gdb" else ([], [])
    tiles: Sequence[Any]
    if is_cloud := bool(files) and files[0].ending in CLOUD_ENDINGS:
        from forestroadcore.io.dem.points.cloud import Cloud
        from forestroadcore.io.dem.points.las_files import read_headers

        tiles = read_headers(files, path.absolute().name)
        centre = np.median([(tile.lowest + tile.highest)[:2] / 2 for tile in tiles], axis=0)
    else:
        tiles = _surveyed(path, layer, given, z_unit, on) or _rasters_in(
            path, layer, files, given, z_unit
        )
        centre = np.mean([apply(t.to_map, (t.columns / 2, t.rows / 2)) for t in tiles], axis=0)
    name = tiles[0].name if len(tiles) == 1 else path.absolute().name
    if given and str(asked).strip().lower() == "local":
        given = _site_grid_of(tiles[0], z_unit, notices)
    crs = _crs_of(tiles, given, name, centre, notices)
    units, notice = height_units(tiles, crs, z_unit)
    notices += filter(None, [notice, *tiles[0].notices])
    crs, unit = systems.horizontal(crs), units[0]
    tiles = [
        replace(
            tile, scale=tile.scale * (tile_unit / unit), offset=tile.offset * (tile_unit / unit)
        )
        for tile, tile_unit in zip(tiles, units, strict=True)
    ]
    step = 1e-4 if crs.is_geographic else 10.0
    to_metres = systems.ground_lengths(crs, centre, np.eye(2) * step) / step
    cell = 1 if is_cloud else np.abs(tiles[0].to_map[:2, :2]).max() * to_metres.max()
    if systems.is_misplaced(crs, centre) or not (to_metres.min() > 0 and 0.005 < cell < 5000):
        raise InputError(
            f"the coordinates of {name}, near ({centre[0]:.7g}, {centre[1]:.7g}), do not fit "
            f"{crs.name}; correct its coordinate system, or pass the right one as --crs"
        )
    if is_true := crs.is_projected and systems.scale_error(crs, centre) <= systems.MAX_SCALE_ERROR:
        to_metres = np.full(2, systems.metres_per_unit(crs))
    if is_cloud:
        tiles = [Cloud(name, tiles, to_metres, unit, progress)]
        notices += tiles[0].notices
    working = crs if is_true or crs.is_engineering else systems.utm_at(crs, centre)
    return name, DemGrid.over(mosaics_of(tiles, unit, to_metres), crs, working), notices


def _surveyed(
    path: Path, layer: str | None, given: CRS | None, z_unit: str | None,
    on: Placement | None,
) -> list[Raster]:  # fmt: skip
    if path.suffix.lower() not in SURVEY_ENDINGS:
        return []
    from forestroadcore.io.survey.surveyed_ground import surveyed_raster

    unit = on.height_unit if on else length_unit(z_unit or "")
    return list(filter(None, [surveyed_raster(path, layer, given, unit, on)]))


def _rasters_in(
    path: Path, layer: str | None, files: Sequence[TileFile], given: CRS | None, z_unit: str | None
) -> Sequence[Raster]:
    if path.suffix.lower() in LANDXML_ENDINGS and not path.is_dir():
        from forestroadcore.io.dem.points.landxml_surface import surface_raster

        return [surface_raster(path, layer, given)]
    for tile in (tiles := find_rasters(path, layer, files)):
        check_kind(tile, z_unit)
    return tiles


def _site_grid_of(tile: Header, z_unit: str | None, notices: list[str]) -> CRS:
    """In feet if the file's own grid or its heights are, and else in metres."""
    if stated := systems.stated_crs(tile.wkt):
        return systems.site_grid(systems.metres_per_unit(stated))
    names = [*re.findall(r'UNIT\["(.*?)"', tile.wkt or ""), z_unit or tile.unit]
    size = next((size for size in map(length_unit, names) if is_alike(size or 1, FOOT)), None) or 1
    notices.append(
        f"Took the site grid of {tile.name} to be in {grid_unit_name(size)}. If that is wrong, "
        "pass --crs local-m, local-ft or local-us-ft."
    )
    return systems.site_grid(size)


def _crs_of(
    tiles: Sequence[Header], given: CRS | None, name: str, centre: Floats, notices: list[str]
) -> CRS:
    by_text = {tile.wkt: tile for tile in tiles[::-1]}
    stated = {crs: tile for wkt, tile in by_text.items() if (crs := systems.stated_crs(wkt))}
    if not stated:
        if given is None:
            raise InputError(
                f"{name} states no coordinate system; pass one, as --crs EPSG:26910, or "
                "--crs local for a site grid"
            )
        return given
    # One that names its heights comes first.
    first, *others = sorted(stated, key=lambda crs: (not _vertical_datum(crs), stated[crs].name))
    for other in others:
        both = f"{stated[first].name} is in {first.name} but {stated[other].name} in {other.name}"
        if not systems.is_same_system(first, other, centre):
            raise InputError(f"{both}; project the tiles to one coordinate system")
        if _vertical_datum(other) not in ("", _vertical_datum(first)):
            raise InputError(f"{both}; convert the tiles to one vertical datum")
        if _vertical_datum(other) != _vertical_datum(first):
            notices.append(f"{both}, with no vertical datum; took their heights to be alike.")
    if bare := [tile for wkt, tile in by_text.items() if not systems.stated_crs(wkt)]:
        notices.append(f"{bare[0].name} states no coordinate system; took that of the other tiles.")
    if given is None or systems.is_same_system(first, given, centre):
        return first
    is_doubtful = all(tile.is_crs_doubtful for tile in stated.values())
    if is_doubtful or systems.is_misplaced(first, centre):
        notices.append(f"{name} is said to be in {first.name}; took {given.name}, as asked.")
        return given
    notices.append(f"{name} is in {first.name}; --crs applies only to inputs that state none.")
    return first


def _vertical_datum(crs: CRS) -> str:
    """As initials and year, since one vendor writes NAVD88 and another spells it out."""
    named = re.search(r'VDATUM\["(?!unknown)(.*?)"', crs.to_wkt(), re.IGNORECASE)
    return re.sub(r"[^A-Z\d]|(19|20)(?=\d\d)|\(.*", "", named[1]) if named else ""
