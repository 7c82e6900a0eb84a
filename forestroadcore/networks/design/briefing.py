"""What one road of a layout is given to go on, and what it may not do to the others."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from forestroadcore.networks.branches import Branch, Traffic
from forestroadcore.networks.design.trials import Brief, Way
from forestroadcore.networks.harvest import Harvest
from forestroadcore.networks.layouts.plans import PlannedRoad
from forestroadcore.networks.other_roads import shared_ground
from forestroadcore.networks.standards import SPUR, road_settings, with_timber
from forestroadcore.networks.trunks import TrunkRoad
from forestroadcore.settings.layers import combine
from forestroadcore.tables import Floats

_BEYOND_ITS_LENGTH = 300.0  # Roads much farther off than a road is long play no part in it
_A_SPECK = 1.0  # m2


@dataclass(frozen=True)
class Surroundings:
    harvest: Harvest
    planned: Sequence[PlannedRoad]
    branches: Mapping[int, Branch]  # The other roads so far, by pad
    reserves: bool = False  # The junctions of the roads still to come are settled

    def brief(
        self, planned: PlannedRoad, way: Way, number: int = 0, *, has_least_pad: bool = False
    ) -> Brief:
        settings = self.harvest.settings
        pad = settings.landing.width, settings.landing.length
        if has_least_pad:
            turning = settings.section.turnaround_width, settings.section.turnaround_length
            pad = min(pad[0], turning[0]), min(pad[1], turning[1])
        search = {"effort": "quick"} if way is Way.DRAFT else {}
        changes = {"hold": {"end_bearing": planned.end_bearing}, "search": search}
        settings = combine(road_settings(settings, planned.most_volume, pad).model_dump(), changes)
        # Drafts of one road in several layouts then have the same brief.
        volume = 2.0 ** round(np.log2(planned.volume)) if planned.volume else 0.0
        return Brief(
            self.harvest.road_name(planned.landing),
            self.harvest.pads[planned.landing],
            planned,
            way,
            number,
            with_timber(settings, volume),
            tuple(self.trunks_for(planned)),
            tuple(self._other_landings(planned)),
            np.reshape([*self._reserved(planned)] * self.reserves, (-1, 2)),
            self.harvest.old_roads,
        )

    def trunks_for(self, planned: PlannedRoad) -> Iterator[TrunkRoad]:
        """A spur that could not bear its timber too is only in its way."""
        traffic = Traffic([*self.branches.values()])
        most = self.harvest.settings.network.spur_volume
        for _, branch in sorted(self.branches.items()):
            road, spurs = branch.road, (r for r, _ in traffic.way_out(branch) if r.standard == SPUR)
            if most and any(traffic.most_volume(r) + planned.most_volume >= most for r in spurs):
                road = replace(road, is_free=np.zeros_like(road.is_free), is_open=(False, False))
            if road.nearest(planned.end)[1] < _in_play_within(planned):
                yield road

    def _to_come(self, planned: PlannedRoad) -> list[PlannedRoad]:
        designed = {planned.landing, *self.branches}
        return [other for other in self.planned if other.landing not in designed]

    def _reserved(self, planned: PlannedRoad) -> Iterator[Floats]:
        """The junctions that were drafted for the roads still to come."""
        for other in self._to_come(planned):
            if other.draft and other.after != planned.landing:
                yield other.draft.points[0]

    def _other_landings(self, planned: PlannedRoad) -> Iterator[tuple[str, Floats]]:
        for other in sorted(self._to_come(planned), key=lambda road: road.landing):
            if np.hypot(*(other.end - planned.end)) < _in_play_within(planned):
                yield self.harvest.pads[other.landing][0].name, other.end

    def fault(self, branch: Branch) -> str:
        """What it would do to the other roads; empty for nothing."""
        others, settings = [*self.branches.values()], self.harvest.settings
        for other in others:
            apart = np.hypot(*(other.road.line[0, :2] - branch.road.line[0, :2]))
            if apart < settings.junction.spacing - 1e-6:
                return f"leave too near to the junction of the {other.name}"
            if shared_ground(branch.road, other.road) > _A_SPECK:
                return f"cut into the {other.name}"
        traffic, most = Traffic([*others, branch]), settings.network.spur_volume or 0.0
        for road, _ in traffic.way_out(branch) if most else ():
            if road is not branch and road.standard == SPUR and traffic.most_volume(road) >= most:
                return f"put too much timber on the {road.name}, which is a spur"
        return ""


def _in_play_within(planned: PlannedRoad) -> float:
    return 1.5 * planned.length + _BEYOND_ITS_LENGTH
