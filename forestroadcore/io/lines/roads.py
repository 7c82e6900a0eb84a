"""Sorting a layer's lines or points into named roads."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import shapely
from numpy.typing import NDArray

from forestroadcore.errors import InputError
from forestroadcore.io.dem.reading import Dem
from forestroadcore.io.lines.pieces import MAX_GAP, SNAP_GAP, Chain, join_pieces, length_of
from forestroadcore.io.lines.point_fields import RADIUS, road_points
from forestroadcore.io.vectors.fields import Fields, text_of
from forestroadcore.io.vectors.layers import Feature, parts_of

ROAD_FIELDS = ("road", "roadname", "roadid", "roadno", "route")


@dataclass(frozen=True)
class MapLine:
    name: str
    points: NDArray[np.float64]  # (n, 2) in the DEM's CRS
    radii: NDArray[np.float64]  # Metres at each vertex; NaN where not given
    notices: tuple[str, ...] = ()
    fault: str | None = None  # Why this one of several roads cannot be designed
    trace: NDArray[np.float64] | None = None  # As drawn, where the points stand for its arcs


def single_parts(features: Sequence[Feature], dimension: int) -> list[tuple[int, Feature]]:
    """Single lines or points, each with the number of its feature."""
    return [
        (number, Feature(part, feature.attributes))
        for number, feature in enumerate(features)
        for part in parts_of(feature.geometry)
        if shapely.get_dimensions(part) == dimension
    ]


def roads_of_lines(
    parts: list[tuple[int, Feature]], field: str | None, layer: str, dem: Dem
) -> Iterator[MapLine]:
    """Pieces are one road if they share a feature, a value of `field`, or ends and a name."""
    label = field or Fields(layer, [part for _, part in parts]).first((*ROAD_FIELDS, "name")) or ""
    groups: dict[int | str, list[NDArray[np.float64]]] = defaultdict(list)
    names: dict[int | str, str] = {}
    for number, part in parts:
        name = text_of(part.attributes.get(label))
        key = name if field and name else number
        groups[key].append(shapely.get_coordinates(part.geometry))
        names[key] = name
    lines = [_road_of_pieces(names[key], pieces, layer, dem) for key, pieces in groups.items()]
    if field is None and (whole := _as_one_road(lines, dem)):
        yield whole
        return
    namesakes = defaultdict(list)
    for line in lines:
        namesakes[line.name].append(line)
    for alike in namesakes.values():
        sound = [line for line in alike if not line.fault]
        chains = (
            join_pieces([s.points for s in sound], SNAP_GAP, dem.metres_per_unit) if sound else []
        )
        yield from (_joined(chain, sound) for chain in chains)
        yield from (line for line in alike if line.fault)


def _road_of_pieces(name: str, pieces: list[NDArray[np.float64]], layer: str, dem: Dem) -> MapLine:
    name = name or layer
    if not all(np.isfinite(piece).all() for piece in pieces):
        return faulty(name, f"{name} lies far off {dem.name}; check its coordinates")
    chains = join_pieces(pieces, MAX_GAP, dem.metres_per_unit)
    if len(chains) > 1:
        x, y = chains[1].points[0]
        return faulty(
            name,
            f"{name} forks or has a gap of over {MAX_GAP:g} m: a separate part starts at "
            f"({x:.1f}, {y:.1f}); join the parts, or make each a road with its own name",
        )
    return _joined(chains[0], [MapLine(name, piece, np.empty(0)) for piece in pieces])


def _as_one_road(lines: list[MapLine], dem: Dem) -> MapLine | None:
    """A layer that is one unbranched line is one road, whatever its pieces are called."""
    if any(line.fault for line in lines):
        return None
    chain, *others = join_pieces([line.points for line in lines], SNAP_GAP, dem.metres_per_unit)
    if len({line.name for line in lines}) == 1 or others:
        return None
    starts = np.array([line.points[0] for line in lines])
    if chain.pieces[1:] and length_of(starts) * dem.metres_per_unit <= SNAP_GAP:
        return None  # Two spurs from one landing
    whole = _joined(chain, lines)
    advice = "Its pieces have different names; to design each alone, pass --name-field."
    return replace(whole, notices=(*whole.notices, advice))


def _joined(chain: Chain, pieces: list[MapLine]) -> MapLine:
    name = pieces[chain.pieces[0]].name
    notices = [notice for i in chain.pieces for notice in pieces[i].notices]
    if len(chain.pieces) > 1:
        gap = f", across gaps of up to {chain.widest_gap:.2g} m" if chain.widest_gap > 0.01 else ""
        notices.append(f"Joined {len(chain.pieces)} pieces into {name}{gap}.")
    if chain.is_turned:
        x, y = chain.points[0]
        notices.append(f"The pieces of {name} run both ways; it starts at ({x:.1f}, {y:.1f}).")
    return MapLine(name, chain.points, np.full(len(chain.points), np.nan), tuple(notices))


def roads_of_points(
    parts: list[tuple[int, Feature]], field: str | None, layer: str, dem: Dem
) -> Iterator[MapLine]:
    if {"pc_station", "pt_station"} <= {key for _, mark in parts[:1] for key in mark.attributes}:
        raise InputError(
            f"{layer} holds a design's curves, without the road's two ends; give its design.json"
        )
    for name, marks in by_road([mark for _, mark in parts], field).items():
        name = name or layer
        try:
            points, radii, notices = road_points(marks, name, RADIUS, dem.metres_per_unit)
        except InputError as error:
            yield faulty(name, str(error))
        else:
            yield MapLine(name, points, np.where(radii > 0, radii, np.nan), notices)


def by_road(marks: list[Feature], field: str | None) -> dict[str, list[Feature]]:
    field = field or Fields("", marks).first(ROAD_FIELDS)
    label = field or Fields("", marks).first(["name"]) or ""
    roads: dict[str, list[Feature]] = defaultdict(list)
    name, labels = "", [text_of(mark.attributes.get(label)) for mark in marks]
    for mark, road_label in zip(marks, labels, strict=True):
        roads[name := road_label or name].append(
            mark
        )  # A table may name a road on its first row alone
    # A name field names roads only if it repeats, in one run each; otherwise it names the points.
    runs = [len(list(run)) for _, run in groupby(labels)]
    if field or (min(runs) > 1 and "" not in labels and len(runs) == len(roads)):
        return roads
    return {"": marks}


def faulty(name: str, fault: str) -> MapLine:
    return MapLine(name, np.empty((0, 2)), np.empty(0), fault=fault)


def named_apart(names: Sequence[str], numbered: str = "{} {}") -> Iterator[str]:
    counts, taken, numbers = Counter(names), set(names), Counter[str]()
    for given in names:
        name = given
        while counts[given] > 1 and name in taken:
            numbers[given] += 1
            name = numbered.format(given, numbers[given])
        taken.add(name)
        yield name
