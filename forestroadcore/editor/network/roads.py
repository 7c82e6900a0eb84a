"""The roads of a network as they stand: their timber, their faults, and what follows an edit."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from forestroadcore.editor.edits.draft import Draft, PricedDraft, RoadDraft
from forestroadcore.editor.edits.reach_edits import check_locks
from forestroadcore.editor.network.following import following, meets, offset_between, stored_trunk
from forestroadcore.editor.network.stored import StoredNetwork
from forestroadcore.errors import InputError
from forestroadcore.geometry.junction import junction_shape
from forestroadcore.networks.branch_terms import BranchTerms
from forestroadcore.networks.branches import Branch, Landing, Traffic
from forestroadcore.networks.other_roads import crossings, other_roads
from forestroadcore.networks.standards import road_settings, with_timber
from forestroadcore.networks.trunks import TrunkRoad
from forestroadcore.road.frame import Frame
from forestroadcore.terrain.site_layers import Zone

Packages = Sequence[PricedDraft]
Pricing = Callable[[int, RoadDraft], PricedDraft]

_SPARE_ANGLE = 1.0  # Degrees
_SAME_TIMBER = 1e-3  # The network's own stations are a whole step apart


class NetworkRoads:
    def __init__(self, stored: StoredNetwork) -> None:
        self.stored = stored
        self._laid: dict[int, tuple[PricedDraft, TrunkRoad]] = {}

    def after_edit(
        self, before: Packages, edited: dict[int, PricedDraft], price: Pricing
    ) -> dict[int, PricedDraft]:
        """The edited roads, the branches that follow them, and any whose timber has changed."""
        now, changed = [edited.get(n, old) for n, old in enumerate(before)], dict(edited)
        for n, road in enumerate(self.stored.roads):
            if road.trunk is None:
                _check_start_is_kept(before[n], now[n])
            elif not (meets(now[n], now[road.trunk]) and _has_same_start(before[n], now[n])):
                with suppress(InputError):  # It is locked, and so is marked instead
                    draft = following(now[n], now[road.trunk], keeps_angle=n not in edited)
                    check_locks(now[n], draft)
                    now[n] = changed[n] = price(n, draft)
        branches = self.branches(now)
        for n, volume in enumerate(map(Traffic(branches).mean_volume, branches)):
            was = now[n].settings.transport.timber_volume
            if not math.isclose(volume, was, rel_tol=_SAME_TIMBER):
                settings = with_timber(now[n].settings, volume)
                changed[n] = price(n, now[n].draft.changed(settings=settings))
        return changed

    def with_its_pad(self, before: PricedDraft, draft: Draft) -> Draft:
        """Another standard would give it a plain turnaround, and might turn its haul round."""
        if draft.settings.standard == before.settings.standard:
            return draft
        pad = before.settings.section.turnaround_width, before.settings.section.turnaround_length
        return replace(draft, settings=road_settings(draft.settings, math.inf, pad))

    def faults(self, packages: Packages) -> list[list[str]]:
        """Of each road: those that no road's own rules can see."""
        return [list(self._faults_of(n, packages)) for n in range(len(packages))]

    def kept_off(self, index: int, packages: Packages) -> tuple[Zone, ...]:
        """The ground that a search of one road must leave. Its own branches will follow it."""
        package, roads = packages[index], self.stored.roads
        others = [n for n, road in enumerate(roads) if index not in (n, road.trunk)]
        trunks = [self._laid_in(n, packages, package.frame) for n in others]
        return tuple(other_roads(package.road.design, trunks, package.settings) if trunks else ())

    def branches(self, packages: Packages, *, with_pads: bool = False) -> list[Branch]:
        """In the network's frame."""
        found: list[Branch] = []
        for n, (road, package) in enumerate(zip(self.stored.roads, packages, strict=True)):
            offset = offset_between(package.frame, self.stored.frame)
            design = replace(package.road.design, points=package.road.design.points + offset)
            end = shapely.Point(design.points[-1])
            landings = tuple(Landing(name, end, volume) for name, volume in road.landings)
            trunks = [] if road.trunk is None else [found[road.trunk].road.moved(-offset)]
            terms = BranchTerms(road.name, landings, trunks)
            padded = with_pads and terms.branch_with_pad(
                package.road, package.site, package.settings
            )
            branch = padded or terms.branch(
                package.road, package.settings, self._laid_out(n, package)
            )
            pad = shapely.transform(branch.pad, offset.__add__) if padded else end.buffer(1.0)
            found.append(replace(branch, road=branch.road.moved(offset), design=design, pad=pad))
        return found

    def existing(self, packages: Packages) -> shapely.Geometry:
        """Where the folder does not list them, what each junction knows of them."""
        known = [
            stored_trunk(package)[:, :2] + offset_between(package.frame, self.stored.frame)
            for road, package in zip(self.stored.roads, packages, strict=True)
            if road.trunk is None
        ]
        return self.stored.existing or shapely.MultiLineString(known)

    def _faults_of(self, index: int, packages: Packages) -> Iterator[str]:
        package, trunk = packages[index], self.stored.roads[index].trunk
        if trunk is not None and not meets(package, packages[trunk]):
            yield f"It no longer meets {packages[trunk].name}. Unlock its start to mend it."
        shape, least = junction_shape(package.settings), package.settings.junction.min_angle
        angle = abs(math.degrees(shape.angle))
        if not (shape.is_extension or least - _SPARE_ANGLE <= angle <= 90 + _SPARE_ANGLE):
            yield f"It leaves its trunk at {angle:.0f}°, and must at {least:g}° to 90°."
        others = [n for n, road in enumerate(self.stored.roads[:index]) if road.trunk != index]
        trunks = [self._laid_in(n, packages, package.frame) for n in others]
        for name, _ in crossings(package.road.design, trunks, package.settings):
            yield f"It runs onto {name}, where nothing is designed."

    def _laid_in(self, index: int, packages: Packages, frame: Frame) -> TrunkRoad:
        package = packages[index]
        return self._laid_out(index, package).moved(offset_between(package.frame, frame))

    def _laid_out(self, index: int, package: PricedDraft) -> TrunkRoad:
        if self._laid.get(index, (None,))[0] is not package:
            laid = TrunkRoad.designed(self.stored.roads[index].name, package.road, package.settings)
            self._laid[index] = package, laid
        return self._laid[index][1]


def _has_same_start(old: PricedDraft, new: PricedDraft) -> bool:
    """In place and bearing."""
    before, after = (one.frame.to_map(one.road.design.points[:2]) for one in (old, new))
    turn = np.angle(complex(*(after[1] - after[0])) / complex(*(before[1] - before[0])))
    return bool(math.dist(before[0], after[0]) < 1e-3 and abs(turn) < 1e-5)


def _check_start_is_kept(old: PricedDraft, new: PricedDraft) -> None:
    if math.dist(*(one.frame.to_map(one.road.design.points[0]) for one in (old, new))) > 1e-3:
        raise InputError("this road starts at its junction with an existing road, which is held")
