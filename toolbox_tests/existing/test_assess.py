"""Finding, measuring and judging an old road whose true shape is known."""

import csv
import re

import fiona
import numpy as np
import pytest
import rasterio
import shapely

import forestroadcore
from forestroadcore.terrain.flow import trace_flow
from forestroadcore.terrain.ground import Ground
from toolbox_tests.existing import built_roads as built
from toolbox_tests.report.printed import page_texts
from toolbox_tests.tools.small_job import ORIGIN
from toolbox_tests.tools.valley_job import write_shapes


def assessed(folder, heights, **options):
    dem, line = built.write_ground(folder / "old.tif", heights), shapely.LineString(built.mapped())
    return forestroadcore.assess(dem, line, out=folder / "out", **{"report": False} | options)


def centreline_in(folder):
    with fiona.open(folder / "existing_roads.shp") as layer:
        return np.vstack([one.geometry.coordinates for one in layer])


def test_a_road_is_found_and_measured_from_a_line_that_is_off(tmp_path):
    (road,) = assessed(tmp_path, built.with_road(), report=True).summary["roads"]
    with (tmp_path / "out" / "measurements.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    x, y, grade = (np.array([row[k] for row in rows], float) for k in ("x", "y", "grade_percent"))
    assert np.median(np.abs(y - ORIGIN[1] - built.course(x - ORIGIN[0]))) < 0.25
    assert road["found_m"] > 395 and road["width_m"] == pytest.approx(5.0, abs=0.5)
    assert np.median(grade) == pytest.approx(4.0, abs=0.2) and road["obstacles"] == []
    assert (tmp_path / "out" / "report.pdf").is_file() and len(centreline_in(tmp_path / "out"))
    assert assessed(tmp_path, built.with_road(), overwrite=True).files
    assert not (tmp_path / "out" / "report.pdf").exists()


def test_no_road_is_invented(tmp_path):
    result = assessed(tmp_path, built.hillside(built.X, built.Y))
    assert result.summary["found_m"] == 0 and "No road is seen" in result.notices[-1]
    with pytest.raises(forestroadcore.InputError, match="along none of"):
        forestroadcore.upgrade(tmp_path / "old.tif", built.mapped(), out=tmp_path / "works")
    assert not (tmp_path / "works").exists()
    with pytest.raises(forestroadcore.InputError, match="the assessment in out found no road"):
        forestroadcore.route(tmp_path / "old.tif", built.mapped()[-1:], from_roads=tmp_path / "out")


def test_a_narrow_road_on_a_flat_is_not_mistaken_for_the_ground_beside_it(tmp_path):
    beyond = np.maximum(np.abs(built.Y - built.course(built.X)) - 1.7, 0)
    (road,) = assessed(tmp_path, 300 + np.maximum(0.6 - beyond / 1.5, 0)).summary["roads"]
    x, y = (centreline_in(tmp_path / "out") - ORIGIN).T
    assert road["found_m"] > 390 and np.abs(y - built.course(x)).max() < 1


def test_a_narrow_reach_quotes_its_own_width(tmp_path):
    width = np.select([np.abs(built.X - 320) < 15, np.abs(built.X - 320) < 70], [2.0, 3.7], 5.0)
    assessed(tmp_path, built.with_road(width), report=True)
    said = " ".join(page_texts(tmp_path / "out" / "report.pdf"))
    widths = re.findall(r"narrow\s+Width of the roadbed: ([\d.]+) m", said)
    assert len(widths) == 2 and min(map(float, widths)) > 2.6  # The pinch between them is 2 m


def test_a_steep_pitch_and_a_narrow_reach_are_listed_at_their_stations(tmp_path):
    def level(x):
        return 297 + 0.04 * x + 0.13 * np.clip(x - 60, 0, 50)

    width = np.where(np.abs(built.X - 320) < 30, 3.0, 5.0)
    (road,) = assessed(tmp_path, built.with_road(width, level)).summary["roads"]
    found = {one["rule"]: one for one in road["obstacles"]}
    grade, narrow = found["max_grade"], found["road_width"]
    assert 55 < grade["station"] < 110 and grade["value"] == pytest.approx(17, abs=0.6)
    assert [narrow["from_station"], narrow["to_station"]] == pytest.approx([290, 350], abs=8)
    assert "min_radius" not in found


@pytest.mark.parametrize(("diameter", "verdict"), [(0.2, "too small"), (0.9, "sound")])
def test_a_known_culvert_is_checked_against_its_flood(tmp_path, diameter, verdict):
    culverts = write_shapes(tmp_path / "pipes.shp", shapely.Point(200, -1), diameter=diameter)
    (road,) = assessed(tmp_path, built.with_road(), culverts=culverts).summary["roads"]
    (pipe,) = (one for one in road["crossings"] if one["diameter_m"])
    assert pipe["verdict"] == verdict and pipe["catchment_ha"] > 0.3
    assert pipe["station_m"] == pytest.approx(200, abs=4)


def test_an_old_fill_does_not_turn_a_draw_aside():
    x, y = np.meshgrid(np.arange(-200, 200, 4.0), np.arange(-60, 400, 4.0))
    valley = 0.1 * y + 0.1 * np.abs(x)
    fill = np.maximum(valley, 3 + 0.04 * x - np.maximum(np.abs(y) - 4, 0) / 1.5)
    natural, dammed = (trace_flow(Ground.of(z, -200, -60, 4, 4)).cells for z in (valley, fill))
    under_the_road = 15, 50
    assert dammed.catchment[under_the_road] == pytest.approx(
        natural.catchment[under_the_road], rel=0.2
    )
    assert natural.catchment[under_the_road] > 10


def test_the_real_road_is_found_where_alsroads_found_it(real_data, tmp_path):
    lines = real_data / "cases" / "quebec-mapline.gpkg"
    dem = real_data / "terrain" / "quebec.tif"
    forestroadcore.assess(dem, lines, layer="original", out=tmp_path, report=False)
    with fiona.open(lines, layer="corrected") as layer:
        theirs = shapely.geometry.shape(next(iter(layer)).geometry)
    assert np.median(shapely.distance(shapely.points(centreline_in(tmp_path)), theirs)) < 2


def test_each_road_of_a_fork_keeps_its_own_roadbed(real_data, tmp_path):
    """IGN's lines lie on their roads, and one runs beside a better road."""
    lines, layer = real_data / "cases" / "france-roads-and-stream.gpkg", "troncon_de_route"
    dem = real_data / "terrain" / "france.tif"
    forestroadcore.assess(dem, lines, layer=layer, out=tmp_path, report=False)
    with fiona.open(lines, layer=layer) as mapped, rasterio.open(dem) as raster:
        shapes = [shapely.geometry.shape(one.geometry) for one in mapped]
        on_dem = shapely.clip_by_rect(shapely.union_all(shapes), *raster.bounds)
    places = shapely.points(shapely.get_coordinates(on_dem.segmentize(5)))
    with fiona.open(tmp_path / "existing_roads.shp") as written:
        found = shapely.union_all([shapely.geometry.shape(one.geometry) for one in written])
    assert shapely.distance(places, found).max() < 6
