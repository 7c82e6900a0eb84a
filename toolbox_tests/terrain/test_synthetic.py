import numpy as np

from forestroadcore.terrain.synthetic import demo_terrain


def test_the_seed_decides_the_hillside():
    assert np.array_equal(demo_terrain(1)[0].heights, demo_terrain(1)[0].heights)
    assert not np.array_equal(demo_terrain(1)[0].heights, demo_terrain(2)[0].heights)


def test_a_road_can_follow_the_demos_line_across_a_forest_slope():
    ground, line = demo_terrain()
    east, north = np.diff(line, axis=0).T
    legs, deflections = np.hypot(east, north), np.degrees(np.abs(np.diff(np.arctan2(north, east))))
    assert 750 < legs.sum() < 850
    assert legs.min() > 110
    assert 35 < deflections.min() < deflections.max() < 80
    assert np.abs(np.diff(ground.sample(*line.T)) / legs).max() < 0.18
    assert 0.2 < np.median(np.hypot(*np.gradient(ground.heights))) < 0.5
