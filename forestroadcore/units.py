"""Every unit's size and the words for it, and the one reader of a text such as "14 ft"."""

import math
import re
import unicodedata
from collections.abc import Mapping

FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937  # Metres
INCH, YARD, MILE = FOOT / 12, 3 * FOOT, 5280 * FOOT
HECTARE, ACRE = 1e4, 43560 * FOOT**2  # Square metres
CUBIC_YARD = YARD**3
SHORT_TON = 0.90718474  # Tonnes

# Sizes by symbol. The first of each kind is the unit that the core works in.
LENGTHS = {
    "m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "km": 1000.0,
    "ft": FOOT, "us-ft": SURVEY_FOOT, "in": INCH, "yd": YARD, "mi": MILE,
    "chain": 66 * FOOT, "rod": 16.5 * FOOT,
}  # fmt: skip
AREAS = {
    "m2": 1.0, "ha": HECTARE, "km2": 1e6, "acre": ACRE, "ft2": FOOT**2, "yd2": YARD**2,
    "mi2": MILE**2,
}  # fmt: skip
VOLUMES = {"m3": 1.0, "yd3": CUBIC_YARD, "ft3": FOOT**3}
SPEEDS = {"km/h": 1.0, "mph": MILE / 1000}
MASSES = {"t": 1.0, "kg": 0.001, "lb": SHORT_TON / 2000, "short-ton": SHORT_TON}
FLOWS = {"m3/s": 1.0, "l/s": 0.001, "cfs": FOOT**3}
RAINFALLS = {"mm/h": 1.0, "in/h": 1000 * INCH}
_KINDS = (LENGTHS, AREAS, VOLUMES, SPEEDS, MASSES, FLOWS, RAINFALLS)

# The other ways to write each symbol, in lower case and without spaces or punctuation.
_METRE, _FEET = "met(er|re)s?", "(ft|foot|feet)"
_M, _YD, _SQUARE, _CUBIC = f"(m|{_METRE})", "(yds?|yards?)", "(sq|square)", "(cu|cub|cubic)"
_A_SECOND = "(/|per)?(s|sec|second)"
_SPELLINGS = {
    "m": f"{_METRE}|metros?|mtrs?",
    "dm": f"deci{_METRE}",
    "cm": f"centi{_METRE}",
    "mm": f"milli{_METRE}",
    "km": f"kilo{_METRE}",
    "ft": f"(intl?|international)?{_FEET}(intl?|international)?",
    "us-ft": f"(us|ussurvey|survey){_FEET}|{_FEET}(us|ussurvey)",
    "in": "inch(es)?",
    "yd": "yds|yards?",
    "mi": "miles?",
    "chain": "ch|chs|chains",
    "rod": "rods",
    "m2": f"{_SQUARE}{_M}",
    "km2": f"{_SQUARE}(km|kilo{_METRE})",
    "ft2": f"{_SQUARE}{_FEET}|sf",
    "yd2": f"{_SQUARE}{_YD}|sy",
    "mi2": f"{_SQUARE}(mi|miles?)",
    "ha": "hectares?",
    "acre": "ac|acres",
    "m3": f"{_CUBIC}{_M}|cbm",
    "yd3": f"{_CUBIC}{_YD}|cy|yds3",
    "ft3": f"{_CUBIC}{_FEET}|cf",
    "km/h": "kph|kmh",
    "m3/s": f"(m3|{_CUBIC}{_M}){_A_SECOND}|cms|cumecs?",
    "l/s": f"lit(er|re)s?{_A_SECOND}|lps|l/sec",
    "cfs": f"(ft3|{_CUBIC}{_FEET}){_A_SECOND}|cusecs?",
    "mm/h": "mm(/|per)?(h|hr|hour)",
    "in/h": "in(/|per)(h|hr|hour)",
    "t": "tonnes?|metricton(ne)?s?",
    "kg": "kgs|kilograms?",
    "lb": "lbs|pounds?",
    "short-ton": "(short|us)tons?",
    "ton": "tons?",  # Of no kind, since it has three sizes
}
_NAMES = {"m": "metres", "ft": "feet", "us-ft": "US survey feet"}
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*([^\d\s.,].*)", re.I)
_TERM = r"((?:\d+[ -])?\d+/\d+|\d+(?:\.\d*)?|\.\d+)\s*([hv]?)"
_RATIO = re.compile(rf"{_TERM}\s*(:|to|in)\s*{_TERM}")
_STATION = re.compile(r"(-?)(\d+)\s*\+\s*(\d+)(\.\d*)?", re.ASCII)
_FEET_AND_INCHES = re.compile(
    r"([-+]?)(?:(\d*\.?\d+)\s*['′’][\s-]*)?(?:(\d*\.?\d+)\s*(?:[\"″”]|''))?", re.ASCII
)
_DEGREES = ("°", "deg", "degree", "degrees")
_LONGEST_TEXT = 200


def symbol_of(word: str) -> str | None:
    """Of a unit however it is spelt: "Feet" is "ft", and "m²" is "m2". None for any other word."""
    plain = re.sub(r"[^\w/]|_", "", unicodedata.normalize("NFKC", word).casefold())
    if any(plain in kind for kind in _KINDS):
        return plain
    return next((key for key, words in _SPELLINGS.items() if re.fullmatch(words, plain)), None)


def length_unit(word: str) -> float | None:
    """Metres in the unit of that name."""
    return LENGTHS.get(symbol_of(word) or "")


def nominal_inches(size: float) -> float:
    """Of a pipe, as it is sold: 450 mm is 18 in, and 900 mm is 36 in."""
    millimetres = 1000 * size
    return millimetres / (25 if (millimetres + 0.5) % 150 < 1 else 25.4)


def per(sizes: Mapping[str, float]) -> dict[str, float]:
    """The sizes of prices by these units."""
    return {symbol: 1 / size for symbol, size in sizes.items()}


def convert(text: str, unit: str) -> float | None:
    """A text such as "14 ft" or "4.10 /yd3" as a number of `unit`; None if it states no unit.

    Raises ValueError for a unit of another kind.
    """
    if len(text) > _LONGEST_TEXT:
        return None
    if unit in ("H:V", "%") and (slope := _slope(text, unit)) is not None:
        return slope
    typed = _QUANTITY.fullmatch(_without_foot_marks(text.strip()))
    if not typed:
        return None
    number, stated = float(typed[1]), typed[2].lower()
    if stated == unit.lower():
        return number
    is_price = unit.startswith("/")
    wanted, given = (unit.split("/")[1:], stated.split("/")[1:]) if is_price else ([unit], [stated])
    kinds = [next((kind for kind in _KINDS if part in kind), {part: 1.0}) for part in wanted]
    symbols = [symbol_of(part) or part for part in given]
    is_alike = is_price == stated.startswith("/") and len(symbols) == len(kinds)
    if not (is_alike and all(s in kind for s, kind in zip(symbols, kinds, strict=True))):
        choices = "".join("/" * is_price + " or ".join(kind) for kind in kinds)
        raise ValueError(f"has the unit '{stated}'; use {choices}")
    size, wanted_size = (
        math.prod(kind[part] for kind, part in zip(kinds, parts, strict=True))
        for parts in (symbols, wanted)
    )
    return number * (wanted_size / size if is_price else size / wanted_size)


def _without_foot_marks(text: str) -> str:
    """5' 6" is 66 in. A word processor may have curled the marks."""
    marked = _FEET_AND_INCHES.fullmatch(text)
    if not (marked and (marked[2] or marked[3])):
        return text
    return f"{marked[1]}{12 * float(marked[2] or 0) + float(marked[3] or 0):f} in"


def station_in(text: str, unit: float | None) -> float | None:
    """Metres in a station such as 1+250 or 12+50; None for any other text.

    `unit` is the metres in the job's unit of length, or None where that is not known. Three
    digits after the sign are always metres, since a station in feet has two.
    """
    if len(text) > _LONGEST_TEXT or not (typed := _STATION.fullmatch(text.strip())):
        return None
    digits, rest = len(typed[3]), float(typed[3] + (typed[4] or ""))
    if digits > 3:
        raise ValueError("has too many digits after the +; write it as 1+250, or in feet as 12+50")
    if digits < 3 and unit is None:
        raise ValueError("could be in metres or in feet; set report.units to metric or us")
    whole, size = (1000, 1.0) if digits == 3 or unit in (None, 1.0) else (100, unit or 1.0)
    return (-1 if typed[1] else 1) * (int(typed[2]) * whole + rest) * size


def _slope(text: str, unit: str) -> float | None:
    """A ratio, an angle or a percentage, as run over rise ("H:V") or in "%"."""
    # NFKC alone would run "1½" together as "11/2".
    spaced = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text.strip().lower())
    plain = unicodedata.normalize("NFKC", spaced.replace("º", "°")).replace("\u2044", "/")
    typed = _QUANTITY.fullmatch(plain)
    if ratio := _RATIO.fullmatch(plain):
        run, rise = _run_and_rise(ratio, unit)
    elif typed and typed[2] in _DEGREES and abs(float(typed[1])) < 90:
        run, rise = 1.0, math.tan(math.radians(float(typed[1])))
    elif typed and typed[2] in ("%", "percent", "per cent", "pct"):
        if unit == "%":
            return float(typed[1])
        run, rise = 100.0, float(typed[1])
    else:
        return None
    above, below = (run, rise) if unit == "H:V" else (100 * rise, run)
    return above / below if below else math.inf


def _run_and_rise(ratio: re.Match[str], unit: str) -> tuple[float, float]:
    first, second, letters = _fraction(ratio[1]), _fraction(ratio[4]), (ratio[2], ratio[5])
    if letters in (("h", "v"), ("h", ""), ("", "v")):
        return first, second
    if letters in (("v", "h"), ("v", ""), ("", "h")) or (ratio[3] == "in" and not any(letters)):
        return second, first
    if not any(letters) and unit == "H:V" and second in (1, first):
        return first, second
    if not any(letters) and unit == "%" and min(first, second) == 1:  # A grade's run is the longer
        return max(first, second), 1.0
    # North America writes the run first, and most other places the rise.
    raise ValueError(
        f"can be read both ways; write {first:g}H:{second:g}V or {first:g}V:{second:g}H"
    )


def _fraction(text: str) -> float:
    """Of "1.5", "3/4" or "1 1/2"."""
    *whole, last = re.split(r"[ -]", text)
    above, _, below = last.partition("/")
    divisor = float(below or 1)
    return sum(map(float, whole)) + (float(above) / divisor if divisor else math.inf)


def is_alike(size: float, other: float) -> bool:
    """Whether two units are the same, or differ only as the two feet do."""
    return math.isclose(size, other, rel_tol=1e-4)


def grid_symbol(metres: float) -> str:
    """For the unit of a DEM's coordinates or heights, as the output files state it."""
    alike = (key for key in _NAMES if math.isclose(LENGTHS[key], metres, rel_tol=1e-7))
    return next(alike, f"{metres:.9g} m")


def grid_unit_name(metres: float) -> str:
    """The same, in a sentence."""
    return _NAMES.get(grid_symbol(metres), f"units of {metres:g} m")
