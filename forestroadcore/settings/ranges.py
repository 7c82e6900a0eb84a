"""The range that each figure could have on a real road.

A setting's own limits are those of the arithmetic. These are narrower. A figure outside them is
refused when it is typed. A stored design that holds one still opens, but breaks a rule.
"""

from collections.abc import Iterator
from typing import NamedTuple

from forestroadcore.errors import InputError
from forestroadcore.settings.fields import unit_of
from forestroadcore.settings.layers import field_of, settings_in
from forestroadcore.settings.model import Settings


class Range(NamedTuple):
    least: float
    most: float
    may_be_zero: bool = False  # Which leaves the thing out


PIPE = Range(0.2, 20)
_FILL_SLOPE, _HEIGHT, _INTERVAL = Range(0.5, 10), Range(0.01, 100), Range(0.02, 1000)
_TURNING, _ELEVATION, _COUNT = Range(8, 200), Range(-500, 9000), Range(0, 1e7)
RANGES = {
    "geometry.design_speed": Range(5, 130),
    "geometry.reaction_time": Range(0.5, 10),
    "geometry.braking_friction": Range(0.05, 1),
    "geometry.side_friction": Range(0.02, 1),
    "geometry.min_radius": Range(5, 5000),
    "geometry.max_pitch_length": Range(5, 5000),
    "geometry.sustained_length": Range(20, 50_000),
    "geometry.end_length": Range(1, 200),
    "geometry.switchback_radius": Range(5, 500),
    "geometry.eye_height": Range(0.5, 5),
    "geometry.headlight_height": Range(0.2, 5),
    "section.road_width": Range(2, 30),
    "section.surfacing_depth": Range(0.02, 2, may_be_zero=True),
    "section.fill_slope": _FILL_SLOPE,
    "section.ditch_depth": Range(0.05, 2, may_be_zero=True),
    "section.ditch_width": Range(0.1, 6),
    "section.max_cut_height": _HEIGHT,
    "section.max_fill_height": _HEIGHT,
    "section.full_bench_slope": Range(3, 300),
    "section.sliver_height": Range(0.1, 50),
    "section.bench_slope": Range(3, 300),
    "section.min_lane_width": Range(2, 30),
    "section.sight_line_height": Range(0.1, 5),
    "section.turnout_spacing": Range(30, 50_000),
    "section.turnout_width": Range(1, 15),
    "section.turnout_length": Range(5, 200),
    "section.turnout_taper": Range(1, 100),
    "section.turnaround_width": Range(8, 60),
    "section.turnaround_length": _TURNING,
    "section.turnaround_reach": Range(0.1, 300),
    "section.turnaround_inner_edge": Range(10, 100),
    "vehicle.tractor_wheelbase": Range(2, 15),
    "vehicle.trailer_wheelbase": Range(1, 40, may_be_zero=True),
    "vehicle.second_trailer_wheelbase": Range(1, 40, may_be_zero=True),
    "vehicle.stinger_length": Range(0.3, 15, may_be_zero=True),
    "vehicle.bunk_spacing": Range(2, 40),
    "drainage.culvert_diameter": Range(PIPE.least, 5),
    "drainage.riprap_per_culvert": Range(0, 200),
    "drainage.least_draw": Range(0.05, 10_000),
    "drainage.pipe_cover": Range(0.1, 3),
    "earthwork.topsoil_depth": Range(0.01, 2, may_be_zero=True),
    "maintenance.rock_replacement_interval": _INTERVAL,
    "maintenance.grading_interval": _INTERVAL,
    "maintenance.culvert_cleaning_interval": _INTERVAL,
    "maintenance.ditch_cleaning_interval": _INTERVAL,
    "maintenance.brushing_interval": _INTERVAL,
    "avoid.buffer": Range(0.1, 5000),
    "streams.talbot": Range(0.1, 3),
    "streams.default_diameter": PIPE,
    "streams.largest_pipe": PIPE,
    "streams.min_cover": Range(0.1, 10),
    "streams.structure_height": Range(0.5, 50),
    "junction.trunk_width": Range(2, 60),
    "landing.width": Range(8, 60),
    "landing.length": _TURNING,
    "network.spur_volume": Range(1, 1e9),
    "hold.start_elevation": _ELEVATION,
    "hold.end_elevation": _ELEVATION,
    "search.iterations": _COUNT,
    "search.refining_iterations": _COUNT,
}
# Of a structure that is placed: its size, then its length.
PLACED = {
    "pipe": (PIPE, PIPE),
    "turnout": (RANGES["section.turnout_width"], RANGES["section.turnout_length"]),
    "turnaround": (Range(3, 60), _TURNING),
    "bridge": (PIPE, Range(3, 150)),
}


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    possible: Range

    def __str__(self) -> str:
        least, most, may_be_zero = self.possible
        unit = f" {self.unit}".rstrip()
        return (
            f"{self.name} is {self.value:g}{unit}, which no road could have; "
            f"give {least:g} to {most:g}{unit}{', or 0' * may_be_zero}"
        )


def impossible_figures(settings: Settings) -> list[Figure]:
    return [
        figure
        for figure in _figures(settings)
        if not figure.possible.least <= figure.value <= figure.possible.most
        and not (figure.possible.may_be_zero and figure.value == 0)
    ]


def refuse_impossible(settings: Settings, before: Settings | None) -> None:
    """Those that the settings `before` held already are let through."""
    figures = impossible_figures(settings)
    earlier = impossible_figures(before) if before and figures else []
    if typed := [str(figure) for figure in figures if figure not in earlier]:
        raise InputError("; ".join(typed[:3]))


def _figures(settings: Settings) -> Iterator[Figure]:
    for key in RANGES:
        yield from _setting(settings, key, key)
    for reach in settings.reach:
        for key in (key for key in reach.set if key in RANGES):
            yield from _setting(settings_in(reach, settings), key, f"{key} in {reach}")
    for name, material in settings.materials.items():
        if material.fill_slope is not None:
            yield Figure(f"materials.{name}.fill_slope", material.fill_slope, "H:V", _FILL_SLOPE)
    streams = settings.streams
    yield Figure("the least size in streams.pipe_rates", streams.pipe_rates[0][0], "m", PIPE)
    for stream_class, size in streams.size_by_class:
        yield Figure(f"streams.size_by_class for {stream_class}", size, "m", PIPE)
    for placed in settings.structure:
        for key, possible in zip(("size", "length"), PLACED.get(placed.family, ()), strict=False):
            if (value := getattr(placed, key)) is not None:
                yield Figure(f"the {key} of {placed}", value, "m", possible)


def _setting(settings: Settings, key: str, name: str) -> Iterator[Figure]:
    if (value := settings.value_of(key)) is not None:
        yield Figure(name, value, unit_of(field_of(key)), RANGES[key])
