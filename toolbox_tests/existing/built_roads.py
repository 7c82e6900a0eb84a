"""Ground of 1 m cells with a road built into it, as a laser would see it."""

import numpy as np
import rasterio
from rasterio.transform import Affine
from scipy import ndimage

from toolbox_tests.tools.small_job import CRS, ORIGIN

X, Y = np.meshgrid(np.arange(-100, 500) + 0.5, np.arange(150, -150, -1) - 0.5)
SLOPE, DRAW = 0.25, 200.0


def hillside(x, y):
    """It rises to the north, with hummocks, and a draw at x = 200."""
    hummocks = 0.12 * np.sin(x / 2.3 + np.cos(y / 3.1)) * np.cos(y / 2.7 + np.sin(x / 4.1))
    draw = (
        3 * np.exp(-(((x - DRAW) / 14) ** 2)) + 0.09 * np.maximum(70 - np.abs(x - DRAW), 0) ** 0.8
    )
    return 300 + 0.04 * x + SLOPE * y + hummocks - draw


def course(x):
    return 6 * np.sin(x / 60)


def with_road(width=5.0, level=lambda x: 300 + 0.04 * x):
    """A level bed along `course`, with a cut of 1:1 and a fill of 1.5:1."""
    beyond = np.maximum(np.abs(Y - course(X)) / np.hypot(1, np.cos(X / 60) / 10) - width / 2, 0)
    return np.clip(hillside(X, Y), level(X) - beyond / 1.5, level(X) + beyond)


def write_ground(path, heights, noise=0.03):
    heights = heights + np.random.default_rng(1).normal(0, noise, heights.shape)
    to_map = Affine(1, 0, ORIGIN[0] - 100, 0, -1, ORIGIN[1] + 150)
    with rasterio.open(
        path, "w", "GTiff", *heights.shape[::-1], 1, crs=CRS, transform=to_map, dtype="float32"
    ) as raster:
        raster.write(heights, 1)
        raster.units = ("metre",)
    return path


def mapped(off=11.0):
    x = np.arange(0, 401, 50.0)
    return np.column_stack([x, course(x) + off]) + ORIGIN


def changes_between(dem, surface):
    """Cut and fill, by a count of the finished surface's cells."""
    with rasterio.open(dem) as before, rasterio.open(surface) as after:
        heights = after.read(1, masked=True)
        rows, columns = np.nonzero(~heights.mask)
        at = np.array(~before.transform @ after.xy(rows, columns))[::-1] - 0.5
        change = heights[rows, columns] - ndimage.map_coordinates(before.read(1), at, order=1)
        return after.res[0] ** 2 * np.array([-change[change < 0].sum(), change[change > 0].sum()])
