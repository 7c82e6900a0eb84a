"""The design that an old road would have had: tangents, curves and grades, by least squares."""

import math

import numpy as np
import shapely
from scipy import ndimage, optimize

from forestroadcore.existing.lines import faired
from forestroadcore.existing.roadbed import Roadbed
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.plan import plan_table
from forestroadcore.geometry.profile import ProfilePoint, profile_table
from forestroadcore.geometry.profile_rules import size_vertical_curves
from forestroadcore.geometry.rules import Rules
from forestroadcore.tables import Floats, Table, rows

_STEP = 3  # Metres between the places that are fitted
_OFF_THE_LINE, _OFF_THE_GRADE = 0.6, 0.12  # Metres, at which a point is added
_SPARE = 0.5  # Metres over a rule's least length
_MOST_TURN = math.radians(130)


def fitted_design(bed: Roadbed, rules: Rules, lift: float, grade_length: float) -> Design:
    """Its surface lies `lift` above the old one. The search mends any rule that it breaks."""
    points, radii = _fitted_plan(bed, rules)
    plan = plan_table(points, radii)
    level = _with_level_profile(points, plan.built_radius)
    stations = np.linspace(0, level.length, max(int(level.length / _STEP), 8))
    heights = faired(bed.height, 11)[_nearest(bed.line, level, stations)] + lift
    profile = _fitted_profile(stations, heights, rules, grade_length)
    return Design(points, plan.built_radius, profile.station, profile.height, profile.curve_length)


def _with_level_profile(points: Floats, radii: Floats) -> Alignment:
    plan = plan_table(points, radii)
    return Alignment(plan, profile_table(np.array([0, plan[-1].end]), np.zeros(2), np.zeros(2)))


def _nearest(line: Floats, alignment: Alignment, stations: Floats) -> np.ndarray:
    from scipy.spatial import KDTree

    return np.asarray(KDTree(line).query(np.column_stack(alignment.locate(stations)[:2]))[1])


def _bends(bed: Roadbed) -> tuple[Floats, Floats]:
    """First intersection points and radii: one for each run of the line that turns one way."""
    heading = np.unwrap(np.arctan2(*np.gradient(faired(bed.line, 41), axis=0).T[::-1]))
    bend = ndimage.gaussian_filter1d(np.gradient(heading), 6.0, mode="nearest")
    way = np.sign(bend) * (np.abs(bend) > 1 / 500)
    points, radii = [bed.line[0]], [0.0]
    for run in np.split(np.arange(len(way)), np.flatnonzero(np.diff(way)) + 1):
        turn = abs(heading[run[-1]] - heading[run[0]])
        for part in np.array_split(run, math.ceil(turn / _MOST_TURN) or 1):
            turned = np.cumsum(np.abs(bend[part]))
            if not way[run[0]] or turned[-1] < math.radians(4):
                continue
            middle = part[np.searchsorted(turned, turned[-1] / 2)]
            radius, side = 1 / np.percentile(np.abs(bend[part]), 75), way[run[0]]
            outward = side * np.array([math.sin(heading[middle]), -math.cos(heading[middle])])
            if min(middle, len(way) - middle) > 12:
                points.append(
                    bed.line[middle] + outward * radius * (1 / math.cos(turned[-1] / 2) - 1)
                )
                radii.append(radius)
    return np.array([*points, bed.line[-1]]), np.array([*radii, 0.0])


def _fitted_plan(bed: Roadbed, rules: Rules) -> tuple[Floats, Floats]:
    points, radii = _bends(bed)
    for _ in range(3):
        points, radii, misses, stations = _adjusted(bed, rules, points, radii)
        plan = plan_table(points, radii)
        legs = np.searchsorted(plan.start[1:], stations).clip(0, len(points) - 2)
        room = 2 * max(rules.min_same_way_tangent, rules.min_tangent) + rules.min_curve_length
        added = []
        for leg in np.flatnonzero(plan.room[:-1] > room):
            is_inside = (
                np.abs(stations - plan.end[leg] - plan.room[leg] / 2)
                < (plan.room[leg] - room) / 2 + _STEP
            )
            off = np.where((legs == leg) & is_inside, np.abs(misses), 0.0)
            if off.max() > _OFF_THE_LINE:
                added.append((leg + 1, bed.line[::_STEP][off.argmax()]))
        if not added:
            break
        at, places = zip(*added, strict=True)
        points, radii = np.insert(points, at, places, axis=0), np.insert(radii, at, 400.0)
    return _adjusted(bed, rules, points, radii)[:2] if added else (points, radii)


def _adjusted(
    bed: Roadbed, rules: Rules, points: Floats, radii: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """With each fitted place's offset from the plan, and its station."""
    places, count = bed.line[::_STEP], len(points) - 2
    weights = np.where(bed.is_road[::_STEP], 1.0, 0.2)

    def plan_of(values: Floats) -> tuple[Floats, Floats]:
        inner = values.reshape(-1, 3)
        ends = points[:1], points[1:-1] + inner[:, :2], points[-1:]
        return np.vstack(ends), np.pad(radii[1:-1] * np.exp(np.clip(inner[:, 2] / 10, -3, 3)), 1)

    def offsets(line: Alignment, stations: Floats) -> tuple[Floats, Floats]:
        for _ in range(3):
            x, y, heading = line.locate(stations := np.clip(stations, 0, line.length))
            east, north = places[:, 0] - x, places[:, 1] - y
            stations = stations + np.clip(east * np.cos(heading) + north * np.sin(heading), -9, 9)
        return north * np.cos(heading) - east * np.sin(heading), stations

    first = _with_level_profile(points, radii)
    dense = first.stations(1.0)
    drawn = shapely.LineString(np.column_stack(first.locate(dense)[:2]))
    begun = shapely.line_locate_point(drawn, shapely.points(places))
    marks = (first.plan.start + first.plan.end) / 2

    def located(line: Alignment) -> tuple[Floats, Floats]:
        return offsets(line, np.interp(begun, marks, (line.plan.start + line.plan.end) / 2))

    def misses(values: Floats) -> Floats:
        line = _with_level_profile(*plan_of(values))
        plan = line.plan
        is_same_way = plan.turn[:-1] * plan.turn[1:] > 0
        least = np.maximum(rules.min_tangent, rules.min_same_way_tangent * is_same_way) + _SPARE
        least[[0, -1]] = _SPARE
        lengths = (plan.radius * np.abs(plan.turn))[1:-1]
        short = [
            (least - plan.room[:-1])[:-1],
            (least - plan.room[:-1])[1:],
            rules.min_radius + _SPARE - plan.radius[1:-1],
            rules.min_curve_length + _SPARE - lengths,
        ]
        return np.concatenate([weights * located(line)[0], *np.maximum(short, 0.0)])

    values = np.zeros(3 * count)
    if count:
        # A point moves only the road that lies within two points of it.
        nearest = np.append(
            np.interp(begun, marks, np.arange(count + 2)), np.tile(np.arange(count) + 1, 4)
        )
        reach = np.abs(nearest[:, None] - np.repeat(np.arange(count) + 1, 3)) <= 2
        values = optimize.least_squares(
            misses, values, jac_sparsity=reach, loss="soft_l1", f_scale=0.5, max_nfev=25,
            ftol=1e-3, x_scale=1.0,
        ).x  # fmt: skip
    return *plan_of(values), *located(_with_level_profile(*plan_of(values)))


def _fitted_profile(
    stations: Floats, heights: Floats, rules: Rules, grade_length: float
) -> Table[ProfilePoint]:
    """Points are added where it misses most, while their curves have room."""
    none, length = rows(Rules, 0), stations[-1]
    plan = plan_table(np.array([(0, 0), (length, 0.0)]), np.zeros(2))

    def profile_of(values: Floats) -> Table[ProfilePoint]:
        at, levels = np.pad(values.reshape(-1, 2), ((1, 1), (0, 0))).T
        at[-1], levels[[0, -1]] = length, heights[[0, -1]]
        profile = profile_table(np.sort(at), levels, np.zeros(len(at)))
        size_vertical_curves(profile, rules, none)
        return profile

    def misses(values: Floats) -> Floats:
        profile = profile_of(values)
        needed = np.maximum(
            (profile.curve_length[1:] + profile.curve_length[:-1]) / 2, grade_length
        )
        short = np.maximum(needed + _SPARE - np.diff(profile.station), 0)
        return np.append(Alignment(plan, profile).height(stations) - heights, 0.1 * short)

    values = np.empty(0)
    for _ in range(8):
        at, off = profile_of(values).station, np.abs(misses(values)[: len(stations)])
        lines = np.searchsorted(at, stations).clip(1, len(at) - 1)
        off[np.minimum(stations - at[lines - 1], at[lines] - stations) < grade_length] = 0
        worst = [np.where(lines == n, off, 0).argmax() for n in range(1, len(at))]
        added = [
            (stations[n], heights[n]) for n in worst if off[n] > max(_OFF_THE_GRADE, off.max() / 4)
        ]
        if not added:
            break
        inner = np.array(sorted([*map(tuple, values.reshape(-1, 2)), *added]))
        near = np.interp(stations, [0, *inner[:, 0], length], np.arange(len(inner) + 2))
        near = np.append(near, np.arange(len(inner) + 1) + 0.5)
        reach = np.abs(near[:, None] - np.repeat(np.arange(len(inner)) + 1, 2)) <= 2
        values = optimize.least_squares(
            misses, inner.ravel(), jac_sparsity=reach, x_scale=np.tile([20.0, 1.0], len(inner)),
            max_nfev=12, ftol=1e-3,
            bounds=np.tile([[1.0, -np.inf], [length - 1, np.inf]], len(inner)),
        ).x  # fmt: skip
    return profile_of(values)
