"""Old fills across draws. A DEM shows their tops, and not the culverts under them."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from forestroadcore.terrain.ground import Ground

_LEAST_DRAW = 1.0  # Hectares. So much water would have cut through a natural bank
_WET, _LEAST_DAM = 0.02, 0.4  # Metres deep
_LONGEST_PIPE = 36.0


def opened(
    ground: Ground, filled: NDArray[np.float32], hectares: NDArray[np.float32]
) -> NDArray[np.float32] | None:
    """The heights with a slot through each narrow bank that dams a draw; None if none does."""
    heights, cell = ground.heights, max(ground.cell_width, ground.cell_height)
    depths = filled - heights
    hollows, slotted = ndimage.label(depths > _WET, np.ones((3, 3)))[0], None
    boxes, reach = ndimage.find_objects(hollows), int(_LONGEST_PIPE / cell)
    for number in np.intersect1d(hollows[depths > _LEAST_DAM], hollows[hectares >= _LEAST_DRAW]):
        box = boxes[number - 1]
        inside = np.where(hollows[box] == number, heights[box], np.inf)
        pit = np.add(np.unravel_index(inside.argmin(), inside.shape), [box[0].start, box[1].start])
        low, bottom = np.maximum(pit - reach, 0), inside.min()
        around = filled[low[0] : pit[0] + reach + 1, low[1] : pit[1] + reach + 1]
        steps = np.argwhere(around < bottom) + low - pit
        if not len(steps) or (lengths := np.hypot(*steps.T)).min() > reach:
            continue
        step = steps[lengths.argmin()]
        shares = np.linspace(0, 1, np.abs(step).max() + 1)
        rows, columns = np.rint(pit + shares[:, None] * step).astype(int).T
        slotted = heights.copy() if slotted is None else slotted
        invert = bottom + shares * (filled[rows[-1], columns[-1]] - bottom)
        slotted[rows, columns] = np.minimum(slotted[rows, columns], invert)
    return slotted
