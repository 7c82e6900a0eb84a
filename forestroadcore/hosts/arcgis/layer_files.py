"""Layer files for ArcGIS Pro: the styles of a result's layers, and the templates for sketches."""

import json
import tempfile
from pathlib import Path
from typing import Any

import fiona

from forestroadcore.io.writers import layer_styles
from forestroadcore.io.writers.layer_styles import STYLES, WHITE, Colour, Label, Style
from forestroadcore.io.writers.survey_layers import SHAPEFILE_LAYERS

Cim = dict[str, Any]  # Of Esri's Cartographic Information Model

_MARKERS = {
    "square": [[-2, -2], [-2, 2], [2, 2], [2, -2], [-2, -2]],
    "triangle": [[-2, -2], [0, 2], [2, -2], [-2, -2]],
    "diamond": [[0, -2], [-2, 0], [0, 2], [2, 0], [0, -2]],
}
_SKETCHES = {"line": ("Polyline", "LineString"), "points": ("Point", "Point")}
_SKETCH_COLOUR = (200, 0, 200)
# World Mercator holds any place, and keeps a circular arc circular.
_SKETCH_CRS = "EPSG:3395"


def style_files() -> dict[str, str]:
    """The text of each layer's .lyrx, by file name."""
    return {
        f"{layer.name}.lyrx": _layer_file(layer.name, layer.name, layer.shape, STYLES[layer.name])
        for layer in SHAPEFILE_LAYERS
    }


def sketch_templates() -> dict[str, bytes]:
    """Empty shapefiles with their layer files, which tell Pro's pencil what to draw."""
    with tempfile.TemporaryDirectory() as scratch:
        for sketch, (shape, geometry) in _SKETCHES.items():
            name = f"RoadOptimizer_sketch_{sketch}"
            path = Path(scratch, f"{name}.shp")
            schema = {"geometry": geometry, "properties": {"name": "str:80"}}
            # A fixed date, so that installing twice gives the same files
            options = {
                "crs": _SKETCH_CRS,
                "encoding": "utf-8",
                "DBF_DATE_LAST_UPDATE": "2026-01-01",
            }
            fiona.open(path, "w", "ESRI Shapefile", schema, **options).close()
            style = Style(_SKETCH_COLOUR, 8 if shape == "Point" else 2)
            text = _layer_file(f"Sketched {sketch}", name, shape, style)
            path.with_suffix(".lyrx").write_bytes(text.encode())
        return {path.name: path.read_bytes() for path in Path(scratch).iterdir()}


def _layer_file(name: str, dataset: str, shape: str, style: Style) -> str:
    address = f"CIMPATH=map/{dataset}.json"
    connection = _cim(
        "StandardDataConnection",
        workspaceConnectionString="DATABASE=.",
        workspaceFactory="Shapefile",
        dataset=dataset,
        datasetType="esriDTFeatureClass",
    )
    layer = _cim(
        "FeatureLayer",
        name=name,
        uRI=address,
        layerType="Operational",
        visibility=True,
        showLegends=True,
        selectable=True,
        featureTable=_cim("FeatureTable", editable=True, dataConnection=connection),
        renderer=_cim("SimpleRenderer", patch="Default", symbol=_reference(_symbol(shape, style))),
    )
    if style.label:
        layer |= {"labelVisibility": True, "labelClasses": [_label_class(style.label, shape)]}
    document = _cim("LayerDocument", version="3.0.0", layers=[address], layerDefinitions=[layer])
    return json.dumps(document) + "\n"


def _symbol(shape: str, style: Style) -> Cim:
    """Its layers run from the top."""
    if shape == "Polygon":
        fill = _fill(style.colour, layer_styles.FILL_OPACITY)
        return _cim("PolygonSymbol", symbolLayers=[_stroke(style.outline, style.size), fill])
    if shape == "Polyline":
        casing = [_stroke(WHITE, style.size + layer_styles.CASING_WIDTH)] * style.is_cased
        return _cim("LineSymbol", symbolLayers=[_stroke(style.colour, style.size), *casing])
    face = [_stroke(style.outline, layer_styles.OUTLINE_WIDTH), _fill(style.colour)]
    graphic = _cim(
        "MarkerGraphic",
        geometry={"rings": [_MARKERS[style.marker]]},
        symbol=_cim("PolygonSymbol", symbolLayers=face),
    )
    marker = _cim(
        "VectorMarker",
        enable=True,
        size=style.size,
        frame={"xmin": -2, "ymin": -2, "xmax": 2, "ymax": 2},
        markerGraphics=[graphic],
        respectFrame=True,
    )
    return _cim("PointSymbol", symbolLayers=[marker])


def _label_class(label: Label, shape: str) -> Cim:
    text = _cim(
        "TextSymbol",
        fontFamilyName="Arial",
        fontStyleName="Regular",
        height=label.size,
        symbol=_cim("PolygonSymbol", symbolLayers=[_fill(label.colour)]),
        haloSize=layer_styles.HALO_WIDTH,
        haloSymbol=_cim("PolygonSymbol", symbolLayers=[_fill(WHITE)]),
    )
    way: Cim = {"pointPlacementMethod": "AroundPoint"}
    if shape == "Polygon":  # A pad is too small to hold its name
        way = {"polygonPlacementMethod": "HorizontalAroundPolygon"}
    placement = _cim(
        "MaplexLabelPlacementProperties",
        featureType=shape,
        **way,
        primaryOffset=4,
        primaryOffsetUnit="Point",
    )
    return _cim(
        "LabelClass",
        name=label.field,
        expression=f'"{label.prefix}" + ' * bool(label.prefix) + f"$feature.{label.field}",
        expressionEngine="Arcade",
        featuresToLabel="AllVisibleFeatures",
        maplexLabelPlacementProperties=placement,
        standardLabelPlacementProperties=_cim(
            "StandardLabelPlacementProperties", featureType=shape
        ),
        minimumScale=label.smallest_scale,
        priority=-1,
        textSymbol=_reference(text),
        useCodedValue=True,
        visibility=True,
        iD=-1,
    )


def _stroke(colour: Colour, width: float) -> Cim:
    ends = {"capStyle": "Round", "joinStyle": "Round"}
    return _cim("SolidStroke", enable=True, **ends, width=width, color=_colour(colour))


def _fill(colour: Colour, opacity: float = 1.0) -> Cim:
    return _cim("SolidFill", enable=True, color=_colour(colour, opacity))


def _colour(colour: Colour, opacity: float = 1.0) -> Cim:
    return _cim("RGBColor", values=[*colour, round(100 * opacity)])


def _reference(symbol: Cim) -> Cim:
    return _cim("SymbolReference", symbol=symbol)


def _cim(kind: str, **members: Any) -> Cim:
    return {"type": f"CIM{kind}", **members}
