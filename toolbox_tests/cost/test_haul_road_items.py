"""Every cost item of a haul road, against the plain reference."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from forestroadcore.settings.layers import combine
from toolbox_tests.reference import pricing
from toolbox_tests.reference.line import Line
from toolbox_tests.reference.samples import (
    OVER_VALLEY,
    along_x,
    ground_of,
    hills,
    priced,
    settings_with,
    valley,
    winding_road,
)

# Only a site's layers or its timber bring these in. site/test_worked_values.py works them out.
SITE_RATES = {"sidecast", "trucking", "riparian", "sediment"}
# And drainage/test_crossings.py works out these.
CROSSING_RATES = {
    "channel",
    "downspout",
    "ford",
    "waterbar",
    "culvert_removal",
    "bridge_removal",
    "ripping",
}
# And earthwork/test_steep_ground.py these.
STEEP_RATES = {"wall_end", "wall_footing", "wall_rock", "unstable_ground"}
STEEP_RATES |= {"site_riprap", "site_surfacing", "site_wall_rock"}
AS_THE_REFERENCE = {"stability": {"least_safety": None}, "crossings": {"channel_catchment": 1e5}}
OWN_ITEMS = [
    {"description": "Gate", "rate": 3500},
    {"description": "Fence", "rate": 2, "quantity": 100, "per": "km"},
    {"description": "Marker", "rate": 40, "per": "culvert"},
]


def steep_hillside():
    return ground_of(lambda x, y: 0.05 * x + 0.42 * y + 0.8 * np.sin(x / 19), north=60, south=-60)


# Each gives a design, its ground, and what is set on top of the standard.
# Tested in toolbox_tests/existing/ and toolbox_tests/survey/
FIELD_RATES = {"regrading", "road_closing", "running_course", "geotextile"}
JOBS = {
    "hills": lambda: (winding_road(0), hills(0), {}),
    "close curves, banked": lambda: (
        winding_road(1, straight=(14, 30)),
        hills(1),
        {"geometry": {"superelevation": 4}, "earthwork": {"topsoil_depth": 0.35}},
    ),
    "outsloped": lambda: (winding_road(2), hills(2), {"section": {"shape": "outsloped"}}),
    "benched, with the engineer's pipe and items": lambda: (
        along_x([0, 400], [0.3, 20.3]),
        steep_hillside(),
        {
            "structure": [{"kind": "cross drain", "station": 212, "size": 0.8}],
            "bid": {"items": OWN_ITEMS, "rock_haul_distance": 25_000},
        },
    ),
    "a sag in a through cut": lambda: (
        along_x([0, 50, 100], [0, -1.0, 0]),
        ground_of(lambda x, y: 0.1 * y),
        {},
    ),
    "flat land": lambda: (along_x([0, 50, 100], [0, 1.0, 0]), ground_of(lambda x, y: 0.0), {}),
    "a draw": lambda: (OVER_VALLEY, valley(500), {}),
    "a creek too large for a pipe": lambda: (
        OVER_VALLEY,
        valley(6000),
        {"crossings": {"flood_method": None}},
    ),
}


@cache
def both_ways(job):
    design, ground, groups = JOBS[job]()
    settings = settings_with(standard="haul-road", **AS_THE_REFERENCE | groups)
    settings = combine(settings.model_dump(), {"section": {"walls": None}})
    road = priced(design, ground, settings)
    return road, pricing.price(design, ground, settings, structures=road.structures), settings


@pytest.mark.parametrize("job", JOBS)
def test_every_quantity_matches_the_reference(job):
    road, expected, _ = both_ways(job)
    cut, fill = expected.measures.cut, expected.measures.fill
    # The two divide the road into different blocks for the allocation, which shifts short hauls.
    slack = {"haul": 0.01 * max(cut, fill) * 100, "borrow": 0.005 * fill, "waste": 0.005 * cut}
    # A test below compares the outlet ditches.
    ditches = sum(d.cut for d in road.outlet_ditches) - sum(d.cut for d in expected.outlet_ditches)
    # Their sections lie at different stations too, and a bench starts abruptly between two.
    slack |= {"cut": 0.1, "fill": 0.1, "benched_area": 0.03 * expected.measures.benched_area}
    for measure, value in vars(expected.measures).items():
        found = getattr(road.measures, measure) - ditches * (measure == "cut")
        assert found == approx(value, rel=2e-3, abs=slack.get(measure, 1e-9)), measure


@pytest.mark.parametrize("job", JOBS)
def test_the_reference_prices_every_item_and_agrees_on_its_amount(job):
    road, expected, settings = both_ways(job)
    amounts = {item.key: item.amount for item in road.items}
    assert len(amounts) == len(road.items)
    assert amounts.keys() <= expected.amounts.keys(), "add the item to reference/pricing.py"
    same_quantities = expected.amounts | pricing.cost_amounts(road.measures, settings)
    assert dict.fromkeys(same_quantities, 0.0) | amounts == approx(same_quantities)
    assert sum(amounts.values()) == approx(expected.cost, rel=2e-3)


@pytest.mark.parametrize("job", ["hills", "a sag in a through cut", "flat land"])
def test_each_outlet_ditch_moves_the_earth_of_its_trench(job):
    road, expected, _ = both_ways(job)
    ditches = [s.pipe.ditch for s in road.structures if s.pipe and s.pipe.ditch]
    assert ditches
    for ditch, trench in zip(ditches, expected.outlet_ditches, strict=True):
        assert ditch.length == approx(trench.length)
        assert (ditch.cut, ditch.topsoil) == approx((trench.cut, trench.topsoil), rel=0.02, abs=0.3)


def test_each_inlet_basin_moves_the_earth_of_its_cone():
    _, expected, settings = both_ways(job := "benched, with the engineer's pipe and items")
    design, ground, _ = JOBS[job]()
    dug = [one for one in expected.culverts if one.pipe.inlet_basin and one.station < 300]
    counted = [pricing.inlet_basin(one, Line(design), ground, settings) for one in dug]
    assert dug and [one.pipe.inlet_basin.cut for one in dug] == approx(counted, rel=0.1, abs=0.1)


def test_these_jobs_pay_every_rate():
    paid = {
        item.key.partition(":")[0]
        for job in JOBS
        for item in both_ways(job)[0].items
        if item.amount
    }
    rates = settings_with().rates.model_dump().keys() - {"currency"}
    assert rates - paid == SITE_RATES | CROSSING_RATES | STEEP_RATES | FIELD_RATES, (
        "add a job that has the new item"
    )
    assert paid - rates == {"stream_culvert", "item"}
