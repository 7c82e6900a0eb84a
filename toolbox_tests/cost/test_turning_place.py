"""What a pad adds to its road."""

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
