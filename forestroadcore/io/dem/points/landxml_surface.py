"""A LandXML surface as the one tile of a DEM. Its own triangles are kept, and so its breaklines."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from pyproj import CRS

from forestroadcore.errors import InputError
from forestroadcore.io.coordinate_systems import metres_per_unit, site_grid
from forestroadcore.io.dem.points.triangles import (
    Triangles,
    mend_wild_points,
    sample_triangles,
    sides_of,
)
from forestroadcore.io.dem.rasters import Raster
from forestroadcore.io.designs.landxml_document import (
    numbers,
    opened_landxml,
    stated_crs_of,
    units_of,
)
from forestroadcore.tables import Floats
from forestroadcore.units import LENGTHS, is_alike

MAX_SPAN = 100_000.0  # Metres
CELL, FINE_CELL = 0.5, 0.25  # Metres

_FINE_TRIANGLE, _MAX_FINE_CELLS = 5.0, 100e6


@dataclass(frozen=True, eq=False, kw_only=True)
class SurfaceRaster(Raster):
    points: Floats = field(repr=False)  # Column, row and height
    triangles: Triangles = field(repr=False)

    def read(self, top: int, left: int, rows: int, columns: int, band: int = 1) -> Floats:
        return sample_triangles(self.points, self.triangles, top, left, rows, columns)[0]


def surface_raster(path: Path, chosen: str | None, given: CRS | None) -> SurfaceRaster:
    """The surface of that name, or the only one. `given` is for a file that states no CRS."""
    with opened_landxml(path, "surface or a DEM") as root:
        surface, notices = _choose(root, chosen, path.name)
        points, triangles = _mesh_of(surface)
        unit, height_unit = units_of(root)
    is_site = given is not None and given.is_engineering
    crs = stated_crs_of(root) or (site_grid(unit if unit > 0.2 else 1) if is_site else given)
    map_unit = metres_per_unit(crs) if crs else unit
    # Programs often call survey feet "foot". Converting would shift a state plane by metres.
    points[:, :2] *= 1 if is_alike(unit, map_unit) else unit / map_unit
    return mesh_raster(
        path.name,
        points,
        triangles,
        crs,
        (map_unit, height_unit),
        notices,
        f"the surface '{_name_of(surface)}' in ",
    )


def mesh_raster(
    name: str, points: Floats, triangles: Triangles, crs: CRS | None, units: tuple[float, float],
    notices: list[str], what: str = "",
) -> SurfaceRaster:  # fmt: skip
    """`units` are the metres in those of the map and of the heights."""
    map_unit, height_unit = units
    spans, sides = np.ptp(points[:, :2], axis=0) * map_unit, sides_of(points, triangles)[0]
    if spans.max() > MAX_SPAN:
        raise InputError(
            f"the surface in {name} is {spans.max() / 1000:,.0f} km across, over the limit "
            f"of {MAX_SPAN / 1000:g} km; remove its stray points, or export only the road's area"
        )
    is_fine = np.median(sides) * map_unit < _FINE_TRIANGLE
    cell = FINE_CELL if is_fine and spans.prod() / FINE_CELL**2 < _MAX_FINE_CELLS else CELL
    mended = mend_wild_points(points, triangles, sides * map_unit, height_unit)[:, :2]
    steps = np.array([1, -1]) * float(f"{cell / map_unit:.2g}")
    points[:, :2] /= steps
    left, top = corner = points[:, :2].min(axis=0).round()
    points[:, :2] -= corner
    columns, rows = np.maximum(points[:, :2].max(axis=0).round(), 2).astype(int).tolist()
    to_map = np.array([(steps[0], 0, left * steps[0]), (0, steps[1], top * steps[1]), (0, 0, 1)])
    notices = [*notices, f"Sampled {what}{name} on cells of {cell} m."]
    return SurfaceRaster(
        name=name, wkt=crs.to_wkt() if crs else None, notices=tuple(notices),
        unit=next(symbol for symbol, size in LENGTHS.items() if math.isclose(size, height_unit)),
        rows=rows, columns=columns, to_map=to_map, points=points, triangles=triangles,
        wild_points=set(map(tuple, mended)),
    )  # fmt: skip


def _name_of(surface: Element) -> str:
    return " ".join(surface.get("name", "").split())[:80]


def _choose(root: Element, chosen: str | None, file_name: str) -> tuple[Element, list[str]]:
    surfaces = list(root.iter("Surface"))
    if not surfaces:
        raise InputError("there is no Surface; give the ground first, and the alignment second")
    names = ", ".join(f"'{_name_of(surface)}'" for surface in surfaces[:12])
    if chosen is not None:
        wanted = " ".join(chosen.split()).casefold()
        found = [s for s in surfaces if _name_of(s).casefold() == wanted]
    else:
        found = [s for s in surfaces if len(surfaces) == 1 or s.get("state") == "existing"]
    if len(found) != 1:
        raise InputError(
            f"its surfaces are {names}; name the existing ground, as "
            f'"{file_name}|layername={_name_of(surfaces[0])}"'
        )
    notices = []
    if chosen is None and len(surfaces) > 1:
        notices.append(f"{file_name} holds the surfaces {names}; took the one marked as existing.")
    if found[0].get("state") == "proposed":
        notices.append(f"The surface in {file_name} is marked as proposed, not as existing ground.")
    return found[0], notices


def _mesh_of(surface: Element) -> tuple[Floats, Triangles]:
    """Only the points of visible faces, east first."""
    texts = {p.get("id", "").strip(): p.text for p in surface.iterfind("Definition/Pnts/P")}
    if len(texts) < sum(1 for _ in surface.iterfind("Definition/Pnts/P")):
        raise InputError("two points of the surface have the same id; export it again")
    used: dict[str, int] = {}
    corners: list[int] = []
    for face in surface.iterfind("Definition/Faces/F"):
        if face.get("i", "").strip() in ("1", "true"):  # Outside the boundary, or in a void
            continue
        ids = (face.text or "").split()
        if len(ids) not in (3, 4) or not all(one in texts for one in ids):
            raise InputError(
                f"the face '{' '.join(ids)[:40]}' does not name 3 or 4 of the surface's points; "
                "export it again"
            )
        a, b, c, *fourth = (used.setdefault(one, len(used)) for one in ids)
        corners += [a, b, c, a, c, *fourth] if fourth else [a, b, c]
    if not corners:
        raise InputError("the surface has no visible faces; export it with its points and faces")
    rows = [numbers(texts[one], f"point {one[:20]} of the surface", 3)[:3] for one in used]
    points = np.ascontiguousarray(np.array(rows)[:, [1, 0, 2]])
    return points, np.array(corners, np.int64).reshape(-1, 3)
