"""arcpy's functions for reading and copying data."""

import json
import re
import tempfile
from pathlib import Path

import fiona
import numpy as np
import rasterio
import shapely
from pyproj import CRS, Transformer
from rasterio.transform import Affine
from rasterio.windows import Window, from_bounds

from toolbox_tests.arcpy_double.data import (
    Extent,
    FeatureClass,
    FeatureSet,
    Geometry,
    Layer,
    RasterData,
    SpatialReference,
    Table,
)
from toolbox_tests.arcpy_double.strict import ExecuteError, Opaque, Strict

_ITRF00 = "WGS_1984_(ITRF00)_To_NAD_1983"  # ESRI:108190, the one transformation in this double
_WGS84, _NAD83 = 4326, 4269


def _key(path):
    """Geodatabases and Windows ignore case."""
    return str(path).replace("\\", "/").casefold()


def _as_in_a_shapefile(attributes, numbers):
    """Esri's "Geoprocessing considerations for shapefile output": there is no null."""
    return {
        name: (0 if name in numbers else " ") if value is None else value
        for name, value in attributes.items()
    }


def _moved(shape, move):
    return shapely.transform(shape, lambda p: np.c_[move(*p.T)], include_z=shape.has_z)


def _by_itrf00(source, target):
    datums = [CRS(crs).geodetic_crs.to_epsg() for crs in (source, target)]
    shift, way = (
        Transformer.from_pipeline("ESRI:108190"),
        "FORWARD" if datums[0] == _WGS84 else "INVERSE",
    )

    def move(x, y):
        degrees = Transformer.from_crs(source, datums[0]).transform(x, y)
        return Transformer.from_crs(datums[1], target).transform(
            *shift.transform(*degrees, direction=way)
        )

    return move


class Catalog:
    def __init__(self, env):
        self.env, self.layers, self._held = env, {}, {}
        self.raster_copies = []  # The shape of each
        self.locked = set()
        self.open_files = {}  # The rasters on the map that are files, each with its inode

    def __setitem__(self, path, data):
        self._held[_key(path)] = data

    def __getitem__(self, value):
        if isinstance(value, FeatureSet):
            return value._features
        layer = self._layer(value)
        path = layer._source if layer else str(value)
        if _key(path) in self._held:
            return self._held[_key(path)]
        if path.endswith(".lyrx"):
            (definition,) = json.loads(Path(path).read_bytes())["layerDefinitions"]
            dataset = definition["featureTable"]["dataConnection"]["dataset"]
            return self[str(Path(path).with_name(f"{dataset}.shp"))]
        file, table = Path(path), None
        if file.parent.suffix == ".gpkg" and file.name.startswith("main."):
            file, table = file.parent, file.name.removeprefix("main.")
        if not file.is_file() or file.suffix not in (".tif", ".shp", ".gpkg"):
            raise OSError(f'"{path}" does not exist')
        if file.suffix == ".tif":
            return RasterData(path)
        with fiona.open(file, layer=table) as source:
            rows = [(shapely.geometry.shape(f.geometry), dict(f.properties)) for f in source]
            kinds = source.schema["properties"]
            if file.suffix == ".shp":
                numbers = [name for name, kind in kinds.items() if not kind.startswith("str")]
                rows = [(shape, _as_in_a_shapefile(values, numbers)) for shape, values in rows]
            found = FeatureClass.of(source.crs_wkt, *rows)
            found.fields = list(kinds)
            if source.schema["geometry"].endswith("Point"):
                found.shape_type = "Point"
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
            raster = self.raster(path)
            return Strict(
                catalogPath=path, spatialReference=raster.spatialReference, extent=raster.extent
            )
        if isinstance(data, Table):
            own = [Strict(name=name, type="String") for name in data.fields]
            return Strict(catalogPath=path, fields=[Strict(name="OBJECTID", type="OID"), *own])
        shapes = shapely.GeometryCollection([shape._shape for shape, _ in data.rows if shape])
        fields = [Strict(name="OBJECTID", type="OID"), Strict(name="Shape", type="Geometry")]
        return Strict(
            catalogPath=path,
            extent=Extent(*shapes.bounds),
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

    def search_cursor(self, value, field_names, spatial_reference=None, datum_transformation=None):
        if isinstance(value, Opaque):  # Esri's page gives in_table as a string
            raise RuntimeError("'in_table' is not a table or a featureclass")
        layer, data = self._layer(value), self[value]
        if isinstance(data, Table) and "SHAPE@" in field_names:
            raise RuntimeError("Cannot find field 'SHAPE@'")
        found = data.rows
        if spatial_reference:
            valid = self.list_transformations(SpatialReference(data.crs), spatial_reference)
            assert datum_transformation in valid
            move = _by_itrf00(data.crs, spatial_reference._crs)
            found = [(Geometry(_moved(shape._shape, move)), values) for shape, values in found]
        rows = [
            tuple(({"SHAPE@": shape, "OID@": number} | attributes)[name] for name in field_names)
            for number, (shape, attributes) in enumerate(found, 1)
            if layer is None or layer._shows(number, attributes)
        ]
        return _Cursor(rows)

    def list_transformations(self, source, target):
        datums = {reference._crs.geodetic_crs.to_epsg() for reference in (source, target)}
        return [_ITRF00] if datums == {_WGS84, _NAD83} else []

    def _check_target(self, target):
        assert isinstance(target, str)
        if self.env._cancel_when():
            raise ExecuteError("Cancelled function")
        path = Path(target.replace("\\", "/"))
        if _key(target) in self.locked or (self.exists(target) and not self.env.overwriteOutput):
            raise ExecuteError(f"ERROR 000258: Output {target} already exists or is locked")
        if not self.exists(workspace := str(path.parent)):
            raise ExecuteError(f"ERROR 000210: Cannot create output {target}")
        is_folder = workspace != "memory" and not workspace.endswith(".gdb")
        assert (path.suffix in (".shp", ".tif")) == is_folder, "only a folder holds files"
        if path.stem != self.validate_table_name(path.stem, workspace):
            raise ExecuteError("ERROR 000354: The name contains invalid characters")

    def show(self, path):
        """Pro keeps a raster's file open while it is on the map."""
        if path.endswith(".tif"):
            self.open_files[path] = Path(path).stat().st_ino

    def check_open_files(self):
        for path, inode in self.open_files.items():
            assert Path(path).stat().st_ino == inode, f"Windows lets only Pro replace {path}"

    def validate_table_name(self, name, workspace):
        assert isinstance(workspace, str)
        return re.sub(r"^(?=[\d_])", "T", re.sub(r"\W", "_", name))

    def copy_raster(self, value, target):
        env, data, layer = self.env, self[value], self._layer(value)
        self._check_target(target)
        self.open_files.pop(target, None)
        if not target.endswith(".tif"):
            self[target] = RasterData(Path(tempfile.mkdtemp(dir=env._store), "cells.tif"))
            target = self[target].file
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
        self._check_target(target)
        data, env = self[value], self.env
        crs = env.outputCoordinateSystem._crs if env.outputCoordinateSystem else data.crs
        move = Transformer.from_crs(data.crs, crs, always_xy=True).transform
        rows = [
            (_moved(s._shape, move), a)
            for s, a in data.rows
            if env.extent is None or s._shape.intersects(shapely.box(*env.extent._bounds))
        ]
        self[target] = FeatureClass.of(crs, *rows)
        self[target].fields = data.fields

    def delete(self, path):
        if self._held.pop(_key(path), None) is None:
            Path(path).unlink()


class _Cursor:
    """Gives its rows only inside a `with` block, which is what frees Pro's locks."""

    def __init__(self, rows):
        self._rows = rows

    def __enter__(self):
        return iter(self._rows)

    def __exit__(self, *_):
        pass
