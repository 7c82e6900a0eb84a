"""A branch's junction and pad, on its own sheets and in its exports."""

import csv
import math

import ezdxf
import numpy as np
import pytest
import shapely

import forestroadcore
from forestroadcore.geometry.junction import shape_at
from forestroadcore.report.junctions.detail import JunctionPlan
from forestroadcore.settings.layers import combine
from toolbox_tests.report.printed import Report

ANGLE = math.radians(50)
TRUNK = [[run * math.cos(ANGLE), -run * math.sin(ANGLE), 0.0] for run in (-40, -20, 0, 20, 40)]
BRANCH = {"junction.trunk": TRUNK, "section.dead_end": "end", "section.max_turnaround_grade": 20}
BRANCH |= {"section.turnaround_width": 16, "section.turnaround_length": 20}


@pytest.fixture(scope="module")
def branch(dem, designed, tmp_path_factory):
    """It leaves its trunk uphill, so the trunk's ditch needs a pipe."""
    out = tmp_path_factory.mktemp("branch")
    sheets = {"report.sheets": ["criteria", "plan-profile", "setting-out"]}
    forestroadcore.evaluate(dem, designed / "design.json", out=out, overrides=BRANCH | sheets)
    return out


@pytest.mark.parametrize("degrees", [45, 70, 90, -45, -85])
def test_the_details_curve_touches_both_edges_where_the_priced_flare_does(degrees):
    settings, angle = combine(), math.radians(degrees)
    width, radius = settings.section.road_width, settings.junction.turning_radius
    plan = JunctionPlan(angle, radius, width, 5.0, "")
    (_, y), (east, north) = plan.curve[[0, -1]]
    assert y == pytest.approx(math.copysign(2.5, angle))
    left = north * math.cos(angle) - east * math.sin(angle)
    assert left == pytest.approx(math.copysign(width / 2, angle))
    assert plan.curve[-1] @ plan.way == pytest.approx(shape_at(angle, 0, settings, 5.0).flare_end)


def test_the_sheets_show_the_junction_and_the_pad(branch):
    report = Report(branch / "report.pdf")
    plans, setting_out = report.titled("Plan and profile"), report.titled("Setting out")[0]
    for words in ("Existing road", "Leaves at 50° to the left", "Turning curve R 15 m"):
        assert plans[0].find(words)
    assert plans[0].find("Junction pipe, .*") and plans[-1].find("16 m × 20 m")
    assert setting_out.find("Junction in plan, .*") and setting_out.find("50°")
    assert "Grade the trunk's lane" in report.text and "quantities leave out" in report.text
    assert "Landing pad in plan" in report.text and "Turnaround 1" not in report.text
    assert report.faults() == []
    report.close()


def test_a_turnaround_of_another_size_is_no_pad(dem, designed):
    road = forestroadcore.load(dem, designed, overrides=BRANCH | {"section.turnaround_width": 14})
    assert "turnaround 1" in [structure.label for structure in road.structures]


def test_the_exports_lay_the_pipe_along_the_trunk(dem, branch, tmp_path):
    forestroadcore.export(dem, branch / "design.json", out=tmp_path, allow_invalid=True)
    space = ezdxf.readfile(tmp_path / "drawing.dxf").modelspace()

    def lines(layer):
        found = space.query(f'LWPOLYLINE[layer=="{layer}"]')
        return [shapely.LineString(line.get_points("xy")) for line in found]

    (left, right), pipe = lines("TRUNK"), lines("CROSS-DRAIN")[0]
    assert left.distance(right) == pytest.approx(4.0)
    off_the_edge = shapely.distance(left, shapely.points(pipe.coords))
    assert 0 < off_the_edge[0] < 2 and np.ptp(off_the_edge) < 0.01
    with (tmp_path / "stakeout.csv").open(encoding="utf-8-sig") as stream:
        stakes = " ".join(row["description"] for row in csv.DictReader(stream))
    assert "junction pipe" in stakes and "landing pad" in stakes
