"""The landings that a network must reach: points or polygons, with names and timber volumes."""

from collections import Counter
from typing import Any

import numpy as np
import shapely

from forestroadcore.errors import InputError
from forestroadcore.io.dem.reading import Dem
from forestroadcore.io.lines.roads import named_field
from forestroadcore.io.site.fields import NAME, SiteLayer
from forestroadcore.io.vectors.layers import AREAS, POINTS, Feature, parts_of
from forestroadcore.io.vectors.reading import read_layer_on_dem
from forestroadcore.road.frame import Frame
from forestroadcore.road.network import Landing
from forestroadcore.settings.model import Settings
from forestroadcore.units import VOLUMES

MOST_LANDINGS = 500
_VOLUME = ("volume", "vol", "timber", "timbervolume", "timbervol", "harvest", "harvestvolume")


def read_landings(
    source: Any,
    dem: Dem,
    frame: Frame,
    settings: Settings,
    layer: str | None,
    name_field: str | None,
) -> tuple[str, list[Landing], list[str]]:
    """The layer's name, its landings in local metres, and notices."""
    found = read_layer_on_dem(source, dem.placement, layer, (POINTS, AREAS))
    features = [part for feature in found.features for part in _landings_in(feature)]
    if not 0 < len(features) <= MOST_LANDINGS:
        raise InputError(
            f"{found.name} holds {len(features):,} points or polygons; give from 1 to "
            f"{MOST_LANDINGS} landings"
        )
    table = SiteLayer(
        found.name, features, "m" if frame.metres_per_unit == 1 else "ft", [*found.notices]
    )
    heading = (
        named_field(features, name_field, found.name)
        if name_field
        else table.field((*NAME, "landing"))
    )
    names = [text or f"Landing {n}" for n, text in enumerate(table.texts(heading), 1)]
    heading = table.field(_VOLUME, settings.landing.volume_field, "landing.volume_field")
    volumes = table.numbers(heading, VOLUMES, "m3")
    if blank := int(np.isnan(volumes).sum()):
        table.notices.append(
            f"{blank} of the {len(volumes)} landings of {found.name} have no timber volume, so no "
            "haul is priced for them." + " Add a field called volume_m3." * (heading is None)
        )
    landings = [
        Landing(
            name, shapely.make_valid(shapely.transform(feature.geometry, frame.to_local)), volume
        )
        for name, feature, volume in zip(
            _apart(names), features, np.nan_to_num(volumes).tolist(), strict=True
        )
    ]
    return found.name, landings, table.notices


def _landings_in(feature: Feature) -> list[Feature]:
    """Each point is a landing. The polygons of one feature are all places for one."""
    parts = parts_of(feature.geometry)
    points = [Feature(part, feature.attributes) for part in parts if part.geom_type == "Point"]
    areas = [part for part in parts if part.geom_type == "Polygon"]
    return [*points, Feature(shapely.multipolygons(areas), feature.attributes)] if areas else points


def _apart(names: list[str]) -> list[str]:
    alike, taken, found = Counter(names), set(names), []
    for name in names:
        own, number = name, 0
        while alike[name] > 1 and own in taken:
            number += 1
            own = f"{name} ({number})"
        taken.add(own)
        found.append(own)
    return found
