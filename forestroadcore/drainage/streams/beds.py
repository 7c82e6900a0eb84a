"""The bed of a stream where the road crosses it, and how high the road must be to cover a pipe."""

import math

from forestroadcore.compiled import inner_kernel, kernel
from forestroadcore.drainage.crossings import Crossing
from forestroadcore.drainage.floods import FloodTerms
from forestroadcore.geometry.plan import PlanPoint, place_on_plan, plan_index
from forestroadcore.section.cross_section import LEFT, RIGHT
from forestroadcore.section.laid_road import LaidRoad
from forestroadcore.section.template import Template
from forestroadcore.tables import Table
from forestroadcore.terrain.ground import Ground, height_at
from forestroadcore.terrain.layer_tables import Layers, StreamPiece

LEAST_SQUARENESS = math.cos(math.radians(70.0))  # No pipe is laid nearer to the road's own course
UNDER_SHOULDER = 0.65  # Of an inlet's drop, the least that is left where the cover is thinnest
_STEEP_BED = 0.15
_STEP = 0.5
_STRAYING = 0.02  # Metres lower that ground must be, per square metre off the expected course
_USUAL_FILL = 1.6  # Over a stream's bed at the inlet's shoulder

Heading = tuple[float, float, float, float]  # A place on the centreline, with its cosine and sine


@inner_kernel
def skew_of(plan: Table[PlanPoint], crossing: Crossing, east: float, north: float) -> float:
    """Of a stream that runs that way."""
    _, _, cos, sin = place_on_plan(plan, crossing.point, crossing.station)
    return math.atan((east * cos + north * sin) / (north * cos - east * sin))


@inner_kernel
def shoulder_of(template: Template) -> float:
    return template.half_width + template.surfacing_depth * template.surfacing_slope


@inner_kernel
def inlet_drop(floods: FloodTerms, bed_fall: float) -> float:
    """How far an inlet may be dug into a bed for the sake of cover.

    Only a steep bed allows it: there each metre that the road rises adds several to its fill.
    """
    share = min(max((bed_fall - _STEEP_BED) / _STEEP_BED, 0.0), 1.0)
    return floods.max_sinking * share * floods.are_designed


@inner_kernel
def height_over_barrel(road: LaidRoad, crossing: Crossing, grade: float) -> float:
    """The road's height for a barrel with no opening or cover, on a grade that is a fraction.

    The cover is least under the shoulder at the inlet, which is lower on a grade if it is skewed.
    """
    template, point = road.template, road.plan[crossing.point]
    shoulder = shoulder_of(template) + (point.widening if crossing.station < point.end else 0.0)
    fall = abs(crossing.bed_slope) + max(template.cross_slope, template.superelevation)
    fall += grade * abs(math.sin(crossing.skew)) / max(math.cos(crossing.skew), LEAST_SQUARENESS)
    return crossing.centre_invert + template.surfacing_depth + fall * shoulder


@kernel
def follow_channel(road: LaidRoad, within: float, most_skew: float, crossing: Crossing) -> None:
    """Aim the crossing at the lowest ground near its course, at each toe of a usual fill."""
    ground, shoulder, batter = (
        road.ground,
        shoulder_of(road.template),
        1.0 / road.template.fill_slope,
    )
    at = place_on_plan(road.plan, crossing.point, crossing.station)
    slant, near = math.tan(min(max(crossing.skew, -most_skew), most_skew)), shoulder + 2.0
    slope = _ground(ground, at, near, near * slant) - _ground(ground, at, -near, -near * slant)
    slope = 0.0 if math.isnan(slope) else slope / (2.0 * near)
    upper = shoulder + _USUAL_FILL / (batter + abs(slope))
    lower = shoulder + (_USUAL_FILL + 2.0 * shoulder * abs(slope)) / max(batter - abs(slope), 0.25)
    left, right = (upper, lower) if slope > 0.0 else (lower, upper)
    left_ahead, left_bed = _lowest(ground, at, left, left * slant, within)
    right_ahead, right_bed = _lowest(ground, at, -right, -right * slant, within)
    _set_bed(crossing, (left_bed - right_bed) / (left + right), 0.0)
    crossing.centre_invert = right_bed + crossing.bed_slope * right
    slant = (left_ahead - right_ahead) / (left + right)
    crossing.station = min(
        max(crossing.station + right_ahead + slant * right, 0.0), road.plan[-1].end
    )
    crossing.point = plan_index(road.plan, crossing.station, crossing.point)
    crossing.skew = skew_of(road.plan, crossing, slant * at[2] - at[3], slant * at[3] + at[2])


@inner_kernel
def _set_bed(crossing: Crossing, rise_to_left: float, ahead: float) -> None:
    """The bed decides the inlet, so that a bank under one end cannot turn a pipe round."""
    crossing.bed_slope, crossing.bed_offset = rise_to_left, ahead
    crossing.inlet = LEFT if rise_to_left >= 0.0 else RIGHT


@inner_kernel
def _ground(ground: Ground, at: Heading, left: float, ahead: float) -> float:
    x, y, cos, sin = at
    return height_at(ground, x + ahead * cos - left * sin, y + ahead * sin + left * cos)


@kernel
def _lowest(
    ground: Ground, at: Heading, left: float, expected: float, within: float
) -> tuple[float, float]:
    """Beside the road: how far ahead the bed lies, and its height."""
    least, found, steps = math.inf, (expected, math.nan), int(within / _STEP)
    for step in range(-steps, steps + 1):
        height = _ground(ground, at, left, expected + step * _STEP)
        if height + _STRAYING * (step * _STEP) ** 2 < least:
            least, found = (
                height + _STRAYING * (step * _STEP) ** 2,
                (expected + step * _STEP, height),
            )
    return found


@kernel
def find_mapped_bed(layers: Layers, road: LaidRoad, crossing: Crossing) -> None:
    """With no design flood, a pipe keeps the mapped course, at the level of the lowest ground."""
    piece, ground = layers.streams[crossing.piece], road.ground
    at = place_on_plan(road.plan, crossing.point, crossing.station)
    bed, offset = _ground(ground, at, 0.0, 0.0), 0.0
    for step in range(-6, 7):
        ahead = layers.terms.bed_search * step / 6.0
        if _ground(ground, at, 0.0, ahead) < bed - 1e-4:
            bed, offset = _ground(ground, at, 0.0, ahead), ahead
    x, y, cos, sin = at
    left = piece.sin * cos - piece.cos * sin
    slope = _channel_slope(
        ground, piece, x + offset * cos, y + offset * sin, layers.terms.slope_reach
    )
    crossing.centre_invert = bed
    _set_bed(crossing, slope * math.copysign(1.0 / max(abs(left), LEAST_SQUARENESS), left), offset)
    crossing.least_height = (
        height_over_barrel(road, crossing, 0.1) + crossing.opening + crossing.least_cover
    )


@inner_kernel
def _channel_slope(ground: Ground, piece: StreamPiece, x: float, y: float, within: float) -> float:
    """The rise along a stream, fitted to the lowest ground across it, so that no bump turns it."""
    moment = inertia = 0.0
    for step in range(1, 5):
        along, rise = within * step / 4.0, 0.0
        for way in (1.0, -1.0):
            lowest = math.inf
            for aside in (-0.25 * along, 0.0, 0.25 * along):
                east = way * along * piece.cos - aside * piece.sin
                north = way * along * piece.sin + aside * piece.cos
                lowest = min(lowest, height_at(ground, x + east, y + north))
            rise += way * lowest
        if math.isfinite(rise):
            moment, inertia = moment + rise * along, inertia + 2.0 * along * along
    return moment / inertia if inertia > 0.0 else 0.0
