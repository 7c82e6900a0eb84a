"""The design rules: the table that declares each, and their limits as kernels read them."""

import math
from enum import IntEnum
from typing import NamedTuple

from forestroadcore.geometry.junction import junction_shape, start_grade_and_play
from forestroadcore.settings.kernel_units import for_kernels
from forestroadcore.settings.model import Settings
from forestroadcore.tables import as_row

_GRADES = ("geometry.max_grade", "geometry.max_pitch_grade")
_ADVERSE = ("geometry.max_adverse_grade", "geometry.max_adverse_pitch_grade", *_GRADES)


class Rule(IntEnum):
    """What a rule measures and in which unit, its weight, and the settings that are its limit.

    The weight turns one unit over the limit into breach, which the search counts roughly in metres
    of road that are wrong. For a grade it is also per metre of the grade's length.
    """

    wording: str
    unit: str
    weight: float
    settings: tuple[str, ...]

    def __new__(cls, wording: str, unit: str, weight: float = 1, *settings: str) -> "Rule":
        rule = int.__new__(cls, len(cls.__members__))
        rule._value_ = int(rule)
        rule.wording, rule.unit, rule.weight, rule.settings = wording, unit, weight, settings
        return rule

    MIN_RADIUS = "Curve radius", "m", 1, "geometry.min_radius"
    CURVES_FIT = "Room left between a curve and the next curve or end", "m"
    MIN_TANGENT = "Tangent between curves", "m", 1, "geometry.min_tangent"
    MIN_CURVE_LENGTH = "Curve length", "m", 1, "geometry.min_curve_length"
    CURVE_SIGHT_DISTANCE = "Curve length against sight distance", "m"
    MIN_GRADE = "Grade for drainage", "%", 0.05, "geometry.min_grade"
    MAX_GRADE = "Grade, loaded downhill", "%", 0.05, *_GRADES
    MAX_ADVERSE_GRADE = "Grade, loaded uphill", "%", 0.05, *_ADVERSE
    PITCH_LENGTH = (
        "Length of a pitch above the sustained grade",
        "m",
        1,
        "geometry.max_pitch_length",
    )
    PITCH_SPACING = "Distance between pitches", "m", 0.05
    SWITCHBACK_GRADE = (
        "Grade on a switchback or sharp turn",
        "%",
        1,
        "geometry.max_switchback_grade",
    )
    GRADE_BREAK = "Grade change without a vertical curve", "%", 1, "geometry.max_grade_break"
    VERTICAL_CURVE_LENGTH = "Vertical curve length", "m"
    VERTICAL_CURVES_FIT = "Room left beside a vertical curve", "m"
    CONSTANT_GRADE_ON_CURVE = "Grade change reaching into a horizontal curve", "m"
    # Heavy: no earthwork is measured there, which must not tempt a road that breaks other rules.
    MISSING_GROUND = "Sides of a section over missing ground data", "", 20
    SLOPE_CATCHES = "Gap between a slope and the ground at the slope's greatest reach", "m"
    INSIDE_CATCH = "Inside catch point against the curve radius", "m"
    CUT_HEIGHT = "Cut height", "m", 1, "section.max_cut_height"
    FILL_HEIGHT = "Fill height", "m", 1, "section.max_fill_height"
    FULL_BENCH = "Fill depth on ground that needs a full bench", "m"
    BENCHED_HEIGHT = "Height of a rock cut with benches", "m", 1, "section.max_benched_height"
    WALL_HEIGHT = "Height of a wall, from its foot", "m"
    FILL_STABILITY = "Factor of safety of the ground under a fill", "", 10, "stability.least_safety"
    LEGS_APART = "Clear ground between two legs of the road", "m"
    HELD_POINT = "Distance from a held point", "m"
    HELD_HEIGHT = "Departure from a held height", "m"
    HELD_BEARING = "Departure from a held bearing", "degrees"
    HELD_GRADE = "Departure from a held grade", "%"
    CULVERT_COVER = "Cover at a stream crossing", "m", 20
    STREAM_SKEW = "Skew of a stream crossing", "degrees", 0.2, "streams.max_skew"
    MEAN_GRADE = "Mean grade over a long reach, loaded downhill", "%", 0.05, *_GRADES
    MEAN_ADVERSE_GRADE = "Mean grade over a long reach, loaded uphill", "%", 0.05, *_ADVERSE
    END_GRADE = "Grade at an end of the road", "%", 1, "geometry.max_end_grade"
    CREST_SIGHT = "Sight distance over a crest", "m", 0.25
    TURNOUT_GRADE = "Grade at a turnout", "%", 1, "section.max_turnout_grade"
    TURNAROUND_GRADE = "Grade at the turnaround", "%", 1, "section.max_turnaround_grade"
    SLIVER_FILL = "Height of a fill, for its thickness", "m", 0.5, "section.sliver_height"
    OUTLET = "Depth by which a pipe's outlet ditch misses daylight", "m", 5
    PIPE_ON_BED = (
        "Depth of a culvert below the bed of its draw",
        "m",
        10,
        "drainage.max_pipe_sinking",
    )
    OUTLET_CLEAR = "Reach of an outlet ditch into the road's own earthwork", "m"
    OUTSLOPED_GRADE = "Grade where the road is outsloped", "%", 0.05
    UNDRAINED = "Low places without a pipe, where pipes are forbidden", "", 5
    JUNCTION_TANGENT = "Tangent from the junction to the first curve", "m"
    DIP_GRADE = "Grade at a dip", "%"
    SAME_WAY_TANGENT = (
        "Tangent between curves that turn the same way",
        "m",
        1,
        "geometry.min_same_way_tangent",
    )
    DRAIN_SPACING = (
        "Run of water along the road between drains",
        "m",
        0.2,
        "drainage.cross_drain_spacing",
    )
    STREAM_ON_BED = (
        "Depth of a stream culvert's inlet below the bed",
        "m",
        10,
        "crossings.max_sinking",
    )
    STREAM_OUTLET = "Depth of a stream culvert's outlet below the bed", "m", 10
    HEADWATER = "Depth of the flood at a culvert's inlet", "m", 10, "crossings.max_headwater"
    FISH_WIDTH = "Span of a structure on a fish stream", "m", 2
    DIP_OUTLET = "Bank across the outlet of an overflow dip", "m", 5
    FREEBOARD = "Freeboard under a bridge", "m", 20, "crossings.freeboard"
    DECK_HEIGHT = "Height of a bridge's deck above the ground under it", "m", 20
    BRIDGE_SPAN = "Span of a bridge, for its channel", "m", 2
    LONGEST_SPAN = "Span of a bridge, against the longest that has a price", "m", 2
    BRIDGE_APPROACH = "Straight road beside a bridge", "m", 1, "crossings.bridge_approach"
    BRIDGE_GRADE = "Grade on a bridge", "%", 1, "crossings.max_bridge_grade"
    FORD_LEVEL = "Height of a ford off the bed of its stream", "m", 20
    FORD_DEPTH = "Depth of the flood over a ford", "m", 10, "crossings.max_ford_depth"
    FORD_BANKS = "Height of the road above the flood on each side of a ford", "m", 10
    FORD_FISH = "Fords on a fish stream", "", 20
    # These are checked on the finished design alone:
    FORBIDDEN_GROUND = "Road with its footprint on forbidden ground", "m"
    TRUNK_KEPT = "Depth by which a slope cuts into the trunk, or buries it", "m"
    PIPE_SIZE = "Diameter of a pipe, for the standard and its water", "m"
    TURNOUT_SIZE = "Extra width or length of a turnout", "m"
    TURNAROUND_SIZE = "Extra width or length of the turnaround at a dead end", "m"
    DEAD_END = "Places to turn at a dead end", ""
    POSSIBLE_FIGURE = "A figure that no road could have", ""


class Rules(NamedTuple):
    """In metres, seconds, radians and fractions. A field with a setting's name is that setting.

    A limit that is switched off is infinite; a height, bearing or grade not held is NaN.
    """

    speed: float
    one_lane: bool
    reaction_time: float
    braking_friction: float
    cornering: float  # Side friction plus superelevation
    min_radius: float
    min_tangent: float
    min_same_way_tangent: float  # 0 where it is switched off
    min_curve_length: float
    curve_spans_sight_distance: bool
    constant_grade_on_curves: bool
    min_grade: float
    max_rise: float  # Sustained, in the direction of stationing
    max_fall: float
    max_pitch_rise: float
    max_pitch_fall: float
    max_pitch_length: float
    loaded_towards_end: bool
    max_switchback_grade: float
    switchback_radius: float
    max_grade_break: float
    min_vertical_curve: float
    crest_constant: float  # L = A S^2 / crest_constant, with A as a fraction
    headlight_height: float
    headlight_spread: float
    start_height: float
    end_height: float
    start_heading: float  # Radians anticlockwise from east
    end_heading: float
    start_grade: float
    end_grade: float
    switchback_turn: float
    switchback_length: float
    grade_eased_from: float
    sustained_length: float
    max_start_grade: float
    max_end_grade: float
    end_length: float
    eye_height: float
    object_height: float
    sight_step: float  # Between the places from which sight is checked; 0 for no check
    length_step: float  # Of the radii and vertical curves that the search draws; 0 for any
    max_outsloped_grade: float  # Where it is finite, the limits above are no steeper
    max_cut_height: float
    max_fill_height: float
    max_benched_height: float
    full_bench_slope: float
    sliver_height: float
    sliver_ratio: float
    max_skew: float
    start_tangent: float = 0.0  # The road leaves a junction straight
    start_play: float = 0.0  # How far its grade there may lie from the held one
    end_play: float = 0.0
    # For a piece of a longer road, the nearest pitch beyond each end: how far it runs on from
    # there, or, negative, how far off it lies.
    pitch_before: float = -math.inf
    pitch_after: float = -math.inf
    # Set by every pricing, in the rules of a reach:
    from_station: float = -math.inf
    to_station: float = math.inf


def rules_of(settings: Settings, section_spacing: float = 1.0, caution: float = 0.0) -> Rules:
    """With a `caution` of 1, a search keeps clear of limits that it samples or that jump."""
    geometry, hold = settings.geometry, settings.hold
    sight_step = max(min(section_spacing, 4.0), 1.0)
    favourable, adverse = geometry.max_grade, geometry.adverse_limit
    pitches = (geometry.max_pitch_grade or favourable, geometry.max_adverse_pitch_grade or adverse)
    to_end = geometry.haul_direction == "to-end"
    order = -1 if to_end else 1
    outsloped = settings.section.max_outsloped_grade if settings.section.is_outsloped else math.inf
    rise, fall = (min(limit, outsloped) for limit in (favourable, adverse)[::order])
    pitch_rise, pitch_fall = (min(limit, outsloped) for limit in pitches[::order])
    end_limit = (geometry.max_end_grade or math.inf) / 100
    eye_height = geometry.eye_height * (1 - 0.03 * caution * geometry.continuous_sight)
    turn = geometry.switchback_turn if geometry.max_switchback_grade else None
    start_grade, start_play = start_grade_and_play(settings)
    derived = {
        "speed": geometry.design_speed / 3.6,
        "one_lane": geometry.lanes == 1,
        "cornering": geometry.side_friction + geometry.superelevation / 100,
        "min_same_way_tangent": geometry.min_same_way_tangent or 0.0,
        "max_rise": rise / 100,
        "max_fall": fall / 100,
        "max_pitch_rise": pitch_rise / 100,
        "max_pitch_fall": pitch_fall / 100,
        "loaded_towards_end": to_end,
        "crest_constant": 2 * (eye_height**0.5 + geometry.object_height**0.5) ** 2,
        "headlight_spread": math.tan(math.radians(geometry.headlight_angle)),
        "start_height": _held(hold.start_elevation),
        "end_height": _held(hold.end_elevation),
        "start_heading": math.radians(90 - _held(hold.start_bearing)),
        "end_heading": math.radians(90 - _held(hold.end_bearing)),
        "start_grade": start_grade,
        "end_grade": _held(hold.end_grade) / 100,
        "switchback_turn": math.radians((turn or math.inf) - 1.5 * caution),
        "max_start_grade": end_limit if hold.start_grade is None else math.inf,
        "max_end_grade": end_limit if hold.end_grade is None else math.inf,
        "eye_height": eye_height,
        "sight_step": sight_step * geometry.continuous_sight,
        "length_step": settings.setting_out.length_step or 0.0,
        "max_outsloped_grade": outsloped / 100,
        "start_play": start_play,
        "start_tangent": junction_shape(settings).flare_end,
    }
    groups = geometry, settings.section, settings.drainage, settings.streams
    given = for_kernels(Rules._fields, *groups)
    if section_spacing > settings.stations.section_spacing:  # A peak may lie between two sections
        for name in ("sliver_height", "sliver_ratio"):
            given[name] *= 1 - 0.08 * caution
        given["max_fill_height"] *= 1 - 0.02 * caution
    return as_row(Rules(**given | derived))


def _held(value: float | None) -> float:
    return math.nan if value is None else value
