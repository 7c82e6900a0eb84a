"""Lines of points at even steps."""

import math

import numpy as np
from scipy import ndimage, signal

from forestroadcore.tables import Floats


def stations_of(line: Floats) -> Floats:
    return np.append(0.0, np.cumsum(np.hypot(*np.diff(line[:, :2], axis=0).T)))


def evenly(line: Floats, step: float) -> Floats:
    along = stations_of(line)
    at = np.linspace(0, along[-1], max(math.ceil(along[-1] / step), 4) + 1)
    return np.column_stack([np.interp(at, along, column) for column in line.T])


def blurred(line: Floats, points: float) -> Floats:
    """Its ends stay, and its bends shrink."""
    pad = int(4 * points)
    longer = np.pad(line, [(pad, pad), (0, 0)], "reflect", reflect_type="odd")
    return np.asarray(ndimage.gaussian_filter1d(longer, points, axis=0)[pad:-pad])


def faired(values: Floats, points: int) -> Floats:
    """By cubics through so many points, which keep a bend's radius."""
    window = min(points, len(values) - 1) | 1
    return np.asarray(signal.savgol_filter(values, window, min(3, window - 1), axis=0))


def across(line: Floats, offsets: Floats) -> Floats:
    """Places by point and offset, which is positive to the right."""
    ahead = np.gradient(line, axis=0)
    right = ahead[:, ::-1] * (1, -1) / np.maximum(np.hypot(*ahead.T), 1e-9)[:, None]
    return np.asarray(line[:, None] + offsets[..., None] * right[:, None])


def bridged(values: Floats, usual: float = 0.0) -> Floats:
    """With each NaN taken from its neighbours."""
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return np.full(len(values), usual)
    return np.asarray(np.interp(np.arange(len(values)), known, values[known]))
