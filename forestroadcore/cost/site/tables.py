"""From a site's shapes and a job's settings, the tables that kernels read."""

import math
import threading
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from forestroadcore.cost.items import annuity
from forestroadcore.geometry.sight import GRAVITY
from forestroadcore.settings.kernel_units import for_kernels
from forestroadcore.settings.model import Settings
from forestroadcore.settings.site import Material
from forestroadcore.tables import Table, as_row, as_table, rows
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.layer_tables import (
    FAR,
    NO_LAYERS,
    NO_OLD_ROAD,
    Layers,
    MaterialRow,
    PitRow,
    SiteCell,
    StreamPiece,
    Terms,
    WallKind,
    blank_cells,
)
from forestroadcore.terrain.site import Site
from forestroadcore.terrain.site_layers import Grid, Pit, SiteLayers

_MODEST_PRICE = 4.0  # Per m2, in m3 of excavation
_ONE_AT_A_TIME = threading.Lock()
_NO_GRID = Grid(0.0, 0.0, 1.0, 2, 2)


class Anywhere(NamedTuple):
    """The borrow or waste that has no place and no limit."""

    rate: float
    distance: float
    is_overflow: bool


def site_tables(site: Site, settings: Settings, section_spacing: float) -> Layers:
    layers, is_mapped = site.layers or SiteLayers(), site.layers or settings.says_what_the_ground_is
    grid, cells, streams, buckets = _NO_GRID, NO_LAYERS.cells, NO_LAYERS.streams, NO_LAYERS.buckets
    if is_mapped:
        shaping = settings.model_dump_json(
            include={"materials", "streams", "sediment", "section", "rates"}
        )
        key = (shaping, site.ground[1:], site.ground.heights.shape)
        with _ONE_AT_A_TIME:
            if key not in layers.made:
                layers.made[key] = _lay_out(layers, settings, site.ground)
        grid, cells, streams, buckets = layers.made[key]
    prices = [zone.price for zone in layers.zones if not zone.is_forbidden]
    prices.append(settings.rates.riparian / 1e4)
    terms = Terms(
        west=grid.west + grid.cell / 2,
        south=grid.south + grid.cell / 2,
        per_cell=1 / grid.cell,
        # The dearer the ground, the more the search would gain by slipping between samples.
        charge_spacing=2.5 if max(prices) <= _MODEST_PRICE * settings.rates.excavation else 1.25,
        # Catch lines wander between the search's sections, so it keeps farther off.
        margin=0.7 * grid.cell + 0.5 + 0.1 * section_spacing,
        bed_search=settings.streams.bed_search,
        shared_within=settings.streams.shared_within,
        slope_reach=settings.streams.slope_reach,
        embedment=settings.walls.embedment,
        berm=settings.walls.berm,
        uses_rock=settings.earthwork.use_blasted_rock,
        riprap=settings.drainage.riprap_per_culvert,
        has_old_road=layers.old_road is not None,
        old_surfacing=settings.existing.surfacing_depth,
        trimming=settings.existing.trimming,
        **for_kernels(Terms._fields, settings.stability)
        | {"least_safety": settings.stability.least_safety or 0.0},
    )
    terms = _with_trucks(_with_earth(terms, layers, settings), settings)
    sediment, upkeep = settings.sediment, settings.maintenance
    surface = 1.0 if settings.section.surfacing_depth else sediment.unsurfaced_factor
    terms = terms._replace(
        sediment=sediment.base_rate * surface / 1000,
        per_tonne=settings.rates.sediment * annuity(upkeep, upkeep.years_open),
    )
    materials, pits = _materials(settings), _pits(layers, settings)
    are_given = bool(is_mapped or settings.transport.timber_volume)
    kinds = [(*row[1:], row[5] + row[4] * settings.rates.wall_rock) for row in settings.walls.kinds]
    walls = as_table(WallKind, kinds)
    old = layers.old_road.edge_grid if layers.old_road else NO_OLD_ROAD
    return Layers(as_row(terms), cells, materials, pits, streams, buckets, walls, are_given, old)


def material_of(settings: Settings, name: str) -> Material:
    """With the job's own values where it has none."""
    material = settings.materials[name]
    usual = {
        "excavation": settings.rates.excavation,
        "cut_slope": settings.section.cut_slope,
        "fill_slope": settings.section.fill_slope,
        "shrinkage": settings.earthwork.shrinkage,
        "swell": settings.earthwork.swell,
    }
    return material.model_copy(
        update={k: v for k, v in usual.items() if getattr(material, k) is None}
    )


def pit_price(pit: Pit, settings: Settings) -> float:
    usual = settings.rates.borrow if pit.is_borrow else settings.rates.waste
    return usual if math.isnan(pit.price) else pit.price


def anywhere(layers: SiteLayers, settings: Settings, *, is_borrow: bool) -> Anywhere:
    """Where the job lists its own pits or sites, this is only for what they cannot take."""
    prices = [pit_price(pit, settings) for pit in layers.pits if pit.is_borrow == is_borrow]
    rate, earth = settings.rates.borrow if is_borrow else settings.rates.waste, settings.earthwork
    if prices:
        return Anywhere(max(rate, *prices), settings.pits.overflow_distance, True)
    return Anywhere(rate, earth.borrow_distance if is_borrow else earth.waste_distance, False)


def _with_earth(terms: Terms, layers: SiteLayers, settings: Settings) -> Terms:
    rates, swell, pits = settings.rates, settings.earthwork.swell, settings.pits
    borrow, waste = (anywhere(layers, settings, is_borrow=kind) for kind in (True, False))
    return terms._replace(
        haul=rates.haul / 1000,
        swell=swell,
        excavation=rates.excavation,
        waste=waste.rate,
        waste_distance=waste.distance,
        borrow=borrow.rate + rates.excavation + rates.haul / 1000 * swell * borrow.distance,
        sidecast_room=pits.sidecast,
        sidecast_slope=min(pits.sidecast_slope, settings.section.full_bench_slope or math.inf)
        / 100,
        sidecast=rates.sidecast,
    )


def _with_trucks(terms: Terms, settings: Settings) -> Terms:
    truck, geometry = settings.transport, settings.geometry
    if not truck.timber_volume:
        return terms
    yearly_trips = truck.timber_volume / truck.load / truck.years
    cornering = geometry.side_friction + geometry.superelevation / 100
    loaded, empty = truck.loaded_mass * GRAVITY, truck.empty_mass * GRAVITY  # kN
    discounted_trips = yearly_trips * annuity(settings.maintenance, truck.years)
    return terms._replace(
        per_second=discounted_trips * settings.rates.trucking / 3600,
        least_pace=3.6 / geometry.design_speed,
        curve_pace=(GRAVITY * cornering) ** -0.5,
        rolling=truck.rolling_resistance / 100,
        loaded_way=1.0 if geometry.haul_direction == "to-end" else -1.0,
        loaded_climb=loaded / truck.wheel_power,
        loaded_descent=loaded / truck.brake_power,
        empty_climb=empty / truck.wheel_power,
        empty_descent=empty / truck.brake_power,
    )


def _materials(settings: Settings) -> Table[MaterialRow]:
    names, rates = list(settings.materials), settings.rates
    table = rows(MaterialRow, len(names))
    for row, name in zip(table, names, strict=True):
        material = material_of(settings, name).model_dump()
        row.surcharge = material["excavation"] - rates.excavation
        dug = material["excavation"] + (0 if material["usable"] else rates.waste + rates.borrow)
        row.dig_factor = dug / rates.excavation if rates.excavation else 1.0
        row.fills = material["usable"] * material["shrinkage"] / settings.earthwork.shrinkage
        given = settings.materials[name]
        row.has_cut_slope, row.has_fill_slope = bool(given.cut_slope), bool(given.fill_slope)
        row.friction = math.tan(math.radians(material["friction_angle"]))
        row.rock = names.index(material["rock"])
        for key in ("cut_slope", "fill_slope", "swell", "erodibility", "drain_spacing", "cohesion"):
            row[key] = material[key]
    return table


def _pits(layers: SiteLayers, settings: Settings) -> Table[PitRow]:
    table = rows(PitRow, len(layers.pits))
    for n, pit in enumerate(layers.pits):
        price = pit_price(pit, settings)
        table[n] = (pit.x, pit.y, pit.is_borrow, pit.capacity, price, pit.extra_haul)
    return table


def _lay_out(
    layers: SiteLayers, settings: Settings, ground: Ground
) -> tuple[Grid, Table[Table[SiteCell]], Table[StreamPiece], NDArray[np.int32]]:
    from forestroadcore.drainage.streams.tables import index_pieces, lay_streams
    from forestroadcore.terrain import layer_grid

    riparian = layers.riparian(settings.streams.riparian_width)
    shapes = [item.shape for item in layers.soils] + [zone.shape for zone in layers.zones]
    shapes += [riparian, *(stream.line for stream in layers.streams)]
    window = shapely.box(ground.west, ground.south, ground.east, ground.north)
    if not layers.soil_raster:
        spanned = shapely.envelope(shapely.geometrycollections(shapes))
        window = window & spanned.buffer(FAR + 10, cap_style="square", join_style="mitre")
    grid = layer_grid.grid_over((0, 0, 2, 2) if window.is_empty else window.bounds)
    cells = blank_cells(grid.rows, grid.columns)
    layer_grid.lay_soils(layers, settings.materials, grid, cells)
    if forbidden := [zone.shape for zone in layers.zones if zone.is_forbidden]:
        layer_grid.lay_forbidden(forbidden, grid, cells)
    is_priced = np.zeros(cells.shape, bool)
    priced = [(zone.shape, zone.price) for zone in layers.zones if not zone.is_forbidden]
    for shape, price in [*priced, (riparian, settings.rates.riparian / 1e4)]:
        if not shape.is_empty:
            layer_grid.lay_price(shape, price, grid, cells, is_priced)
    layer_grid.lay_surroundings(is_priced, grid, cells)
    lay_streams(layers.streams, settings, ground, grid, cells)
    return grid, cells, *index_pieces(layers.streams, settings, grid)
