"""The rows of a field book, and the angles, slopes and lengths in their cells."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from forestroadcore.errors import InputError
from forestroadcore.io.text_files import read_text
from forestroadcore.io.vectors import table_cells
from forestroadcore.io.vectors.field_names import length_in, parsed
from forestroadcore.io.vectors.table_cells import TableRow, doubt_about, marks_shown, numeral
from forestroadcore.units import FOOT

TEXT_ENDINGS, WORKBOOK_ENDINGS = (".csv", ".txt", ".tsv", ".asc"), (".xlsx", ".xlsm")
_COLUMNS = {
    "from": "from fromstation fromsta",
    "to": "to tostation tosta",
    "azimuth": "azimuth az azi bearing foresight foreazimuth fs",
    "back_azimuth": "backazimuth backsight backbearing bs",
    "slope_distance": "slopedistance slopedist sd",
    "distance": "distance dist horizontaldistance leveldistance hd",
    "slope": "slopepercent slopepct slopedegrees slopedeg slope inclination",
    "back_slope": "backslopepercent backslopedegrees backslope",
    "side": "side",
    "declination": "declination",
    "easting": "easting east x",
    "northing": "northing north y",
    "elevation": "elevation elev height z",
    "rock_depth": "rockdepth depthtorock",
    "material": "material",
    "creek_width": "creekwidth streamwidth",
    "note": "note notes remark remarks comment comments description label",
}
_MEANT = {word: key for key, words in _COLUMNS.items() for word in words.split()}
_UNITS = r"(m|metres?|meters?|ft|feet|usft|deg|degrees|percent|pct)$"
_ANGLE = re.compile(
    r"([NS]?) ?([-+]?[\d.,]+)(?:[°º: -]+([\d.,]+)(?:['′’: -]+([\d.,]+))?)?[°º'′’\"″” ]*([EW]?)"
)
_AMOUNT = re.compile(r"(.*?) ?(%|°|m|ft|')?")
_STEEPEST = 400.0  # Percent
_PEEK = 4096


def _meaning(heading: str) -> str:
    word = re.sub(r"[^a-z]", "", re.sub(r"\(.*\)|\[.*\]", "", heading.casefold()))
    return _MEANT.get(word) or _MEANT.get(re.sub(_UNITS, "", word), "")


def _is_heading(headings: list[str]) -> bool:
    return {"from", "to", "azimuth"} <= set(map(_meaning, headings))


@dataclass(frozen=True)
class NoteRow:
    row: TableRow
    headings: dict[str, tuple[int, str]]  # By meaning: its column, and as it is spelt
    marks: str
    file: str

    def __str__(self) -> str:
        return f"line {self.row.line} of {self.file}"

    def text(self, key: str) -> str:
        cell = self.row.at(self.headings[key][0]) if key in self.headings else ""
        return f"{cell:.15g}" if isinstance(cell, float) else cell

    def fault(self, key: str, cure: str) -> InputError:
        return InputError(f"{self} has {self.headings[key][1]} = '{self.text(key)}'; {cure}")

    def _number(self, key: str, text: str) -> float:
        is_typed = isinstance(self.row.at(self.headings[key][0]), str)
        try:
            return float(numeral(text, self.marks if is_typed else "."))
        except ValueError:
            raise self.fault(key, doubt_about(text) or "write a plain number") from None

    def _amount(self, key: str) -> tuple[float, str]:
        found = _AMOUNT.fullmatch(self.text(key))
        if not self.text(key):
            return math.nan, ""
        if not found:
            raise self.fault(key, "write a plain number")
        return self._number(key, found[1]), found[2] or ""

    def length(self, key: str, usual: float) -> float:
        """In metres; NaN if blank. `usual` is the unit where neither cell nor heading has one."""
        value, unit = self._amount(key)
        if unit in ("%", "°"):
            raise self.fault(key, "write a length")
        stated = {"m": 1.0, "ft": FOOT, "'": FOOT}.get(unit) or length_in(
            self.headings.get(key, (0, ""))[1]
        )
        # A foot is the grid's own foot: the other kind would move a state plane by metres.
        return value * (usual if not stated or abs(stated / usual - 1) < 1e-4 else stated)

    def slope(self, key: str) -> float:
        """In radians, upward; NaN if blank."""
        value, unit = self._amount(key)
        if math.isnan(value):
            return value
        heading = self.headings[key][1].casefold()
        stated = (
            "°" if re.search("deg|°", heading) else "%" * bool(re.search("perc|pct|%", heading))
        )
        if (unit or stated) not in ("%", "°"):
            raise self.fault(key, "head the column slope_percent or slope_degrees")
        if abs(value) > (75 if (unit or stated) == "°" else _STEEPEST):
            raise self.fault(key, "that is steeper than a clinometer reads")
        return math.radians(value) if (unit or stated) == "°" else math.atan(value / 100)

    def angle(self, key: str) -> float:
        """Degrees clockwise from north, or a declination to the east; NaN if blank."""
        if not self.text(key):
            return math.nan
        found, cure = _ANGLE.fullmatch(self.text(key).upper()), "write it as 247.5 or S67°30'W"
        if not found or parsed(self.headings[key][1]).remark.casefold() in ("gon", "grad", "mil"):
            raise self.fault(key, f"{cure}, in degrees")
        whole, *parts = (self._number(key, text) for text in found.group(2, 3, 4) if text)
        size = abs(whole) + sum(part / 60**n for n, part in enumerate(parts, 1))
        pole, way, is_minus = found[1], found[5], found[2].startswith("-")
        if key == "declination":
            if pole or size > 60 or (is_minus and way):
                raise self.fault(key, "write it as 15.5E or 15.5W")
            return -size if is_minus or way == "W" else size
        if (
            is_minus
            or bool(pole) != bool(way)
            or size > (90 if pole else 360)
            or max(parts, default=0) >= 60
        ):
            raise self.fault(key, cure)
        return {"": size, "NE": size, "SE": 180 - size, "SW": 180 + size, "NW": 360 - size}[
            pole + way
        ]


def note_rows(path: Path) -> list[NoteRow]:
    """None, if the file is no traverse."""
    if path.suffix.lower() in WORKBOOK_ENDINGS:
        tables = list(table_cells.sheets(path).values())
    elif path.suffix.lower() in TEXT_ENDINGS and _may_be_notes(path):
        text = read_text(path, table_cells.MAX_TABLE_BYTES).content
        is_softree = re.match(r'"?V\d', text)
        tables = (
            [_softree_table(text, path.name)]
            if is_softree
            else list(table_cells.splittings(text, path.name))
        )
    else:
        return []
    for headings, body in (table_cells.headed(rows, _is_heading) for rows in tables):
        if headings:
            return _rows_under(headings, body, path.name)
    return []


def _may_be_notes(path: Path) -> bool:
    """A grid of heights may have the same ending, and be far too large to read as a table."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(_PEEK).replace(b"\0", b"")
    return bool(re.search(rb"(?i)from|\A\W{0,4}V\d", start))


def _rows_under(headings: list[str], body: list[TableRow], name: str) -> list[NoteRow]:
    columns: dict[str, tuple[int, str]] = {}
    for column, heading in enumerate(headings):
        if (key := _meaning(heading)) in columns and key != "note":
            raise InputError(f"{name} has both {columns[key][1]} and {heading}; keep one")
        if key:
            columns.setdefault(key, (column, heading))
    for row in body:
        if len(row.cells) > len(headings):
            raise InputError(f"line {row.line} of {name} has more cells than there are headings")
    if not body:
        raise InputError(f"{name} has no shots under its headings")
    figures = [columns[key][0] for key in columns if key not in ("from", "to", "note")]
    usual = ",." if body[0].separator == ";" else ".,"
    marks = marks_shown((row.at(column) for row in body for column in figures), usual=usual)
    return [NoteRow(row, columns, marks, name) for row in body]


def _softree_table(text: str, name: str) -> list[TableRow]:
    """Its first seven fields, as our table. Each record is a station, with the shot from it."""
    records = next(
        (rows for rows in table_cells.splittings(text, name) if rows[0].separator == ","), []
    )
    if not re.match(r'"?V3', text):
        raise InputError(f"{name} is not version 3 of Softree's ASCII traverse; export it again")
    table = [
        TableRow(
            0, ["from", "to", "azimuth", "back_azimuth", "distance", "sd", "slope_percent", "note"]
        )
    ]
    for n, (record, following) in enumerate(
        zip(records[1:], [*records[2:], None], strict=False), 1
    ):
        lengths = [
            cell if table_cells.number(cell, ".") != 0 else "" for cell in map(record.at, (3, 4))
        ]
        if any(lengths):
            # A backsight is on the record of the station that it is read from, turned to match.
            back = table_cells.number(following.at(2), ".") if following else None
            turned = (back + 180) % 360 if back else ""
            cells = [str(n), str(n + 1), record.at(1), turned, *lengths, record.at(5), record.at(6)]
            table.append(TableRow(record.line, cells))
    return table
