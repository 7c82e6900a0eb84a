"""Which files in an output folder a run of ours wrote. Each is known by what it holds."""

import contextlib
import mmap
import re
import sqlite3
import zipfile
from pathlib import Path

from forestroadcore.io.writers.layer_fields import GEOPACKAGE_LAYERS
from forestroadcore.io.writers.survey_layers import SHAPEFILE_LAYERS

SPATIAL_INDEXES = (".qix", ".sbn", ".sbx")  # A GIS adds them, and would draw the next layer by them

_PDF = rb"/Creator \(Road Optimizer"
_POINTS = rb"\A.{0,3}point,northing,easting,elevation,description,station,side,offset,"
_MARKS = {
    "design.json": rb'"road-optimizer-design"',
    "summary.json": rb'"feasible": \w+,\s+"violations": \[|\A\{\s+"made_by": "(assess|as-built)"',
    "measurements.csv": rb"\A.{0,3}road,station_m,x,y,confidence,",
    "offsets.csv": rb"\A.{0,3}flag,flag_station,station,side,offset,",
    "reference-stakes.csv": _POINTS,
    "control-points.csv": _POINTS,
    "stakes.pdf": _PDF,
    "differences.tif": rb">Built less designed<",
    "receipt.json": rb'"(made_from|roads)": [\s\S]*"files": \{',
    "summary.csv": rb"\A.{0,3}name,status,(length_m,cut_m3|junction,trunk),",
    "landing-costs.csv": rb"\A.{0,3}name,status,x,y,volume_m3,road,",
    "alternatives.csv": rb"\Arank,folder,total_cost,",
    "stakeout.csv": _POINTS,
    "report.pdf": _PDF,
    "comparison.pdf": _PDF,
    "location-map.pdf": _PDF,
    "alignment.xml": rb'<Application name="Road Optimizer"',
    "stakeout.gpx": rb'creator="Road Optimizer"',
    "road.kml": rb'<Style id="centreline">[\s\S]*<Style id="footprint">',
    "drawing.dxf": rb"\$LASTSAVEDBY\s+1\s+ezdxf\s[\s\S]*\nSUBGRADE-EDGE\s",
    "surface.tif": rb">Subgrade and slopes<",
}
_FIELDS = {one.name: {field.name for field in one.fields} for one in SHAPEFILE_LAYERS}
_WORKBOOKS = {"quantities.xlsx": b">Hauls<", "pay.xlsx": b">Reaches<"}
_DBF_HEADER = 32  # Bytes: of the table, and of each field


def is_ours(path: Path) -> bool:
    """A name that is no road's or export's is one that the user chose, or ours by itself."""
    try:
        if path.stem in _FIELDS:
            is_stray = path.suffix in SPATIAL_INDEXES and not path.with_suffix(".shp").exists()
            return is_stray or _has_our_fields(path.with_suffix(".dbf"))
        if path.name == "road.gpkg":
            return _has_our_layers(path)
        if sheet := _WORKBOOKS.get(path.name):  # Saving it in a spreadsheet makes it the user's
            with zipfile.ZipFile(path) as workbook:
                about = workbook.read("docProps/app.xml")
            return sheet in about and b"<AppVersion>12.0000<" in about
        if mark := _MARKS.get(path.name):
            with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as m:
                return bool(re.search(mark, m))
    except PermissionError:  # It may be ours, and only open in a program
        raise
    except (OSError, ValueError, KeyError, zipfile.BadZipFile, sqlite3.Error):
        return False
    return True


def _has_our_fields(table: Path) -> bool:
    """An earlier release wrote most of today's, and a field of the user's makes it theirs."""
    with table.open("rb") as file:
        size = int.from_bytes(file.read(_DBF_HEADER)[8:10], "little")
        heads = [file.read(_DBF_HEADER) for _ in range(size // _DBF_HEADER - 1)]
    names, ours = {head.partition(b"\0")[0].decode() for head in heads}, _FIELDS[table.stem]
    return names <= ours and 3 * len(names) > 2 * len(ours)


def _has_our_layers(path: Path) -> bool:
    address = f"{path.absolute().as_uri()}?mode=ro&immutable=1"
    with contextlib.closing(sqlite3.connect(address, uri=True)) as package:
        names = {name for (name,) in package.execute("select table_name from gpkg_contents")}
    return (
        {"centerline", "edges"} <= names <= {"layer_styles", *(o.name for o in GEOPACKAGE_LAYERS)}
    )
