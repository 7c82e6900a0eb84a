import math

import numpy as np
import pytest
from pytest import approx

from forestroadcore.errors import InputError
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.plan import nearest_station
from toolbox_tests.reference.line import Line
from toolbox_tests.reference.samples import graded, winding_road


def test_a_right_angle_has_the_textbook_curve():
    alignment = Alignment.of(graded([(0, 0), (100, 0), (100, -80)], [30]))
    (curve,) = alignment.curves
    assert (curve.start, curve.length, curve.tangent_length) == approx((70, 15 * math.pi, 30))
    assert (*curve.centre, curve.turn) == approx((70, -30, -math.pi / 2))
    assert alignment.length == approx(120 + 15 * math.pi)


def test_a_vertical_curve_passes_an_eighth_of_change_times_length_from_its_point():
    alignment = Alignment.of(graded([(0, 0), (200, 0)], grades=[(0, 6), (100, -4, 80)]))
    assert alignment.height([60, 100, 140]) == approx([3.6, 6 - 0.1 * 80 / 8, 4.4])
    assert alignment.grade([60, 100, 108, 140]) == approx([0.06, 0.01, 0, -0.04])


@pytest.mark.parametrize("seed", range(4))
def test_places_and_heights_match_the_reference_in_any_order(seed):
    design = winding_road(seed, straight=(5, 60))
    alignment, line = Alignment.of(design), Line(design)
    stations = np.random.default_rng(seed).uniform(0, line.length, 300)
    x, y, heading = alignment.locate(stations)
    place, ahead = line.place(stations)
    assert x + 1j * y == approx(place, abs=1e-8)
    assert np.exp(1j * heading) == approx(ahead, abs=1e-9)
    assert alignment.height(stations) == approx(line.height(stations), abs=1e-9)
    assert alignment.grade(stations) == approx(line.grade(stations), abs=1e-6)


def test_the_nearest_station_is_as_near_as_any():
    design = winding_road(1, straight=(5, 40))
    line, plan = Line(design), Alignment.of(design).plan
    centre = line.place(np.arange(0, line.length, 0.01))[0]
    random = np.random.default_rng(0)
    for place in random.choice(centre, 100) + random.normal(0, 25, (100, 2)) @ [1, 1j]:
        station, distance = nearest_station(plan, place.real, place.imag)
        assert distance == approx(np.abs(centre - place).min(), abs=0.011)
        assert abs(line.place(np.array([station]))[0][0] - place) == approx(distance)


def test_stations_include_every_curve_end_and_grade_point():
    design = winding_road(0)
    stations = Alignment.of(design).stations(5.0)
    assert 0 < np.diff(stations).min() <= np.diff(stations).max() <= 5 + 1e-9
    for mark in [*Line(design).joints, *design.grade_stations]:
        assert np.abs(stations - mark).min() < 1e-6


def test_a_profile_must_end_with_its_plan():
    def profile_to(end):
        return Alignment.of(Design([(0, 0), (100, 0)], [0, 0], [0, end], [0, end / 10], [0, 0]))

    assert profile_to(99.96).height([100]) == approx([10])
    with pytest.raises(InputError, match="give a grade point at each end"):
        profile_to(99.9)
