"""A stored design put on a DEM. Its plan may have been edited, or be in another system."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS
from pyproj.exceptions import CRSError

from forestroadcore.cost.structures import Structure
from forestroadcore.errors import InputError, refused_on
from forestroadcore.geometry.alignment import PROFILE_SHORTFALL, Alignment
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.drawn_line import DrawnLine
from forestroadcore.geometry.plan import plan_table
from forestroadcore.geometry.stationing import nearest_stations, places_at, with_profile_carried
from forestroadcore.io.coordinate_systems import datum_caution, is_same_system, reproject
from forestroadcore.io.dem.reading import Dem
from forestroadcore.io.designs.design_file import DesignFile
from forestroadcore.io.designs.stored_structures import structure_of
from forestroadcore.road.decisions import on_their_ground
from forestroadcore.road.frame import Frame
from forestroadcore.road.package import SearchRecord
from forestroadcore.settings.decision_layers import TABLES
from forestroadcore.settings.layers import combine
from forestroadcore.tables import Floats

_UNMOVED = 0.005  # Metres
_MOST_STRETCH = 0.2  # Of a profile in a file that has no marks


@dataclass(frozen=True)
class PlacedDesign:
    name: str
    frame: Frame
    design: Design | DrawnLine  # A line only where a plan without a profile was asked for
    start_station: float
    settings: Mapping[str, Any] = field(default_factory=dict)
    search: SearchRecord | None = None
    notices: tuple[str, ...] = ()
    structures: list[Structure] | None = None  # As it was signed, where the file holds them


def place_design(stored: DesignFile, dem: Dem) -> PlacedDesign:
    stored_frame = own_frame(stored)
    is_carried = not is_same_system(stored_frame.crs, dem.crs, stored.map_points[0])
    to_dem = partial(
        reproject, source=stored_frame.crs, target=dem.crs if is_carried else stored_frame.crs
    )
    dem.check_covers(ends := to_dem(stored.map_points[[0, -1]]), "the design")
    frame = dem.frame_at(*ends[0])
    if not is_carried:
        return replace(
            _as_it_stands(stored, frame), structures=_structures(stored, frame.to_local, 1)
        )

    def move(points: Floats) -> Floats:
        return frame.to_local(to_dem(stored_frame.to_map(points)))

    was = _as_it_stands(stored, stored_frame)
    before, settings, start = cast(Design, was.design), was.settings, was.start_station
    design = _moved(before, move)
    if search := was.search:
        fixed_plan = _moved(search.fixed_plan, move)
        search = replace(search, first_line=move(search.first_line), fixed_plan=fixed_plan)
    turn = _bearing(design.points) - _bearing(before.points)
    height_scale = stored_frame.metres_per_height_unit / frame.metres_per_height_unit
    settings = _with_holds_moved(settings, to_dem, turn, height_scale)
    marks = Alignment.of(before).stations(20.0)
    settings = _with_decisions_at(settings, marks, move(places_at(before, marks)), design, start)
    change = design.grade_stations[-1] - before.grade_stations[-1]
    notice = (
        f"The design was carried from {stored_frame.crs.name} to {dem.crs.name}, where it is "
        f"{abs(change):.3f} m {'shorter' if change < 0 else 'longer'}. Its heights are unchanged."
    )
    notice = f"{notice} {datum_caution(stored_frame.crs, dem.crs, stored.map_points[0])}".strip()
    stretch = design.grade_stations[-1] / before.grade_stations[-1]
    signed = _structures(stored, lambda points: frame.to_local(to_dem(points)), float(stretch))
    notices = (*was.notices, notice)
    return PlacedDesign(stored.name, frame, design, start, settings, search, notices, signed)


def _as_it_stands(stored: DesignFile, frame: Frame) -> PlacedDesign:
    """With the profile and the decisions stationed on the plan that the file has now."""
    design = stored.in_frame(frame)
    settings: Mapping[str, Any] = stored.settings
    plan, ends = plan_table(design.points, design.radii), design.grade_stations[[0, -1]]
    listed = np.reshape(sorted((m.at_m, m.east, m.north) for m in stored.marks), (-1, 3))
    marks, places = listed[:, 0], frame.to_local(listed[:, 1:])
    length, was = float(plan[-1].end), float(marks[-1] if len(marks) else ends[1])
    is_short = abs(length - ends[1]) > PROFILE_SHORTFALL
    is_untouched = np.allclose(ends, (0.0, was), rtol=0, atol=PROFILE_SHORTFALL)
    notices: tuple[str, ...] = ()
    if is_short and is_untouched and (len(marks) or abs(length - was) <= _MOST_STRETCH * was):
        design = with_profile_carried(design, marks, places)
        how = "keep their ground" if len(marks) else "are spread over the new length"
        notices = (
            f"The plan is {length:.2f} m long, and the profile was made for {was:.2f} m. The "
            f"grade change points keep their heights, and {how}.",
        )
    if len(marks) and np.abs(nearest_stations(plan, places)[0] - marks).max() > _UNMOVED:
        settings = _with_decisions_at(settings, marks, places, design, stored.start_station_m)
    start, search = stored.start_station_m, stored.search.in_frame(frame) if stored.search else None
    return PlacedDesign(stored.name, frame, design, start, settings, search, notices)


def _with_decisions_at(
    settings: Mapping[str, Any], marks: Floats, places: Floats, design: Design, start_station: float
) -> Mapping[str, Any]:
    """The old plan had `marks` at `places`, and ended at the last of them."""
    if not any(settings.get(table) for table in TABLES):
        return settings
    moved = on_their_ground(combine(settings), marks, places, marks[-1], design, start_station)
    return {**settings, **moved.model_dump(include=set(TABLES))}


def _structures(
    stored: DesignFile, to_local: Callable[[Floats], Floats], stretch: float
) -> list[Structure] | None:
    if stored.structures is None:
        return None
    with refused_on(ValueError, "the design's structures are damaged; delete that key"):
        return [structure_of(content, to_local, stretch) for content in stored.structures]


def own_frame(stored: DesignFile) -> Frame:
    with refused_on(CRSError, "the design's crs is not a coordinate system; mend it"):
        crs = CRS.from_user_input(stored.crs).to_2d()
    if crs.is_geographic or not crs.axis_info:
        raise InputError(f"the design's crs, {crs.name}, is not a map projection; mend it")
    unit = crs.axis_info[0].unit_conversion_factor
    x, y = stored.map_points[0].round()
    return Frame(crs, (x, y), unit, stored.metres_per_height_unit or unit)


def _moved(design: Design, move: Callable[[Floats], Floats]) -> Design:
    """Radii stay, and each grade point keeps its place between the ends of curves."""
    old = Alignment.of(design)
    points = move(design.points)
    old_marks, new_marks = [
        np.column_stack([plan.start, plan.end]).ravel()
        for plan in (old.plan, plan_table(points, design.radii))
    ]
    stations = np.interp(old.profile.station, old_marks, new_marks)
    return Design(points, design.radii, stations, old.profile.height, design.vertical_curves)


def _bearing(points: Floats) -> float:
    return math.degrees(math.atan2(*(points[1] - points[0])))


def _with_holds_moved(
    settings: Mapping[str, Any],
    to_dem: Callable[[ArrayLike], Floats],
    turn: float,
    height_scale: float,
) -> Mapping[str, Any]:
    """Only held points, bearings and drawn areas depend on the coordinate system."""
    hold, avoid = (combine(settings).model_dump()[group] for group in ("hold", "avoid"))
    avoid["drawn"] = [to_dem(corners).tolist() for corners in avoid["drawn"]]
    for key in ("intersection_points", "through_points"):
        hold[key] = [
            [*to_dem([point[:2]])[0].tolist(), *(height * height_scale for height in point[2:])]
            for point in hold[key]
        ]
    hold["waypoints"] = [[*to_dem([p[:2]])[0].tolist(), p[2]] for p in hold["waypoints"]]
    for key in ("start_bearing", "end_bearing"):
        hold[key] = None if hold[key] is None else (hold[key] + turn) % 360
    existing = combine(settings).existing.model_dump()
    for key in (key for key in ("roadbed", "pipes") if existing[key]):
        rows = np.array(existing[key])
        existing[key] = np.column_stack([to_dem(rows[:, :2]), rows[:, 2:]]).tolist()
    return {**settings, "hold": hold, "avoid": avoid, "existing": existing}
