"""What keeps the design truck off an old road, by the rules that a new one must keep."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from forestroadcore.existing.lines import evenly, faired
from forestroadcore.existing.roadbed import Roadbed
from forestroadcore.geometry.checks import Check, LogEntry, read_log, with_whole_grades
from forestroadcore.geometry.driving_rules import check_driving
from forestroadcore.geometry.plan import plan_table
from forestroadcore.geometry.plan_rules import check_plan
from forestroadcore.geometry.profile import profile_table
from forestroadcore.geometry.profile_rules import check_profile
from forestroadcore.geometry.rules import Rules, rules_of
from forestroadcore.geometry.widening import widen_curves
from forestroadcore.runs import true_runs
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Table, rows

# What a laser cannot tell: a percentage of grade, a share of a radius, and metres of width.
_GRADE_DOUBT, _RADIUS_DOUBT, _WIDTH_DOUBT = 0.5, 0.15, 0.4
_CHORD, _GRADE_LINE, _SHORTEST = 10.0, 20.0, 10  # Metres
# The others are about setting out, or about earthwork that is long done.
_FELT_BY_A_TRUCK = (
    "min_radius", "max_grade", "max_adverse_grade", "pitch_length", "switchback_grade",
    "mean_grade", "mean_adverse_grade", "outsloped_grade",
)  # fmt: skip
TOO_NARROW = "truck_width"
UNDER_STANDARD = "road_width"  # The one rule that a truck can still drive past


def obstacles_on(bed: Roadbed, settings: Settings) -> list[Check]:
    """In order of station, wherever a road is seen."""
    found = []
    for points in (points for points in bed.found if len(points) > _GRADE_LINE):
        start = float(bed.station[points[0]])
        found += [
            replace(
                check,
                station=start + check.station,
                from_station=start + check.from_station,
                to_station=start + check.to_station,
            )
            for check in _checks(bed.part(points), settings)
        ]
    return sorted(found, key=lambda check: check.from_station)


def _checks(bed: Roadbed, settings: Settings) -> Iterator[Check]:
    plan, rules, local = _plan_of(bed), rules_of(settings), rows(Rules, 0)
    scale = bed.length / plan[-1].end
    stations = np.linspace(0, plan[-1].end, max(round(bed.length / _GRADE_LINE), 1) + 1)
    heights = np.interp(stations * scale, bed.station, faired(bed.height, 21))
    grades = np.diff(heights) / np.diff(stations * scale)
    least = np.sign(grades) * np.maximum(np.abs(grades) - _GRADE_DOUBT / 100, 0)
    heights = np.append(0.0, np.cumsum(least * np.diff(stations)))
    profile = profile_table(stations, heights, np.zeros(len(stations)))
    log = rows(LogEntry, 40 * len(plan) + 200)
    check_plan(plan, profile, rules, local, log)
    check_profile(plan, profile, rules, local, log)
    check_driving(profile, rules, local, log)
    for check in with_whole_grades(read_log(log, 1.5 * _GRADE_LINE)[1], stations.tolist()):
        is_doubtful = check.rule == "min_radius" and check.value > check.limit * (1 - _RADIUS_DOUBT)
        if check.rule in _FELT_BY_A_TRUCK and not is_doubtful:
            yield replace(
                check,
                value=check.value + _GRADE_DOUBT * (check.unit == "%"),
                station=scale * check.station,
                from_station=scale * check.from_station,
                to_station=min(scale * max(check.to_station, check.station + _CHORD), bed.length),
            )
    yield from _narrows(bed, plan, scale, settings)


def _plan_of(bed: Roadbed) -> Table:
    """A curve at each chord, as large as fits."""
    points = evenly(bed.line, _CHORD)
    bare = plan_table(points, np.zeros(len(points)))
    room = np.minimum(bare.leg, np.roll(bare.leg, 1)) / 2
    return plan_table(points, room / np.maximum(np.abs(np.tan(bare.turn / 2)), 1e-4))


def _narrows(bed: Roadbed, plan: Table, scale: float, settings: Settings) -> Iterator[Check]:
    section = settings.section
    widen_curves(plan, settings.vehicle.effective_length, 0.0)
    tracking = np.interp(bed.station, scale * (plan.start + plan.end) / 2, plan.widening)
    swept = section.min_lane_width + tracking
    stops = bed.width + _WIDTH_DOUBT < swept
    usual = np.full(len(swept), section.road_width)
    for rule, wording, needed, is_short in [
        (TOO_NARROW, "Width of the roadbed, for the truck's wheels", swept, stops),
        (UNDER_STANDARD, "Width of the roadbed", usual, bed.width + _WIDTH_DOUBT < usual),
    ]:
        for run in true_runs(is_short, closing=2 * _SHORTEST):
            if is_short[run].sum() >= _SHORTEST:
                worst = run[(needed - bed.width)[run].argmax()]
                at, first, last = bed.station[[worst, run[0], run[-1]]].tolist()
                figures = float(needed[worst]), float(bed.width[worst])
                yield Check(rule, wording, "m", False, *figures, at, first, last, False)
