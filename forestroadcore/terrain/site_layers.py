"""Soils, avoided ground, streams and pits as shapes, in local metres."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
import shapely
from numpy.typing import NDArray

from forestroadcore.terrain.old_road import OldRoad


class Grid(NamedTuple):
    """Square cells. Rows run south to north."""

    west: float  # Of the first column's outer edge
    south: float
    cell: float
    rows: int
    columns: int


class SoilRaster(Protocol):
    @property
    def materials(self) -> tuple[str, ...]: ...

    def on(self, grid: Grid) -> tuple[NDArray[np.int16], NDArray[np.float32]]:
        """Each cell's place in `materials`, or -1; and its depth to rock, or NaN."""


@dataclass(frozen=True)
class SoilArea:
    shape: shapely.Geometry
    material: str
    rock_depth: float = math.nan  # NaN for the material's own


@dataclass(frozen=True)
class Zone:
    name: str
    shape: shapely.Geometry
    price: float = math.inf  # Per m2 of footprint

    @property
    def is_forbidden(self) -> bool:
        return self.price == math.inf


@dataclass(frozen=True)
class Stream:
    """Its pipe is sized by the first that it has of a diameter, a class, a flow and a catchment."""

    line: shapely.LineString
    name: str = ""
    diameter: float = math.nan
    stream_class: str = ""
    catchment: float = math.nan  # Hectares
    is_from_dem: bool = False
    is_measured_on_dem: bool = False  # It is mapped, but its catchment is the DEM's
    leaves_dem: bool = False  # Its catchment does, so it is larger than was measured
    flow: float = math.nan  # Its design flood, in m3/s
    width: float = math.nan  # Bankfull
    has_fish: bool = False


@dataclass(frozen=True)
class Pit:
    """A borrow pit or a waste site. Volumes are in place, before digging."""

    name: str
    x: float
    y: float
    is_borrow: bool
    capacity: float = math.inf
    price: float = math.nan  # Per m3; NaN for the job's rate
    extra_haul: float = 0.0  # Beyond the straight line to the road
    radius: float = 0.0  # Of the pile on a waste site that the program has found


@dataclass(frozen=True, eq=False)
class SiteLayers:
    soils: tuple[SoilArea, ...] = ()  # Where they overlap, the smaller wins
    soil_raster: SoilRaster | None = None
    zones: tuple[Zone, ...] = ()
    streams: tuple[Stream, ...] = ()
    pits: tuple[Pit, ...] = ()
    old_road: OldRoad | None = None
    made: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)  # Grids, for reuse

    def riparian(self, width: float) -> shapely.Geometry:
        """The ground within `width` of a stream."""
        if ("riparian", width) not in self.made:
            lines = [stream.line for stream in self.streams]
            self.made["riparian", width] = shapely.union_all(shapely.buffer(lines, width))
        return self.made["riparian", width]
