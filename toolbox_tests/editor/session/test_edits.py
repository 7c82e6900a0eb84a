"""Each edit does what it says to the road, and nothing else."""

import numpy as np
import pytest

from forestroadcore.editor.edits import typed
from forestroadcore.editor.edits.plan_edits import AddPoint, MovePoint, RemovePoint, SetRadius
from forestroadcore.editor.edits.profile_edits import (
    AddGradePoint,
    MoveGradePoint,
    RemoveGradePoint,
    SetGrade,
    SetVerticalCurve,
)
from forestroadcore.editor.edits.reach_edits import ChangeReach
from forestroadcore.editor.edits.structure_edits import (
    AddStructure,
    ChangeStructure,
    RemoveStructure,
)
from forestroadcore.errors import InputError
from forestroadcore.road.stakes import Units
from toolbox_tests.tools.small_job import ORIGIN

METRES, FEET = Units(False, 1.0, 1000.0), Units(True, 0.3048)


def apply(session, kind, /, **values):
    (action,) = kind.model_fields["action"].annotation.__args__
    session.apply(kind(action=action, **values))
    return session.package.road


def move(session, index, x, y):
    return apply(session, MovePoint, index=index, x=ORIGIN[0] + x, y=ORIGIN[1] + y)


def place_of(road, station):
    return np.array([*road.alignment.locate(station)[:2], road.alignment.height(station)])


def reaches(session):
    own = session.package.settings.reach
    return [(r.from_station, r.to_station, r.locked, r.set.get("section.road_width")) for r in own]


def test_figures_are_read_in_the_jobs_units_unless_they_name_their_own():
    assert typed.amount("100", "m", FEET, "radius") == pytest.approx(30.48)
    assert (
        typed.amount("30 m", "m", FEET, "radius") == typed.amount(30.0, "m", FEET, "radius") == 30
    )
    assert typed.amount(" −8 ", "%", FEET, "grade") == typed.amount("-8%", "%", METRES, "") == -8
    assert typed.station("12+50", FEET) == pytest.approx(381)
    assert typed.station("1+250.5", METRES) == typed.station("1250.5", METRES) == 250.5
    assert typed.diameter("24", FEET, [0.6]) == typed.diameter("600", METRES, []) == 0.6
    assert typed.diameter('30"', FEET, [0.6]) == pytest.approx(0.762)
    assert typed.amount("5' 6\"", "m", METRES, "") == pytest.approx(1.6764)
    assert typed.amount("1,204.5", "m", METRES, "") == typed.coordinate("E 1,204.5", "") == 1204.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1,5", "no comma"), ("", "type a number"), ("nan", "type a number"), ("3 kg", "unit 'kg'")],
)
def test_a_figure_that_cannot_be_read_says_why(text, cause):
    with pytest.raises(InputError, match=cause):
        typed.amount(text, "m", METRES, "radius")


def test_a_moved_point_leaves_the_far_road_and_its_decisions_on_their_ground(session):
    before = apply(session, AddStructure, kind="cross drain", station=340.0)
    after = move(session, 1, 70, 45)
    (pipe,) = (structure for structure in after.structures if structure.decision == 0)
    assert after.length > before.length + 5
    assert pipe.station == pytest.approx(340 + after.length - before.length, abs=0.002)
    assert place_of(after, pipe.station) == pytest.approx(place_of(before, 340), abs=0.002)


def test_a_moved_end_stays_on_the_ground(session):
    move(session, 0, -10, -15)
    package = session.package
    assert package.frame.to_map(package.road.design.points[0]) == pytest.approx(ORIGIN - (10, 15))
    assert package.road.design.grade_heights[0] == pytest.approx(295.9, abs=0.05)


@pytest.mark.parametrize("station", [55.0, 68.0, 131.0, 262.0, 300.0])
@pytest.mark.parametrize("end", [0, 4])
def test_an_end_moved_back_leaves_the_rest_as_it_was(session, station, end):
    before = apply(session, AddStructure, kind="cross drain", station=20.0)
    x, y = session.package.frame.to_map(place_of(before, station)[:2]) - ORIGIN
    after, first = move(session, end, x, y), 0 if end else station
    assert after.length == pytest.approx(station if end else before.length - station)
    along = np.linspace(0, after.length, 50)
    assert after.alignment.height(along) == pytest.approx(
        before.alignment.height(first + along), abs=0.005
    )
    assert len(session.package.settings.structure) == bool(end)


def test_the_quick_quote_of_a_drag_is_its_full_price(session):
    apply(session, AddStructure, kind="cross drain", station=340.0)
    edit = MovePoint(action="move point", index=1, x=ORIGIN[0] + 70, y=ORIGIN[1] + 30)
    full = session.preview(edit).road.total_cost
    assert session.quote(edit)[1] == pytest.approx(full, rel=1e-6) != session.total_cost


def test_a_drag_beyond_the_ground_in_hand_reads_more(session):
    north = session.package.site.ground.north
    road = move(session, 4, 380, north + 60)
    assert session.package.site.ground.north > north
    assert "missing_ground" not in {check.rule for check in road.violations}


def test_a_point_joins_the_nearest_tangent_with_a_curve_that_fits(session):
    before = session.package.road.design
    road = apply(session, AddPoint, x=ORIGIN[0] + 320, y=ORIGIN[1] + 26)
    assert session.package.frame.to_map(road.design.points[4]) == pytest.approx(
        np.add(ORIGIN, (320, 26))
    )
    assert not {"min_radius", "curves_fit"} & {check.rule for check in road.violations}
    assert (apply(session, RemovePoint, index=4).design.points == before.points).all()
    assert apply(session, SetRadius, index=1, radius="100 ft").design.radii[1] == pytest.approx(
        30.48
    )


def test_a_typed_grade_is_built_with_the_vertical_curve_that_it_needs(session):
    stations = session.package.road.design.grade_stations
    index = int(np.diff(stations).argmax()) + 1
    station = round(stations[index - 1 : index + 1].mean())
    before = apply(session, AddGradePoint, station=f"0+{station:03}")
    grade = round(100 * before.alignment.grade_points[index].grade_in + 4, 1)
    road = apply(session, SetGrade, index=index, side="in", grade=f"{grade}%")
    assert road.alignment.grade_points[index].grade_in == pytest.approx(grade / 100)
    assert np.flatnonzero(road.design.grade_heights != before.design.grade_heights) == [index]
    assert road.design.vertical_curves[index] > 0
    broken = {check.rule for check in road.violations if check.station == station}
    assert not {"grade_break", "vertical_curve_length"} & broken

    apply(session, SetVerticalCurve, index=index, length="150")
    road = apply(
        session, MoveGradePoint, index=index, height=before.design.grade_heights[index] + 1
    )
    assert road.design.vertical_curves[index] == 150
    assert station not in apply(session, RemoveGradePoint, index=index).design.grade_stations


@pytest.mark.parametrize(
    ("kind", "values", "cause"),
    [
        (RemovePoint, {"index": 0}, "end of the road"),
        (SetRadius, {"index": 1, "radius": "0"}, "above 0"),
        (MovePoint, {"index": 1, "x": ORIGIN[0], "y": ORIGIN[1]}, "on one another"),
        (MovePoint, {"index": 1, "x": 0, "y": 0}, "check its coordinates"),
        (MoveGradePoint, {"index": 1, "station": "9+000"}, "between its neighbours"),
        (MoveGradePoint, {"index": 1, "height": "30000"}, "check the number"),
        (AddStructure, {"kind": "turnout", "station": "2+000"}, "not on the road"),
        (ChangeReach, {"start": 0, "end": 50, "key": "search.effort", "value": "1"}, "cannot set"),
        (ChangeReach, {"start": 0, "end": 50, "key": "section.road_width", "value": "-1"}, "width"),
    ],
)
def test_an_impossible_edit_names_its_cause_and_leaves_no_trace(session, kind, values, cause):
    before = session.package
    with pytest.raises(InputError, match=cause):
        apply(session, kind, **values)
    assert session.package is before and not session.out.exists()


def test_an_automatic_pipe_is_forbidden_and_the_engineers_own_is_taken_back(session):
    before = session.package.road
    index, pipe = next((n, s) for n, s in enumerate(before.structures) if s.kind == "cross drain")
    road = apply(session, ChangeStructure, index=index, size="900")
    (index,) = (n for n, structure in enumerate(road.structures) if structure.decision == 0)
    assert road.structures[index].station == pytest.approx(pipe.station)
    assert road.structures[index].size == 0.9
    assert apply(session, RemoveStructure, index=index).total_cost == before.total_cost
    road = apply(session, RemoveStructure, index=before.structures.index(pipe))
    assert min(abs(s.station - pipe.station) for s in road.structures if s.carries_water) > 9.999


def test_reaches_are_split_where_they_overlap_and_joined_where_they_agree(session):
    apply(session, ChangeReach, start=100, end=200, key="section.road_width", value="6")
    apply(session, ChangeReach, start=150, end=250, locked=True)
    assert reaches(session) == [(100, 150, False, 6), (150, 200, True, 6), (200, 250, True, None)]
    apply(session, ChangeReach, start=0, end=300, locked=False)
    assert reaches(session) == [(100, 200, False, 6)]
    apply(session, ChangeReach, start=120, end=130, clear=True)
    assert reaches(session) == [(100, 120, False, 6), (130, 200, False, 6)]
    apply(session, ChangeReach, start=0, end=300, key="section.road_width", value="")
    assert reaches(session) == []


def test_no_edit_moves_a_locked_reach(session):
    last = (
        len(apply(session, ChangeReach, start=340, end=380, locked=True).design.grade_heights) - 1
    )
    with pytest.raises(InputError, match=r"locked reach from 0\+340\.0 to 0\+380\.0"):
        move(session, 3, 260, 31)
    with pytest.raises(InputError, match="locked reach"):
        apply(session, MoveGradePoint, index=last, height=330.0)
    move(session, 1, 70, 30)
    assert reaches(session)[0][0] > 341


def test_a_crossing_becomes_the_kind_that_is_named_and_stays_on_its_channel(
    opened, valley_dem, valley_road
):
    session = opened(valley_road, on=valley_dem)

    def crossing():
        found = enumerate(session.package.road.structures)
        return next((index, one) for index, one in found if one.channel)

    with pytest.raises(InputError, match="on a channel"):
        apply(session, ChangeStructure, index=crossing()[0], station=60.0)
    apply(session, ChangeStructure, index=crossing()[0], kind="bridge")
    apply(session, ChangeStructure, index=crossing()[0], length=14.0)
    assert (crossing()[1].kind, crossing()[1].length) == ("bridge", 14)
    apply(session, ChangeStructure, index=crossing()[0], kind="culvert")
    assert crossing()[1].is_culvert and len(session.package.settings.structure) == 1
