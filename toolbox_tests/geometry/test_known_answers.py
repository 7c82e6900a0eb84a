"""Published and derived answers for the equations of docs/method.md."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.spatial import KDTree

from forestroadcore.errors import InputError
from forestroadcore.geometry import sight
from forestroadcore.geometry.rules import rules_of
from forestroadcore.geometry.widening import off_tracking, taper_length
from toolbox_tests.reference.samples import graded, priced, settings_with, turning

SPEED = 30 / 3.6


def rules(**geometry):
    return rules_of(settings_with(geometry=geometry))


@pytest.mark.parametrize(
    ("speed", "friction", "grade", "reaction", "published"),
    [(66, 0.3, -0.03, 0, 63.5), (200, 0.3, 0, 2.5, 664), (98, 0.14, 0, 2.5, 338)],
)
def test_stopping_distances_match_published_examples(speed, friction, grade, reaction, published):
    given = rules(braking_friction=friction, reaction_time=reaction, max_grade=10)
    # The examples take gravity as 9.8.
    assert sight.stopping_distance(given, speed / 3.6, float(grade)) == approx(published, rel=2e-3)


@pytest.mark.parametrize(("speed", "table"), [(80, 129.0), (90, 155.5), (100, 184.2), (110, 215.3)])
def test_stopping_distances_fall_just_short_of_the_rounded_aashto_form(speed, table):
    distance = sight.stopping_distance(rules(braking_friction=3.4 / 9.81), speed / 3.6, 0.0)
    assert 0.75 < table - distance < 1.65


@pytest.mark.parametrize(("grade", "expected"), [(0.0, 27.91), (-0.18, 31.89), (0.18, 26.04)])
def test_stopping_distance_under_the_papers_defaults(grade, expected):
    assert sight.stopping_distance(rules(), SPEED, grade) == approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("lanes", "grade", "expected"),
    [(1, 0.0, 55.82), (1, 0.18, 57.93), (1, -0.18, 57.93), (2, 0.0, 27.91), (2, 0.18, 31.89)],
)
def test_one_lane_needs_both_stops_and_two_the_downhill_one(lanes, grade, expected):
    assert sight.sight_distance(rules(lanes=lanes), SPEED, grade) == approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("distance", "change", "crest", "sag"),
    [
        (27.912, 0.05, 0.0, 12.34),
        (27.912, 0.10, 15.95, 35.83),
        (27.912, 0.20, 39.08, 71.66),
        (55.824, 0.05, 31.90, 48.67),
        (55.824, 0.10, 78.15, 98.97),
        (55.824, 0.20, 156.31, 197.94),
    ],
)
def test_vertical_curve_lengths_under_the_papers_defaults(distance, change, crest, sag):
    assert sight.length_for_sight(rules(), -change, distance) == approx(crest, abs=0.02)
    assert sight.length_for_sight(rules(), change, distance) == approx(sag, abs=0.02)


def test_rates_of_vertical_curvature_match_the_aashto_tables():
    aashto = rules(
        eye_height=1.08, object_height=0.6, headlight_angle=math.degrees(math.atan(0.0175))
    )

    def table(change):
        distances = [20.0, 35.0, 50.0, 65.0, 85.0, 105.0, 130.0, 160.0, 185.0]
        lengths = [sight.length_for_sight(aashto, change, distance) for distance in distances]
        return [math.ceil(round(length / 50, 1)) for length in lengths]

    assert table(-0.5) == [1, 2, 4, 7, 11, 17, 26, 39, 52]
    assert table(0.5) == [3, 6, 9, 13, 18, 23, 30, 38, 45]


@pytest.mark.parametrize("change", [-0.06, -0.2])
def test_a_ray_over_the_required_crest_just_clears_the_road(change):
    length = sight.length_for_sight(rules(), change, 56.0)
    road = priced(graded([(0, 0), (400, 0)], grades=[(0, 5), (200, 5 + 100 * change, length)]))
    eyes, share = np.arange(100, 250, 0.25)[:, None], np.linspace(0, 1, 200)
    height = road.alignment.height
    rays = (height(eyes) + 1.05) * (1 - share) + (height(eyes + 56) + 0.15) * share
    assert (rays - height(eyes + 56 * share)).min() == approx(0, abs=1e-3)


@pytest.mark.parametrize("change", [0.05, 0.1, 0.2])
def test_headlights_in_the_required_sag_just_reach_the_sight_distance(change):
    length = sight.length_for_sight(rules(), change, 56.0)
    road = priced(graded([(0, 0), (400, 0)], grades=[(0, -5), (200, -5 + 100 * change, length)]))
    trucks, line = np.arange(50, 300, 0.05), road.alignment
    beams = line.height(trucks) + 0.6 + 56 * (line.grade(trucks) + math.tan(math.radians(1)))
    assert (beams - line.height(trucks + 56)).min() == approx(0, abs=3e-3)


def test_a_vertical_curve_is_sized_for_the_steeper_grade_and_is_at_least_20_m():
    assert sight.required_vertical_curve(rules(), 0.18, -0.02) == approx(
        20 * 57.93**2 / 398.745, abs=0.05
    )
    assert sight.required_vertical_curve(rules(lanes=2), 0.03, -0.03) == 20


@pytest.mark.parametrize(
    ("radius", "friction", "banking", "published"),
    [(595, 0.1, 6, 110), (498, 0.05, 0, 56.23), (18, 0.1, 0, 15.13), (70.8, 0.1, 0, 30)],
)
def test_limiting_speeds_match_published_examples(radius, friction, banking, published):
    given = rules(design_speed=130, side_friction=friction, superelevation=banking)
    assert 3.6 * sight.curve_speed(given, float(radius)) == approx(published, rel=1e-3)


def test_an_easy_curve_is_taken_at_the_design_speed():
    assert sight.curve_speed(rules(), 72.0) == approx(SPEED)


@pytest.mark.parametrize(("lanes", "least_turn"), [(2, 39.2), (1, 78.4)])
def test_the_smallest_radius_serves_only_turns_that_span_the_sight_distance(lanes, least_turn):
    assert sight.smallest_radius(rules(lanes=lanes), math.radians(least_turn + 0.2), 0.0) == 18
    assert sight.smallest_radius(rules(lanes=lanes), math.radians(least_turn - 0.2), 0.0) > 18


def clearances(radius, curve_length, past_start, hand=1, **geometry):
    """From the inside edge of a level road to the farthest sight line."""
    plan = turning([hand * math.degrees(curve_length / radius)], [radius], [100, 100])
    road = priced(graded(*plan, [(0, 0)]), settings=settings_with(geometry=geometry))
    sections = road.sections_at(100 + np.array(past_start))
    inside, outside = (sections.left, sections.right)[::hand]
    assert not outside.sight.any()
    return inside.sight - 2


def seeing(distance):
    """Settings under which a slow truck needs just this sight distance."""
    return {"lanes": 2, "design_speed": 18, "reaction_time": (distance - 25 / 9.81) / 5}


@pytest.mark.parametrize(("lanes", "expected"), [(2, 1.17), (1, 4.50)])
def test_the_mid_ordinate_on_the_tightest_curve(lanes, expected):
    assert clearances(18, 45, [22.5], lanes=lanes) == approx([expected], abs=0.01)


def test_the_mid_ordinate_matches_the_published_example():
    speed = 130 / 3.6
    friction = speed**2 / (2 * 9.81 * (664 - 10 * speed))  # So that stopping takes 664 m
    highway = {"design_speed": 130, "reaction_time": 10, "braking_friction": friction}
    assert clearances(1750, 1000, [500], lanes=2, **highway) == approx([31.43], abs=0.01)


def test_the_mid_ordinate_of_a_curve_shorter_than_the_sight_distance():
    half_turn = 20 / 50 / 2
    expected = 48 * (1 - math.cos(half_turn)) + (40 - 96 * half_turn) / 2 * math.sin(half_turn)
    assert clearances(50, 20, [10], **seeing(40)) == approx([expected], abs=0.005)


@pytest.mark.parametrize("hand", [1, -1])
def test_clearance_follows_the_envelope_of_all_sight_lines(hand):
    along_centreline = 50 / 48  # The known answers are measured along the inside edge
    places = [-20, -10, 0, *(np.array([10, 20, 40]) * along_centreline)]
    found = clearances(50, 80 * along_centreline, places, hand, **seeing(40))
    assert found == approx([0.308, 1.042, 2.491, 3.747, 4.107, 4.107], abs=0.008)


@pytest.mark.parametrize(
    ("radius", "turn", "expected"),
    [
        (18, 10, 0.0),  # The equation gives -0.008
        (18, 30, 1.786),
        (18, 60, 3.375),
        (18, 90, 4.210),
        (18, -180, 5.000),
        (30, 30, 1.593),
        (30, 90, 2.631),
        (50, 45, 1.474),
        (100, 30, 0.768),
    ],
)
def test_off_tracking_of_the_papers_truck(radius, turn, expected):
    length = settings_with().vehicle.effective_length
    assert off_tracking(float(radius), math.radians(turn), length) == approx(expected, abs=1e-3)


def driven_off_tracking(radius, turn, step=0.02):
    """The front axle follows a left curve and its tangent; each axle behind it cannot slip."""
    along = np.arange(0, radius * turn + 30, step)
    angle = np.minimum(along / radius, turn)
    path = np.exp(1j * angle) * (along - radius * angle - 1j * radius)
    behind = np.arange(-30, 0, step) - 1j * radius
    drive, trailer = path[0] - 4.72, path[0] - 4.72 - 11.67
    track = KDTree(np.concatenate([behind, path]).view(float).reshape(-1, 2))
    trail = []
    for front in path:
        drive = front + 4.72 * (drive - front) / abs(drive - front)
        trailer = drive + 11.67 * (trailer - drive) / abs(trailer - drive)
        trail.append((trailer.real, trailer.imag))
    return track.query(trail)[0].max()


@pytest.mark.parametrize(
    ("radius", "turn", "listed"),
    [(18, 30, 1.967), (18, 90, 3.963), (18, 180, 4.890), (30, 90, 2.635), (100, 30, 0.775)],
)
def test_off_tracking_is_within_a_quarter_metre_of_a_driven_truck(radius, turn, listed):
    driven = driven_off_tracking(radius, math.radians(turn))
    assert driven == approx(listed, abs=0.015)
    assert off_tracking(float(radius), math.radians(turn), 12.588) == approx(driven, abs=0.26)


def test_a_radius_that_the_vehicle_cannot_turn_is_refused():
    assert rules(min_radius=12.6).min_radius == 12.6
    with pytest.raises(InputError, match="too tight for the design vehicle"):
        rules(min_radius=12.5)


@pytest.mark.parametrize(
    ("vehicle", "expected"),
    [
        ({}, 12.588),
        ({"tractor_wheelbase": 3, "trailer_wheelbase": 4, "second_trailer_wheelbase": 12}, 13),
        ({"kind": "stinger", "tractor_wheelbase": 3, "stinger_length": 3, "bunk_spacing": 8}, 5),
    ],
)
def test_effective_vehicle_lengths(vehicle, expected):
    assert settings_with(vehicle=vehicle).vehicle.effective_length == approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("radius", "feet"), [(21.3, 60), (21.4, 50), (25.9, 50), (26.0, 40), (30.4, 40), (30.5, 30)]
)
def test_tapers_shorten_as_the_radius_grows(radius, feet):
    assert taper_length(radius) == approx(feet * 0.3048)


def test_the_inside_is_widened_by_what_the_lane_lacks_and_tapers_outside_the_curve():
    road = priced(graded(*turning([-90], [18], [100, 100])))
    sections = road.sections_at([100 - 18.288, 100 - 9.144, 100, 114])
    widening = 3.05 + 4.210 - 4
    assert sections.right.edge == approx(2 + widening * np.array([0, 0.5, 1, 1]), abs=1e-3)
    assert sections.left.edge == approx(2)
