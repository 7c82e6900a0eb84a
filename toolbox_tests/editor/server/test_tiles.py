"""The map's tiles, against ground whose heights are known."""

import base64
import io
import json

import numpy as np
import pytest
import rasterio
import shapely
from PIL import Image
from rasterio.transform import Affine

from forestroadcore.editor.editor_job import EditorJob
from forestroadcore.editor.server.tiles import SIDE, Tiles
from forestroadcore.io.dem.overview import overview
from forestroadcore.io.dem.rasters import Raster
from toolbox_tests.tools.small_job import CRS, ORIGIN, write_dem


def true_heights(places):
    x, y = np.moveaxis(places - ORIGIN, -1, 0)
    return 300 + 0.05 * x + 0.2 * y + 1.5 * np.sin(x / 25)


def places_of(tiles, line, level, column, row):
    pixels = np.reshape(line, (-1, 2)) + SIDE * np.array([column, row])
    return tiles.description()["origin"] + pixels * 2.0**level


@pytest.mark.parametrize(("units", "size"), [("metric", 1.0), ("us", 0.3048)])
@pytest.mark.parametrize(("level", "within"), [(-1, 0.05), (1, 0.1)])
def test_contours_lie_at_their_heights_in_the_jobs_unit(dem, units, size, level, within):
    tiles = Tiles(EditorJob.open(dem, {"overrides": {"report.units": units}}), None)
    contours = tiles.tile(level, 1, 1)["contours"]
    assert len(contours) > 5 and any(contour["isIndex"] for contour in contours)
    for contour in contours:
        places = places_of(tiles, np.concatenate(contour["lines"]), level, 1, 1)
        assert true_heights(places) == pytest.approx(contour["height"] * size, abs=within)


def test_the_relief_is_clear_beyond_the_dem(dem):
    encoded = Tiles(EditorJob.open(dem, {}), None).tile(3, 0, 0)["relief"].partition(",")[2]
    opacity = np.asarray(Image.open(io.BytesIO(base64.b64decode(encoded))))[::-1, :, 3]
    inside = 1400 // 8
    assert opacity[: inside - 1, : inside - 1].all()
    assert not opacity[inside + 1 :].any() and not opacity[:, inside + 1 :].any()


def test_a_wide_view_of_a_folder_of_tiles_reads_few_cells(tmp_path, monkeypatch):
    (folder := tmp_path / "tiles").mkdir()
    with rasterio.open(write_dem(tmp_path / "whole.tif")) as whole:
        for left in (0, 350):
            window = rasterio.windows.Window(left, 0, 350, 700)
            form = whole.profile | {
                "width": 350,
                "transform": whole.transform @ Affine.translation(left, 0),
            }
            with rasterio.open(folder / f"{left}.tif", "w", **form) as half:
                half.write(whole.read(window=window))
    dem, read, cells = EditorJob.open(folder, {}).dem, Raster._cells, []
    monkeypatch.setattr(Raster, "_cells", lambda *a: cells.append(np.prod(a[2])) or read(*a))
    steps = np.arange(-665.0, 670, 14)
    places = ORIGIN + np.stack(np.meshgrid(steps, steps), axis=-1)
    assert overview(dem, places, 14.0) == pytest.approx(true_heights(places), abs=0.1)
    assert 0 < sum(cells) <= 700**2 / 7**2


def test_site_layers_are_shown_where_they_lie_before_there_is_a_road(dem, tmp_path):
    bog = shapely.box(*(ORIGIN - 40), *(ORIGIN + 20))
    feature = {"type": "Feature", "geometry": bog.__geo_interface__, "properties": {"name": "Bog"}}
    crs = {"type": "name", "properties": {"name": CRS}}
    path = tmp_path / "avoid.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]}))
    tiles = Tiles(EditorJob.open(dem, {"avoid": path}), None)
    (shape,) = tiles.tile(0, 2, 2)["shapes"]
    assert shape["kind"] == "forbidden" and tiles.tile(0, 0, 0)["shapes"] == []
    assert shapely.Polygon(places_of(tiles, shape["lines"][0], 0, 2, 2)).equals(bog)
    assert [label["name"] for label in tiles.description()["labels"]] == ["Bog"]
