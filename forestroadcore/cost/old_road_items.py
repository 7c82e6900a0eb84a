"""What an old road changes in a finished road's quantities: pipes that stay, and road to close."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from forestroadcore.cost.structures import Structure
from forestroadcore.earthwork.quantities import Measures
from forestroadcore.section.measured_sections import Sections
from forestroadcore.settings.site import NOMINAL_SIZE
from forestroadcore.terrain.old_road import OldRoad

_SAME_PIPE = 5.0  # Metres
_SAME_LEVEL = 1.0  # A road that is raised or lowered by more needs its pipe laid again


def kept_pipes(
    old: OldRoad, structures: list[Structure], sections: Sections
) -> Iterator[tuple[int, float]]:
    """The index of each structure that a sound pipe already is, and the metres that it saves."""
    free = [n for n, one in enumerate(structures) if one.carries_water and not one.is_span]
    rows = sections.rows
    for pipe in old.pipes:
        row = rows[np.hypot(rows.x - pipe.x, rows.y - pipe.y).argmin()]
        is_here = math.hypot(row.x - pipe.x, row.y - pipe.y) < _SAME_PIPE
        n = min(free, key=lambda n: abs(structures[n].station - row.station), default=None)
        if n is None or not is_here or abs(row.height - row.ground) > _SAME_LEVEL:
            continue
        one = structures[n]
        is_enough = one.size <= pipe.diameter * (1 + NOMINAL_SIZE) and one.shape == "round"
        if abs(one.station - row.station) < _SAME_PIPE and is_enough and not one.is_designed_apart:
            free.remove(n)
            yield n, float(np.fmin(pipe.length, one.length))


def on_old_road(
    old: OldRoad, measures: Measures, structures: list[Structure], sections: Sections
) -> tuple[Measures, list[Structure]]:
    """With the structures at the lengths that are to be bought."""
    bought, usual = list(structures), measures.culvert_length
    for n, saved in kept_pipes(old, structures, sections):
        bought[n] = replace(structures[n], length=structures[n].length - saved)
        usual -= saved * math.isnan(structures[n].rate)
    closed = old.length_left_by(sections.places(0.0))
    return replace(measures, culvert_length=max(usual, 0.0), bypassed=closed), bought
