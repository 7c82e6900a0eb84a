"""Joining assessed roads up, and finding the cheapest way out from each place on them."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from forestroadcore.errors import InputError
from forestroadcore.existing.rebuilding import MeasuredOldRoad, Rebuilding
from forestroadcore.networks.old_roads import OldRoads, OldStep
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats, Table, rows

_EVERY = 5  # Points of a roadbed, to one place
_CROSSING = 4.0  # Metres between two roads that meet
_AT_THE_EDGE, _FARTHEST_WAY_OUT = 40.0, 100.0
_FROM, _TO, _WORK, _UPGRADING, _HAUL = range(5)  # The columns of a step inward


def old_roads_of(
    roads: Sequence[MeasuredOldRoad], settings: Settings, timber: float, corners: Floats,
    ways_out: Floats,
) -> OldRoads:  # fmt: skip
    """`corners` are the DEM's. Without `ways_out`, each group of roads is given its own."""
    rebuilding = Rebuilding(settings)
    points = [np.unique([*range(0, len(r.bed.line), _EVERY), len(r.bed.line) - 1]) for r in roads]
    firsts = np.cumsum([0, *map(len, points)])
    places, heights = rows(OldStep, firsts[-1]), np.empty(firsts[-1])
    steps: list[Floats] = []
    for n, (road, at) in enumerate(zip(roads, points, strict=True)):
        numbers, part = np.arange(*firsts[n : n + 2]), places[firsts[n] : firsts[n + 1]]
        (part.x, part.y), part.road = road.bed.line[at].T, n
        part.station, part.is_seen = road.bed.station[at], road.bed.is_road[at]
        heights[numbers] = road.bed.height[at]
        steps += _steps_along(road, at, numbers, rebuilding)
    ends = np.column_stack([firsts[:-1], firsts[1:] - 1])
    links = _links(places, ends.ravel(), settings.existing.map_error)
    inward = np.vstack([*steps, *_steps_across(places, links, np.vstack(steps))])
    pairs, size = tuple(inward[:, [_FROM, _TO]].astype(int).T), (len(places),) * 2
    costs = inward[:, _UPGRADING] + timber * rebuilding.haul_rate * inward[:, _HAUL]
    graph = sparse.csr_matrix((np.maximum(costs, 1e-6), pairs), size)
    if len(ways_out):
        exits = _nearest_seen(places, ways_out)
    else:
        is_free = ~np.isin(ends, links)
        exits = [*_usual_exits(places, heights, graph, ends, is_free, corners, settings)]
    far, onward, _ = dijkstra(graph, indices=exits, min_only=True, return_predecessors=True)
    places.next = np.where(onward < 0, np.arange(len(places)), onward)
    is_taken = onward[pairs[1]] == pairs[0]
    taken, ending = inward[is_taken], pairs[1][is_taken]
    for name, column in (("work", _WORK), ("upgrading", _UPGRADING), ("haul", _HAUL)):
        places[name][ending] = taken[:, column]
    places.upgrading[np.isinf(far)] = np.inf
    order = np.argsort(far, kind="stable")
    places = places[order]
    places.next = np.argsort(order)[places.next]
    slope = np.median(np.concatenate([road.bed.side_slope for road in roads]))
    new_metre = float(rebuilding.new_road(slope))
    return OldRoads([road.name for road in roads], places, rebuilding.haul_rate, new_metre)


def _steps_along(
    road: MeasuredOldRoad, at: np.ndarray, numbers: np.ndarray, rebuilding: Rebuilding
) -> Iterator[Floats]:
    """Each way, since a loaded truck has other limits uphill than down."""
    bed, count = road.bed, len(road.bed.line)
    piped = np.searchsorted(bed.station[at], road.unpiped[:, 0]).clip(1, len(at) - 1) - 1
    pipes, lengths = np.bincount(piped, rebuilding.pipes(road), len(at) - 1), np.diff(bed.station)
    for way in (1, -1):
        costs = rebuilding.along(bed.part(np.arange(count)[::way]))
        work, *by_metre = (column[::way] for column in costs)
        upgrading, haul = (np.add.reduceat(one[1:] * lengths, at[:-1]) for one in by_metre)
        ends = (numbers[:-1], numbers[1:])[::way]
        yield np.column_stack([*ends, work[at[1:]], upgrading + pipes, haul])


def _links(places: Table[OldStep], ends: np.ndarray, within: float) -> np.ndarray:
    """Pairs of places: where two roads cross, and from an end to the road that it stops by."""
    tree, road, station = KDTree(np.column_stack([places.x, places.y])), places.road, places.station
    pairs = [pair for pair in tree.query_pairs(_CROSSING) if road[pair[0]] != road[pair[1]]]
    for end in ends.tolist():
        near = np.array(tree.query_ball_point(tree.data[end], within))
        near = near[(road[near] != road[end]) | (np.abs(station[near] - station[end]) > 4 * within)]
        if len(near):
            pairs.append((end, near[np.hypot(*(tree.data[near] - tree.data[end]).T).argmin()]))
    return np.unique(np.sort(np.reshape(pairs, (-1, 2)).astype(int)), axis=0)


def _steps_across(places: Table[OldStep], links: np.ndarray, along: Floats) -> Iterator[Floats]:
    """Each way. A link is taken to be like the cheaper step that leads on from it."""
    ends = along[:, [_FROM, _TO]].astype(int).T
    per_metre = along[:, _UPGRADING] / np.abs(np.subtract(*places.station[ends]))
    order = np.argsort(per_metre)
    leaving = order[np.unique(ends[0][order], return_index=True)[1]]
    for start, end in (links.T, links.T[::-1]):
        like, apart = leaving[end], np.hypot(*(places[n][start] - places[n][end] for n in "xy"))
        yield np.column_stack([start, end, along[like, _WORK], per_metre[like] * apart, apart])


def _nearest_seen(places: Table[OldStep], wanted: Floats) -> list[int]:
    seen = np.flatnonzero(places.is_seen)
    apart, nearest = KDTree(np.column_stack([places.x, places.y])[seen]).query(wanted)
    if apart.max() > _FARTHEST_WAY_OUT:
        raise InputError(
            f"row {apart.argmax() + 1} of existing.ways_out lies {apart.max():,.0f} m from any "
            "road that was found; give x and y in the DEM's coordinates"
        )
    return list(seen[nearest])


def _usual_exits(
    places: Table[OldStep], heights: Floats, graph: sparse.csr_matrix, ends: np.ndarray,
    is_free: np.ndarray, corners: Floats, settings: Settings,
) -> Iterator[int]:  # fmt: skip
    """The ends that `junction.way_out` names; or those at the DEM's edge; or else the lowest."""
    groups, map_places = connected_components(graph)[1], np.column_stack([places.x, places.y])
    to_edge = np.abs(map_places[ends][..., None, :] - corners).min(axis=(-1, -2))
    named = {"to-start": (True, False), "to-end": (False, True), "either": to_edge < _AT_THE_EDGE}
    is_named = is_free & named[settings.junction.way_out]
    for group in np.unique(groups[places.is_seen]):
        is_in, seen = groups[ends] == group, np.flatnonzero(places.is_seen & (groups == group))
        free = ends[is_in & is_free] if (is_in & is_free).any() else seen
        chosen = ends[is_in & is_named].tolist() or [free[heights[free].argmin()]]
        # Beyond the last of it that is seen, there may be a road that needs no work.
        yield from (seen[np.hypot(*(map_places[seen] - map_places[n]).T).argmin()] for n in chosen)
