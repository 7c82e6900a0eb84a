"""One section estimated from four heights across it, as a line is grown."""

from functools import cache
from typing import NamedTuple

import numpy as np

from forestroadcore.compiled import inner_kernel
from forestroadcore.cost.model import Model
from forestroadcore.routing.estimates.plane_section import (
    PlaneSection,
    PlaneSide,
    half_section,
    plane_section,
)
from forestroadcore.routing.estimates.site import (
    clearance,
    cut_slope_at,
    digging_factor,
    ground_cost,
    least_rise,
    share_in_rock,
)
from forestroadcore.tables import Floats, Row, rows
from forestroadcore.terrain.layer_tables import Layers, cell_at

SLOPE_RUN = 5.0  # From a shoulder to where the ground's outward slope is read
STEEPEST_PRICED = 50  # Percent
SLOPES = np.linspace(0, 1.5, 16)  # Of the ground across a road
# Imbalance is partly hauled to where it is wanted, so it bears only a share of the pit's prices.
_WASTED_SHARE, _BORROWED_SHARE = 0.5, 0.35
_BREACH_PRICE = 3.0  # Metres of road, for each metre that is a metre over a limit


class Estimator(NamedTuple):
    """A line is grown before its earth is balanced, so each section pays for its own imbalance."""

    section: PlaneSection
    per_surplus: float
    per_shortfall: float


class GroundAcross(Row):
    """The ground across the road. A slope is the ground's rise outward from a shoulder."""

    left: float
    right: float
    left_slope: float
    right_slope: float
    left_width: float
    right_width: float
    left_bench: float  # For sight, from the ditch
    right_bench: float
    inside_room: float  # The curve's radius; negative where it turns right
    draws: float  # The cost of those crossed on the way here
    over_draws: float  # The least height of the subgrade for their pipes, or NaN
    x: float
    y: float
    cut_slope: float
    fill_slope: float
    is_unsafe: bool  # For a fill
    doubt: float  # Of the slope's stability
    # Set by estimate_section:
    cut: float  # m2
    depth: float  # Of that cut
    left_extent: float  # From the centreline to the catch
    right_extent: float
    breach: float


def estimator_of(model: Model, limit_share: float = 1.0) -> Estimator:
    waste, borrow = float(model.costs.waste), float(model.costs.borrow)
    section = plane_section(model, limit_share)
    return Estimator(section, _WASTED_SHARE * waste, _BORROWED_SHARE * borrow)


def grade_costs(model: Model, section: PlaneSection) -> Floats:
    """What a metre costs more at each whole percent of grade, from the steepest fall up."""
    grades = np.abs(np.arange(-STEEPEST_PRICED, STEEPEST_PRICED + 1))
    bands = np.searchsorted(model.drainage.spacing[:, 0], grades, side="right") - 1
    return np.asarray(section.per_culvert / model.drainage.spacing[bands, 1], float)


@inner_kernel
def slopes_at(layers: Layers, estimator: Estimator, x: float, y: float) -> tuple[float, float]:
    """The cut slope and the fill slope of the material at a place, as run over rise."""
    if not layers.are_given:
        return estimator.section.cut_slope, estimator.section.fill_slope
    return cut_slope_at(layers, x, y), layers.materials[cell_at(layers, x, y).material].fill_slope


@inner_kernel
def estimate_section(estimator: Estimator, ground: GroundAcross, height: float) -> float:
    """The cost of a metre of road at this height, breaches of the section's rules included."""
    section, width = estimator.section, ground.left_width + ground.right_width
    slope = (ground.left - ground.right) / width
    rise = height - section.depth - ground.left + slope * ground.left_width
    least_bench = section.bench_rise * ground.cut_slope
    soil = ground.cut_slope, ground.fill_slope, ground.is_unsafe
    bench = max(ground.left_bench, least_bench)
    side = PlaneSide(rise, slope, ground.left_slope, ground.left_width, bench, *soil)
    left = half_section(section, side)
    bench = max(ground.right_bench, least_bench)
    side = PlaneSide(rise, -slope, ground.right_slope, ground.right_width, bench, *soil)
    right = half_section(section, side)
    cut, fill, cost = left.cut + right.cut, left.fill + right.fill, left.cost + right.cost
    ground.left_extent = left.extent + ground.left_width
    ground.right_extent = right.extent + ground.right_width
    inside = ground.left_extent if ground.inside_room > 0.0 else ground.right_extent
    past_centre = max(inside - section.limit_share * abs(ground.inside_room), 0.0)
    breach = left.breach + (right.breach + 0.3 * past_centre)
    ground.breach, ground.cut = breach, cut
    ground.depth = abs(slope) * width / 2 - rise
    surplus = cut - fill / section.shrinkage
    cost += max(estimator.per_surplus * surplus, -estimator.per_shortfall * surplus)
    cost += section.per_cut * cut + section.per_fill * fill
    return cost + section.per_metre * (1.0 + _BREACH_PRICE * breach)


@inner_kernel
def site_cost(
    layers: Layers, estimator: Estimator, ground: GroundAcross, height: float, grade: float
) -> float:
    """The cost per metre that the site's layers add to a section. It adds to its breach too."""
    if not layers.are_given:
        return 0.0
    x, y, width = ground.x, ground.y, ground.left_extent + ground.right_extent
    trespass = max(max(ground.left_extent, ground.right_extent) - clearance(layers, x, y), 0.0)
    ground.breach += 0.3 * trespass
    uncovered = max((ground.left + ground.right) / 2 + least_rise(layers, x, y) - height, 0.0)
    section, rock = estimator.section, ground.cut * share_in_rock(layers, x, y, ground.depth)
    return (
        ground_cost(layers, x, y, width, grade)
        + section.per_cut * ground.cut * (digging_factor(layers, x, y, ground.depth) - 1.0)
        - section.per_rock_used * min(rock, section.rock_wanted)
        + _BREACH_PRICE * section.per_metre * (trespass + 0.3 * uncovered)
    )


@cache
def costs_by_slope(estimator: Estimator) -> Floats:
    """Of a metre of road at its best height, on each of `SLOPES`."""
    heights = np.arange(-4, 0.7, 0.25)
    return np.array([min(on_a_plane(estimator, s, h)[0] for h in heights) for s in SLOPES])


def on_a_plane(
    estimator: Estimator, slope: float, height: float, widening: float = 0.0, radius: float = np.inf
) -> tuple[float, float]:
    """Cost and breach of a section across an even slope that rises to the left."""
    ground = rows(GroundAcross, 1)[0]
    section = estimator.section
    ground.cut_slope, ground.fill_slope = section.cut_slope, section.fill_slope
    ground.left_width = section.shoulder + widening * (radius > 0)
    ground.right_width = section.shoulder + widening * (radius < 0)
    ground.left, ground.right = slope * ground.left_width, -slope * ground.right_width
    ground.left_slope, ground.right_slope, ground.inside_room = slope, -slope, radius
    return estimate_section(estimator, ground, float(height)), float(ground.breach)
