"""The works that bring an old road to its design, reach by reach."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from forestroadcore.cost.old_road_items import kept_pipes
from forestroadcore.road.package import RoadPackage
from forestroadcore.runs import heaviest_in_runs
from forestroadcore.tables import Floats
from forestroadcore.terrain.old_road import OldRoad

KINDS = ("leave", "grade and re-rock", "widen", "regrade", "realign")  # From the lightest
_THINNEST_LIFT, _LEAST_WIDENING = 0.05, 0.4  # Metres
_NOTICED = 5  # Metres: a shorter need is done with the work around it


class Work(NamedTuple):
    kind: str
    side: str  # Of a widening
    start: float
    end: float
    cut: float
    fill: float
    rock: float  # New, and compacted
    shift: float  # The farthest that the centreline lies from the old one
    lift: float  # The greatest change of its height, up or down

    @property
    def wording(self) -> str:
        return f"{self.kind} {self.side}".strip()


def old_road_of(package: RoadPackage) -> OldRoad | None:
    return package.site.layers.old_road if package.site.layers else None


def pipes_that_stay(package: RoadPackage) -> dict[int, float]:
    """By the index of their structures, the metres of each that are there already."""
    old, road = old_road_of(package), package.road
    return dict(kept_pipes(old, road.structures, road.sections)) if old else {}


def works_of(package: RoadPackage) -> list[Work]:
    """End to end; none on a new road."""
    if not (old := old_road_of(package)):
        return []
    road, existing = package.road, package.settings.existing
    stations = np.linspace(0, road.length, max(round(road.length), 2) + 1)
    sections = road.sections_at(stations)
    sides, depth = sections.sides, sections.templates.surfacing_depth
    beyond = np.column_stack(
        [old.beyond_edge(sections.places(way * sides.edge[:, n])) for n, way in enumerate((-1, 1))]
    )
    widths = (sides.edge + sides.shoulder).sum(axis=1) / 2
    rock = np.maximum(depth * widths - sides.old_rock.sum(axis=1), 0.0)
    dug, counted = sections.centre_cuts, np.minimum(existing.surfacing_depth, depth)
    needs = [
        rock > _THINNEST_LIFT * widths,
        beyond.max(axis=1) > _LEAST_WIDENING,
        (dug > counted + existing.trimming) | (dug < -existing.trimming),
        ~sides.is_on_old_road[:, 0],
    ]
    levels = heaviest_in_runs(needs, round(existing.shortest_reach), _NOTICED)
    edges = [0, *np.flatnonzero(np.diff(levels)) + 1, len(levels) - 1]
    (cuts, fills), shifts = road.volumes_up_to(stations), old.offsets(sections.places(0.0))
    lifts, works = np.nan_to_num(sections.rows.height - sections.rows.ground), []
    for first, last in pairwise(edges):
        kind, run = KINDS[levels[first]], slice(first, last + 1)
        figures = (
            *stations[[first, last]], cuts[last] - cuts[first], fills[last] - fills[first],
            np.trapezoid(rock[run], stations[run]), shifts[run].max(),
            lifts[run][np.abs(lifts[run]).argmax()],
        )  # fmt: skip
        side = _side_widened(beyond[run]) * (kind == "widen")
        works.append(Work._make([kind, side, *map(float, figures)]))
    return works


def _side_widened(beyond: Floats) -> str:
    left, right = (beyond > _LEAST_WIDENING).sum(axis=0)
    return (
        "both sides"
        if min(left, right) > max(left, right) / 3
        else "left"
        if left > right
        else "right"
    )
