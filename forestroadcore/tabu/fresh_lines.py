"""Lines for the tabu walks to start from, grown on the lattice. Each draw gives another."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from forestroadcore.compiled import Floats, Table, as_row, rows
from forestroadcore.cost.model import Model
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.drawn_line import DrawnLine
from forestroadcore.geometry.plan import plan_table
from forestroadcore.tabu.first_plan import chosen_radii
from forestroadcore.geometry.sight import (
    curve_speed,
    greatest_grade_change,
    sight_distance,
    smallest_radius,
)
from forestroadcore.geometry.widening import off_tracking, taper_length
from forestroadcore.tabu import lattice
from forestroadcore.tabu.plane_section import PROBE_BLOCK, PROBES, plane_section, sight_envelope
from forestroadcore.tabu.tactics import Tactics
from forestroadcore.terrain.ground import Ground

_TURNS = np.radians([9, 19, 31, 46, 65, 90])
_BLOCK_LENGTH = 36.0
_CELLS_PER_METRE = 4.0  # Of road, however wide its corridor


LAST = [0]


class Tip(NamedTuple):
    """An end of the road. Heading and grade are in the direction of stationing; NaN for any."""

    x: float
    y: float
    height: float
    heading: float = math.nan
    grade: float = math.nan

    def reversed(self) -> "Tip":
        return self._replace(heading=self.heading + math.pi, grade=-self.grade)


def fresh_line(
    model: Model,
    tactics: Tactics,
    start: Tip,
    goal: Tip,
    extent: Floats,
    length: float,
    draw: np.random.Generator,
    stop: NDArray[np.bool_],
    backwards: bool = False,
    earth_price: float = 0.0,
    noise: float = 0.0,
    per_bin: int = 6,
    margin: float = 60.0,
) -> Design | None:
    """The intersection points of a cheap road within `extent` (its corners), if one is found."""
    rules = model.rules
    rise, fall = (rules.max_fall, rules.max_rise) if backwards else (rules.max_rise, rules.max_fall)
    if backwards:
        start, goal = goal.reversed(), start.reversed()
    section = plane_section(model)
    # Within these, neither cut nor fill pays for itself.
    earth_price = min(
        max(earth_price, -0.8 * section.per_cut), 0.8 * section.per_fill * section.shrinkage
    )
    cell = max(
        8.0, math.sqrt(min(2 * model.corridor, np.ptp(extent, axis=0).max()) / _CELLS_PER_METRE)
    )
    corner = extent[0] - draw.uniform(0, cell, 2)
    columns, row_count = (np.ceil((extent[1] - corner) / cell)).astype(int)
    sight = sight_distance(rules, rules.speed, tactics.steepest)
    room = tactics.seat_spacing if tactics.seat_inset or not rules.constant_grade_on_curves else 0.0
    drains = 1 / model.drain_spacing[:, 1]
    growth = lattice.Growth(
        *goal[:4],
        *corner,
        cell,
        columns,
        row_count,
        model.corridor - 2.0,
        rules.min_grade,
        rise,
        fall,
        most_change=greatest_grade_change(rules, True, room, sight),
        earth_price=earth_price,
        per_drain_metre=section.per_culvert * (drains.max() - drains.min()) / tactics.steepest,
        margin=margin * (section.per_metre + 2 * (section.per_cut + section.per_fill)),
        per_bin=per_bin,
    )
    pieces, probes, corners = _pieces(model, tactics, draw)
    slots = columns * row_count * lattice.DEPTHS
    most_ends = int(min(slots * lattice.HEADINGS, 400 * (length + 300)))
    tables = lattice.Lattice(
        pieces,
        probes,
        rows(PROBE_BLOCK, 1),
        rows(lattice.CHOICE, 3),
        rows(lattice.ROAD_END, most_ends + 72),
        rows(lattice.QUEUED, 2 * most_ends + 72),
        np.zeros(slots * lattice.HEADINGS, np.int32),
        np.zeros(slots, np.uint8),
        np.full(slots, np.inf),
    )
    headings = [start.heading]
    if math.isnan(start.heading):
        headings = list(np.radians(np.arange(0, 360, 5) + draw.uniform(0, 5)))
    for index, heading in enumerate(headings):
        tables.ends[index] = (*start[:3], heading, start.grade, 0.0, -1, -1, -1, False)
    surcharge = _noise(extent, noise * section.per_metre, draw)
    index = lattice.grow_roads(
        model.site.ground, model.off_line, surcharge, section, as_row(growth), tables,
        len(headings), stop,
    )  # fmt: skip
    if index < 0:
        return None
    LAST[0] = tables.ends[index].cost, (tables.ends.is_grown).sum()
    return _design(model, tables, corners, index, goal, backwards)


def _design(
    model: Model, tables: lattice.Lattice, corners: Floats, index: int, goal: Tip, backwards: bool
) -> Design:
    """The road that leads to a road end, carried on to the goal."""
    chain = [tables.ends[index]]
    while chain[0].parent >= 0:
        chain.insert(0, tables.ends[chain[0].parent])
    points, stations = [(chain[0].x, chain[0].y)], [0.0]
    for origin, end in pairwise(chain):
        piece, ahead = tables.pieces[end.piece], corners[end.piece]
        stations.append(stations[-1] + piece.length)
        if piece.turn:
            cos, sin = math.cos(origin.heading), math.sin(origin.heading)
            points.append((origin.x + ahead * cos, origin.y + ahead * sin))
    plan = np.array([*points, goal[:2]])
    radii = chosen_radii(DrawnLine(plan, np.full(len(plan), np.nan)), model)
    length = plan_table(plan, radii)[-1].end
    kept = np.array(stations) < length - 20.0
    kept[0] = True
    at = np.append(np.array(stations)[kept], length)
    heights = np.append(np.array([end.height for end in chain])[kept], goal.height)
    if backwards:
        plan, radii, at, heights = plan[::-1], radii[::-1], length - at[::-1], heights[::-1]
    return Design(plan, radii, at, heights, np.zeros(len(at)))


def _pieces(
    model: Model, tactics: Tactics, draw: np.random.Generator
) -> tuple[Table, Table, Floats]:
    """The pieces, their probes, and how far ahead each has its intersection point."""
    rules, template = model.rules, model.template
    sizes = _TURNS * draw.uniform(0.85, 1.15, len(_TURNS))
    turns = [0.0, *sizes, *-sizes]
    pieces, corners = rows(lattice.PIECE, len(turns)), np.zeros(len(turns))
    probes: list[tuple[float, ...]] = []
    for index, turn in enumerate(turns):
        radius = 1.005 * smallest_radius(rules, turn, tactics.steepest) if turn else 1.0
        arc = radius * abs(turn)
        inset = tactics.seat_inset if rules.constant_grade_on_curves else 0.0
        lead = max(rules.min_tangent / 2 + 0.1, inset, (max(tactics.seat_spacing, 20.0) - arc) / 2)
        length = arc + 2 * lead
        count = PROBES * math.ceil(length / _BLOCK_LENGTH)
        along = np.append((np.arange(count) + 0.5) * length / count, length)
        swept = np.clip(along - lead, 0, arc) / radius
        beyond, hand = np.maximum(along - lead - arc, 0), math.copysign(1.0, turn)
        ahead = np.minimum(along, lead) + radius * np.sin(swept) + beyond * np.cos(swept)
        left = hand * (radius * (1 - np.cos(swept)) + beyond * np.sin(swept))
        tracking = off_tracking(radius, turn, template.vehicle_length) if turn else 0.0
        inside, taper = np.minimum(along - lead, lead + arc - along), taper_length(radius)
        # The tapers reach beyond the piece, and are charged to it.
        widening = max(tracking - template.spare_width, 0.0) * (arc + taper) / length
        sight = sight_distance(rules, curve_speed(rules, radius), 0.0)
        envelope = [sight_envelope(at, arc, radius, sight) for at in inside]
        places = np.column_stack(
            [
                *(along / length, ahead, left, np.cos(swept), hand * np.sin(swept)),
                np.full(count + 1, hand * widening),
                hand * template.sight_clearance * np.array(envelope),
            ]
        )
        is_switchback = turn != 0 and radius < rules.switchback_radius
        pieces[index] = (
            length,
            turn,
            *places[-1, 1:5],
            rules.max_switchback_grade if is_switchback else math.inf,
            len(probes),
            count // PROBES,
        )
        corners[index] = lead + radius * math.tan(abs(turn) / 2)
        probes += map(tuple, places[:-1])
    return pieces, np.array(probes, lattice.PROBE).view(np.recarray), corners


def _noise(extent: Floats, size: float, draw: np.random.Generator) -> Ground:
    """A smooth random cost per metre, which sends different draws up different valleys."""
    cell = 30.0
    columns, row_count = (np.ptp(extent, axis=0) / cell).astype(int) + 8
    field = gaussian_filter(draw.normal(size=(row_count, columns)), 2.0)
    return Ground.of(
        size * np.clip(field / field.std() + 2, 0, 4), *(extent[0] - 3 * cell), cell, cell
    )
