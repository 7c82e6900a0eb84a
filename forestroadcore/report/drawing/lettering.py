"""The report's fonts: measuring, wrapping, and characters that a font lacks."""

import hashlib
import unicodedata
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

_FONTS = Path(__file__).parents[1] / "fonts"
_STAND_IN = "?"
_USUAL_SIGNS = frozenset([*map(chr, range(32, 127)), *"²³°×−–’·±"])  # Both fonts have these
CAP_HEIGHT = 0.66  # Of the type size


class Lettering:
    """Text is only ever measured and drawn as it stands, so nothing in it can act as markup."""

    def __init__(self, extra_font: str = "") -> None:
        self._regular = _registered(_FONTS / "SourceSansPro-Regular.ttf")
        self._bold = _registered(_FONTS / "SourceSansPro-Semibold.ttf")
        self._extra: TTFont | None = None
        self._missing: dict[str, None] = {}
        self._has_right_to_left = False
        self._problems: list[str] = []
        self.width = cache(self._width)  # A table measures each cell several times
        if extra_font:
            self._load_extra(Path(extra_font).expanduser())

    @property
    def font_name(self) -> str:
        return str(self._regular.fontName)

    def runs(self, text: str, bold: bool = False) -> list[tuple[TTFont, str]]:
        """The text in pieces, each with the font that prints it."""
        face = self._bold if bold else self._regular
        if _USUAL_SIGNS.issuperset(text):
            return [(face, text)]
        letters = [self._letter(character, face) for character in printable(text)]
        pieces = groupby(letters, key=lambda letter: letter[0])
        return [(font, "".join(letter for _, letter in piece)) for font, piece in pieces]

    def _width(self, text: str, size: float, bold: bool = False) -> float:
        return sum(font.stringWidth(run, size) for font, run in self.runs(text, bold))

    def wrap(self, text: str, width: float, size: float, bold: bool = False) -> list[str]:
        """Lines no wider than `width`, broken at spaces, or inside a word that is too long."""
        if self.width(text, size, bold) <= width:
            return [text]
        lines = [""]
        for word in printable(text).split(" "):
            joined = f"{lines[-1]} {word}" if lines[-1] else word
            if self.width(joined, size, bold) <= width:
                lines[-1] = joined
                continue
            if lines[-1]:
                lines.append("")
            for character in [word] if self.width(word, size, bold) <= width else word:
                if lines[-1] and self.width(lines[-1] + character, size, bold) > width:
                    lines.append("")
                lines[-1] += character
        return lines

    def fit(
        self, text: str, width: float, height: float, size: float, bold: bool = False
    ) -> tuple[list[str], float]:
        """Lines and a type size that fit a box. What will not fit legibly ends in an ellipsis."""
        while True:
            lines, room = self.wrap(text, width, size, bold), max(int(height / (1.1 * size)), 1)
            if len(lines) <= room and size <= height:
                return lines, size
            if size <= 5.5:
                last = lines[min(room, len(lines)) - 1]
                while last and self.width(last + "…", size, bold) > width:
                    last = last[:-1]
                return [*lines[: room - 1], last + "…"], size
            size -= 0.5

    def warnings(self) -> list[str]:
        found = list(self._problems)
        if self._missing:
            listed = ", ".join(f"{c} (U+{ord(c):04X})" for c in list(self._missing)[:8])
            more = f" and {len(self._missing) - 8} more" if len(self._missing) > 8 else ""
            found.append(
                f"The report's font lacks {listed}{more}, printed as {_STAND_IN}; "
                "set report.font to a TrueType file that has them."
            )
        if self._has_right_to_left:
            found.append(
                "The report prints right-to-left scripts from left to right and unjoined; "
                "give those names in another script."
            )
        return found

    def _letter(self, character: str, font: TTFont) -> tuple[TTFont, str]:
        if ord(character) in font.face.charToGlyph:
            return font, character
        if self._extra and self._extra.face.charToGlyph.get(ord(character)):
            self._has_right_to_left |= unicodedata.bidirectional(character) in ("R", "AL")
            return self._extra, character
        self._missing[character] = None
        return font, _STAND_IN

    def _load_extra(self, path: Path) -> None:
        # A finished design is worth more than its font, so this warns and carries on.
        try:
            if not path.is_file():
                raise FileNotFoundError
            self._extra = _registered(path)
        except Exception as error:  # ReportLab raises many kinds on a damaged font
            cause = "is not there" if isinstance(error, OSError) else "has no TrueType outlines"
            self._problems.append(
                f"The font {path} {cause} and was not used; set report.font to a .ttf or .ttc file."
            )


@lru_cache(4096)
def printable(text: str) -> str:
    """Composed accents, spaces for tabs and line breaks, and no invisible characters."""
    spaced = (" " if c.isspace() and c != "\u00a0" else c for c in text)
    kept = (c for c in spaced if unicodedata.category(c) not in ("Cc", "Cf", "Cs"))
    return unicodedata.normalize("NFC", "".join(kept))


def _registered(path: Path) -> TTFont:
    identity = f"{path.resolve()!r} {path.stat().st_mtime_ns}"
    name = "forestroad-" + hashlib.sha256(identity.encode()).hexdigest()[:12]
    if name not in pdfmetrics.getRegisteredFontNames():
        font = TTFont(name, str(path))
        # ReportLab would otherwise take any earlier font that calls itself the same for this one.
        font.face.name += name[-7:].encode()
        pdfmetrics.registerFont(font)
    return pdfmetrics.getFont(name)
