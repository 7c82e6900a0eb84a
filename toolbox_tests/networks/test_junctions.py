"""Where a branch may leave another road."""

import numpy as np
import pytest
import shapely

from forestroadcore.cost.priced_road import price_road
from forestroadcore.geometry.junction import start_grades
from forestroadcore.io.settings_file import load_settings
from forestroadcore.networks.junction_holds import with_room_at
from forestroadcore.networks.junctions import junction_starts
from forestroadcore.networks.trunks import TrunkRoad
from forestroadcore.routing.growing.course import Course, Leaving
from forestroadcore.routing.router import Router
from forestroadcore.tables import as_table
from forestroadcore.terrain.site import Site
from toolbox_tests.reference.samples import graded, only_a_bridge_at, priced
from toolbox_tests.routing.hills import ground_of, line_of, river_valley, traced

HAUL_ROAD = load_settings("haul-road", None, {})
ALONG_X = [(-280, 0), (280, 0)]


def existing(points):
    line = shapely.LineString(points)
    return TrunkRoad.existing("Mainline", line, 4.0, shapely.STRtree([line]))


def starts_on(trunk, height, strict=True):
    """Without those that carry on from an end."""
    towards = np.array([0.0, 150.0])
    found = junction_starts([trunk], ground_of(height), HAUL_ROAD, towards, strict=strict)
    is_branch = found.flares > 0
    return found.places[is_branch], found.headings[is_branch]


def test_a_branch_leaves_either_side_at_45_to_90_degrees():
    _, headings = starts_on(existing(ALONG_X), lambda x, y: 0.03 * x)
    angles = np.degrees(np.arcsin(np.sin(headings)))
    assert 45 <= abs(angles).min() < 46 and abs(angles).max() > 89
    assert angles.min() < 0 < angles.max()


@pytest.mark.parametrize(
    ("way_out", "leans"), [("either", {-1, 1}), ("to-start", {1}), ("to-end", {-1})]
)
def test_a_branch_leans_away_from_the_way_out(way_out, leans):
    settings = load_settings("haul-road", None, {"junction.way_out": way_out})
    ground, towards = ground_of(lambda x, y: 0.03 * x), np.array([0.0, 150.0])
    found = junction_starts([existing(ALONG_X)], ground, settings, towards, strict=True)
    assert set(np.sign(np.cos(found.headings))) == leans


def test_no_branch_leaves_a_steep_trunk_unless_there_is_no_other_place():
    def steep_in_the_east(x, y):
        return np.where(x > 0, 0.14, 0.03) * x

    assert -30 < starts_on(existing(ALONG_X), steep_in_the_east)[0][:, 0].max() < 10
    assert starts_on(existing(ALONG_X), steep_in_the_east, strict=False)[0][:, 0].max() > 250


def test_no_branch_leaves_a_hairpin():
    turn = [(15 * np.cos(a), 15 * np.sin(a)) for a in np.linspace(-np.pi / 2, np.pi / 2, 20)]
    places, _ = starts_on(existing([(-250, -15), *turn, (-250, 15)]), lambda x, y: 0.03 * x)
    assert -30 < places[:, 0].max() < 0


def test_no_branch_leaves_where_a_knoll_hides_the_trunk():
    def with_knoll(x, y):
        return 0.03 * x + 6.0 * ((abs(x) < 6) & (y > 1) & (y < 12))

    places, headings = starts_on(existing(ALONG_X), with_knoll)
    is_near = (abs(places[:, 0]) > 8) & (abs(places[:, 0]) < 18)
    assert is_near.any() and (np.sin(headings[is_near]) < 0).all()


def test_no_branch_leaves_a_pitch_or_a_pipe_of_a_new_road():
    design = graded([(-280, 0), (280, 0)], grades=((0, 4.0), (200, 15.0), (290, 4.0)))
    road = priced(design, settings=HAUL_ROAD)
    is_free = TrunkRoad.designed("Trunk", road, HAUL_ROAD).is_free
    pipes = [round(found.station) for found in road.structures if found.carries_water]
    assert is_free.any() and pipes
    assert not is_free[230:260].any() and not is_free[pipes].any()


@pytest.mark.parametrize(("degrees", "trunk"), [(45, 0.08), (-60, -0.05), (89.5, 0.1)])
def test_a_branch_starts_gently_and_in_the_plane_of_its_trunk(degrees, trunk):
    angle = np.radians(degrees)
    grades = start_grades(angle, trunk, HAUL_ROAD)
    play = HAUL_ROAD.section.cross_slope * abs(np.sin(angle)) + 0.05
    assert len(grades) and abs(grades).max() <= 6
    assert abs(grades - 100 * trunk * np.cos(angle)).max() <= play


def test_a_trunk_that_keeps_room_for_a_junction_is_clear_and_gentle_there():
    def on_a_hillside(percent, room_at=()):
        design = graded(ALONG_X, grades=((0, percent),), start_height=100 - 2.8 * percent)
        settings = with_room_at(HAUL_ROAD, design, np.array([(at - 280, 0) for at in room_at]))
        site = Site(ground_of(lambda x, y: percent / 100 * x + 0.3 * y))
        return price_road(design, site, settings)

    usual = on_a_hillside(5)
    for kind in ("cross drain", "turnout"):
        at = next(round(s.station) for s in usual.structures if s.kind == kind and s.station > 40)
        roads = usual, on_a_hillside(5, [at])
        is_free = [TrunkRoad.designed("Trunk", road, HAUL_ROAD).is_free[at] for road in roads]
        assert is_free == [False, True]
    limits = [{round(c.limit, 3) for c in on_a_hillside(11, at).violations} for at in ([], [200])]
    assert limits[1] - limits[0] == {9.9}


def crossing_of_the_valley(end, changes):
    """The y at which a line from a junction in the west crosses the valley's floor."""
    ground, start = ground_of(river_valley, 600, 400), np.array([(-150.0, -300.0)])
    leaving = as_table(Leaving, [(ground.sample(*start[0]), 0.0, -0.03, 0.0, 10.0, 0.0)])
    settings = load_settings("haul-road", None, {"search.effort": "quick"} | changes)
    x, y, _ = traced(line_of(Router(Course(start, end, leaving=leaving), Site(ground), settings)))
    return y[(x > 0).argmax()]


@pytest.mark.parametrize(("price", "goes_round"), [(100, False), (200_000, True)])
def test_a_branch_goes_round_a_river_where_that_is_cheaper(price, goes_round):
    changes = only_a_bridge_at(price)
    assert (crossing_of_the_valley((150.0, -300.0), changes) > -200) == goes_round


def test_a_branch_crosses_a_large_draw_well_before_its_end():
    assert abs(crossing_of_the_valley((4.0, -300.0), {}) + 300) > 15


def test_a_second_try_leaves_by_another_junction_than_the_one_that_gave_trouble():
    ground = ground_of(lambda x, y: 0.03 * y)
    starts = np.array([(0.0, -150.0), (10.0, -150.0), (60.0, -150.0)])
    leaving = as_table(Leaving, [(95.5, np.pi / 2, 0.03, 0.0, 10.0, 0.0)] * 3)
    settings = load_settings("haul-road", None, {"search.effort": "quick"})
    router = Router(Course(starts, (0.0, 50.0), leaving=leaving), Site(ground), settings)
    assert line_of(router).points[0, 0] < 20
    assert line_of(router.without_junctions_near(starts[:1])).points[0, 0] == 60
    assert router.without_junctions_near(starts) is router
