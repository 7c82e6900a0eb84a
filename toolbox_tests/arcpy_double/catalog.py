"""arcpy's functions for reading and copying data."""

import re
from pathlib import Path

import fiona
import numpy as np
import rasterio
import shapely
from pyproj import Transformer
from rasterio.transform import Affine
from rasterio.windows import Window, from_bounds

from toolbox_tests.arcpy_double.data import (
    Extent,
    FeatureClass,
    FeatureSet,
    Layer,
    RasterData,
    SpatialReference,
)
from toolbox_tests.arcpy_double.strict import ExecuteError, Opaque, Strict


def _key(path):
    return str(path).replace("\\", "/")


class Catalog:
    def __init__(self, env):
        self.env, self.layers, self._held = env, {}, {}
        self.raster_copies = []  # The shape of each
        self.locked = set()

    def __setitem__(self, path, data):
        self._held[_key(path)] = data

    def __getitem__(self, value):
        if isinstance(value, FeatureSet):
            return value._features
        layer = self._layer(value)
        path = layer._source if layer else str(value)
        if _key(path) in self._held:
            return self._held[_key(path)]
        if not Path(path).is_file():
            raise OSError(f'"{path}" does not exist')
        if path.endswith(".tif"):
            return RasterData(path)
        with fiona.open(path) as source:
            rows = [(shapely.geometry.shape(f.geometry), dict(f.properties)) for f in source]
            found = FeatureClass.of(source.crs_wkt, *rows)
            found.fields = list(source.schema["properties"])
            return found

    def datasets(self):
        return sorted(self._held)

    def _layer(self, value):
        assert isinstance(value, str | Opaque | Layer | FeatureSet), f"arcpy cannot take {value!r}"
        return value if isinstance(value, Layer) else self.layers.get(str(value))

    def exists(self, value):
        if isinstance(value, FeatureSet) or self._layer(value) or str(value) == "memory":
            return True
        return _key(value) in self._held or Path(str(value)).exists()

    def describe(self, value):
        data, layer = self[value], self._layer(value)
        path = layer._source if layer else "" if isinstance(value, FeatureSet) else str(value)
        if isinstance(data, RasterData):
            return Strict(catalogPath=path, spatialReference=self.raster(path).spatialReference)
        fields = [Strict(name="OBJECTID", type="OID"), Strict(name="Shape", type="Geometry")]
        return Strict(
            catalogPath=path,
            shapeType=data.shape_type,
            spatialReference=SpatialReference(data.crs),
            fields=fields + [Strict(name=name, type="String") for name in data.fields],
        )

    def raster(self, name):
        assert isinstance(name, str)
        layer = self._layer(name)
        with rasterio.open(self[name].file) as source:
            return Strict(
                extent=Extent(*source.bounds),
                meanCellWidth=source.res[0],
                meanCellHeight=source.res[1],
                spatialReference=SpatialReference(source.crs and source.crs.to_wkt()),
                bandCount=source.count,
                pixelType={"uint8": "U8"}.get(source.dtypes[0], "F32"),
                functions=[{"rasterFunction": "Times"}] if layer and layer._scale_by else None,
            )

    def search_cursor(self, value, field_names):
        layer = self._layer(value)
        rows = [
            tuple(({"SHAPE@": shape, "OID@": number} | attributes)[name] for name in field_names)
            for number, (shape, attributes) in enumerate(self[value].rows, 1)
            if layer is None or layer._shows(number, attributes)
        ]
        return _Cursor(rows)

    def validate_table_name(self, name, workspace):
        assert isinstance(workspace, str)
        return re.sub(r"^(?=[\d_])", "T", re.sub(r"\W", "_", name))

    def copy_raster(self, value, target):
        env, data, layer = self.env, self[value], self._layer(value)
        assert isinstance(target, str) and target.endswith(".tif") and not self.exists(target)
        if (env.outputCoordinateSystem, env.mask, env.cellSize) != (None, None, None):
            raise AssertionError("these environments would resample or mask the heights")
        with rasterio.open(data.file) as source:
            window = Window(0, 0, source.width, source.height)
            if env.extent:
                assert env.snapRaster, "without a snap raster the cells would shift"
                exact = from_bounds(*env.extent._bounds, source.transform).flatten()
                window = Window(*map(round, exact))
            step = -(-max(window.height, window.width) // (data.max_request or 10**9))
            shape = (window.height // step, window.width // step)
            cells = source.read(1, window=window, out_shape=shape)
            transform = source.transform @ Affine.translation(window.col_off, window.row_off)
            transform @= transform.scale(window.width / shape[1], window.height / shape[0])
            profile = {"crs": source.crs, "nodata": source.nodata, "dtype": cells.dtype}
        with rasterio.open(
            target, "w", "GTiff", *shape[::-1], 1, transform=transform, **profile
        ) as copy:
            copy.write(cells * layer._scale_by if layer and layer._scale_by else cells, 1)
        self.raster_copies.append(shape)

    def copy_features(self, value, target):
        assert isinstance(target, str)
        data, env = self[value], self.env
        if _key(target) in self.locked or (self.exists(target) and not env.overwriteOutput):
            raise ExecuteError(f"ERROR 000258: Output {target} already exists or is locked")
        if not self.exists(workspace := str(Path(_key(target)).parent)):
            raise ExecuteError(f"ERROR 000210: Cannot create output {target}")
        is_folder = workspace != "memory" and not workspace.endswith(".gdb")
        assert target.endswith(".shp") == is_folder, "only a folder holds shapefiles"
        crs = env.outputCoordinateSystem._crs if env.outputCoordinateSystem else data.crs
        move = Transformer.from_crs(data.crs, crs, always_xy=True).transform
        rows = [
            (shapely.transform(s._shape, lambda p: np.c_[move(*p.T)], include_z=s._shape.has_z), a)
            for s, a in data.rows
            if env.extent is None or s._shape.intersects(shapely.box(*env.extent._bounds))
        ]
        self[target] = FeatureClass.of(crs, *rows)
        self[target].fields = data.fields

    def delete(self, path):
        del self._held[_key(path)]


class _Cursor:
    """Gives its rows only inside a `with` block, which is what frees Pro's locks."""

    def __init__(self, rows):
        self._rows = rows

    def __enter__(self):
        return iter(self._rows)

    def __exit__(self, *_):
        pass
