"""Each tool's dialog, derived from its declaration, as specs that ArcGIS Pro and QGIS share.

A spec's `role` says how to read the parameter or what to set it to, and `holds` picks its control.
"""

from collections.abc import Iterator, Sequence
from typing import Any, get_args

from forestroadcore.io.writers.layer_fields import LAYERS, NETWORK_LAYERS, OutputLayer
from forestroadcore.io.writers.survey_layers import (
    ASSESSMENT_LAYERS,
    OLD_ROADS_USED,
    OUT_OF_TOLERANCE,
    UPGRADE_LAYERS,
)
from forestroadcore.settings.fields import unit_of
from forestroadcore.settings.layers import GROUPS
from forestroadcore.tools.declaration import REQUIRED, Kind, Makes, Parameter, Tool, all_tools
from forestroadcore.tools.options import DECISIONS, DESIGN_SUFFIXES, SEARCH, SITE

Spec = dict[str, Any]

RULES, SECTION, RATES = "Design rules", "Cross section", "Rates"
OUTPUT, MORE = "Output", "More settings"
LEAVE_OUT = "Leave out the design's layers"

# The settings that get a parameter of their own. Every other one goes in the table.
FLOODS = "Floods and crossings"
COMMON_SETTINGS = {
    "geometry.max_grade": ("Maximum grade", RULES),
    "geometry.max_adverse_grade": ("Maximum adverse grade", RULES),
    "geometry.min_grade": ("Minimum grade", RULES),
    "geometry.haul_direction": ("Haul direction", RULES),
    "geometry.min_radius": ("Minimum radius", RULES),
    "geometry.design_speed": ("Design speed", RULES),
    "search.corridor": ("Corridor each side of the line", RULES),
    "section.road_width": ("Road width", SECTION),
    "section.surfacing_depth": ("Surfacing depth", SECTION),
    "section.cut_slope": ("Cut slope", SECTION),
    "section.fill_slope": ("Fill slope", SECTION),
    "section.ditch_depth": ("Ditch depth", SECTION),
    "rates.currency": ("Currency", RATES),
    "rates.clearing": ("Clearing and grubbing", RATES),
    "rates.excavation": ("Excavation", RATES),
    "rates.haul": ("Haul", RATES),
    "rates.compaction": ("Compaction", RATES),
    "rates.borrow": ("Borrow", RATES),
    "rates.waste": ("Waste", RATES),
    "rates.surfacing": ("Surfacing", RATES),
    "rates.culvert": ("Culvert", RATES),
    "rates.trucking": ("Log truck", RATES),
    "rates.riparian": ("Riparian buffer charge", RATES),
    "rates.sediment": ("Sediment charge", RATES),
    "streams.from_dem": ("Find streams from the DEM", SITE),
    "transport.timber_volume": ("Timber volume", SITE),
    "search.effort": ("Search effort", SEARCH),
    "report.units": ("Report units", MORE),
}
# These come after the outputs, so that saved models keep their values.
FLOOD_SETTINGS = {
    "crossings.flood_method": ("Flood method", FLOODS),
    "crossings.regional_flood": ("Regional equation: flood from 1 km2", FLOODS),
    "crossings.regional_exponent": ("Regional equation: power of the area", FLOODS),
    "crossings.runoff_coefficient": ("Rational method: runoff coefficient", FLOODS),
    "crossings.rainfall": ("Rational method: rainfall", FLOODS),
    "crossings.max_headwater": ("Highest headwater, in heights of the opening", FLOODS),
    "crossings.bridges": ("Bridges may be chosen", FLOODS),
    "crossings.fords": ("Fords may be chosen", FLOODS),
    "maintenance.closed_after": ("Temporary road: closed after", RATES),
}
_SET_BY_A_NETWORK = ("geometry.haul_direction", "transport.timber_volume")  # For each road

_LINES = {"role": "features", "holds": "sketch", "shapes": ["Polyline", "Point"]}
_CONTROLS: dict[Kind, Spec] = {
    Kind.RASTER: {"role": "raster", "holds": "ground"},
    Kind.LINE_OR_DESIGN: _LINES,
    Kind.LINES: _LINES,
    Kind.POINTS: _LINES | {"shapes": ["Point", "Multipoint"]},
    Kind.POINTS_OR_AREAS: _LINES | {"shapes": ["Point", "Multipoint", "Polygon"]},
    Kind.FEATURES: {"role": "features", "holds": "features"},
    Kind.FEATURES_OR_RASTER: {"role": "features_or_raster", "holds": "features_or_raster"},
    Kind.TABLE: {"role": "rows", "holds": "rows"},
    Kind.FIELD: {"role": "field", "holds": "field"},
    Kind.CRS: {"role": "crs", "holds": "crs"},
    Kind.FILE: {"role": "file", "holds": "file"},
    Kind.FILE_OR_FOLDER: {"role": "file", "holds": "file_or_folder"},
    Kind.OVERRIDES: {"role": "overrides", "holds": "table", "category": MORE},
    Kind.OUT_FILE: {"role": "out_file", "holds": "file", "direction": "Output"},
    Kind.OUT_RASTER: {"role": "out_file", "holds": "raster", "direction": "Output"},
    Kind.OUT_FOLDER: {"role": "folder", "holds": "folder"},
}
# Folded away, so that a dialog opens on what a first run needs
_FOLDED = {"settings": MORE, "alternatives": SEARCH, "hold_plan": SEARCH} | dict.fromkeys(
    ("name", "report", "cell_size", "allow_invalid"), OUTPUT
)

_DESIGN = ("out_design", "Design file", "file", "design.json")
_REPORT = ("out_report", "Report", "file", "report.pdf")
_SUMMARY = ("out_summary", "Summary", "file", "summary.json")
_FILES_MADE = {
    Makes.ROAD: [_DESIGN, _REPORT, _SUMMARY],
    Makes.ROADS: [_SUMMARY],
    Makes.NETWORK: [_REPORT, _SUMMARY],
}
_MORE_LAYERS = {
    "network": NETWORK_LAYERS,
    "assess": ASSESSMENT_LAYERS,
    "upgrade": UPGRADE_LAYERS,
    "as-built": (OUT_OF_TOLERANCE,),
}
_FILES_TO_CHAIN = {
    "assess": [_REPORT, _SUMMARY, ("out_measurements", "Measurements", "file", "measurements.csv")],
    "as-built": [
        _REPORT,
        _SUMMARY,
        ("out_pay", "Pay workbook", "file", "pay.xlsx"),
        ("out_differences", "Built less designed", "raster", "differences.tif"),
    ],
    "stakes": [
        ("out_sheets", "Sheets", "file", "stakes.pdf"),
        ("out_offsets", "Offsets from the flags", "file", "offsets.csv"),
        ("out_references", "Reference stakes", "file", "reference-stakes.csv"),
        ("out_control", "Control points", "file", "control-points.csv"),
    ],
    "export": [
        ("out_landxml", "LandXML alignment", "file", "alignment.xml"),
        ("out_drawing", "DXF drawing", "file", "drawing.dxf"),
        ("out_stakeout", "Stakeout table", "file", "stakeout.csv"),
        ("out_gpx", "Stakeout for GPS", "file", "stakeout.gpx"),
        ("out_kml", "KML", "file", "road.kml"),
        ("out_geopackage", "GeoPackage", "file", "road.gpkg"),
        ("out_surface", "Finished ground", "raster", "surface.tif"),
        ("out_quantities", "Quantities", "file", "quantities.xlsx"),
        ("out_location_map", "Location map", "file", "location-map.pdf"),
    ],
}


def toolbox_tools() -> list[Tool]:
    return [tool for tool in all_tools() if tool.in_toolbox]


def specs_of(tool: Tool) -> list[Spec]:
    """Inputs in the order of their declaration, then outputs, then the settings of floods."""
    inputs = [spec for parameter in tool.parameters for spec in _input_specs(tool, parameter)]
    inputs += _leaving_out(tool)
    outputs = [spec | {"direction": "Output", "type": "Derived"} for spec in _output_specs(tool)]
    has_settings = any(spec["role"] == "overrides" for spec in inputs)
    return [*inputs, *outputs, *_setting_specs(tool, FLOOD_SETTINGS if has_settings else {})]


def in_display_order(specs: Sequence[Spec]) -> list[Spec]:
    """Inputs in no group, then group by group, then outputs."""
    groups = ["", RULES, SECTION, FLOODS, RATES, SITE, DECISIONS, SEARCH, OUTPUT, MORE]
    groups += [spec.get("category", "") for spec in specs]
    return sorted(
        specs, key=lambda s: (s.get("type") == "Derived", groups.index(s.get("category", "")))
    )


def _input_specs(tool: Tool, parameter: Parameter) -> Iterator[Spec]:
    about, kind = parameter.about, parameter.about.kind
    if kind is Kind.PYTHON_ONLY or not about.in_toolbox:
        return
    if parameter.name == "layer" and not _reads_designs(tool):
        return  # A map layer needs no choosing
    spec: Spec = {"name": parameter.name, "label": about.label, "help": about.help}
    spec |= _value_control(parameter) if kind is Kind.VALUE else _CONTROLS[kind]
    extras = {
        "category": about.group or _FOLDED.get(parameter.name),
        "suffixes": list(about.suffixes),
    }
    spec |= {key: value for key, value in extras.items() if value}
    if kind is Kind.FEATURES and parameter.is_list:
        spec["multiple"] = True
        spec["help"] = about.help.replace("The word dem", '"Find streams from the DEM"')
    if kind is Kind.FIELD:
        named = (Kind.LINE_OR_DESIGN, Kind.LINES, Kind.POINTS_OR_AREAS)
        spec["of"] = next(p.name for p in tool.parameters if p.about.kind in named)
    if parameter.default is REQUIRED and spec["role"] == "features":
        spec["needed"] = True  # Pro lets an empty sketch pass
    if kind is not Kind.LINE_OR_DESIGN and (parameter.default is REQUIRED or kind is Kind.OUT_FILE):
        spec["type"] = "Required"

    if kind is Kind.LINE_OR_DESIGN:
        yield from _line_or_design(spec)
    elif kind is Kind.OVERRIDES:
        yield from _setting_specs(tool, COMMON_SETTINGS)
        yield spec | {
            "help": "Any setting by its name. A value may carry its own unit, as 14 ft, and "
            "none switches a limit off. These win over the settings file."
        }
    else:
        yield spec


def with_unit(label: str, unit: str) -> str:
    unit = f"per {unit[1:]}" if unit.startswith("/") else unit
    return f"{label} ({unit})" if unit else label


def _reads_designs(tool: Tool) -> bool:
    return any(
        p.about.kind is Kind.LINE_OR_DESIGN or p.about.suffixes == DESIGN_SUFFIXES
        for p in tool.parameters
    )


def _leaving_out(tool: Tool) -> Iterator[Spec]:
    """A box of layers cannot hold the word none."""
    layers = [parameter.name for parameter in tool.parameters if parameter.about.group == SITE]
    if layers and _reads_designs(tool):
        yield {
            "name": "leave_out",
            "label": LEAVE_OUT,
            "help": "The kinds of site layer that the design was made with, and that are not to "
            "count now. Layers that you give here still count. Leaving out streams also stops "
            'finding them from the DEM, unless you set "Find streams from the DEM".',
            "role": "value",
            "holds": "str",
            "choices": layers,
            "multiple": True,
            "category": SITE,
        }


def _value_control(parameter: Parameter) -> Spec:
    spec: Spec = {"role": "value", "holds": parameter.value_type.__name__}
    if parameter.choices:
        spec["choices"] = list(parameter.choices)
    if parameter.is_list:
        spec["multiple"] = True
    elif parameter.default not in (None, REQUIRED):
        spec["default"] = parameter.default
    if parameter.about.minimum is not None:
        spec["minimum"] = parameter.about.minimum
    return spec


def _line_or_design(spec: Spec) -> Iterator[Spec]:
    yield spec | {
        "help": "A line of intersection points or a traced line: a layer, or its selection. The "
        "intersection points themselves, in order, will do too."
    }
    yield _CONTROLS[Kind.FILE] | {
        "name": "start_design",
        "label": "Or a design to start from",
        "help": "A design.json, a LandXML file or the notes of a traverse, in place of the line. "
        "In a model, connect the design file of Route Road here.",
        "suffixes": [*DESIGN_SUFFIXES, "csv", "txt", "asc", "xlsx"],
        "instead_of": spec["name"],
    }


def _setting_specs(tool: Tool, listed: dict[str, tuple[str, str]]) -> Iterator[Spec]:
    searches = tool.command == "settings" or any(p.name == "seed" for p in tool.parameters)
    for key, (label, category) in listed.items():
        group, name = key.split(".")
        if group == "search" and not searches:
            continue
        if tool.makes is Makes.NETWORK and key in _SET_BY_A_NETWORK:
            continue
        field = GROUPS[group].model_fields[name]
        options = get_args(field.annotation)
        words = [
            w for option in options for w in get_args(option) or [option] if isinstance(w, str)
        ]
        if field.annotation is bool:  # A check box cannot be left empty
            words = ["yes", "no"]
        yield {
            "name": f"{group}_{name}",
            "label": label,
            "unit": unit_of(field),
            "help": f"{field.description}. Left empty, {key} comes from the settings file or the "
            "standard.",
            "role": "setting",
            "key": key,
            "holds": "str" if words or field.annotation is str else "float",
            "category": category,
        } | ({"choices": words} if words else {})


def _output_specs(tool: Tool) -> Iterator[Spec]:
    if all(parameter.about.kind is not Kind.OUT_FOLDER for parameter in tool.parameters):
        return
    yield _result_file("out_folder", "Output folder", "folder", "")
    for file in _FILES_MADE.get(tool.makes) or _FILES_TO_CHAIN.get(tool.command, []):
        # A second run of many roads goes on where the first stopped.
        yield _result_file(*file) | ({"guarded": True} if tool.makes is Makes.ROAD else {})
    is_design = tool.makes is not Makes.FILES
    yield from map(_result_layer, (*LAYERS * is_design, *_MORE_LAYERS.get(tool.command, ())))
    if not is_design:
        return
    for name, label, holds, text in [
        ("total_cost", "Total cost", "float", "Construction and all discounted later costs."),
        ("is_valid", "Design is valid", "bool", "True if every design rule is kept."),
    ]:
        yield {
            "name": name,
            "label": label,
            "help": text,
            "role": "result_value",
            "holds": holds,
        }
    if tool.command in ("route", "network"):  # Last, since scripts take results by position
        yield _result_layer(OLD_ROADS_USED)


def _result_layer(layer: OutputLayer) -> Spec:
    return {
        "name": f"out_{layer.name}",
        "label": layer.name.replace("_", " ").capitalize(),
        "help": f"{layer.meaning}.",
        "role": "layer",
        "holds": "features",
        "file": f"{layer.name}.shp",
        "geometry": layer.shape,
        "fields": [[field.name, field.kind] for field in layer.fields],
    }


def _result_file(name: str, label: str, holds: str, file: str) -> Spec:
    text = f"{file}, if it was written." if file else "The folder that holds the result."
    return {
        "name": name,
        "label": label,
        "help": text,
        "role": "result_file",
        "holds": holds,
        "file": file,
    }
