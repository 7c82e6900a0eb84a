"""The search for a line: A* over place, heading and height, with grade as the road's own.

Nodes keep exact coordinates. A grid of slots only thins them: of the roads that arrive in one
cell at a like heading and depth of cut, the likeliest goes on (Dolgov et al.'s hybrid A*).
"""

import math
from typing import NamedTuple

import numpy as np

from forestroadcore.compiled import inner_kernel, kernel
from forestroadcore.geometry.sight import smallest_radius
from forestroadcore.priority_queue import is_empty, pop, push
from forestroadcore.routing.estimates.ground_across import (
    STEEPEST_PRICED,
)
from forestroadcore.routing.estimates.site import travel_cost
from forestroadcore.routing.growing.growth_state import (
    Growth,
    Step,
    StepEnd,
    from_the_end,
    place_on_step,
)
from forestroadcore.routing.growing.pieces import (
    SPARE,
    easy_radius,
    lay_piece,
)
from forestroadcore.routing.growing.step_costs import earthwork_cost
from forestroadcore.routing.growing.tree import Node, clears_itself, link
from forestroadcore.terrain.ground import height_at, height_in_grid
from forestroadcore.terrain.layer_tables import Layers

DEPTHS = 8  # Slots for the road's height over the ground
APPROACH_CELLS = 48  # Across a square of finer cells round each target, which is hard to hit
GROWING, FOUND, EXHAUSTED, FULL = 0, 1, 2, 3
_DEEPEST = 14.0  # Metres from the ground at the end of a piece
_PATIENCE, _LEAST_NODES = 2, 25_000  # Times the nodes that the first whole line took, and more
_SHARPEST_AIM = math.radians(150)
# In metres of road: a line with fewer curves and grade changes is easier to improve and to build.
_CURVE_CHARGE, _GRADE_CHARGE = 2.0, 0.2
_UNMET_GRADE_CHARGE, _UNDRAINED_CHARGE = 15.0, 50.0


class Outlook(NamedTuple):
    """At the end of a step: the guide's three costs, and the slots that it competes for."""

    level: float
    climbing: float
    falling: float
    block: int
    first_slot: int
    beam: float


@kernel
def grow(growth: Growth, layers: Layers, expansions: int) -> int:
    """Lay every piece on from each of the `expansions` best nodes. Return the search's state."""
    nodes, tally, pieces = growth.nodes, growth.tally[0], growth.pieces
    block, aimed = growth.parameters.headings * DEPTHS + 1, len(pieces) - 1
    last = len(growth.targets) - 1
    for _ in range(expansions):
        if is_empty(growth.heap):
            return EXHAUSTED
        if tally.found and tally.nodes > tally.enough_nodes:
            return FOUND
        room = 4 * (len(pieces) + 6)
        if tally.nodes + room > len(nodes) or (tally.blocks + room) * block > len(growth.slots):
            return FOUND if tally.found else FULL
        estimate, index = pop(growth.heap)
        node = nodes[index]
        if node.slot and growth.slots[node.slot] != np.float32(estimate):
            continue
        if not clears_itself(nodes, index):
            growth.slots[node.slot] = np.inf
            continue
        if node.leg == len(growth.targets):
            tally.found = index
            return FOUND
        growth.slots[node.slot] = -np.inf
        tally.expanded += 1
        if node.depth > 0 and estimate - node.cost < tally.least_ahead:
            tally.nearest, tally.least_ahead = index, estimate - node.cost
        cos, sin = math.cos(node.heading), math.sin(node.heading)
        # Three pieces are aimed at the next target, and three more past waypoints at the end.
        for m in range(aimed + (3 if node.leg == last else 6)):
            goal = node.leg + 0 if m < aimed + 3 else last
            n = min(m, aimed)
            step = Step(int(index), node, cos, sin, pieces[n], growth.samples[n])
            if m < aimed or _aim(growth, step, goal, 0.25 * ((m - aimed) % 3 + 1)):
                _try_step(growth, layers, step, goal, m >= aimed)
    return GROWING


@inner_kernel
def _aim(growth: Growth, step: Step, goal: int, share: float) -> bool:
    """Shape the free piece to end on a target, turning `share` of the way. False if it cannot."""
    _, node, cos, sin, piece, samples = step
    target, rules, limits = growth.targets[goal], growth.rules, growth.limits
    east, north = target.x - node.x, target.y - node.y
    distance = math.sqrt(east * east + north * north)
    if not 1.0 < distance < growth.parameters.aim_range:
        return False
    ahead, left = east * cos + north * sin, north * cos - east * sin
    is_end, corner = goal == len(growth.targets) - 1, share * distance
    is_straight = abs(left) < 1e-6 and ahead > 0.0
    if is_end and not math.isnan(rules.end_heading):
        turn = rules.end_heading - node.heading
        if share != 0.5 or (is_straight and math.cos(turn) < 1.0 - 1e-10):
            return False
        if not is_straight:
            if not left * math.sin(turn) > 0.0:
                return False
            corner = ahead - left / math.tan(turn)
    piece.corner, piece.beyond = corner, math.sqrt((ahead - corner) ** 2 + left * left)
    piece.turn, piece.radius = 0.0 if is_straight else math.atan2(left, ahead - corner), 0.0
    if not is_straight:
        turn = abs(piece.turn)
        if not 1e-3 < turn < _SHARPEST_AIM:
            return False
        straight = growth.parameters.last_straight if is_end else limits.lead
        room = min(corner - limits.lead, piece.beyond - straight)
        piece.radius = min(room / math.tan(turn / 2), easy_radius(rules, limits, turn))
        if piece.radius < smallest_radius(rules, turn, limits.steepest) + SPARE / 2:
            return False
    lay_piece(rules, limits, piece, samples)
    return bool(is_end or piece.length >= 2.0 * limits.lead)


@inner_kernel
def _leg_after(growth: Growth, step: Step) -> int:
    """The leg that a step ends in, having passed near any number of waypoints."""
    _, node, cos, sin, piece, samples = step
    leg, n, half = np.int64(node.leg), 0, 0.5 * piece.length / piece.samples
    while leg < len(growth.targets) - 1 and n < piece.samples:
        target, sample = growth.targets[leg], samples[n]
        east, north = target.x - node.x, target.y - node.y
        ahead = east * cos + north * sin - sample.ahead
        left = north * cos - east * sin - sample.left
        along = max(abs(ahead * sample.cos + left * sample.sin) - half, 0.0)
        aside = abs(left * sample.cos - ahead * sample.sin) + half * half / abs(2.0 * sample.radius)
        distance = math.sqrt(along * along + aside * aside)
        if distance > target.tolerance + piece.length or not math.isnan(target.height):
            break
        if distance < target.tolerance:
            leg += 1
        else:
            n += 1
    return int(leg)


@inner_kernel
def _draining(grade: float, least: float, most: float, min_grade: float) -> float:
    """The nearest grade from `least` to `most` that is steep enough to drain."""
    grade = min(max(grade, least), most)
    if abs(grade) >= min_grade:
        return grade
    rises = most >= min_grade and (grade >= 0.0 or least > -min_grade)
    return min_grade if rises else -min_grade


@inner_kernel
def _try_step(growth: Growth, layers: Layers, step: Step, goal: int, is_aimed: bool) -> None:
    """Add a step's end to the tree, at each of a few grades where it beats its slot's best."""
    node, piece, guide, target = step.node, step.piece, growth.guide, growth.targets[goal]
    x, y = place_on_step(step, piece.ahead, piece.left)
    ground = height_at(growth.ground, x, y)
    if math.isnan(ground) or not height_at(growth.off_line, x, y) < growth.corridor:
        return
    column, row = (x - guide.west) * guide.per_metre, (y - guide.south) * guide.per_metre
    factor, leg = guide.cost_factors[int(row + 0.5), int(column + 0.5)], _leg_after(growth, step)
    least, most = _grade_range(growth, step, x, y)
    if leg < goal or factor == np.inf or least > most:
        return
    leg, turns = max(leg, goal + is_aimed), (node.heading + piece.turn) / math.tau
    end = StepEnd(x, y, ground, turns - math.floor(turns), leg, leg == len(growth.targets), factor)
    charge = _CURVE_CHARGE * (piece.turn != 0.0)
    if is_aimed and not math.isnan(target.height):
        grade = (target.height - node.height) / piece.length
        excess = max(least - grade, grade - most, 0.0)
        if excess > growth.parameters.grade_slack:
            return
        least = most = grade
        charge += _held_grade_charge(growth, grade, excess, end.is_last)
    if end.is_last:
        bearings = len(growth.arrival_costs)
        charge += growth.arrival_costs[int(end.turns * bearings + 0.5) % bearings]
    _try_grades(growth, layers, step, end, (least, most), charge)


@inner_kernel
def _grade_range(growth: Growth, step: Step, x: float, y: float) -> tuple[float, float]:
    """The least and the most grade of a step that ends at (x, y). With none, the least is more."""
    node, piece, rules, parameters = step.node, step.piece, growth.rules, growth.parameters
    on_pad = 0.0
    if parameters.pad_length > 0.0:  # A line that ignored the pad would climb too much
        beyond = from_the_end(growth, x, y, node.station + 0.0)
        on_pad = min(max((parameters.pad_length - beyond) / piece.length, 0.0), 1.0)
    least = on_pad * max(piece.max_fall - parameters.pad_grade, 0.0) - piece.max_fall
    most = piece.max_rise - on_pad * max(piece.max_rise - parameters.pad_grade, 0.0)
    if node.depth > 0:
        low, high = node.grade - growth.limits.max_crest, node.grade + growth.limits.max_sag
    elif not math.isnan(node.grade):  # A junction's, whose corner is the straight that it needs
        straight = piece.corner - piece.radius * math.tan(abs(piece.turn) / 2)
        is_barred = piece.turn != 0.0 and straight < node.corner
        return math.inf if is_barred else node.grade + 0.0, node.grade + 0.0
    elif not math.isnan(rules.start_grade):
        low, high = rules.start_grade - rules.start_play, rules.start_grade + rules.start_play
        is_barred = piece.turn != 0.0 and not (least <= high and low <= most)
        return math.inf if is_barred else low, high
    else:
        low, high = -rules.max_start_grade, rules.max_start_grade
    return max(least, low), min(most, high)


@inner_kernel
def _held_grade_charge(growth: Growth, grade: float, excess: float, is_last: bool) -> float:
    """In metres of road, for the grade to a held height, which is `excess` beyond its range."""
    rules = growth.rules
    if is_last:
        excess += max(abs(grade) - rules.max_end_grade, 0.0)
        if not math.isnan(rules.end_grade):
            excess += max(abs(grade - rules.end_grade) - rules.end_play, 0.0)
    is_undrained = abs(grade) < growth.limits.min_grade
    return _UNMET_GRADE_CHARGE * 100.0 * excess + _UNDRAINED_CHARGE * is_undrained


@inner_kernel
def _outlook(growth: Growth, end: StepEnd) -> Outlook:
    """Read the guide at a step's end, and open its cell's block of slots if that is still new."""
    guide, parameters, tally = growth.guide, growth.parameters, growth.tally[0]
    if end.is_last:
        return Outlook(0.0, 0.0, 0.0, 0, 0, 0.0)
    east, north, leg, beam = end.x - guide.west, end.y - guide.south, end.leg, parameters.beam
    column, row = east * guide.per_metre, north * guide.per_metre
    level = height_in_grid(guide.level[leg], column, row)
    climbing = height_in_grid(guide.climbing[leg], column, row)
    falling = height_in_grid(guide.falling[leg], column, row)
    i, j = int(north * parameters.per_metre), int(east * parameters.per_metre)
    blocks, target = growth.blocks[leg % len(growth.blocks)], growth.targets[leg]
    across = (end.x - target.x) * APPROACH_CELLS / (3.0 * parameters.aim_range) + APPROACH_CELLS / 2
    up = (end.y - target.y) * APPROACH_CELLS / (3.0 * parameters.aim_range) + APPROACH_CELLS / 2
    if 0.0 < across < APPROACH_CELLS and 0.0 < up < APPROACH_CELLS:
        blocks, i, j, beam = growth.approaches[leg], int(up), int(across), 3.0 * beam
    if blocks[i, j] == 0:
        size = parameters.headings * DEPTHS + 1
        tally.blocks += 1
        blocks[i, j] = tally.blocks * size
        for slot in range(tally.blocks * size, (tally.blocks + 1) * size):
            growth.slots[slot] = np.inf
    block, heading = blocks[i, j] + 0, int(end.turns * parameters.headings) % parameters.headings
    return Outlook(level, climbing, falling, block, block + 1 + DEPTHS * heading, beam)


@inner_kernel
def _try_grades(
    growth: Growth,
    layers: Layers,
    step: Step,
    end: StepEnd,
    grades: tuple[float, float],
    charge: float,
) -> None:
    """Try the two limits of `grades`, the last grade and the ground's. `charge` is in metres."""
    (least, most), node, piece, outlook = grades, step.node, step.piece, _outlook(growth, end)
    tried, section = math.nan, growth.estimator.section
    growth.tally[0].sections_read = growth.tally[0].waters_read = 0
    following = (end.ground - node.height) / piece.length
    keeping = node.grade if node.depth > 0 else following
    for wanted in (least, min(following, keeping), max(following, keeping), most):
        grade = least if least == most else _draining(wanted, least, most, growth.limits.min_grade)
        height = node.height + grade * piece.length
        if abs(grade - tried) < 1e-4 or (abs(height - end.ground) > _DEEPEST and not end.is_last):
            continue
        tried, is_new_grade = grade, abs(grade - keeping) > 1e-5
        cost = node.cost + section.per_metre * (charge + _GRADE_CHARGE * is_new_grade)
        cost += section.per_culvert * (node.grade < 0.0 < grade)
        cost += piece.length * growth.grade_costs[STEEPEST_PRICED + int(100.0 * grade)]
        curvature = abs(piece.turn) / piece.length
        cost += piece.length * travel_cost(layers, growth.parameters.stationing * grade, curvature)
        cost += end.cost_factor * piece.length * section.per_metre
        ahead, slot, bar = _slot_at(growth, outlook, end, height)
        spare = bar - ahead - cost
        if not spare > 0.0:
            continue
        earthwork = earthwork_cost(growth, layers, step, end, grade, spare)
        if earthwork < spare:
            child = _new_node(growth, step, end, grade)
            child.cost, child.slot = cost + earthwork, slot
            _queue_node(growth, child.cost + ahead, slot, outlook.block, end.is_last)


@inner_kernel
def _slot_at(
    growth: Growth, outlook: Outlook, end: StepEnd, height: float
) -> tuple[float, int, float]:
    """For a road that ends a step at a height: its cost ahead, its slot, and the total to beat."""
    if end.is_last:
        return 0.0, 0, math.inf
    climbing = outlook.climbing - growth.guide.climb_price * height
    falling = outlook.falling + growth.guide.fall_price * height
    depth = (height - end.ground) * growth.parameters.per_depth + 0.5 * DEPTHS + 0.5
    slot = outlook.first_slot + int(min(max(depth, 0.0), DEPTHS - 1.0))
    bar = min(growth.slots[slot], growth.slots[outlook.block] + outlook.beam)
    return growth.parameters.greed * max(outlook.level, climbing, falling), slot, bar


@inner_kernel
def _new_node(growth: Growth, step: Step, end: StepEnd, grade: float) -> Node:
    """Fill the next free node with a step whose sections have just been estimated."""
    child, node, piece = growth.nodes[growth.tally[0].nodes], step.node, step.piece
    before, after = step.samples[(piece.samples - 1) // 2], step.samples[piece.samples // 2]
    ahead, left = (before.ahead + after.ahead) / 2, (before.left + after.left) / 2
    child.middle_x, child.middle_y = place_on_step(step, ahead, left)
    child.x, child.y, child.height = end.x, end.y, node.height + grade * piece.length
    child.heading, child.station = node.heading + piece.turn, node.station + piece.length
    child.grade, child.leg, child.corner, child.radius = grade, end.leg, piece.corner, piece.radius
    left = right = 0.0
    for n in range(piece.samples):
        left = max(left, growth.sections[n].left_extent)
        right = max(right, growth.sections[n].right_extent)
    child.left_extent, child.right_extent = left, right
    link(growth.nodes, child, step.parent)
    return child


@inner_kernel
def _queue_node(growth: Growth, estimate: float, slot: int, block: int, is_last: bool) -> None:
    """Count the new node, and queue it at the estimated cost of a whole line through it."""
    nodes, tally = growth.nodes, growth.tally[0]
    growth.slots[slot] = estimate
    growth.slots[block] = min(growth.slots[block], estimate)
    push(growth.heap, estimate, tally.nodes)
    is_cheapest = is_last and (not tally.found or nodes[tally.nodes].cost < nodes[tally.found].cost)
    if is_cheapest and clears_itself(nodes, tally.nodes):
        # The guide lacks costs that every line pays, so proving one the best would take long.
        if not tally.found:
            tally.enough_nodes = _PATIENCE * tally.nodes + _LEAST_NODES
        tally.found = tally.nodes
    tally.nodes += 1
