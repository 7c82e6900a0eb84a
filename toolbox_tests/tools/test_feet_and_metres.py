import pytest
import rasterio
from rasterio.transform import Affine

from forestroadcore import evaluate, profile
from toolbox_tests.io.input_samples import write_raster

SURVEY_FOOT = 1200 / 3937


@pytest.fixture(scope="module")
def in_feet(real_data, tmp_path_factory):
    out = tmp_path_factory.mktemp("feet")
    dem, line = real_data / "terrain" / "oso-feet.tif", real_data / "cases" / "oso-bench-feet.shp"
    summary = profile(dem, line, out=out, overrides=["search.effort=quick"], report=False).summary
    return out / "design.json", summary


def test_one_design_costs_the_same_on_the_published_dems_in_feet_and_in_metres(
    real_data, in_feet, tmp_path
):
    # These files have the same cells, but place them up to 8 cm apart.
    design, feet = in_feet
    metres = evaluate(real_data / "terrain" / "oso.tif", design, out=tmp_path, report=False).summary
    assert metres["total_cost"] == pytest.approx(feet["total_cost"], rel=0.001)


def test_an_exact_conversion_to_metres_changes_no_quantity(real_data, in_feet, tmp_path):
    with rasterio.open(real_data / "terrain" / "oso-feet.tif") as source:
        grid = Affine(*(term * SURVEY_FOOT for term in source.transform[:6]))
        dem = write_raster(tmp_path / "metres.tif", source.read(1) * SURVEY_FOOT, grid, "EPSG:2856")
    design, feet = in_feet
    metres = evaluate(dem, design, out=tmp_path / "out", report=False).summary
    for key in ("total_cost", "length_m", "cut_m3", "fill_m3"):
        assert metres[key] == pytest.approx(feet[key], rel=1e-4), key
