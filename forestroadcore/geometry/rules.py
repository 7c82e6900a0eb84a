"""The design standard as kernels read it: metres, seconds, and grades as fractions."""

import math
from typing import NamedTuple

from forestroadcore.geometry.junction import junction_shape, start_grade_and_play
from forestroadcore.settings.model import Settings
from forestroadcore.tables import as_row


class Rules(NamedTuple):
    """A limit that is switched off is infinite; a height, bearing or grade not held is NaN."""

    speed: float
    one_lane: bool
    reaction_time: float
    braking_friction: float
    cornering: float  # Side friction plus superelevation
    min_radius: float
    min_tangent: float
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
    sustained_length: float
    max_start_grade: float
    max_end_grade: float
    end_length: float
    eye_height: float
    object_height: float
    sight_step: float  # Between the places from which sight is checked; 0 for no check
    length_step: float  # Of the radii and vertical curves that the search draws; 0 for any
    max_outsloped_grade: float  # Where it is finite, the limits above are no steeper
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


def rules_of(settings: Settings, sight_step: float = 1.0, caution: float = 0.0) -> Rules:
    """With a `caution` of 1, a search keeps clear of limits that it samples or that jump."""
    geometry, hold = settings.geometry, settings.hold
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
    return as_row(
        Rules(
            speed=geometry.design_speed / 3.6,
            one_lane=geometry.lanes == 1,
            reaction_time=geometry.reaction_time,
            braking_friction=geometry.braking_friction,
            cornering=geometry.side_friction + geometry.superelevation / 100,
            min_radius=geometry.min_radius,
            min_tangent=geometry.min_tangent,
            min_curve_length=geometry.min_curve_length,
            curve_spans_sight_distance=geometry.curve_spans_sight_distance,
            constant_grade_on_curves=geometry.constant_grade_on_curves,
            min_grade=geometry.min_grade / 100,
            max_rise=rise / 100,
            max_fall=fall / 100,
            max_pitch_rise=pitch_rise / 100,
            max_pitch_fall=pitch_fall / 100,
            max_pitch_length=geometry.max_pitch_length,
            loaded_towards_end=to_end,
            max_switchback_grade=(geometry.max_switchback_grade or math.inf) / 100,
            switchback_radius=geometry.switchback_radius,
            max_grade_break=geometry.max_grade_break / 100,
            min_vertical_curve=geometry.min_vertical_curve,
            crest_constant=2 * (eye_height**0.5 + geometry.object_height**0.5) ** 2,
            headlight_height=geometry.headlight_height,
            headlight_spread=math.tan(math.radians(geometry.headlight_angle)),
            start_height=_held(hold.start_elevation),
            end_height=_held(hold.end_elevation),
            start_heading=math.radians(90 - _held(hold.start_bearing)),
            end_heading=math.radians(90 - _held(hold.end_bearing)),
            start_grade=start_grade,
            end_grade=_held(hold.end_grade) / 100,
            switchback_turn=math.radians((turn or math.inf) - 1.5 * caution),
            switchback_length=geometry.switchback_length,
            sustained_length=geometry.sustained_length or math.inf,
            max_start_grade=end_limit if hold.start_grade is None else math.inf,
            max_end_grade=end_limit if hold.end_grade is None else math.inf,
            end_length=geometry.end_length,
            eye_height=eye_height,
            object_height=geometry.object_height,
            sight_step=sight_step * geometry.continuous_sight,
            length_step=settings.setting_out.length_step or 0.0,
            max_outsloped_grade=outsloped / 100,
            start_play=start_play,
            start_tangent=junction_shape(settings).flare_end,
        )
    )


def _held(value: float | None) -> float:
    return math.nan if value is None else value
