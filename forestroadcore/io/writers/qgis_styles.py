"""The layers' styles as QML, which QGIS finds beside a shapefile or inside a GeoPackage."""

from pathlib import Path
from xml.sax.saxutils import quoteattr

import fiona

from forestroadcore.io.writers import layer_styles
from forestroadcore.io.writers.layer_fields import GEOPACKAGE_LAYERS, OutputLayer
from forestroadcore.io.writers.layer_styles import STYLES, WHITE, Colour, Label, Style

_SYMBOLS = {"Point": "marker", "Polyline": "line", "Polygon": "fill"}
_BLANK_COLUMNS = ("f_table_catalog", "f_table_schema", "styleSLD", "owner", "ui")


def write_style_beside(layer: OutputLayer, shapefile: Path) -> None:
    shapefile.with_suffix(".qml").write_bytes(_qml(layer).encode())


def write_style_table(geopackage: Path) -> None:
    """The table in which QGIS keeps the default style of each layer."""
    present = set(fiona.listlayers(geopackage))
    rows = [
        {
            **dict.fromkeys(_BLANK_COLUMNS, ""),
            "f_table_name": layer.name,
            "f_geometry_column": "geom",
            "styleName": layer.name,
            "styleQML": _qml(layer),
            "useAsDefault": True,
            "description": layer.meaning,
            "update_time": None,
        }
        for layer in GEOPACKAGE_LAYERS
        if layer.name in present
    ]
    kinds = dict.fromkeys(rows[0], "str") | {"useAsDefault": "bool", "update_time": "datetime"}
    schema = {"geometry": "None", "properties": kinds}
    with fiona.open(geopackage, "w", "GPKG", schema, layer="layer_styles") as table:
        table.writerecords({"geometry": None, "properties": row} for row in rows)


def _qml(layer: OutputLayer) -> str:
    style = STYLES[layer.name]
    return f"""\
<qgis version="3.34.0" styleCategories="Symbology|Labeling" labelsEnabled="{bool(style.label):d}">
  <renderer-v2 type="singleSymbol"><symbols>{_symbol(layer.shape, style)}</symbols></renderer-v2>
  {_labeling(style.label, layer.shape) if style.label else ""}
</qgis>
"""


def _labeling(label: Label, shape: str) -> str:
    """A weight of -1 is normal, which is 50 in Qt 5 and 400 in Qt 6; left out, the thinnest."""
    text = f"'{label.prefix}' || \"{label.field}\"" if label.prefix else label.field
    placement = 2 if shape == "Polyline" else 0  # Along a line, or round a point
    # Stakes stand close together, so a leader shows whose label it is.
    leader = _options(enabled=1, lineSymbol=_symbol("Polyline", Style(label.colour, 0.3)))
    return f"""<labeling type="simple"><settings calloutType="simple">
    <text-style fieldName={quoteattr(text)} isExpression="{bool(label.prefix):d}"
        fontFamily="Arial" fontWeight="-1" fontSize="{label.size}" fontSizeUnit="Point"
        textColor="{_rgba(label.colour)}" textOpacity="1">
      <text-buffer bufferDraw="1" bufferSize="{layer_styles.HALO_WIDTH}" bufferSizeUnits="Point"
          bufferColor="{_rgba(WHITE)}" bufferOpacity="1"/>
    </text-style>
    <placement placement="{placement}" dist="14" distUnits="Point" priority="{label.priority}"/>
    <rendering scaleVisibility="1" scaleMin="0" scaleMax="{label.smallest_scale}" drawLabels="1"
        obstacle="1"/>
    <callout type="simple">{leader}</callout>
  </settings></labeling>"""


def _symbol(shape: str, style: Style) -> str:
    start = f'<layer class="Simple{_SYMBOLS[shape].title()}" enabled="1">'
    layers = "".join(f"{start}{options}</layer>" for options in _symbol_layers(shape, style))
    return f'<symbol type="{_SYMBOLS[shape]}" name="0" alpha="1">{layers}</symbol>'


def _symbol_layers(shape: str, style: Style) -> list[str]:
    """The options of each, from the bottom."""
    outline = {"outline_color": _rgba(style.outline), "outline_width_unit": "Point"}
    if shape == "Point":
        marker = {"name": style.marker, "color": _rgba(style.colour), "size": style.size, **outline}
        return [_options(**marker, size_unit="Point", outline_width=layer_styles.OUTLINE_WIDTH)]
    if shape == "Polygon":
        fill = _rgba(style.colour, layer_styles.FILL_OPACITY)
        return [_options(color=fill, outline_width=style.size, **outline)]
    casing = [(WHITE, style.size + layer_styles.CASING_WIDTH)] * style.is_cased
    stroke = {"line_width_unit": "Point", "capstyle": "round", "joinstyle": "round"}
    lines = [*casing, (style.colour, style.size)]
    return [_options(line_color=_rgba(ink), line_width=width, **stroke) for ink, width in lines]


def _options(**values: object) -> str:
    each = (f'name="{name}" value={quoteattr(str(value))}' for name, value in values.items())
    listed = "".join(f'<Option type="QString" {option}/>' for option in each)
    return f'<Option type="Map">{listed}</Option>'


def _rgba(colour: Colour, opacity: float = 1.0) -> str:
    return ",".join(map(str, (*colour, round(255 * opacity))))
