"""The evaluator as the search calls it: coarse sections, and stretches reused."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from forestroadcore.cost.evaluator import price
from forestroadcore.cost.model import Capacity, report_model, search_model
from forestroadcore.terrain.site import Site
from toolbox_tests.reference.line import Line
from toolbox_tests.reference.samples import (
    VARIED_SETTINGS,
    graded,
    hills,
    level_ground,
    priced,
    settings_with,
    winding_road,
)

CAPACITY = Capacity(points=10, grade_points=20, length=900.0)


def evaluated(model, design, like=None, most_breach=math.inf):
    road = CAPACITY.road(model).load(design)
    price(model, road, like or CAPACITY.road(model), CAPACITY.workspace(model), most_breach)
    return road


def moved(design, random):
    """With one number changed, as by one move of the search."""
    name = random.choice(["points", "radii", "grade_stations", "grade_heights", "vertical_curves"])
    values = getattr(design, name).copy()
    inner = values[1:-1].reshape(-1)
    inner[random.integers(len(inner))] += random.choice([-1, 1]) * random.choice([0.01, 1, 3])
    design = replace(design, **{name: values})
    return replace(design, grade_stations=[*design.grade_stations[:-1], Line(design).length])


# Where curves lie close, a sight line can end on a changed curve unnoticed: see reuse_stretch.
@pytest.mark.parametrize(("straight", "within"), [((65, 85), 1e-9), ((20, 35), 1e-4)])
@pytest.mark.parametrize(("seed", "name"), list(enumerate(VARIED_SETTINGS)))
def test_reused_stretches_give_what_a_fresh_pricing_does(seed, name, straight, within):
    model = search_model(Site(hills(seed)), settings_with(**VARIED_SETTINGS[name]))
    design, random = winding_road(seed, straight=straight), np.random.default_rng(seed)
    like, measured, in_all = evaluated(model, design), 0, 0
    for _ in range(40):
        candidate = moved(design, random)
        reused, fresh = (evaluated(model, candidate, one).totals[0] for one in (like, None))
        assert (reused.cost, reused.breach) == approx((fresh.cost, fresh.breach), rel=within)
        measured, in_all = measured + reused.sections, in_all + fresh.sections
    assert measured < 0.7 * in_all


@pytest.mark.parametrize(("seed", "name"), list(enumerate(VARIED_SETTINGS)))
def test_the_search_sees_the_reported_cost(seed, name):
    site, settings = Site(hills(seed)), settings_with(**VARIED_SETTINGS[name])
    design = winding_road(seed)
    reported = priced(design, site.ground, settings).total_cost
    assert evaluated(report_model(site, settings), design).totals[0].cost == approx(reported)
    assert evaluated(search_model(site, settings), design).totals[0].cost == approx(
        reported, rel=0.01
    )


def test_the_breach_is_zero_within_the_rules_and_grows_beyond_them():
    model = search_model(Site(level_ground()), settings_with())
    designs = [graded([(0, 0), (50, 0)], grades=[(0, grade)]) for grade in (18, 18.01, 20)]
    none, slight, large = (evaluated(model, design).totals[0].breach for design in designs)
    assert 0 == none < slight < large
    assert evaluated(model, designs[2], most_breach=slight).totals[0].cost == math.inf
