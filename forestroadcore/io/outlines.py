"""A road's lines and areas on the map."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike

from forestroadcore.compiled import Floats
from forestroadcore.earthwork.measured_sections import Sections
from forestroadcore.io.frame import Frame
from forestroadcore.io.road_package import RoadPackage

_VERTEX_SPACING = 0.9  # In plan, so that vertices are within 1 m along the steepest slope too
_UNIT_NAMES = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937}


def unit_name(metres_per_unit: float) -> str:
    for name, metres in _UNIT_NAMES.items():
        if math.isclose(metres, metres_per_unit, rel_tol=1e-7):
            return name
    return f"{metres_per_unit:.9g} m"


def on_map(frame: Frame, places: ArrayLike, heights: ArrayLike) -> Floats:
    """(x, y, z) in the DEM's coordinates and units."""
    return np.column_stack([frame.to_map(places), frame.to_map_height(heights)])


def centerline(package: RoadPackage, stations: ArrayLike | None = None) -> Floats:
    """(x, y, z) on the map, at the stations given or all along the road."""
    alignment = package.road.alignment
    at = alignment.stations(_VERTEX_SPACING) if stations is None else np.asarray(stations, float)
    x, y, _ = alignment.locate(at)
    return on_map(package.frame, np.column_stack([x, y]), alignment.height(at))


def catch_lines(frame: Frame, sections: Sections) -> tuple[Floats, Floats]:
    """(x, y, z) on the map of the left and of the right catch points."""
    left, right = sections.left, sections.right
    return (
        on_map(frame, sections.places(-left.catch), left.catch_height),
        on_map(frame, sections.places(right.catch), right.catch_height),
    )


def footprint(package: RoadPackage) -> shapely.MultiPolygon:
    """The area between the catch lines, on the map."""
    left, right = catch_lines(package.frame, package.road.sections)
    parts = shapely.get_parts(shapely.union_all(_bands(left[:, :2], right[:, :2])))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])


def _bands(left: Floats, right: Floats) -> list[shapely.Geometry]:
    """Valid polygons that cover the band: it is halved wherever its outline crosses itself."""
    whole = shapely.Polygon(np.vstack([left, right[::-1]]))
    if whole.is_valid:
        return [whole]
    if len(left) == 2:
        return list(shapely.get_parts(shapely.make_valid(whole)))
    half = len(left) // 2
    return _bands(left[: half + 1], right[: half + 1]) + _bands(left[half:], right[half:])
