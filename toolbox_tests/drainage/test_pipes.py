"""Pipes that follow the water, on ground whose water is known."""

import math

import numpy as np
import pytest
import shapely

from forestroadcore.cost.model import report_model
from forestroadcore.cost.priced_road import price_road
from forestroadcore.drainage.culvert_sizes import talbot_diameter
from forestroadcore.geometry.design import Design
from forestroadcore.road.field_checks.checking import field_checks
from forestroadcore.road.stakes import Units
from forestroadcore.road.surface import FinishedSurface
from forestroadcore.routing.searching.solution import priced
from forestroadcore.settings.layers import combine
from forestroadcore.terrain.site import Site
from forestroadcore.terrain.site_layers import SiteLayers, Stream
from toolbox_tests.drainage.draining import HAUL_ROAD, pipe_at
from toolbox_tests.reference.samples import OVER_VALLEY, along_x, ground_of, valley


def built(ground, design, layers=None, **groups):
    settings = combine(HAUL_ROAD, groups)
    road = price_road(design, Site(ground, layers=layers), settings)
    return road, [w.check for w in field_checks(road, settings, Units(False, 1.0))]


@pytest.mark.parametrize(("north", "size"), [(104, 0.45), (180, 0.6), (500, 0.9)])
def test_a_dammed_draw_gets_a_pipe_at_its_bed_sized_from_its_catchment(north, size):
    road, warnings = built(valley(north), OVER_VALLEY)
    found = pipe_at(road, 100)
    assert found.kind == "draw culvert" and abs(found.station - 100) < 1.5
    # Steepest descent crosses the valley's sides at 45 degrees, so a wedge passes below the road.
    assert found.pipe.catchment == pytest.approx((160 * north - 80**2) / 1e4, rel=0.05)
    assert found.size == size >= talbot_diameter(found.pipe.catchment, 0.6)
    assert found.pipe.outlet_side == "right" and found.pipe.fall == pytest.approx(5, abs=1)
    assert found.pipe.is_cut_off and "leaves the DEM" in found.remark
    assert found.pipe.cover == pytest.approx(4 - 0.25 - size, abs=0.4) and "pond" not in warnings


def test_without_the_setting_the_same_fill_is_a_dam_and_a_warning():
    falling = along_x([0, 200], [7.2, 3.2])
    road, warnings = built(valley(), falling, drainage={"follow_water": False})
    assert "pond" in warnings and not road.structures
    assert "pond" not in built(valley(), falling)[1]


def test_a_catchment_that_ends_at_a_ridge_is_whole():
    def height(x, y):
        return 0.12 * (80 - abs(80 - abs(x - 100))) + 0.05 * np.where(y < 150, y, 300 - y)

    found = pipe_at(built(ground_of(height, -60, 260, -100, 300), OVER_VALLEY)[0], 100)
    assert not found.pipe.is_cut_off


def test_a_mapped_stream_wins_over_the_draw():
    stream = Stream(shapely.LineString([(101, 250), (101, -90)]), diameter=1.2)
    found = pipe_at(built(valley(), OVER_VALLEY, SiteLayers(streams=(stream,)))[0], 100)
    assert (found.kind, found.size) == ("stream culvert", 1.2)
    assert found.length == pytest.approx(round(found.length))


def test_a_bump_under_a_shoulder_does_not_turn_a_stream_culvert_round():
    def height(x, y):
        return 0.05 * y + 0.12 * abs(x - 100) + 0.6 * np.exp(-((y + 3) ** 2) / 4)

    layers = SiteLayers(streams=(Stream(shapely.LineString([(100, 250), (100, -90)])),))
    ground = ground_of(height, -60, 260, -100, 300, cell=1.0)
    assert ground.sample(100, -3) > ground.sample(100, 3)
    assert pipe_at(built(ground, OVER_VALLEY, layers)[0], 100).pipe.outlet_side == "right"


@pytest.mark.parametrize("side_slope", [0.08, 0.15, 0.3, 0.45, -0.3])
def test_cross_drains_fall_under_their_cover_to_daylight(side_slope):
    ground = ground_of(lambda x, y: side_slope * y + 0.1 * x, north=60, south=-60)
    road, warnings = built(ground, along_x([0, 400], [0, 40]))
    stations, surface = [s.station for s in road.structures], FinishedSurface(road)
    assert stations[0] < 8 and np.diff([*stations, 400]).max() <= 103
    assert "outlet" not in [v.rule for v in road.violations]
    assert not {"pond", "outlet"} & set(warnings)
    for found in road.structures:
        inlet, outlet = np.array(found.pipe.inlet), np.array(found.pipe.outlet)
        assert found.length == round(found.length) == pytest.approx(math.dist(inlet, outlet))
        assert inlet[2] - outlet[2] >= 0.03 * math.dist(inlet[:2], outlet[:2]) - 1e-6
        assert np.sign(outlet[1]) == -np.sign(side_slope)
        line = np.linspace(inlet, outlet, 200)
        under = line[np.abs(line[:, 1]) < 2.6]
        assert (surface.heights(under[:, :2]) - under[:, 2] - found.size).min() > 0.29
        assert surface.heights(outlet[None, :2])[0] <= outlet[2] + 0.02
    assert any(s.pipe.skew for s in road.structures) or road.outlet_ditches


def test_a_sag_in_a_through_cut_gets_an_outlet_ditch_that_is_dug_and_priced():
    ground = ground_of(lambda x, y: 0.1 * y)
    road, warnings = built(ground, along_x([0, 50, 100], [0, -1.0, 0]))
    ditch = pipe_at(road, 50).pipe.ditch
    assert not {"pond", "outlet"} & set(warnings)
    assert ground.sample(*ditch.end[:2]) <= ditch.end[2] and ditch.length < 25
    bottom = np.linspace(ditch.bend, ditch.end, 20)[:-2]
    assert FinishedSurface(road).heights(bottom[:, :2]) == pytest.approx(bottom[:, 2], abs=1e-6)
    (item,) = (item for item in road.items if item.key == "outlet_ditch")
    assert item.amount == pytest.approx(6.0 * sum(d.length for d in road.outlet_ditches))
    assert road.cut == pytest.approx(road.cut_between.sum())
    assert road.cut - road.waste + road.borrow == pytest.approx(road.fill / 0.9)


def test_a_sag_that_no_ditch_can_drain_breaks_a_rule():
    road, _ = built(ground_of(lambda x, y: 0.0), along_x([0, 50, 100], [0, -1.0, 0]))
    assert [(v.rule, round(v.station)) for v in road.violations if v.rule == "outlet"] == [
        ("outlet", 50)
    ]


def test_on_flat_ground_the_ends_drain_to_soakaways():
    road, warnings = built(ground_of(lambda x, y: 0.0), along_x([0, 50, 100], [0, 1.0, 0]))
    assert [ditch.is_soakaway for ditch in road.outlet_ditches] == [True, True]
    assert "outlet" not in [v.rule for v in road.violations] and "pond" not in warnings


def test_a_large_pipe_may_not_be_sunk_to_let_the_road_lie_low():
    road, _ = built(valley(500), along_x([0, 100, 200], [7.2, 0.2, 7.2]))
    assert "culvert_cover" in [v.rule for v in road.violations]


@pytest.mark.parametrize(("start", "is_broken"), [(0, True), (94, False)])
def test_a_small_draws_pipe_lies_deep_only_where_an_end_holds_the_road_down(start, is_broken):
    ground = ground_of(
        lambda x, y: 0.2 * y + 0.1 * np.minimum(np.abs(x + start - 100), 60), north=250
    )
    road, _ = built(ground, along_x([0, 200], [0.3, 0.3]))
    (draw,) = (one for one in road.structures if one.kind == "draw culvert")
    assert draw.size == 0.45 and draw.pipe.sinking > 1.5
    assert ("pipe_on_bed" in [v.rule for v in road.violations]) == is_broken


@pytest.mark.parametrize("north", [90, 500, 6000])
def test_the_search_pays_what_the_report_lists(north):
    items = [{"description": "Marker", "rate": 40, "per": "culvert"}]
    settings, site = combine(HAUL_ROAD, {"bid": {"items": items}}), Site(valley(north))
    listed = price_road(OVER_VALLEY, site, settings).total_cost
    assert priced(report_model(site, settings), OVER_VALLEY).cost == pytest.approx(listed, rel=1e-9)


@pytest.mark.parametrize(("apart", "is_clear"), [(22, False), (70, True)])
def test_an_outlet_ditch_may_not_run_into_another_leg(apart, is_clear):
    """A sag in cut drains south, where the road comes back on fill."""
    ground = ground_of(lambda x, y: 0.08 * y, -60, 260, -160, 100)
    points, radius = [(0, 0), (150, 0), (150, -apart), (0, -apart)], apart / 2 - 0.1
    length = 300 + apart + radius * (math.pi - 4)
    heights = [0.5, -0.6, 0.5, 1.0]
    design = Design(points, [0, radius, radius, 0], [0, 50, 100, length], heights, np.zeros(4))
    road, _ = built(ground, design)
    assert pipe_at(road, 50).pipe.ditch
    blocked = [check.station for check in road.violations if check.rule == "outlet_clear"]
    assert (blocked == []) == is_clear
    assert is_clear or min(abs(station - 50) for station in blocked) < 6


def test_a_ditch_keeps_its_depth_along_a_taper():
    ground, design = ground_of(lambda x, y: 0.2 * y + 0.03 * x), along_x([0, 200], [-0.5, 5.5])
    road, _ = built(ground, design, section={"dead_end": "end"})
    sections = road.sections_at(np.arange(120, 200, 0.25))
    assert np.abs(np.diff(sections.sides.shoulder, axis=0)).max() > 0.2
    surface = FinishedSurface(road)
    for way, shoulder in zip((-1, 1), sections.sides.shoulder.T, strict=True):
        edge, ditch = (surface.heights(sections.places(way * (shoulder + n))) for n in (0, 0.8))
        assert np.abs(np.diff(edge - ditch)).max() < 0.05
