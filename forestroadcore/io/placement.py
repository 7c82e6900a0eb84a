"""Laying other inputs on the DEM, and saying why when they miss it."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS

from forestroadcore.errors import InputError
from forestroadcore.io.coordinate_systems import WGS84, Bounds, metres_per_unit, reproject
from forestroadcore.units import FOOT

Points = NDArray[np.float64]

_WEST, _SOUTH = " (west is minus)", " (south is minus)"
_UNITS = {"feet": FOOT, "metres": 1, "millimetres": 0.001, "centimetres": 0.01, "kilometres": 1000}
_SWAPPED = "with x and y swapped"
_EAST_FIRST = "put easting or longitude first, or head a table's columns Easting and Northing"


@dataclass(frozen=True)
class Placement:
    crs: CRS
    bounds: Bounds | None  # In `crs`; None if anywhere will do
    assumed: tuple[CRS, ...]  # What an input that states no CRS may be in, likeliest first
    dem_name: str = "the DEM"
    height_unit: float | None = None  # Metres in that of its heights

    def candidates(self, points: Points, *, is_degrees: bool = False) -> list[CRS]:
        """The systems that these points, of no stated CRS, could be in."""
        in_degrees = [crs for crs in (*self.assumed, WGS84) if crs.is_geographic]
        if is_degrees:
            return in_degrees
        if self.crs.is_engineering or not (np.abs(points) <= 360).all():
            return [crs for crs in self.assumed if not crs.is_geographic]
        return [*self.assumed, WGS84] if self.bounds else in_degrees

    def crs_that_lands(self, points: Points, candidates: list[CRS]) -> CRS | None:
        """The first in which any of the points lies on the DEM."""
        tied = (crs for crs in candidates if crs.is_engineering == self.crs.is_engineering)
        landing = (crs for crs in tied if self.covers(reproject(points, crs, self.crs)).any())
        return next(landing, None)

    def covers(self, points: Points) -> NDArray[np.bool_]:
        if self.bounds is None:
            return np.asarray(np.isfinite(points).all(axis=1))
        return np.asarray(((points >= self.bounds[:2]) & (points <= self.bounds[2:])).all(axis=1))

    def check_covers(self, points: Points, what: str) -> None:
        """`points` are in `crs`."""
        covered = self.covers(points)
        if not covered.any():
            raise self.miss(points, [self.crs], what)
        if not covered.all():
            first = int(np.argmin(covered))
            if not np.isfinite(points[first]).all():
                raise InputError(
                    f"point {first + 1} of {what} lies far off {self.dem_name}; check its signs, "
                    "and that it has easting or longitude first"
                )
            if slip := self._slip_of_one(points[first]):
                raise InputError(
                    f"point {first + 1} of {what} lies off {self.dem_name}, but on it {slip}; "
                    "correct that point"
                )
            raise InputError(
                f"{what} runs off {self.dem_name}: point {first + 1}, {_shown(points[first])}, is "
                f"{self._distance(points[first : first + 1])} beyond its edge; move the point, or "
                "use a DEM that covers it"
            )

    def miss(self, points: Points, candidates: list[CRS], what: str) -> InputError:
        """Why points that are in one of `candidates` lie wholly off the DEM."""
        start = f"{what} lies off {self.dem_name}"
        if candidates[0].is_engineering != self.crs.is_engineering:
            return InputError(
                f"{what} is in {candidates[0].name} and {self.dem_name} in {self.crs.name}, but a "
                "site grid is tied to no place on earth; give both on the same grid"
            )
        if slip := self.slip(points, [*candidates, *self.candidates(points)]):
            cure = _EAST_FIRST if slip == _SWAPPED else "correct the coordinates"
            return InputError(f"{start}, but on it {slip}; {cure}")
        if other := self.crs_that_lands(points, self.candidates(points)):
            return InputError(
                f"{start} when read as {candidates[0].name}, but on it as {other.name}; "
                "correct the coordinate system that the file states"
            )
        for unit, size in _UNITS.items() if self.bounds else ():
            if self.covers(points * size / metres_per_unit(self.crs)).any():
                return InputError(
                    f"{start}, but on it if its coordinates are in {unit}; use the DEM's unit, "
                    "give the file its coordinate system, or pass --crs"
                )
        placed = reproject(points, candidates[0], self.crs)
        if np.isfinite(placed).all():
            start += f", by {self._distance(placed)}"
        if self.bounds:
            start += f" (the DEM spans {_shown(self.bounds[:2])} to {_shown(self.bounds[2:])})"
        return InputError(
            f"{start}: it starts at {_shown(points[0])}, read as {candidates[0].name}; use a DEM "
            "that covers it, or pass --crs if the file states no coordinate system"
        )

    def slip(self, points: Points, candidates: list[CRS]) -> str | None:
        """The slip of typing that keeps these points off the DEM, as "with x and y swapped"."""
        for crs in candidates if self.bounds else ():
            x, y = ("longitude", "latitude") if crs.is_geographic else ("x", "y")
            west, south = (_WEST, _SOUTH) if crs.is_geographic else ("", "")
            mendings = {
                (1, 1): "",
                (-1, 1): f"with the other sign on its {x}{west}",
                (1, -1): f"with the other sign on its {y}{south}",
                (-1, -1): f"with the other sign on both {x} and {y}",
            }
            for signs, cause in mendings.items():
                if cause and self.crs_that_lands(points * signs, [crs]):
                    return cause
                if self.crs_that_lands(points[:, ::-1] * signs, [crs]):
                    return f"{_SWAPPED} and a sign changed" if cause else _SWAPPED
        return None

    def _slip_of_one(self, point: Points) -> str | None:
        """`point` is in `crs`, but may have been typed in any system that an input can be in."""
        for crs in dict.fromkeys((self.crs, *self.candidates(np.zeros((1, 2))))):
            typed = reproject(point[None], self.crs, crs)
            if slip := self.slip(typed, [crs]):
                return slip
            for axis, power in product(range(2), (-3, -2, -1, 1, 2, 3)):
                if self.crs_that_lands(typed * 10.0 ** (power * np.eye(2)[axis]), [crs]):
                    return f"with the decimal point of its {'xy'[axis]} moved"
        return None

    def _distance(self, points: Points) -> str:
        west, south, east, north = self.bounds or (0, 0, 0, 0)
        beyond = points - np.clip(points, (west, south), (east, north))
        metres = float(np.hypot(*beyond.T).min()) * metres_per_unit(self.crs)
        return f"{metres:.3g} m" if metres < 999 else f"{metres / 1000:,.1f} km"


def _shown(point: Points | tuple[float, ...]) -> str:
    return f"({point[0]:.9g}, {point[1]:.9g})"
