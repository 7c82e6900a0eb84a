"""The map under the road, in square tiles, each made from its own window of the DEM."""

import base64
import io
import math
import threading
from functools import lru_cache
from typing import Any

import contourpy
import numpy as np
from PIL import Image
from scipy import ndimage

from forestroadcore.editor.editor_job import EditorJob
from forestroadcore.editor.server.site_shapes import SiteShapes
from forestroadcore.errors import InputError
from forestroadcore.io.dem.overview import overview
from forestroadcore.report.drawing.chart import multiples, round_step
from forestroadcore.report.drawing.relief import blurred, simplified
from forestroadcore.report.printed_units import PrintedUnits
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.stakes import units_on
from forestroadcore.tables import Floats

SIDE = 256  # Pixels. At level n, a pixel is 2**n of the map's units
_RIM = 12  # Pixels beyond each edge, so that the blur leaves no seam
_CLOSEST_CONTOURS = 8.0  # Pixels, on all but the steepest ground
_MOST_CONTOURS = 150
_SHADOW, _LIGHT = np.array([112.0, 122, 124]), np.array([253.0, 252, 245])


class Tiles:
    def __init__(self, job: EditorJob, package: RoadPackage | None) -> None:
        self._dem = dem = job.dem
        west, south, east, north = dem.bounds
        self._frame = dem.frame_at(west, south)
        self.units = PrintedUnits(**vars(units_on(self._frame, job.settings)))
        self._finest = math.floor(math.log2(dem.cell_size / dem.metres_per_unit / 4))
        widest = max(east - west, north - south)
        self._coarsest = max(math.ceil(math.log2(widest / SIDE)), self._finest)
        middle = np.array([west + east, south + north]) / 2
        self._slope = self._usual_slope(np.array(package.frame.origin) if package else middle)
        self._shapes = SiteShapes(job, self._frame)
        self._readers = threading.Semaphore(2)
        self.tile = lru_cache(maxsize=256)(self._tile)

    def description(self) -> dict[str, Any]:
        levels = range(self._finest, self._coarsest + 1)
        return {
            "bounds": self._dem.bounds,
            "origin": self._frame.origin,
            "side": SIDE,
            "finest": self._finest,
            "coarsest": self._coarsest,
            "intervals": list(map(self._interval, levels)),
            **self._shapes.description(),
        }

    def height_at(self, x: float, y: float) -> float | None:
        heights = overview(self._dem, np.array([[x, y]]), 0.0)
        return None if heights is None else float(heights[0])

    def _usual_slope(self, place: Floats) -> float:
        """One for the whole map, so that neighbouring tiles have the same contours."""
        spacing = max(5.0, self._dem.cell_size)
        steps = np.arange(-60, 61) * spacing / self._dem.metres_per_unit
        heights = overview(self._dem, place + np.stack(np.meshgrid(steps, steps), axis=-1), spacing)
        slopes = np.hypot(*np.gradient(heights, spacing)) if heights is not None else np.empty(0)
        known = slopes[np.isfinite(slopes)]
        return max(float(np.percentile(known, 70)), 0.08) if known.size else 0.3

    def _interval(self, level: int) -> float:
        """In the unit that heights are shown in."""
        rise = self._slope * _CLOSEST_CONTOURS * 2.0**level * self._dem.metres_per_unit
        return round_step(max(rise, 0.25) / self.units.metres_per_length)

    def _tile(self, level: int, column: int, row: int) -> dict[str, Any]:
        """Lines are in pixels, east and north of its south-west corner."""
        if not self._finest <= level <= self._coarsest or max(abs(column), abs(row)) > 1e7:
            raise InputError("the map has no such tile")
        pixel = 2.0**level * self._dem.metres_per_unit
        corner = np.array([column, row]) * SIDE * pixel
        with self._readers:
            heights = self._heights(corner, pixel)
            shapes = self._shapes.within(corner, pixel, SIDE)
            if heights is None or np.isnan(heights).all():
                return {"relief": None, "contours": [], "isUnread": heights is None, **shapes}
            heights = blurred(heights, min(max(self._dem.cell_size / pixel / 2, 0.5), 4.0))
            colours = _shaded(heights[_RIM:-_RIM, _RIM:-_RIM], pixel)
            self._shapes.tint(colours, corner, pixel)
            contours = self._contours(heights, self._interval(level))
        return {"relief": _png(colours), "contours": contours, "isUnread": False, **shapes}

    def _heights(self, corner: Floats, pixel: float) -> Floats | None:
        """At the corners of the pixels, in rows from the south."""
        steps = np.arange(-_RIM, SIDE + _RIM + 1) * pixel
        places = corner + np.stack(np.meshgrid(steps, steps), axis=-1)
        return overview(self._dem, self._frame.to_map(places), pixel)

    def _contours(self, heights: Floats, interval: float) -> list[dict[str, Any]]:
        shown = blurred(heights, 1.2)[_RIM:-_RIM:2, _RIM:-_RIM:2] / self.units.metres_per_length
        if np.isnan(shown).all():
            return []
        axis = np.arange(0.0, SIDE + 1, 2)
        tracer = contourpy.contour_generator(axis, axis, shown, line_type="Separate")
        levels = multiples(interval, np.nanmin(shown), np.nanmax(shown))
        if len(levels) > _MOST_CONTOURS:  # A cliff, or a stray height
            levels = np.unique(np.round(shown[np.isfinite(shown)] / interval / 5)) * 5 * interval
        found = []
        for level in levels[:_MOST_CONTOURS].tolist():
            lines = simplified([line for line in tracer.lines(level) if len(line) > 1], 0.15)
            found.append(
                {
                    "height": round(level, 3),
                    "isIndex": round(level / interval) % 5 == 0,
                    "lines": [line.round(1).ravel().tolist() for line in lines],
                }
            )
        return found


def _shaded(heights: Floats, pixel: float) -> Floats:
    """Red, green, blue and opacity. It is lit from the north-west, and pale enough to draw on."""
    east = ndimage.convolve(heights, [[0.5, -0.5], [0.5, -0.5]])[:-1, :-1] / pixel
    north = ndimage.convolve(heights, [[0.5, 0.5], [-0.5, -0.5]])[:-1, :-1] / pixel
    light = (1 + (east - north) / math.sqrt(2)) / np.sqrt(2 * (1 + east**2 + north**2))
    tone = np.clip(0.76 + 0.95 * (np.nan_to_num(light) - math.sqrt(0.5)), 0.0, 1.0)
    colours = _SHADOW + tone[..., None] * (_LIGHT - _SHADOW)
    return np.dstack([colours, 255 * np.isfinite(light)])


def _png(colours: Floats) -> str:
    encoded = io.BytesIO()
    Image.fromarray(colours[::-1].astype(np.uint8)).save(encoded, "PNG", compress_level=1)
    return "data:image/png;base64," + base64.b64encode(encoded.getvalue()).decode()
