"""differences.tif: the built ground less the designed, near the road."""

from pathlib import Path

import numpy as np

from forestroadcore.io.writers.surface_raster import write_near_road
from forestroadcore.road.fieldwork.built_sections import Reader
from forestroadcore.road.package import RoadPackage
from forestroadcore.road.surface import FinishedSurface
from forestroadcore.tables import Floats

_CELL = 0.5  # Metres


def write_differences(
    package: RoadPackage, surface: FinishedSurface, read: Reader, path: Path
) -> None:
    def apart(places: Floats) -> Floats:
        built = read(places)
        return (
            built.sample(*places.T) - surface.heights(places)
            if built
            else np.full(len(places), np.nan)
        )

    write_near_road(
        package, path, _CELL / package.frame.metres_per_unit, apart, "Built less designed"
    )
