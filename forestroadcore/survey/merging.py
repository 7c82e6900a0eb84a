"""Surveyed ground laid over a DEM, and how far the two disagree."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from forestroadcore.errors import InputError
from forestroadcore.tables import Floats
from forestroadcore.units import FOOT

BLEND = 8.0  # Metres beyond a survey's edge, over which its difference fades
_ANOTHER_DATUM = 2.0  # Metres. Brush or earthwork do not move the middle of a survey so far
_EVEN_SHIFT = 0.3


class Disagreement(NamedTuple):
    """The survey less the DEM, in metres."""

    median: float
    spread: float  # The root of the mean square
    greatest: float

    @classmethod
    def of(
        cls, surveyed: Floats, ground: Floats, name: str, base: str = "the DEM"
    ) -> "Disagreement":
        """Refuses one that another datum or unit would explain."""
        is_both = np.isfinite(surveyed + ground)
        if not is_both.any():
            raise InputError(f"{name} covers none of {base}; check its coordinates")
        surveyed, ground = surveyed[is_both], ground[is_both]
        apart = surveyed - ground
        median = float(np.median(apart))
        if abs(median) > _ANOTHER_DATUM:
            scaled = (abs(np.median(surveyed * size - ground)) for size in (FOOT, 1 / FOOT))
            cause = "another unit" if min(scaled) < _ANOTHER_DATUM else "another vertical datum"
            raise InputError(
                f"{name} lies {abs(median):,.1f} m {'above' if median > 0 else 'below'} {base}, as "
                f"a median, which looks like {cause}; convert its heights to the DEM's"
            )
        return cls(median, float(np.sqrt(np.mean(apart**2))), float(np.abs(apart).max()))

    def notice(self, name: str) -> str:
        is_even = abs(self.median) > max(_EVEN_SHIFT, 0.9 * self.spread)
        return (
            f"{name} differs from the DEM by {self.median:+z.2f} m as a median, "
            f"{self.spread:.2f} m as a root mean square, and {self.greatest:.2f} m at most."
        ) + " So even a difference suggests a wrong benchmark or antenna height." * is_even


def merged(ground: Floats, surveyed: Floats, cell: tuple[float, float]) -> Floats:
    """Both are on one grid, whose cells are so many metres high and wide."""
    is_blank = np.isnan(surveyed)
    if is_blank.all():
        return ground
    apart, nearest = ndimage.distance_transform_edt(is_blank, cell, return_indices=True)
    share = (1 + np.cos(np.pi * np.minimum(apart / BLEND, 1))) / 2
    lift = np.nan_to_num((surveyed - ground)[tuple(nearest)])
    return np.where(is_blank, ground + share * lift, surveyed)
