"""The site layers and timber transport as kernels read them.

A job with none of them has tables too, of common earth everywhere, so every job is priced one way.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forestroadcore.compiled import inner_kernel
from forestroadcore.tables import Byte, Float32, Row, Table, as_row, rows
from forestroadcore.terrain.ground import Ground

FAR = 100  # Metres: no distance on the grid is greater
NO_ROCK = 1000.0
NO_OLD_ROAD = Ground.of(np.full((2, 2), np.nan), 0, 0, 1, 1)
BUCKET = 20.0  # The side of a square of the stream index, which also lists what is half as far off


class SiteCell(Row):
    """Rows run south to north. The cells on the edge stand for all the ground beyond."""

    clearance: Float32  # To forbidden ground; negative inside it
    price: Float32  # Per m2 of footprint
    mean_price: Float32  # Round the cell, for estimates that look only now and then
    rock_depth: Float32  # NO_ROCK for none
    delivery: Float32  # Share of the sediment let out here that reaches a stream
    crossing_cost: Float32  # A culvert's cost, spread over the metres of road beside its stream
    least_rise: Float32  # Of the road above the ground there, to cover that culvert
    material: Byte
    to_priced: Byte  # No more than the distance to priced or riparian ground


class MaterialRow(Row):
    surcharge: float  # On the job's excavation rate
    dig_factor: float  # All that a m3 of it costs, against common earth
    cut_slope: float
    fill_slope: float
    has_cut_slope: bool  # Of its own; otherwise it takes the section's
    has_fill_slope: bool
    fills: float  # The m3 of common earth that one of it replaces in a fill; 0 if it is unusable
    swell: float
    erodibility: float
    drain_spacing: float
    cohesion: float  # kPa
    friction: float  # The tangent of its angle
    rock: int  # The material below the depth to rock


class WallKind(Row):
    """The first is the buttress of a cut, and the others hold fills."""

    highest: float
    batter: float  # Horizontal per vertical
    footing: float  # The width of its base, in heights
    rock: float  # m3 for each m2 of face
    price: float  # Per m2 of face, without that rock
    whole_price: float  # With it


class Sized(Row):
    """The size and price of what carries water under the road."""

    diameter: float
    least_cover: float  # Over the pipe; at a structure that is designed apart, over the bed
    rate: float  # Per metre, or for all of such a structure. NaN is that of the usual pipe
    is_designed_apart: bool


class StreamPiece(Sized):
    """A straight piece of a stream. `cos` and `sin` are its course over a pipe's length."""

    x: float
    y: float
    east: float
    north: float
    cos: float
    sin: float
    stream: int
    flow: float  # Its design flood; NaN leaves that to the DEM's catchment
    width: float  # Of its channel; NaN leaves that to its flood
    has_fish: bool
    least_diameter: float  # That it is mapped with, or that a stream with no figures gets


class PitRow(Row):
    x: float
    y: float
    is_borrow: bool
    capacity: float
    price: float
    extra_haul: float


class Terms(NamedTuple):
    west: float  # x of the centres of the grid's first column
    south: float
    per_cell: float  # Cells in a metre
    charge_spacing: float = 1.0  # Along the road, between samples of priced ground
    margin: float = 0.0  # Kept from forbidden ground, for what lies between samples
    bed_search: float = 0.0
    shared_within: float = 0.0
    slope_reach: float = 0.0
    # Earth, by the m3 in place. Haul is per loose m3 and metre.
    haul: float = 0.0
    swell: float = 1.0
    excavation: float = 0.0
    waste: float = 0.0
    waste_distance: float = 0.0
    borrow: float = 0.0  # With its digging and haul
    sidecast_room: float = 0.0  # Per metre of road
    sidecast_slope: float = 0.0
    sidecast: float = 0.0
    # Trucks. A pace is seconds per metre; those of a truck are per unit of resistance.
    per_second: float = 0.0  # What one more second on every round trip costs
    least_pace: float = 0.0  # 0 where no timber is hauled
    curve_pace: float = 0.0  # Times the root of the curvature
    rolling: float = 0.0
    loaded_way: float = 1.0  # -1 where loaded trucks drive towards the start
    loaded_climb: float = 0.0
    loaded_descent: float = 0.0
    empty_climb: float = 0.0
    empty_descent: float = 0.0
    # Walls and blasted rock
    embedment: float = 0.0
    berm: float = 0.0
    uses_rock: bool = False
    riprap: float = 0.0  # The least, for each culvert
    # Stability
    least_safety: float = 0.0  # 0 where nothing is screened
    doubtful_safety: float = 0.0
    soil_depth: float = 0.0
    unit_weight: float = 0.0
    least_wetness: float = 0.0
    saturating_run: float = 1.0
    # Sediment
    sediment: float = 0.0  # Tonnes a year for each metre that a ditch falls
    per_tonne: float = 0.0  # What one more tonne in every year costs
    # A road that is already there
    has_old_road: bool = False
    old_surfacing: float = 0.0
    trimming: float = 0.0


class Layers(NamedTuple):
    terms: Terms
    cells: Table[Table[SiteCell]]
    materials: Table[MaterialRow]  # The first is common earth, which lies where no other does
    pits: Table[PitRow]
    streams: Table[StreamPiece]  # Bucket by bucket, so one may be listed many times
    buckets: NDArray[np.int32]  # By row and column: its first piece, and the one after its last
    walls: Table[WallKind]
    are_given: bool = True  # Otherwise the quick estimates need not look at them
    old_edge: Ground = NO_OLD_ROAD  # Metres to the roadbed of that road


def blank_cells(row_count: int, column_count: int) -> Table[Table[SiteCell]]:
    """Of common earth, far from all else."""
    cells = rows(SiteCell, row_count, column_count)
    cells.clearance, cells.to_priced, cells.least_rise, cells.rock_depth = (
        FAR,
        FAR,
        -np.inf,
        NO_ROCK,
    )
    return cells


NO_LAYERS = Layers(
    as_row(Terms(0.0, 0.0, 1.0)),
    blank_cells(2, 2),
    rows(MaterialRow, 1),
    rows(PitRow, 0),
    rows(StreamPiece, 0),
    np.zeros((0, 0, 2), np.int32),
    rows(WallKind, 0),
    are_given=False,
)


@inner_kernel
def cell_at(layers: Layers, x: float, y: float) -> SiteCell:
    """The cell nearest to a place."""
    terms, cells = layers.terms, layers.cells
    column = min(max((x - terms.west) * terms.per_cell + 0.5, 0.0), cells.shape[1] - 1.0)
    row = min(max((y - terms.south) * terms.per_cell + 0.5, 0.0), cells.shape[0] - 1.0)
    return cells[np.uint32(row), np.uint32(column)]
