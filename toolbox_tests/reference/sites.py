"""Small sites for tests."""

import numpy as np
import shapely

from forestroadcore.cost.evaluator import price
from forestroadcore.cost.model import Capacity
from forestroadcore.cost.priced_road import price_road
from forestroadcore.terrain.site import Site
from forestroadcore.terrain.site_layers import Pit, SiteLayers, SoilArea, Stream, Zone

EVERYWHERE = shapely.box(-200, -300, 1000, 400)


def site_with(ground, **layers):
    return Site(ground, layers=SiteLayers(**{key: tuple(items) for key, items in layers.items()}))


def priced_on(design, ground, settings, **layers):
    return price_road(design, site_with(ground, **layers), settings)


def item(road, key):
    (found,) = (item for item in road.items if item.key == key)
    return found


def evaluated(model, design, like=None):
    """The evaluator's own road, reusing the stretches of `like`."""
    capacity = Capacity(30, 60, 2000.0)
    road = capacity.road(model).load(design)
    assert price(model, road, like or capacity.road(model), capacity.workspace(model), np.inf)
    return road


def busy_site(ground, seed):
    """Some of everything, scattered over the ground of `winding_road`."""
    random = np.random.default_rng(seed)

    def patch(size):
        centre = random.uniform((0, -60), (480, 60))
        return shapely.MultiPoint(centre + random.normal(0, size, (7, 2))).convex_hull

    def creek(x):
        y = np.arange(-250.0, 250, 9)
        wander = random.uniform(-0.4, 0.4) * y + 4 * np.sin(y / 14)
        return shapely.LineString(np.column_stack([x + wander, y]))

    kinds = [("rock", 0), ("common", 0.6), ("organic", np.nan), ("rippable", 2), ("clay", 1.2)]
    return site_with(
        ground,
        soils=[SoilArea(patch(45), *kind) for kind in kinds * 2],
        zones=[Zone(f"zone {n}", patch(30), 3.0 * n) for n in (1, 2, 3)],
        streams=[Stream(creek(130), diameter=0.6), Stream(creek(340), catchment=20)],
        pits=[
            Pit("Near", 100, 120, False, 150, 0.5),
            Pit("Far", 400, -200, False, 600, 2.0),
            Pit("Quarry", 300, 100, True, 200, 1.0),
        ],
    )
