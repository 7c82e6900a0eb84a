"""Undo, recovery, saving and searching."""

import shutil
import threading

import numpy as np
import pytest

import forestroadcore
from forestroadcore.editor.edits.plan_edits import MovePoint, ReleasePoint
from forestroadcore.editor.journal import JOURNAL_NAME
from forestroadcore.editor.outputs import save
from forestroadcore.editor.searches import Optimise, Route
from forestroadcore.errors import InputError
from forestroadcore.road.outlines import centerline
from forestroadcore.tools.steps import road_folder
from toolbox_tests.tools.small_job import ORIGIN, QUICK, write_dem


def bend(session, north, index=1, east=70):
    x, y = np.add(ORIGIN, (east, north))
    session.apply(MovePoint(action="move point", index=index, x=x, y=y))
    return cost(session)


def cost(session):
    return session.package.road.total_cost


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != JOURNAL_NAME}


def saved(session):
    outcome = save(session).wait()
    assert not outcome.is_error, outcome.text
    return session


def test_undo_and_redo_outlive_the_process_even_if_it_died_in_mid_line(opened):
    first = opened()
    costs = [cost(first), bend(first, 30), bend(first, 35), bend(first, 40)]
    first.undo()
    with (first.out / JOURNAL_NAME).open("a") as journal:
        journal.write('{"do": "move IP 1", "road": {"na')
    second = opened()
    assert second.is_recovered and cost(second) == costs[2]
    second.undo(-1)
    assert cost(second) == costs[3]
    third = opened()
    third.undo(3)
    assert cost(third) == costs[0]
    bend(third, 10)
    with pytest.raises(InputError, match="nothing to redo"):
        third.undo(-1)


def test_unsaved_edits_are_never_dropped_for_other_inputs_or_for_damage(opened, designed, tmp_path):
    bend(session := opened(), 30)
    session.close()
    journal = session.out / JOURNAL_NAME
    kept = journal.read_bytes()
    for other in ({"design": designed}, {"on": write_dem(tmp_path / "new.tif", raised_by=1)}):
        with pytest.raises(InputError, match="unsaved edits that began from other inputs"):
            opened(**other, overwrite=True)
    assert journal.read_bytes() == kept
    journal.write_bytes(kept.replace(b'{"do": "move', b'{"do" "move'))
    with pytest.raises(InputError, match=r"damaged \(at line 4\)"):
        opened()


def test_new_settings_are_laid_over_recovered_edits(opened):
    before = bend(opened(), 30)
    session = opened(overrides={"section.road_width": 6.0})
    assert session.package.settings.section.road_width == 6 and cost(session) > before
    session.undo()
    assert cost(session) == before


def test_an_edit_that_cannot_be_kept_is_not_made(session):
    before = cost(session)
    session.out.write_text("A file is in the way")
    with pytest.raises(InputError, match="cannot keep the edit"):
        bend(session, 30)
    assert cost(session) == before and session.history.position == 0


def test_a_save_writes_what_evaluate_would_and_may_be_repeated(opened, dem, tmp_path):
    bend(session := opened(), -12, index=0, east=-7.3)
    shown = bend(saved(session), 30)
    saved(opened()).close()  # After a kill, the folder is still known as the editor's own
    result = forestroadcore.evaluate(dem, session.out, out=tmp_path / "again", report=False)
    assert result.road.total_cost == shown
    assert {path.name for path in session.out.iterdir()} == {path.name for path in result.files}


def test_a_save_reads_the_ground_again_only_if_evaluate_would_read_another_window(session):
    ground = session.package.site.ground
    bend(session, 20)
    assert saved(session).package.site.ground is ground
    bend(session, 60, index=4, east=380)
    assert session.package.site.ground is ground
    assert saved(session).package.site.ground.north > ground.north


def test_a_failed_save_leaves_the_last_one_whole(session, monkeypatch):
    before = files(saved(session).out)
    bend(session, 30)

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(road_folder, "write_json", full_disk)
    outcome = save(session).wait()
    assert outcome.is_error and "disk is full" in outcome.text
    assert files(session.out) == before and session.history.has_unsaved_edits


def test_someone_elses_design_is_replaced_only_when_asked(opened, designed, tmp_path):
    bend(session := opened(), 30)
    shutil.copytree(designed, session.out, dirs_exist_ok=True)
    assert "exists" in save(session).wait().text
    assert files(session.out) == files(designed)

    own = shutil.copytree(designed, tmp_path / "own")
    for design in (None, own):
        with pytest.raises(InputError, match="holds a design already"):
            opened(design, own)
    session = opened(own, own, overwrite=True)
    assert session.history.is_saved
    bend(session, 30)
    assert files(saved(session).out)["design.json"] != files(designed)["design.json"]


def test_a_reach_is_optimised_alone_while_the_search_shows_its_roads(session):
    worse = bend(session, 27)
    before = session.package
    task = session.optimise(Optimise(start=0, end=230))
    assert "The search" in task.wait().text and task.best_road
    after = session.package
    assert cost(session) < worse
    back = np.arange(0, before.road.length - 230, 5)
    old, new = (centerline(one, one.road.length - back) for one in (before, after))
    assert new == pytest.approx(old, abs=0.01)
    session.undo()
    assert cost(session) == worse


def test_a_reach_that_is_too_short_to_search_says_so(session):
    assert "too little free road" in session.optimise(Optimise(start=100, end=110)).wait().text


def test_edits_wait_for_a_search_and_a_stopped_one_never_makes_the_road_worse(session, monkeypatch):
    before, go = cost(session), threading.Event()
    search = Optimise.better_road
    monkeypatch.setattr(Optimise, "better_road", lambda *a: go.wait() and search(*a))
    task = session.optimise(Optimise(effort="thorough"))
    try:
        with pytest.raises(InputError, match="wait for the search to end, or stop it"):
            bend(session, 30)
    finally:
        session.stop()
        go.set()
    assert not task.wait().is_error
    assert cost(session) <= before and session.package.settings.search.effort == "quick"


@pytest.mark.usefixtures("brief_search")
def test_alternatives_can_be_chosen_after_a_restart(opened):
    options = {
        "design": None,
        "overrides": QUICK | {"route.separation": 10},
        "standard": "aruga-2005",
    }
    session = opened(**options)
    points = np.add(ORIGIN, [(0, 0), (220, 20)]).tolist()
    assert session.route(Route(points=points, count=2)).wait().text == "Found 2 roads."
    session = opened(**options)
    cheapest, other = (step.figures["cost"] for step in session.history.alternatives)
    assert cost(session) == pytest.approx(cheapest) and cheapest < other
    session.choose(1)
    session.choose(None)
    assert cost(session) == pytest.approx(other) and not session.history.alternatives


@pytest.mark.usefixtures("brief_search")
def test_a_clicked_waypoint_holds_the_road_until_it_is_released(opened):
    session = opened(None, overrides=QUICK)
    session.route(Route(points=np.add(ORIGIN, [(0, 0), (80, 15), (160, 10)]).tolist())).wait()
    assert len(session.package.site.held_points) == 1
    session.apply(ReleasePoint(action="release point", index=0))
    assert len(session.package.site.held_points) == 0


@pytest.mark.usefixtures("brief_search")
def test_a_new_road_is_not_held_to_the_points_of_the_design_that_was_opened(opened):
    session = opened(overrides={"hold.start_elevation": 300.0})
    session.clear()
    session.route(Route(points=np.add(ORIGIN, [(0, 100), (120, 110)]).tolist())).wait()
    assert session.package.road.design.grade_heights[0] == pytest.approx(320, abs=0.05)
    session.undo(2)
    assert session.package.settings.hold.start_elevation == 300


def test_a_point_off_the_dem_gives_no_road(opened):
    session = opened(None, overrides=QUICK)
    outcome = session.route(Route(points=[(0, 0), tuple(ORIGIN)])).wait()
    assert outcome.is_error and "hill.tif" in outcome.text and session.package is None


def test_settings_that_change_the_road_in_its_own_folder_are_unsaved(opened, long_road, tmp_path):
    own = shutil.copytree(long_road, tmp_path / "own")
    assert opened(own, own, overwrite=True).history.is_saved
    session = opened(own, own, overwrite=True, overrides={"section.road_width": 6})
    assert not session.history.is_saved and session.history.has_unsaved_edits
    assert session.history.saved_cost < session.package.road.total_cost
    session.undo()
    assert session.history.is_saved and session.package.settings.section.road_width < 6


def test_a_road_on_other_ground_than_its_folder_shows_is_unsaved(opened, long_road, tmp_path):
    own = shutil.copytree(long_road, tmp_path / "own")
    session = opened(own, own, on=write_dem(tmp_path / "new.tif", raised_by=0.2), overwrite=True)
    assert not session.history.is_saved and session.history.has_unsaved_edits
    save(session).wait()
    assert session.history.is_saved
