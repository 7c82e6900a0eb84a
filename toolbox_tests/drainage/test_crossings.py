"""Each kind of structure on a stream, against an answer that is known."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx

from forestroadcore.drainage.hydraulics import ROUND, Opening, headwater
from forestroadcore.road.surface import FinishedSurface
from forestroadcore.terrain.site_layers import Stream
from toolbox_tests.drainage.draining import broken_at, drained
from toolbox_tests.reference.samples import along_x, ground_of

AT, FALL = 100.0, 0.03


def banks(width, depth, side=1.0):
    """A terrace that falls across the road, with a channel whose bed is at 0 under it."""

    def height(x, y):
        return FALL * y + np.clip((np.abs(x - AT) - width / 2) / side, 0, depth)

    return ground_of(height, -60, 260, -60, 60, cell=0.5)


def crossed(ground, heights, stream, stations=(0, 200), **groups):
    line = shapely.LineString([(AT, 55), (AT, -55)])
    groups.setdefault("geometry", {"min_grade": 0})
    road = drained(ground, along_x(stations, heights), [Stream(line, **stream)], **groups)
    (found,) = (one for one in road.structures if one.stream)
    return road, found


def amount(road, key):
    return sum(item.amount for item in road.items if item.key.startswith(key))


def test_a_flood_gets_the_least_round_pipe_that_passes_it():
    road, found = crossed(banks(2.5, 3.0), [3.2, 3.2], {"flow": 2.9})
    assert (found.shape, found.flood.source) == ("round", "given") and found.size in (1.5, 1.8)
    smaller = Opening(ROUND, found.size - 0.3, found.size - 0.3, 0)
    assert (
        found.headwater_ratio
        <= 1
        < headwater(smaller, 2.9, FALL, found.length, 0.5)[0] / smaller.height
    )
    assert found.riprap(1.0) > 5 and not broken_at(road, "headwater")


def test_its_pipe_lies_on_the_bed_from_end_to_end():
    _, found = crossed(banks(2.5, 3.0), [3.2, 3.2], {"flow": 2.9})
    for _, y, invert in (found.pipe.inlet, found.pipe.outlet):
        assert invert == approx(FALL * y, abs=0.05)


def test_a_mound_under_its_outlet_does_not_turn_a_pipe_against_its_stream():
    def height(x, y):
        return FALL * y + np.clip(np.abs(x - AT) - 1.25, 0, 3) + 0.8 * (np.abs(y + 8) < 2)

    _, found = crossed(ground_of(height, -60, 260, -60, 60, cell=0.5), [3.8, 3.8], {"flow": 1.5})
    assert found.pipe.inlet[1] > 0 and -10 < found.pipe.outlet[1] < -6


@pytest.mark.parametrize(("rise", "is_buried"), [(0.0, False), (0.65, True)])
def test_an_outlet_may_not_end_under_a_rise_in_its_bed(rise, is_buried):
    def height(x, y):
        return FALL * y + np.clip(np.abs(x - AT) - 1.25, 0, 3) + rise * (np.abs(y + 9) < 2.5)

    road, _ = crossed(ground_of(height, -60, 260, -60, 60, cell=0.5), [3.8, 3.8], {"flow": 1.5})
    assert bool(broken_at(road, "stream_outlet")) == is_buried
    assert not broken_at(road, "stream_on_bed")


def test_a_road_too_low_for_a_round_pipe_gets_a_pipe_arch():
    road, found = crossed(banks(2.5, 2.2), [2.3, 2.3], {"flow": 2.0})
    assert (found.shape, found.size, found.rise) == ("pipe-arch", 1.8, 1.19)
    assert found.headwater_ratio <= 1 and not broken_at(road, "culvert_cover")


def test_a_road_too_low_for_any_pipe_breaks_a_rule():
    road, _ = crossed(banks(2.5, 1.0), [1.2, 1.2], {"flow": 2.9})
    assert broken_at(road, "culvert_cover") + broken_at(road, "stream_on_bed")


def test_a_size_that_the_engineer_gives_is_kept_and_checked_against_the_flood():
    placed = [{"kind": "culvert", "station": AT, "size": 1.2}]
    road, found = crossed(banks(2.5, 3.0), [3.2, 3.2], {"flow": 2.9}, structure=placed)
    assert found.size == 1.2 and found.headwater_ratio > 1.4
    assert broken_at(road, "pipe_size") == approx([AT], abs=1)


@pytest.mark.parametrize(
    ("crossings", "shape", "sunk"),
    [({}, "embedded pipe-arch", 0.2 * 1.19), ({"arch_rates": []}, "embedded round", 0.4 * 1.8)],
)
def test_a_narrow_fish_stream_gets_an_embedded_barrel_as_wide_as_it_needs(crossings, shape, sunk):
    stream = {"flow": 0.8, "width": 1.0, "has_fish": True}
    _, found = crossed(banks(1.0, 3.0), [3.2, 3.2], stream, crossings=crossings)
    assert (found.shape, found.size) == (shape, approx(1.2 * 1.0 + 0.6))
    assert found.pipe.centre_invert == approx(-sunk, abs=0.05)


def test_a_wider_one_gets_an_open_arch():
    _, found = crossed(
        banks(3.0, 3.0),
        [3.4, 3.4],
        {"flow": 3.0, "width": 3.0, "has_fish": True},
        crossings={"bridges": False},
    )
    assert (found.shape, found.size, found.embedment) == ("open arch", 4.3, 0)


@pytest.fixture(scope="module")
def bridged():
    return crossed(banks(8.0, 3.0), [3.8, 3.8], {"flow": 25.0, "width": 8.0, "has_fish": True})


def test_a_river_gets_a_bridge_that_is_priced_by_its_span(bridged):
    road, found = bridged
    assert found.kind == "bridge" and found.station == approx(AT, abs=0.3)
    assert 8 + 2 * 1.5 <= found.length <= 14
    assert amount(road, "bridge") == approx(
        np.interp(found.length, [6, 12, 18], [45e3, 75e3, 115e3])
    )
    assert not [c for c in road.violations if abs(c.station - AT) < 30]


def test_no_earth_lies_under_a_bridge(bridged):
    road, found = bridged
    x, y = np.meshgrid(np.arange(-4, 4.1, 0.25) + AT, np.arange(-20, 20, 0.25))
    places = np.column_stack([x.ravel(), y.ravel()])
    assert FinishedSurface(road).heights(places) == approx(FALL * places[:, 1], abs=1e-4)
    cut, fill = road.volumes_up_to(found.station + np.array([-0.5, 0.5]) * found.length)
    assert np.ptp(cut) + np.ptp(fill) == approx(0, abs=1e-6)


def test_a_low_deck_breaks_its_freeboard():
    stream = {"flow": 25.0, "width": 8.0, "has_fish": True}
    road, found = crossed(
        banks(8.0, 2.0), [2.5, 2.5], stream, structure=[{"kind": "bridge", "station": AT}]
    )
    (check,) = (c for c in road.violations if c.rule == "freeboard")
    assert check.value == approx(2.5 - 0.3 - found.length / 20 - found.flood.headwater, abs=0.1)


def test_a_span_that_the_engineer_gives_must_clear_the_channel():
    placed = [{"kind": "bridge", "station": AT, "length": 9}]
    road, found = crossed(
        banks(8.0, 3.0), [3.8, 3.8], {"flow": 25.0, "width": 8.0}, structure=placed
    )
    assert found.length == 9 and broken_at(road, "bridge_span")


SAG = {"heights": [1.4, 1.4, 0.0, 0.0, 1.4, 1.4], "stations": [0, 80, 97, 103, 120, 200]}


@pytest.mark.parametrize("has_fish", [False, True])
def test_a_road_on_the_bed_gets_a_ford_unless_there_are_fish(has_fish):
    stream = {"flow": 2.0, "width": 5.0, "has_fish": has_fish}
    road, found = crossed(banks(6.0, 1.3, side=13), stream=stream, crossings={"fords": True}, **SAG)
    assert (found.kind == "ford") != has_fish
    if not has_fish:
        assert found.flood.headwater == approx((2.0 / (1.5 * 6)) ** (2 / 3))
        wet = 6 + 2 * (found.flood.headwater + 0.1) / (1.4 / 17)
        assert wet <= found.length <= wet + 2
        assert amount(road, "ford") == approx(300 * found.length) and not [
            c for c in road.violations if "ford" in c.rule
        ]


def test_a_culvert_on_a_grade_has_a_dip_that_is_priced_and_in_the_surface():
    ground = ground_of(
        lambda x, y: 0.04 * (x - AT) + FALL * y + np.minimum(np.abs(x - AT), 3),
        -60,
        260,
        -60,
        60,
        cell=0.5,
    )
    road, _ = crossed(ground, [-0.8, 7.2], {"flow": 1.5})
    (dip,) = (one for one in road.structures if one.kind == "overflow dip")
    along = np.arange(AT - 30, AT + 1, 0.5)
    heights = FinishedSurface(road).heights(np.column_stack([along, 0 * along]))
    assert (np.maximum.accumulate(heights) - heights).max() == approx(
        2 * dip.overflow.depth - 0.04 * 6, abs=0.03
    )
    assert amount(road, "rolling_dip") > 0


def test_a_temporary_road_pays_for_closing_in_place_of_decades_of_upkeep():
    given = banks(2.5, 3.0), [3.2, 3.2], {"flow": 2.9}
    kept, closed = (crossed(*given, maintenance={"closed_after": years})[0] for years in (None, 3))
    (removal,) = (item for item in closed.items if item.key == "culvert_removal")
    assert removal.quantity == closed.culvert_count
    assert removal.discount_factor == approx(math.pow(1.04, -3))
    assert amount(closed, "waterbar") > 0 == amount(kept, "waterbar")
    assert amount(closed, "ripping") == approx(3500 * 200 * 4.5 / 1e4 / 1.04**3)
    assert closed.maintenance_cost < 0.7 * kept.maintenance_cost


def test_a_temporary_bridge_is_taken_out():
    stream = {"flow": 25.0, "width": 8.0, "has_fish": True}
    road, _ = crossed(banks(8.0, 3.0), [3.8, 3.8], stream, maintenance={"closed_after": 3})
    assert amount(road, "bridge_removal") == approx(12_000 / 1.04**3)


def test_a_road_pays_less_as_it_keeps_away_from_a_channel_and_nothing_once_clear():
    def charge(away):
        ground = ground_of(
            lambda x, y: 0.02 * x + 0.05 * np.abs(y + away), -40, 2500, -200, 120, 4.0
        )
        return amount(
            drained(ground, along_x([0, 200], [0.05 * away + 0.3, 0.05 * away + 4.3])), "channel"
        )

    charges = [charge(away) for away in (8, 12, 16, 20, 24, 40)]
    assert charges == sorted(set(charges), reverse=True) and charges[-1] == 0
    assert 0.5 * 80 * 200 < charges[0] < 2 * 80 * 200


def test_an_outlet_above_the_ground_gets_a_downspout():
    gully = ground_of(lambda x, y: 0.05 * x + np.minimum(0.9 * np.abs(y + 6), 6 + 0.2 * y))
    road = drained(gully, along_x([0, 200], [3, 13]), crossings={"channel_catchment": 1e5})
    drops = [pipe.outlet[2] - gully.sample(*pipe.outlet[:2]) for pipe in road.pipes]
    lengths = [math.ceil(drop * math.hypot(1, 1.5)) * (drop > 0.3) for drop in drops]
    assert [pipe.downspout for pipe in road.pipes] == lengths
    assert amount(road, "downspout") == approx(90 * sum(lengths)) and sum(lengths)


@pytest.mark.parametrize(("fall", "deepest"), [(0.1, 0.0), (0.225, 0.2), (0.35, 0.4)])
def test_only_a_steep_bed_lets_an_inlet_be_dug_in_for_cover(fall, deepest):
    ground = ground_of(
        lambda x, y: fall * y + np.minimum(np.abs(x - AT), 3), -60, 260, -60, 60, 0.5
    )
    _, found = crossed(ground, [1.5, 1.5], {"flow": 1.5})
    assert fall * found.pipe.inlet[1] - found.pipe.inlet[2] == approx(deepest, abs=0.01)
