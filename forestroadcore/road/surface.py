"""The ground once the earthwork is done, before the surfacing goes on."""

import numpy as np

from forestroadcore.cost.priced_road import PricedRoad
from forestroadcore.drainage.pipes import DitchBlock, HollowFill, InletBasin, OutletDitch
from forestroadcore.road.structures.dips import dip_at
from forestroadcore.section.finished_ground import list_surface
from forestroadcore.tables import Floats

_SECTION_SPACING = 1.0  # Metres
_AT_THE_FACE = 0.002  # Of an abutment, where the fill ends sheer

_Shaped = HollowFill | DitchBlock | OutletDitch | InletBasin


class FinishedSurface:
    def __init__(self, road: PricedRoad) -> None:
        self._sections = road.sections_at(surface_stations(road))
        self._layers = road.layers
        self._fills: list[_Shaped] = [
            *road.hollow_fills,
            *(pipe.block for pipe in road.pipes if pipe.block),
        ]
        self._holes: list[_Shaped] = [
            *road.outlet_ditches,
            *(p.inlet_basin for p in road.pipes if p.inlet_basin),
        ]
        self._bounds = [one.surroundings.bounds for one in (*self._fills, *self._holes)]

    def heights(self, places: Floats) -> Floats:
        sections, heights = self._sections, np.empty(len(places))
        columns = np.array(places.T, float, order="C")
        list_surface(sections.ground, sections.rows, sections.sides, columns, heights)
        if self._layers.terms.has_old_road:
            heights = self._with_old_rock(places, heights)
        return self.with_structures(places, heights)

    def _with_old_rock(self, places: Floats, heights: Floats) -> Floats:
        """Where the old roadbed is kept, nothing is dug."""
        from scipy.spatial import KDTree

        sections, terms, heights = self._sections, self._layers.terms, heights.copy()
        on_bed = np.flatnonzero(self._layers.old_edge.sample(*places.T) < 0)
        apart, nearest = KDTree(sections.places(0.0)).query(places[on_bed])
        rows, (x, y) = sections.rows[nearest], places[on_bed].T
        is_right = (x - rows.x) * rows.sin > (y - rows.y) * rows.cos
        dug = sections.ground.sample(x, y) - heights[on_bed]
        rock = np.minimum(terms.old_surfacing, sections.templates.surfacing_depth[nearest])
        is_kept = apart < sections.sides.shoulder[nearest, is_right.astype(int)]
        heights[on_bed] += np.where(is_kept & (dug > 0) & (dug <= rock + terms.trimming), dug, 0)
        return heights

    def with_structures(self, places: Floats, heights: Floats) -> Floats:
        """These heights, with the basins, outlet ditches, blocks and hollow fills made in them."""
        (x, y), heights = np.array(places.T, order="C"), heights.copy()
        shaped = zip((*self._fills, *self._holes), self._bounds, strict=True)
        for n, (one, (west, south, east, north)) in enumerate(shaped):
            near = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
            if len(near):
                kept = np.maximum if n < len(self._fills) else np.minimum
                heights[near] = kept(heights[near], one.heights(places[near]))
        return heights


def surface_stations(road: PricedRoad, spacing: float = _SECTION_SPACING) -> Floats:
    """With each abutment, and the trough and crest of each overflow dip."""
    stations = [road.alignment.stations(spacing)]
    for one in road.structures:
        if one.kind == "bridge":
            halves = one.length / 2 - np.array([0, _AT_THE_FACE])
            stations.append(one.station + np.append(-halves, halves))
        elif one.overflow:
            stations.append(dip_at(road, one.station).stations)
    return np.unique(np.clip(np.concatenate(stations), 0, road.length))
