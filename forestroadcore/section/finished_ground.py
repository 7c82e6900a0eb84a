"""The ground that sections leave: their lines, but the natural ground where those would not dig."""

import math

import numpy as np
from numpy.typing import NDArray

from forestroadcore.compiled import inner_kernel, kernel
from forestroadcore.section.areas import height_on
from forestroadcore.section.cross_section import LEFT, RIGHT, CrossSection, HalfSection
from forestroadcore.section.treatments import SidePart
from forestroadcore.tables import Floats, Table
from forestroadcore.terrain.ground import Ground, height_at


@inner_kernel
def _heights_at(
    ground: Ground, section: CrossSection, side: HalfSection, offset: float
) -> tuple[float, float]:
    """At a signed offset: the height that is left, and that of the side's line."""
    x, y = section.x + offset * section.sin, section.y - offset * section.cos
    if abs(offset) > side.catch or side.is_deck:
        return height_at(ground, x, y), math.nan
    on_line = height_on(side.line[: side.corners], abs(offset))
    is_only_dug = side.toe < abs(offset) < side.catch
    return min(on_line, height_at(ground, x, y)) if is_only_dug else on_line, on_line


@kernel
def list_heights(
    ground: Ground,
    sections: Table[CrossSection],
    sides: Table[Table[HalfSection]],
    indices: NDArray[np.int64],
    offsets: Floats,
    found: Floats,
) -> None:
    """At each signed offset in its section; NaN past the catch point."""
    for n in range(len(offsets)):
        side, found[n] = sides[indices[n]][LEFT if offsets[n] < 0.0 else RIGHT], math.nan
        if abs(offsets[n]) <= side.catch:
            found[n] = _heights_at(ground, sections[indices[n]], side, offsets[n])[0]


@kernel
def list_earthwork(
    ground: Ground,
    sections: Table[CrossSection],
    sides: Table[Table[HalfSection]],
    step: float,
    points: Floats,
    ends: NDArray[np.int64],
) -> None:
    """(signed offset, height) at each corner, and every `step` on and beside ground left alone."""
    count = 0
    for n in range(2 * len(sections)):
        section, side, sign = sections[n // 2], sides[n // 2][n % 2], 2.0 * (n % 2) - 1.0
        for c in range(side.corners):
            part, inner, outer = side.parts[c], side.line[max(c - 1, 0), 0], side.line[c, 0]
            if part == SidePart.STEP.value:
                continue
            is_only_dug = part in (SidePart.DITCH.value, SidePart.SIGHT_BENCH.value)
            steps = math.ceil((outer - inner) / step) if is_only_dug else 1
            for s in range(1, steps):
                offset, width = inner + (outer - inner) * s / steps, (outer - inner) / steps
                is_needed = s == 1 and inner == side.toe > side.shoulder
                for near in (offset - width, offset, offset + width):
                    height, on_line = _heights_at(ground, section, side, sign * near)
                    is_needed |= height < on_line
                if is_needed:
                    height = _heights_at(ground, section, side, sign * offset)[0]
                    points[count, 0], points[count, 1], count = sign * offset, height, count + 1
            height = (
                _heights_at(ground, section, side, sign * outer)[0]
                if is_only_dug
                else side.line[c, 1]
            )
            points[count, 0], points[count, 1], count = sign * outer, height, count + 1
        ends[n + 1] = count


@kernel
def list_surface(
    ground: Ground,
    sections: Table[CrossSection],
    sides: Table[Table[HalfSection]],
    places: Floats,
    found: Floats,
) -> None:
    """The height at each column of (x, y): between two sections, or else the ground's."""
    widest = spacing = turn = 0.0
    for n in range(len(sections)):
        widest = max(widest, sides[n][LEFT].catch, sides[n][RIGHT].catch)
        last = sections[max(n - 1, 0)]
        spacing = max(spacing, sections[n].station - last.station)
        turn = max(turn, math.hypot(sections[n].cos - last.cos, sections[n].sin - last.sin))
    for p in range(len(found)):
        x, y, n = places[0, p], places[1, p], 0
        found[p] = height_at(ground, x, y)
        while n < len(sections) - 1:
            ahead, offset = _seen_from(sections[n], x, y)
            beyond, next_offset = _seen_from(sections[n + 1], x, y)
            if ahead >= 0.0 > beyond:
                share = ahead / (ahead - beyond)
                at = offset + share * (next_offset - offset)
                one, other = (
                    sides[n][LEFT if at < 0.0 else RIGHT],
                    sides[n + 1][LEFT if at < 0.0 else RIGHT],
                )
                shoulder = one.shoulder + share * (other.shoulder - one.shoulder)
                near, far = _alike_on(one, shoulder, at), _alike_on(other, shoulder, at)
                is_built = abs(near) <= one.catch or abs(far) <= other.catch
                if is_built and not (one.is_deck and other.is_deck):
                    found[p] = (1.0 - share) * _heights_at(ground, sections[n], one, near)[0]
                    found[p] += share * _heights_at(ground, sections[n + 1], other, far)[0]
            # Skip the sections that are surely too far away, or surely not yet abreast of it.
            distance = math.sqrt(ahead * ahead + offset * offset)
            nearing = spacing + (distance + abs(ahead)) * turn
            n += max(int(max((distance - widest - spacing) / spacing, abs(ahead) / nearing)), 1)


@inner_kernel
def _alike_on(side: HalfSection, shoulder: float, offset: float) -> float:
    """The offset that lies alike to this side's shoulder, so that a ditch follows a taper."""
    return offset + (side.shoulder - shoulder) * offset / max(abs(offset), shoulder, 1e-9)


@inner_kernel
def _seen_from(section: CrossSection, x: float, y: float) -> tuple[float, float]:
    """How far ahead of a section a place lies, and how far to its right."""
    east, north = x - section.x, y - section.y
    return east * section.cos + north * section.sin, east * section.sin - north * section.cos
