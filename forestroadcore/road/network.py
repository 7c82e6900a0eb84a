"""A finished network: its roads, junctions and landings, and who bears which cost."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from forestroadcore.networks.branches import Branch, Landing, Traffic, Unreached
from forestroadcore.networks.old_roads import UsedReach
from forestroadcore.road.frame import Frame
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats


@dataclass(frozen=True)
class LandingCost:
    """What one landing's timber bears."""

    landing: Landing
    branch: Branch
    haul_length: float  # Along new roads, to an existing one
    road_cost: float  # Of the roads that it uses and of its pad, with their upkeep
    haul_cost: float

    @property
    def total(self) -> float:
        return self.road_cost + self.haul_cost

    @property
    def per_m3(self) -> float | None:
        return self.total / self.landing.volume if self.landing.volume else None


@dataclass(frozen=True, eq=False)
class Network:
    name: str
    frame: Frame
    settings: Settings
    existing: shapely.Geometry  # The centrelines of the roads that it starts from
    branches: Sequence[Branch]  # In the order of building
    summaries: Mapping[str, Mapping[str, Any]]  # Each road's summary.json, by its name
    folders: Mapping[str, str]  # Each road's, from the network's own
    roadside: Sequence[Landing]  # Beside an existing road, so they need none
    unreached: Sequence[Unreached]
    layout_costs: Sequence[float]  # Of each layout that was designed in full, before sliding
    inputs: Mapping[str, Mapping[str, str]]
    notices: Sequence[str]
    old_roads: Sequence[UsedReach] = ()  # That its timber leaves by, where they were assessed

    @cached_property
    def traffic(self) -> Traffic:
        return Traffic(self.branches)

    @cached_property
    def marks(self) -> dict[str, str]:
        """By road, that of its junction."""
        return {branch.name: f"J{number}" for number, branch in enumerate(self.branches, 1)}

    @cached_property
    def landing_costs(self) -> list[LandingCost]:
        """By name. Landings on one pad share its costs by their timber, or else equally."""
        shares, found = self.traffic.shares(), []
        for branch in self.branches:
            length = sum(station for _, station in self.traffic.way_out(branch))
            roads, haul = shares[branch.name]
            for one in branch.landings:
                part = one.volume / branch.volume if branch.volume else 1 / len(branch.landings)
                found.append(LandingCost(one, branch, length, part * roads, part * haul))
        return sorted(found, key=lambda cost: _with_numbers_in_order(cost.landing.name))

    @property
    def landing_count(self) -> int:
        return len(self.landing_costs) + len(self.roadside) + len(self.unreached)

    @property
    def invalid_roads(self) -> list[str]:
        return [name for name, summary in self.summaries.items() if not summary["feasible"]]

    @property
    def all_notices(self) -> list[str]:
        """With those that only a road's of_roads folder has."""
        of_roads = [
            f"{name}: {notice}"
            for name, summary in self.summaries.items()
            for notice in summary["notices"]
            if notice not in self.notices
        ]
        return list(dict.fromkeys([*self.notices, *of_roads]))

    def total(self, key: str) -> float:
        """Of a figure in the roads' summaries."""
        return float(sum(summary[key] for summary in self.summaries.values()))

    def places_within(self, corners: Floats) -> Floats:
        """What a map of it must show. A landing far off the DEM would shrink the rest to a dot."""
        others = [*self.roadside, *(lost.landing for lost in self.unreached)]
        places = np.reshape([landing.place for landing in others], (-1, 2))
        places = places[((places >= corners[0]) & (places <= corners[1])).all(axis=1)]
        if self.branches:
            return np.vstack([places, *(branch.road.line[:, :2] for branch in self.branches)])
        ways = shapely.shortest_line(shapely.points(places), self.existing)
        return shapely.get_coordinates(ways if len(places) else self.existing)


def _with_numbers_in_order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())
