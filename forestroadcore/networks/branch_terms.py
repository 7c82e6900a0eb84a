"""From a priced road to a branch of a network."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from forestroadcore.cost.priced_road import PricedRoad
from forestroadcore.cost.turning_place import cost_of_turning_place
from forestroadcore.geometry.junction import junction_shape
from forestroadcore.networks.branches import Branch, Junction, Landing
from forestroadcore.networks.junction_holds import trunk_of
from forestroadcore.networks.trunks import TrunkRoad
from forestroadcore.settings.model import Settings
from forestroadcore.terrain.site import Site


class BranchTerms(NamedTuple):
    name: str
    landings: tuple[Landing, ...]
    trunks: Sequence[TrunkRoad]  # The network's roads that it may leave
    is_draft: bool = False

    def branch(self, road: PricedRoad, settings: Settings, laid: TrunkRoad | None = None) -> Branch:
        """The road that was found, as the network sees it."""
        shape, section = junction_shape(settings), settings.section
        trunk = None if settings.junction.trunk_is_built else trunk_of(road.design, self.trunks)
        junction = Junction(
            trunk=trunk.name if trunk else None,
            station=trunk.nearest(road.design.points[0])[0] * trunk.step if trunk else 0.0,
            angle=math.degrees(shape.angle),
            trunk_grade=100 * shape.trunk_grade,
            grade=100 * float(road.alignment.grade(0.0)),
            turning_radius=abs(shape.flare),
            has_pipe=any(found.is_in_trunk_ditch for found in road.structures),
        )
        laid = laid or TrunkRoad.designed(self.name, road, settings, is_draft=self.is_draft)
        return Branch(
            road=replace(laid, way_out=trunk.way_out + junction.station if trunk else 0.0),
            design=road.design,
            landings=self.landings,
            junction=junction,
            standard=settings.standard,
            length=road.length,
            cost=road.total_cost - road.transport_cost,
            haul_cost=road.transport_cost / (settings.transport.timber_volume or 1.0),
            pad_size=(section.turnaround_width, section.turnaround_length),
        )

    def branch_with_pad(self, road: PricedRoad, site: Site, settings: Settings) -> Branch | None:
        """None if the road has no room for its pad."""
        for pad in (found for found in road.structures if found.kind == "turnaround"):
            ends = road.sections_at(pad.station + pad.length * np.linspace(-0.5, 0.5, 9))
            outline = [*ends.places(-ends.left.edge), *ends.places(ends.right.edge)[::-1]]
            cost = cost_of_turning_place(road, site, settings)
            return replace(self.branch(road, settings), pad=shapely.Polygon(outline), pad_cost=cost)
        return None
