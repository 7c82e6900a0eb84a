"""How each map layer is drawn and labelled, for ArcGIS Pro and QGIS alike. Sizes are in points."""

from dataclasses import dataclass
from typing import Any, Literal

Colour = tuple[int, int, int]

INK: Colour = (30, 30, 30)
WHITE: Colour = (255, 255, 255)
OUTLINE_WIDTH, CASING_WIDTH, HALO_WIDTH = 0.5, 1.4, 1.0
FILL_OPACITY = 0.45


@dataclass(frozen=True)
class Label:
    field: str
    colour: Colour = INK
    size: float = 8.0
    prefix: str = ""
    priority: int = 5  # From 0 to 10: the higher keeps its place where two collide
    smallest_scale: int = 10_000  # Hidden on a map of a smaller scale


@dataclass(frozen=True)
class Style:
    colour: Colour
    size: float  # Of a marker, or the width of a line or of an outline
    marker: Literal["square", "triangle", "diamond"] = "square"
    outline: Colour = INK  # Of a marker or an area
    is_cased: bool = False  # A line with white edges, which shows on any ground
    label: Label | None = None


_WATER, _EARTH, _ALERT = (13, 71, 161), (140, 95, 40), (185, 15, 15)
_ON_A_KEY_MAP: dict[str, Any] = {"size": 9, "priority": 10, "smallest_scale": 100_000}

# In the order of drawing, from the top
STYLES = {
    "out_of_tolerance": Style(_ALERT, 4, is_cased=True, label=Label("label", _ALERT, priority=9)),
    "old_crossings": Style((40, 120, 210), 8, "diamond", label=Label("verdict", _WATER)),
    "truck_stops": Style(_ALERT, 3.5, is_cased=True, label=Label("label", _ALERT, priority=9)),
    "narrow_reaches": Style((240, 140, 0), 2.5, is_cased=True),
    "roads_not_found": Style((120, 120, 120), 1.0),
    "unreached": Style(_ALERT, 11, "triangle", label=Label("name", _ALERT, **_ON_A_KEY_MAP)),
    "junctions": Style(WHITE, 8, label=Label("label", **_ON_A_KEY_MAP)),
    "structures": Style((40, 120, 210), 8, "diamond", label=Label("label", _WATER, priority=9)),
    "pits_used": Style((115, 76, 38), 8, label=Label("label", _EARTH, priority=8)),
    "intersection_points": Style(
        (255, 210, 60), 7, "triangle", label=Label("number", _EARTH, prefix="PI ", priority=6)
    ),
    "stations": Style(WHITE, 3, label=Label("sta_text", size=7, priority=3, smallest_scale=5_000)),
    "drainage": Style(_WATER, 1.6, is_cased=True),
    "centerline": Style((200, 30, 30), 1.6, is_cased=True),
    "site_reaches": Style((230, 120, 0), 5),
    "road_works": Style((120, 40, 150), 3.5, label=Label("label", (120, 40, 150), priority=7)),
    "old_roads_used": Style((240, 140, 0), 3.0, label=Label("work", _EARTH, priority=7)),
    "existing_roads": Style((25, 130, 50), 2.0, is_cased=True),
    "cross_sections": Style((110, 110, 110), 0.4),
    "edges": Style((70, 70, 70), 0.5),
    "landings": Style((60, 160, 70), 1.0, label=Label("label", **_ON_A_KEY_MAP)),
    "footprint": Style((230, 190, 120), 0.7, outline=_EARTH),
}
