"""The rule kernels against a plain reading of the rules."""

from collections import Counter

import numpy as np

from toolbox_tests.reference.rules import broken_rules
from toolbox_tests.reference.samples import design_of, graded, plain_with, priced, turning


def random_road(random):
    """Near enough to the limits that each rule is kept on some roads and broken on others."""
    turns = random.uniform(35, 90, 2) * random.choice([-1, 1], 2)
    straights = random.uniform([120, 3, 120], [200, 40, 200])
    plan = turning(turns, random.uniform(14, 70, 2), straights)
    length = design_of(*plan).grade_stations[-1]
    stations = length * np.array([0, 0.15, random.choice([0.3, 0.8])]) + [
        0,
        *random.uniform(-15, 15, 2),
    ]
    grades = random.uniform(-14, 14) + np.cumsum(random.normal(0, 5, 3))
    curves = [0, *random.choice([0, 15, 50, 90, 130], 2)]
    return graded(*plan, list(zip(stations, grades, curves, strict=True)))


def test_the_kernels_name_just_the_rules_that_are_broken():
    random, settings, seen = np.random.default_rng(0), plain_with(), Counter()
    of_sections = {"slope_catches", "inside_catch", "legs_apart"}
    for n in range(120):
        design = random_road(random)
        expected = broken_rules(design, settings.geometry)
        found = {
            one.rule.replace("_adverse", "") for one in priced(design, None, settings).violations
        }
        if "vertical_curves_fit" in expected:  # The kernels go on with shrunken curves
            assert "vertical_curves_fit" in found, n
        else:
            assert found - of_sections == expected, n
        seen.update(expected)
    assert len(seen) == 9 and max(seen.values()) < 100, seen
