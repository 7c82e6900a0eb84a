import pytest

from toolbox_tests.reference.samples import graded, plain_with, priced


@pytest.mark.parametrize(
    ("rule", "limits"),
    [
        ("max_grade", {"max_grade": 8}),
        ("pitch_length", {"max_grade": 8, "max_pitch_grade": 12, "max_pitch_length": 50}),
    ],
)
def test_a_grade_that_is_too_steep_is_broken_from_its_start_to_its_end(rule, limits):
    design = graded([(0, 0), (300, 0)], grades=[(0, 6), (100, 10), (220, 6)])
    road = priced(design, settings=plain_with(geometry=limits))
    (check,) = [check for check in road.violations if check.rule == rule]
    assert (check.from_station, check.to_station) == pytest.approx((100, 220))
    assert "broken from 100.0 to 220.0 m" in str(check)
