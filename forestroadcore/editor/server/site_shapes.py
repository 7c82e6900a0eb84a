"""The site layers of the whole DEM, cut to the map's tiles."""

from typing import Any

import numpy as np
import shapely
from PIL import ImageColor

from forestroadcore.editor.editor_job import EditorJob
from forestroadcore.errors import InputError
from forestroadcore.road.frame import Frame
from forestroadcore.settings.site import COMMON
from forestroadcore.tables import Floats
from forestroadcore.terrain.layer_grid import burn
from forestroadcore.terrain.site_layers import Grid, SiteLayers

_SOIL_COLOURS = ("#d9a441", "#8f7bc4", "#5fa36b", "#c98a6b", "#5aa5b8", "#b8b04a")
_TINT = 0.24
_MOST_LABELS = 300


class SiteShapes:
    def __init__(self, job: EditorJob, frame: Frame) -> None:
        self._frame, self._layers = frame, _read(job, frame)
        zones, streams = self._layers.zones, self._layers.streams
        self._kinds = ["forbidden" if zone.is_forbidden else "priced" for zone in zones]
        self._kinds += ["stream"] * len(streams)
        self._shapes = shapely.STRtree([*(z.shape for z in zones), *(s.line for s in streams)])
        # The smaller wins, so it is drawn last.
        self._soils = sorted(self._layers.soils, key=lambda soil: -soil.shape.area)
        self._soil_shapes = shapely.STRtree([soil.shape for soil in self._soils])
        raster = self._layers.soil_raster
        mapped = {soil.material for soil in self._soils} | set(raster.materials if raster else ())
        self._colours = {
            name: _SOIL_COLOURS[n % len(_SOIL_COLOURS)]
            for n, name in enumerate(sorted(mapped - {COMMON}))
        }

    def description(self) -> dict[str, Any]:
        layers = self._layers
        named = [
            (z.name, kind, z.shape) for z, kind in zip(layers.zones, self._kinds, strict=False)
        ]
        named += [(stream.name, "stream", stream.line) for stream in layers.streams]
        pits = [
            (pit.name, "borrow" if pit.is_borrow else "waste", shapely.Point(pit.x, pit.y))
            for pit in layers.pits
        ]
        labels = [*pits, *(one for one in named if one[0] and not one[2].is_empty)][:_MOST_LABELS]
        return {
            "layers": sorted({*self._kinds, *(kind for _, kind, _ in pits)}),
            "soils": [{"name": name, "colour": colour} for name, colour in self._colours.items()],
            "labels": [
                {"name": name, "kind": kind, "place": self._place_on(shape)}
                for name, kind, shape in labels
            ],
        }

    def within(self, corner: Floats, pixel: float, side: int) -> dict[str, Any]:
        """In pixels. They reach a little beyond the tile, so that its edge shows no outline."""
        box = (*(corner - 8 * pixel), *(corner + (side + 8) * pixel))
        shapes = []
        for index in sorted(self._shapes.query(shapely.box(*box))):
            shape = shapely.clip_by_rect(self._shapes.geometries[index], *box).simplify(pixel / 3)
            parts = shapely.get_parts(shape)
            lines = parts if self._kinds[index] == "stream" else shapely.get_rings(parts)
            drawn = [(shapely.get_coordinates(line) - corner) / pixel for line in lines]
            listed = [line.round(1).ravel().tolist() for line in drawn]
            shapes.append({"kind": self._kinds[index], "lines": listed})
        return {"shapes": shapes}

    def tint(self, colours: Floats, corner: Floats, pixel: float) -> None:
        """Wash each soil's colour over a tile's relief, whose rows run from the south."""
        if not self._colours:
            return
        side, raster = len(colours), self._layers.soil_raster
        grid = Grid(float(corner[0]), float(corner[1]), pixel, side, side)
        if raster:
            names, cells = list(raster.materials), raster.on(grid)[0]
        else:
            found = sorted(self._soil_shapes.query(shapely.box(*corner, *(corner + side * pixel))))
            names = [self._soils[index].material for index in found]
            cells = burn([self._soils[index].shape for index in found], grid, numbered=True) - 1
        for name, colour in self._colours.items():
            is_soil = np.isin(cells, [n for n, soil in enumerate(names) if soil == name])
            colours[is_soil, :3] += _TINT * (ImageColor.getrgb(colour) - colours[is_soil, :3])

    def _place_on(self, shape: shapely.Geometry) -> Any:
        return self._frame.to_map(shapely.get_coordinates(shape.point_on_surface())[0]).tolist()


def _read(job: EditorJob, frame: Frame) -> SiteLayers:
    """A fault far from the road must not shut the editor; near it, pricing refuses it."""
    try:
        return job.layers_on_dem(frame)
    except InputError as error:
        job.notify(f"The map shows no site layers: {error}.")
        return SiteLayers()
