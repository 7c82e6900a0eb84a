"""A design.json whose plan was edited by hand, so that its stations are those of the old one."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from forestroadcore.geometry.alignment import PROFILE_SHORTFALL
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.plan import plan_table
from forestroadcore.geometry.stationing import nearest_stations, with_profile_carried
from forestroadcore.io.designs.design_file import DesignFile
from forestroadcore.road.decisions import on_their_ground
from forestroadcore.road.frame import Frame
from forestroadcore.settings.decision_layers import TABLES
from forestroadcore.settings.layers import combine
from forestroadcore.tables import Floats

_UNMOVED = 0.005  # Metres
_MOST_STRETCH = 0.2  # Of a profile in a file that has no marks


class AsItStands(NamedTuple):
    design: Design
    settings: Mapping[str, Any]
    notices: tuple[str, ...] = ()


def as_it_stands(stored: DesignFile, frame: Frame) -> AsItStands:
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
        settings = with_decisions_at(settings, marks, places, design, stored.start_station_m)
    return AsItStands(design, settings, notices)


def with_decisions_at(
    settings: Mapping[str, Any], marks: Floats, places: Floats, design: Design, start_station: float
) -> Mapping[str, Any]:
    """The old plan had `marks` at `places`, and ended at the last of them."""
    if not any(settings.get(table) for table in TABLES):
        return settings
    moved = on_their_ground(combine(settings), marks, places, marks[-1], design, start_station)
    return {**settings, **moved.model_dump(include=set(TABLES))}
