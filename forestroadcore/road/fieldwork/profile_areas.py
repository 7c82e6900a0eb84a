"""Surveyed sections, measured by the integrator that measured the design's."""

import numpy as np

from forestroadcore.compiled import kernel
from forestroadcore.section.areas import areas_between
from forestroadcore.tables import Floats


def measure_profiles(
    offsets: Floats, built: Floats, ground: Floats, catch: Floats, stripped: Floats
) -> Floats:
    """By section and side: cut, its moment, fill and its moment, out to each `catch`."""
    count, areas = catch.size, np.zeros((catch.size, 4))
    lines = [
        np.stack(np.broadcast_arrays(offsets, np.nan_to_num(heights)), axis=-1).reshape(
            count, -1, 2
        )
        for heights in (built, ground)
    ]
    _measure(lines[0], lines[1], catch.flatten(), stripped.flatten(), areas)
    return areas.reshape(*catch.shape, 4)


@kernel
def _measure(built: Floats, ground: Floats, catch: Floats, stripped: Floats, areas: Floats) -> None:
    for n in range(len(catch)):
        line, last = built[n], 1
        while last < len(line) - 1 and line[last, 0] < catch[n]:
            last += 1
        share = (catch[n] - line[last - 1, 0]) / (line[last, 0] - line[last - 1, 0])
        if share > 1e-9:
            line[last, 1] = line[last - 1, 1] + share * (line[last, 1] - line[last - 1, 1])
            line[last, 0] = catch[n]
        end = last + int(share > 1e-9)
        if end > 1:
            found = areas_between(line[:end], ground[n], stripped[n], np.inf)
            areas[n, 0], areas[n, 1], areas[n, 2], areas[n, 3] = found
