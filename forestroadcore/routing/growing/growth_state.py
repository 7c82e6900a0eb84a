"""What the search for a line works on, and one step of it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forestroadcore.compiled import inner_kernel
from forestroadcore.drainage.terms import Drainage
from forestroadcore.geometry.rules import Rules
from forestroadcore.priority_queue import HeapEntry
from forestroadcore.routing.estimates.ground_across import (
    Estimator,
    GroundAcross,
)
from forestroadcore.routing.growing.guide import Guide
from forestroadcore.routing.growing.pieces import (
    Limits,
    RoadPiece,
    Sample,
)
from forestroadcore.routing.growing.tree import Node
from forestroadcore.tables import Floats, Row, Table
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.site import HeldPoint


class Tally(Row):
    nodes: int
    blocks: int
    expanded: int
    found: int  # The cheapest node yet that ends a line; 0 for none
    enough_nodes: int  # Set when the first such is found
    nearest: int  # The node from which the guide expects the least cost
    least_ahead: float
    sections_read: int  # Of the step in hand
    waters_read: int


class GrowthParameters(NamedTuple):
    per_metre: float  # Cells of slots in a metre
    headings: int
    per_depth: float  # Slots in a metre of height
    greed: float  # Weight on the guide's cost
    beam: float  # A road estimated this much dearer than a cell's best is dropped
    aim_range: float
    most_breach: float  # At one section; the tabu search mends a little
    grade_slack: float  # On the last piece to a held height
    stationing: float  # -1 where the road is grown from its end
    pad_length: float  # Of road at its end, on which the grade is at most `pad_grade`
    pad_grade: float
    last_straight: float  # The least, before the last target
    dearest_draw: float
    draw_at_the_end: float  # The charge for a large pipe there, which could get no cover


class Growth(NamedTuple):
    ground: Ground
    rules: Rules
    limits: Limits
    estimator: Estimator
    grade_costs: Floats
    guide: Guide
    parameters: GrowthParameters
    targets: Table[HeldPoint]  # The waypoints, then the end
    arrival_costs: Floats  # In metres of road, by the heading at the end
    pieces: Table[RoadPiece]
    samples: Table[Table[Sample]]
    sections: Table[GroundAcross]
    nodes: Table[Node]
    heap: Table[HeapEntry]
    blocks: NDArray[np.int32]  # By leg (in turn), row and column: a cell's first slot, or 0
    approaches: NDArray[np.int32]  # The same by leg, near its target
    slots: NDArray[np.float32]  # A block holds its cell's least estimate, then each slot's
    tally: Table[Tally]
    drainage: Drainage
    off_line: Ground  # As in the model
    corridor: float
    other_roads: Ground  # The distance to their earthwork, negative on it and NaN far away


class Step(NamedTuple):
    """A piece laid on from a node, whose heading has this cosine and sine."""

    parent: int
    node: Node
    cos: float
    sin: float
    piece: RoadPiece
    samples: Table[Sample]


class StepEnd(NamedTuple):
    x: float
    y: float
    ground: float  # Its height there
    turns: float  # The heading, as a share of a full turn
    leg: int
    is_last: bool  # It ends the line
    cost_factor: float


@inner_kernel
def place_on_step(step: Step, ahead: float, left: float) -> tuple[float, float]:
    """The x and y of a place so many metres ahead of a step's start, and to its left."""
    _, node, cos, sin, _, _ = step
    return node.x + ahead * cos - left * sin, node.y + ahead * sin + left * cos


@inner_kernel
def from_the_end(growth: Growth, x: float, y: float, station: float) -> float:
    """Metres from a place to the road's own end, where a line that is grown backwards begins."""
    end = growth.targets[len(growth.targets) - 1]
    if growth.parameters.stationing > 0.0:
        return math.sqrt((x - end.x) ** 2 + (y - end.y) ** 2)
    return station
