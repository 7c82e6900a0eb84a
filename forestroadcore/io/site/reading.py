"""A job's site layers, read for the ground round one road."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from forestroadcore.errors import InputError
from forestroadcore.io.dem.reading import Dem
from forestroadcore.io.input_paths import split_layer
from forestroadcore.io.site.features import pits_of, streams_of, without_copies, zones_of
from forestroadcore.io.site.soils import is_raster, soil_areas, soil_cells
from forestroadcore.io.vectors.layers import parts_of
from forestroadcore.io.vectors.reading import read_features
from forestroadcore.road.frame import Frame
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats
from forestroadcore.terrain import draws, flow
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.old_road import OldPipe, OldRoad
from forestroadcore.terrain.site_layers import SiteLayers, Stream, Zone

# Words by which a layer is known among several in one file
_NAMED_LIKE = {
    "soils": ("soil", "material", "geolog", "rock"),
    "avoid": ("avoid", "nogo", "no-go", "no_go", "forbid"),
    "streams": ("stream", "creek", "river", "hydro", "flowline", "watercourse", "cours"),
    "pits": ("pit", "borrow", "waste", "quarr"),
}
# Metres beyond the ground: a buffer may reach in from outside, and a pit lie far off.
_BEYOND = {"soils": 0.0, "avoid": 5000.0, "streams": 0.0, "pits": 200_000.0}
TRACING_TILE = 500.0  # Catchments are traced in whole tiles, so that like roads get like draws
_SAME_STREAM = 15.0
_MOST_TRACED = 3
_traced: dict[tuple[object, ...], flow.Flow] = {}  # The last used comes last


def read_site_layers(
    paths: Mapping[str, Sequence[Any]], dem: Dem, frame: Frame, ground: Ground, settings: Settings
) -> tuple[SiteLayers | None, list[str]]:
    """`paths` are by role: "soils", "avoid", "streams" and "pits"."""
    old_road = old_road_in(settings, frame)
    if not (any(paths.values()) or settings.streams.from_dem or settings.avoid.drawn or old_road):
        return None, []
    near = shapely.box(ground.west, ground.south, ground.east, ground.north)
    found = SiteLayers(zones=tuple(drawn_zones(settings, frame)), old_road=old_road)
    notices: list[str] = []
    for role, path in ((key, one) for key in paths for one in paths[key]):
        if role == "soils" and is_raster(*(source := split_layer(path))):
            cells, said = soil_cells(*source, dem.placement, frame, near, settings)
            found, notices = replace(found, soil_raster=cells), notices + said
            continue
        reach = np.reshape(near.buffer(_BEYOND[role], join_style="mitre").bounds, (2, 2))
        around = replace(dem.placement, bounds=shapely.multipoints(frame.to_map(reach)).bounds)
        layer = read_features(path, around, _NAMED_LIKE[role]).in_frame(frame)
        is_near = bool(layer.features)
        if role == "soils":
            found = replace(found, soils=soil_areas(layer, settings))
        elif role == "avoid":
            zones = [zone for zone in zones_of(layer, settings) if zone.shape.intersects(near)]
            found, is_near = replace(found, zones=(*found.zones, *zones)), bool(zones)
        elif role == "streams":
            found = replace(found, streams=(*found.streams, *streams_of(layer, settings, near)))
        else:
            pits, said = without_copies([*found.pits, *pits_of(layer, settings)])
            found, notices = replace(found, pits=pits), notices + said
        notices += layer.notices + [f"Nothing in {layer.name} lies near the road."] * (not is_near)
    if settings.streams.from_dem:
        unmapped = _draws(dem, frame, near, found.streams, settings)
        found = replace(found, streams=(*found.streams, *unmapped))
    return found, notices


def old_road_in(settings: Settings, frame: Frame) -> OldRoad | None:
    if not len(bed := np.array(settings.existing.roadbed)):
        return None
    bed[:, :2] = frame.to_local(bed[:, :2])
    pipes = (
        OldPipe._make([*frame.to_local((x, y)), diameter, length or np.nan])
        for x, y, diameter, length in settings.existing.pipes
    )
    return OldRoad(bed, tuple(pipes))


def drawn_zones(settings: Settings, frame: Frame) -> Iterator[Zone]:
    for number, corners in enumerate(settings.avoid.drawn, 1):
        area = shapely.make_valid(shapely.Polygon(frame.to_local(corners))).buffer(0)
        if area.is_empty:
            raise InputError(f"drawn area {number} encloses no ground; give it three corners apart")
        yield Zone(f"Drawn area {number}", area)


def read_flow(
    dem: Dem,
    frame: Frame,
    ends: Floats,
    ground: Ground,
    reach: float,
    run: str = "",
    old_road: OldRoad | None = None,
) -> flow.Flow:
    """Traced round a road's ends, so that it is the same for the search and for the stored road.

    The roads of one `run`, whose ground cannot change, share what has been traced.
    """
    low = np.minimum(ends.min(axis=0) - reach, (ground.west, ground.south))
    high = np.maximum(ends.max(axis=0) + reach, (ground.east, ground.north))
    corners = np.array([low, high])
    if old_road:
        natural = old_road.taken_off(coarse_ground(dem, frame, corners, 0.0))
        return flow.trace_flow(natural).around(ground)
    key = run, frame.origin, _whole_tiles(frame, corners, 0.0).tobytes()
    traced = _traced.pop(key, None) or flow.trace_flow(coarse_ground(dem, frame, corners, 0.0))
    if run:
        _traced[key] = traced
        for oldest in [*_traced][:-_MOST_TRACED]:
            del _traced[oldest]
    return traced.around(ground)


def coarse_ground(dem: Dem, frame: Frame, points: Floats, reach: float) -> Ground:
    """In whole tiles round some local points, so that its cells are the same for any of them."""
    return dem.read(frame, _whole_tiles(frame, points, reach), 0.0, cell_size_m=flow.CELL).ground


def _whole_tiles(frame: Frame, points: Floats, reach: float) -> Floats:
    tile = TRACING_TILE / frame.metres_per_unit
    low, high = frame.to_map([points.min(axis=0) - reach, points.max(axis=0) + reach]) / tile
    return frame.to_local([np.floor(low) * tile, np.ceil(high) * tile])


def _draws(
    dem: Dem, frame: Frame, near: shapely.Geometry, mapped: Sequence[Stream], settings: Settings
) -> list[Stream]:
    wider = coarse_ground(
        dem, frame, np.reshape(near.bounds, (2, 2)), settings.streams.catchment_reach
    )
    known = shapely.MultiLineString([stream.line for stream in mapped]).buffer(_SAME_STREAM)
    shapely.prepare(known)
    streams = []
    for draw in draws.find_draws(wider, settings.streams.least_catchment):
        if draw.line.intersects(near):
            lines = parts_of(draw.line - known) if known.intersects(draw.line) else [draw.line]
            streams += [replace(draw, line=line) for line in lines if line.length > 0]
    return streams
