"""Stakes from a flagged line, and payment for a road whose faults are known."""

import csv

import numpy as np
import openpyxl
import pytest
import rasterio

import forestroadcore
from toolbox_tests.tools.small_job import ORIGIN


@pytest.fixture(scope="module")
def surface(valley_dem, valley_road, tmp_path_factory):
    out = tmp_path_factory.mktemp("surface")
    forestroadcore.export(valley_dem, valley_road, out=out, formats=["geotiff"])
    return out / "surface.tif"


@pytest.fixture
def measured(valley_dem, valley_road, surface, tmp_path):
    """Of the design's surface, as a function of its x, y and heights changes it."""

    def measure(change, **options):
        with rasterio.open(surface) as raster:
            heights, profile = raster.read(1, masked=True).filled(np.nan), raster.profile
            x, y = np.reshape(raster.xy(*np.indices(heights.shape)), (2, *heights.shape))
        with rasterio.open(tmp_path / "built.tif", "w", **profile) as raster:
            raster.write(np.nan_to_num(change(x - ORIGIN[0], y - ORIGIN[1], heights), nan=-9999), 1)
        options = {"report": False, "out": tmp_path / "pay"} | options
        return forestroadcore.as_built(
            valley_dem, valley_road, tmp_path / "built.tif", **options
        ).summary

    return measure


def noisy(heights):
    return heights + np.random.default_rng(0).normal(0, 0.03, heights.shape)


def test_a_designs_own_surface_is_paid_as_designed(measured, valley_dem, valley_road, tmp_path):
    summary, design = (
        measured(lambda x, y, z: z),
        forestroadcore.evaluate(valley_dem, valley_road).summary,
    )
    for key in ("cut_m3", "fill_m3", "topsoil_m3"):
        assert summary[key] == pytest.approx(design[key], rel=0.01)
    assert summary["out_of_tolerance"] == summary["not_covered"] == []
    assert summary["payment"] == pytest.approx(design["construction_cost"], rel=0.002)
    rows = {
        row[0]: row for row in openpyxl.load_workbook(tmp_path / "pay/pay.xlsx")["Payment"].values
    }
    assert rows["Fill, placed and compacted"][3].startswith("=Reaches!H")
    assert rows["Total"][5].startswith("=SUM(")


def test_planted_faults_are_found_at_their_stations_and_no_others(measured):
    def faulty(x, y, z):
        centre = z[np.abs(y[:, 0]).argmin()]
        z = z + 0.3 * ((np.abs(x - 40) < 12) & (np.abs(y) < 3))
        # The fill on the right is moved 0.4 m in, and further on it is steepened to 1:1.
        is_narrow = (np.abs(x - 85) < 8) & (y < -1)
        z = np.where(is_narrow, 0.4 * np.roll(z, -1, 0) + 0.6 * np.roll(z, -2, 0), z)
        steep = np.maximum(centre - 0.08 - (-y - 2.7), 300 + 0.05 * y + 0.06 * np.abs(x - 102))
        return noisy(np.where((np.abs(x - 112) < 7) & (y < -2.8), np.minimum(z, steep), z))

    found = measured(faulty, report=True)["out_of_tolerance"]
    assert [(one["kind"], one["side"]) for one in found] == [
        ("height", ""),
        ("width", ""),
        ("slope", "right"),
    ]
    spans = [(one["from_station_m"], one["to_station_m"]) for one in found]
    assert np.array(spans) == pytest.approx(np.array([(28, 52), (77, 93), (105, 119)]), abs=3)
    assert [one["departure"] for one in found[:2]] == pytest.approx([0.3, -0.4], abs=0.08)


def test_more_fill_is_paid_for_and_road_that_is_not_surveyed_is_not(measured):
    summary = measured(
        lambda x, y, z: np.where(
            x > 150, np.nan, z + 0.1 * (np.abs(x - 100) < 20) * (np.abs(y) < 2.5)
        )
    )
    assert summary["fill_m3"] - summary["designed"]["fill_m3"] == pytest.approx(20, abs=2)
    (gap,) = summary["not_covered"]
    assert list(gap.values()) == pytest.approx([150, 200], abs=1.5)


def test_offsets_lead_from_each_flag_to_the_road(valley_dem, valley_road, tmp_path):
    flags = np.add(ORIGIN, [(0, 0), (60, 4), (102, -3), (200, 0)])
    forestroadcore.stakes(valley_dem, valley_road, flags, out=tmp_path)

    def rows(name):
        return list(csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines()))

    second, third = rows("offsets.csv")[1:3]
    assert [second[k] for k in ("station", "side", "offset", "azimuth")] == [
        "0+060.00",
        "right",
        "4.000",
        "180.0",
    ]
    assert float(third["cut_fill"]) - float(third["centre_cut_fill"]) == pytest.approx(
        -0.15, abs=0.002
    )
    assert [row["description"] for row in rows("control-points.csv")] == ["Start", "End"]
    for row in rows("reference-stakes.csv"):
        assert float(row["northing"]) - ORIGIN[1] == pytest.approx(-float(row["offset"]))
        assert float(row["to_catch"]) > 3


def test_the_schedule_has_the_contracts_courses_measure_and_numbers(valley_dem, valley_road):
    def items(**overrides):
        found = forestroadcore.evaluate(valley_dem, valley_road, overrides=overrides).summary
        return {one["key"]: one for one in found["cost_items"]}

    contract = {
        "surfacing": {"running_course": 0.1, "geotextile": True, "measured": "tonnes"},
        "bid": {
            "schedule": [["excavation", "204.01", "Roadway excavation"], ["geotextile", "207", ""]]
        },
    }
    usual, asked = items(), items(**contract)
    base, top = asked["surfacing"], asked["running_course"]
    assert base["unit"] == "t" and top["amount"] == pytest.approx(top["quantity"] / 2.1 * 38)
    assert base["quantity"] + top["quantity"] == pytest.approx(2.1 * usual["surfacing"]["quantity"])
    assert 0.36 < top["quantity"] / (base["quantity"] + top["quantity"]) < 0.4
    assert asked["excavation"]["description"] == "204.01 Roadway excavation"
    assert asked["geotextile"]["description"].startswith("207 Geotextile")
    assert asked["geotextile"]["quantity"] > 200 * 5


def test_a_long_line_of_flags_is_staked(valley_dem, valley_road, tmp_path):
    flags = np.column_stack([np.linspace(1, 199, 600), np.full(600, 3.0)]) + ORIGIN
    forestroadcore.stakes(valley_dem, valley_road, flags, out=tmp_path)
    assert len((tmp_path / "offsets.csv").read_text("utf-8-sig").splitlines()) == 601
