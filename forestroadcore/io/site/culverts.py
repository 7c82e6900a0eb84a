"""A layer of the culverts that are known to lie under old roads."""

import os

from forestroadcore.errors import InputError
from forestroadcore.existing.water import KnownCulvert
from forestroadcore.io.placement import Placement
from forestroadcore.io.vectors.reading import read_features
from forestroadcore.road.frame import Frame
from forestroadcore.units import LENGTHS

_SOUND = ("", "good", "fair", "sound", "ok", "new", "excellent", "functional")
_DAMAGED = (
    "poor",
    "bad",
    "damaged",
    "failed",
    "crushed",
    "rusted",
    "blocked",
    "plugged",
    "replace",
)
_LARGEST = 8.0  # Metres


def read_culverts(
    path: str | os.PathLike[str], placement: Placement, frame: Frame
) -> tuple[list[KnownCulvert], list[str]]:
    layer = read_features(path, placement, ("culvert", "pipe", "crossing")).in_frame(frame)
    size, state = layer.field(("diameter", "diam", "dia", "size")), layer.field(("condition",))
    diameters = layer.numbers(size, LENGTHS, layer.map_unit)
    lengths = layer.numbers(layer.field(("length",)), LENGTHS, layer.map_unit)
    found = []
    for n, (feature, word) in enumerate(zip(layer.features, layer.texts(state), strict=True)):
        if diameters[n] > _LARGEST or (layer.map_unit != "m" and diameters[n] > _LARGEST / 2.5):
            raise InputError(
                f"{layer.feature_name(n)} has a {size} of {diameters[n]:g} m; if the field is in "
                "other units, name it diam_mm or diam_in"
            )
        if word.casefold() not in _SOUND + _DAMAGED:
            raise InputError(f"{layer.feature_name(n)} has {state} = '{word}'; write good or poor")
        middle, sizes = feature.geometry.centroid, (diameters[n], lengths[n])
        known = (float(value or "nan") for value in sizes)
        found.append(KnownCulvert._make([middle.x, middle.y, *known, word.casefold() in _DAMAGED]))
    return found, layer.notices
