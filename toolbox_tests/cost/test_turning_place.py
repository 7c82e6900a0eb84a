"""What a pad adds to its road."""

import numpy as np
import pytest

from forestroadcore.cost.priced_road import price_road
from forestroadcore.cost.turning_place import cost_of_turning_place
from forestroadcore.io.settings_file import load_settings
from forestroadcore.terrain.site import Site
from toolbox_tests.reference.samples import graded
from toolbox_tests.routing.hills import ground_of


@pytest.mark.parametrize("waste", [0.0, 50.0])
def test_a_pad_whose_fill_uses_up_spare_earth_still_costs_its_own_work(waste):
    """The road begins in cut and ends on fill."""
    site = Site(ground_of(lambda x, y: -0.02 * x + 0.9))
    design = graded([(-100, 0), (100, 0)], grades=((0, 0.0),), start_height=100.2)

    def pad_cost(**rates):
        changes = {f"rates.{key}": rate for key, rate in rates.items()}
        settings = load_settings("haul-road", None, changes)
        road = price_road(design, site, settings)
        assert road.waste > 0 and road.fill > 100
        return cost_of_turning_place(road, site, settings)

    assert pad_cost(waste=waste) == pytest.approx(pad_cost(waste=5.0)) and pad_cost() > 1000


@pytest.mark.parametrize("hand", [1, -1])
def test_a_pad_on_a_tight_curve_is_built_outwards_and_not_as_a_wedge(hand):
    """The ground is level inside the curve, and falls away outside it."""
    design = graded([(-150, 0), (0, 0), (0, 26 * hand)], [25], start_height=100.3, grades=((0, 0),))
    site = Site(ground_of(lambda x, y: -0.3 * (np.hypot(x + 25, y - 25 * hand) - 27).clip(0, 12)))

    def inner_width(changes):
        settings = load_settings("haul-road", None, {"section.turnaround_reach": 1} | changes)
        (pad,) = (
            s for s in price_road(design, site, settings).structures if s.kind == "turnaround"
        )
        return pad.widths[hand < 0]

    assert inner_width({}) > 7
    assert 4.5 / 2 + inner_width({"section.turnaround_inner_edge": 80}) <= 0.2 * 25
