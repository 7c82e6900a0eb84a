"""What a network must reach, and from where."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from forestroadcore.cost.model import search_model
from forestroadcore.errors import InputError
from forestroadcore.networks.branches import Branch, Landing, Traffic, Unreached
from forestroadcore.networks.junctions import junction_starts
from forestroadcore.networks.layouts.estimates import Estimates, estimates_of
from forestroadcore.networks.old_roads import OldRoads
from forestroadcore.networks.standards import spur_settings, with_timber
from forestroadcore.networks.trunks import TrunkRoad
from forestroadcore.routing.estimates.plane_section import plane_section
from forestroadcore.routing.estimates.site import travel_cost
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats
from forestroadcore.terrain.site import Site

_ROUNDING = 0.1  # Metres


@dataclass(frozen=True, eq=False)
class Harvest:
    settings: Settings
    site: Site  # Coarse, and over all of it
    roads: shapely.Geometry  # The centrelines of the existing roads
    roads_name: str
    trunks: list[TrunkRoad]  # Their parts on the site
    # The landings that each pad serves. The first gives the pad its place.
    pads: list[tuple[Landing, ...]] = field(default_factory=list)
    roadside: list[Landing] = field(default_factory=list)
    unreached: list[Unreached] = field(default_factory=list)
    old_roads: OldRoads | None = None  # The existing ones, if they have been assessed

    @property
    def volumes(self) -> list[float]:
        """Of timber, by pad."""
        return [sum(landing.volume for landing in pad) for pad in self.pads]

    def loads_on_old_roads(self, traffic: Traffic) -> tuple[Floats, Floats]:
        """The places where timber comes onto existing roads, and the m3 at each."""
        firsts = [branch for branch in traffic.branches if branch.junction.trunk is None]
        beside = [shapely.shortest_line(self.roads, one.shape).coords[0] for one in self.roadside]
        timber = [*map(traffic.most_volume, firsts), *(one.volume for one in self.roadside)]
        starts = [*(branch.design.points[0] for branch in firsts), *beside]
        return np.reshape(starts, (-1, 2)), np.array(timber, float)

    def total_cost(self, traffic: Traffic) -> float:
        """With the estimate for the old roads that it uses."""
        old = self.old_roads
        return traffic.total_cost + (old.cost(*self.loads_on_old_roads(traffic)) if old else 0.0)

    def upgrading_from(self, start: Floats) -> float:
        """The share of it that a road which starts there is expected to bear."""
        return float(self.old_roads.ways_out(start).upgrading[0]) if self.old_roads else 0.0

    def cost_of(self, branch: Branch) -> float:
        """With that share, and without haul."""
        is_first = branch.junction.trunk is None
        return branch.cost + (self.upgrading_from(branch.design.points[0]) if is_first else 0.0)

    def road_name(self, pad: int) -> str:
        return f"Road to {self.pads[pad][0].name}"

    def add(self, landings: list[Landing]) -> list[str]:
        """Give each a pad, a share in one, or a place at the roadside. Return notices."""
        # The landing with the least room gives a shared pad its place.
        notices = [self._add(one) for one in sorted(landings, key=lambda one: one.shape.area)]
        order = [landing.name for landing in landings]
        self.pads.sort(key=lambda pad: order.index(pad[0].name))
        self.roadside.sort(key=lambda landing: order.index(landing.name))
        return [notice for notice in notices if notice]

    def _add(self, landing: Landing) -> str | None:
        pad = self.settings.landing
        if landing.shape.distance(self.roads) < pad.length:
            # It is listed at the part that the road serves, which may be far from its middle.
            beside = landing.shape & self.roads.buffer(pad.length)
            self.roadside.append(replace(landing, shape=beside) if beside.area else landing)
            return f"{landing.name} lies beside an existing road, so it gets no road and no pad."
        # A pad may go anywhere in its own landing, and must serve this one from wherever it goes.
        # A polygon with room of its own is served only by a pad in it.
        within = max(pad.length + pad.width - math.sqrt(landing.shape.area / math.pi), _ROUNDING)
        served_from = landing.shape.buffer(within)
        for n, (first, *others) in enumerate(self.pads):
            if served_from.covers(first.shape):
                self.pads[n] = (first, *others, landing)
                return f"{landing.name} lies so near to {first.name} that it shares its pad."
        self.pads.append((landing,))
        return None


def estimates_for(harvest: Harvest) -> Estimates:
    settings, ground = harvest.settings, harvest.site.ground
    middle = ground.corners.mean(axis=0)
    for strict in (True, False):
        starts = junction_starts(
            harvest.trunks, ground, settings, middle, strict=strict, old_roads=harvest.old_roads
        ).places
        if len(starts):
            break
    else:
        raise InputError(f"the DEM has no data under the roads of {harvest.roads_name}")
    shapes = [_ends_within(pad[0].shape, settings) for pad in harvest.pads]
    model, bare = search_model(harvest.site, with_timber(settings, 0.0)), Site(ground)
    pad = settings.landing.width, settings.landing.length
    starts, volumes = np.unique(starts, axis=0), np.array(harvest.volumes)
    found = estimates_of(model, starts, shapes, volumes, pad, by_start=bool(harvest.old_roads))
    haul = travel_cost(search_model(bare, with_timber(settings, 1.0)).layers, 0.0, 0.0)
    if settings.network.spur_volume is None:
        return replace(found, haul=haul)
    spur = search_model(bare, spur_settings(settings))
    share = plane_section(spur).per_metre / plane_section(model).per_metre
    return replace(found, haul=haul, spur_volume=settings.network.spur_volume, spur_share=share)


def _ends_within(shape: shapely.Geometry, settings: Settings) -> shapely.Geometry:
    """Where a road may end so that its pad lies in a polygon, or as far in as there is room."""
    pad = settings.landing
    radius = math.hypot(pad.length + settings.section.turnout_taper, pad.width / 2)
    cores = (shape.buffer(-share * radius) for share in np.linspace(1, 0.1, 10))
    return next((core for core in cores if not core.is_empty), shape)
