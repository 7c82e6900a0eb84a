"""What a junction adds to a branch: a pipe for the trunk's ditch, and a rule of its own."""

import math
from dataclasses import replace

import numpy as np

from forestroadcore.cost.structures import Structure
from forestroadcore.drainage.junction_outlet import outlet_ditch
from forestroadcore.drainage.pipe_laying import OUTLET_SIDE_SLOPE, bought_length
from forestroadcore.drainage.pipes import Pipe
from forestroadcore.earthwork.measured_sections import Sections
from forestroadcore.earthwork.trunk import SHARED_LENGTH, Trunk
from forestroadcore.geometry.checks import Check
from forestroadcore.geometry.junction import JunctionShape
from forestroadcore.settings.model import Settings

_BANK, _BANK_AT = 0.15, 2.0  # Metres: ground this high, this far past its ditch, makes it one
_FLARE_ROOM = 10.0  # Beyond the turning curve, where the two roads are graded into each other
_UNDERCUT = 0.3


def ditch_pipe(
    trunk: Trunk, shape: JunctionShape, sections: Sections, settings: Settings
) -> list[Structure]:
    """Along the trunk's ditch, under the branch. None where no ditch of either road leads there."""
    first, drainage, template = sections.rows[0], settings.drainage, trunk.template
    if shape.is_extension:
        return []
    ahead, sin = complex(first.cos, first.sin), math.sin(shape.angle)
    along = ahead * complex(math.cos(shape.angle), -sin)
    # Set back, so that the trench spares the trunk's shoulder.
    trench = drainage.pipe_cover + drainage.culvert_diameter
    trench += float(template.surfacing_depth) * trunk.is_built
    offset = trunk.shoulder + drainage.outlet_width / 2 + OUTLET_SIDE_SLOPE * trench
    station = max(trunk.ditch, offset) / max(abs(sin), 0.2)
    crossing = complex(first.x, first.y) + station * ahead
    past_ditch = trunk.ditch + _BANK_AT - max(trunk.ditch, offset)
    bank = crossing + past_ditch * along * 1j * math.copysign(1, sin)
    level = trunk.beside(np.array([[crossing.real, crossing.imag]]))[1][0]
    level -= 0.0 if trunk.is_built else template.surfacing_depth + template.ditch_depth
    has_ditch = trunk.ground.sample(bank.real, bank.imag) > level + _BANK
    if not (has_ditch or _is_drained_to_trunk(sections, station)):
        return []
    # From the crossing, along the ditch, to where it leaves the branch's roadbed each way.
    runs = np.arange(-40.0, 40.0, 0.25)
    stations = station + runs * math.cos(shape.angle)
    edges = [np.interp(stations, sections.station, sections.sides[:, n].shoulder) for n in (0, 1)]
    left = -runs * sin
    under = runs[(stations >= 0) & (left <= edges[0]) & (-left <= edges[1])]
    spare = drainage.culvert_projection + drainage.culvert_diameter + drainage.pipe_cover
    length = bought_length(np.ptp(under) + 2 * spare, drainage.pipe_length_step or 0.0)
    downhill, middle = -math.copysign(1, shape.trunk_grade), (under.min() + under.max()) / 2
    fall = max(abs(shape.trunk_grade), drainage.pipe_fall / 100)
    subgrade = np.interp(station, sections.station, sections.rows.height) - template.surfacing_depth
    ends = middle + downhill * length / 2 * np.array([-1, 1])
    invert = subgrade - drainage.pipe_cover - drainage.culvert_diameter
    invert -= (fall - abs(shape.trunk_grade)) * abs(ends[0])  # So that its inlet has its cover too
    inlet, outlet = (
        (place.real, place.imag, float(invert - fall * downhill * run))
        for run, place in zip(ends, (crossing + ends * along).tolist(), strict=True)
    )
    pipe = Pipe(
        inlet,
        outlet,
        "left" if -downhill * sin > 0 else "right",
        skew=math.degrees(shape.angle - math.copysign(math.pi / 2, sin)),
        fall=100 * fall,
        cover=drainage.pipe_cover,
        centre_invert=float(invert),
    )
    if drainage.follow_water:
        pipe = replace(pipe, ditch=outlet_ditch(trunk, pipe, math.copysign(1, sin), settings))
    size = drainage.culvert_diameter
    return [
        Structure("cross drain", station, float(length), size, pipe=pipe, is_in_trunk_ditch=True)
    ]


def _is_drained_to_trunk(sections: Sections, station: float) -> bool:
    """Whether a ditch of the branch's own runs down to that station."""
    is_near = (sections.station >= station) & (sections.station <= station + _FLARE_ROOM)
    heights = sections.rows.height[is_near]
    rises = len(heights) > 1 and heights[-1] > heights[0]
    return bool(rises and (sections.sides.ditch[is_near] >= 1.0).all(axis=0).any())


def check_trunk_kept(trunk: Trunk, shape: JunctionShape, sections: Sections) -> Check:
    """Past the junction itself, the branch's slopes may not cut into the trunk, nor bury it."""
    first, worst, station = sections.rows[0], 0.0, 0.0
    mouth = shape.flare_end + _FLARE_ROOM
    for index in np.flatnonzero((sections.station > mouth) & (sections.station < SHARED_LENGTH))[
        ::2
    ]:
        line, row = sections.earthwork_line(index), sections.rows[index]
        offsets = np.linspace(line[0, 0], line[-1, 0], 60)
        places = np.outer(offsets, (row.sin, -row.cos)) + np.array([row.x, row.y])
        heights, apart = trunk.heights(places)
        is_on = (apart <= trunk.half_width) & (np.hypot(*(places - (first.x, first.y)).T) > mouth)
        own, ground = np.interp(offsets, line[:, 0], line[:, 1]), trunk.ground.sample(*places.T)
        harm = np.where(own < ground, heights - own, own - heights)[is_on]
        worst, station = max(
            (worst, station), (float(np.nanmax(harm, initial=0.0)), float(row.station))
        )
    return Check(
        "trunk_kept", "Depth by which a slope cuts into the trunk, or buries it", "m",
        is_maximum=True, limit=_UNDERCUT, value=worst, station=station, from_station=station,
        to_station=station, passed=worst <= _UNDERCUT,
    )  # fmt: skip
