"""The parameters that tools share."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, TypeAlias, TypedDict, get_args

from forestroadcore.templates_folder import standard_names
from forestroadcore.tools.declaration import Kind, Param
from forestroadcore.tools.monitor import Monitor

PathLike: TypeAlias = str | os.PathLike[str]

# From Python: a shapely geometry, anything with `__geo_interface__`, or an array of x and y
Geometry: TypeAlias = Any

DESIGN_SUFFIXES = ("json", "xml", "landxml")

SEARCH, SITE, READING, MANY_ROADS = "Search", "Site layers", "Reading the inputs", "Many roads"
DECISIONS = "Engineer's decisions"


DemPath = Annotated[
    PathLike,
    Param(
        "Terrain model (DEM)",
        "Bare-earth elevation raster, LAS or LAZ point cloud, folder of tiles, or LandXML surface. "
        "Only the part near the road is read.",
        Kind.RASTER,
    ),
]
LinePath = Annotated[
    Sequence[str] | PathLike | Geometry,
    Param(
        "Road line",
        "A line of intersection points, a traced line, or a design.json or LandXML file to start "
        "from. Points can be typed as x,y x,y.",
        Kind.LINE_OR_DESIGN,
    ),
]
DesignPath = Annotated[
    PathLike,
    Param("Design", "A design.json or LandXML file.", Kind.FILE, suffixes=DESIGN_SUFFIXES),
]
OutFolder = Annotated[
    PathLike,
    Param("Output folder", "Folder for the results; made if missing.", Kind.OUT_FOLDER),
]
RoadFolder = Annotated[
    PathLike | None, replace(get_args(OutFolder)[1], is_optional_in_python_alone=True)
]
CulvertsPath = Annotated[
    PathLike | None,
    Param(
        "Known culverts",
        "Points or lines with the fields diameter and, if known, length and condition.",
        Kind.FEATURES,
    ),
]
Overwrite = Annotated[
    bool,
    Param("Overwrite", "Replace the files of an earlier run.", default=False, in_toolbox=False),
]


class SettingsOptions(TypedDict, total=False):
    standard: Annotated[
        str | None,
        Param(
            "Design standard",
            "The rules to start from. By default a design's own, or else haul-road; for the "
            "paper's search, aruga-2005.",
            metavar="NAME",
            choices=standard_names,
        ),
    ]
    settings: Annotated[
        PathLike | Mapping[str, Any] | None,
        Param(
            "Settings file",
            "A TOML file of rules and rates, which wins over the standard.",
            Kind.FILE,
            suffixes=("toml",),
        ),
    ]
    overrides: Annotated[
        Sequence[str] | Mapping[str, Any],
        Param(
            "Other settings",
            "Single settings, as geometry.max_grade=12, which win over the file.",
            Kind.OVERRIDES,
            flag="--set",
            metavar="KEY=VALUE",
            default=(),
        ),
    ]


class _Decisions(TypedDict, total=False):
    reaches: Annotated[
        PathLike | None,
        Param(
            "Reaches",
            "A table with a row for each reach to change or lock: from_station, to_station, "
            "locked, note, and a column for each of its settings, as road_width.",
            Kind.TABLE,
            group=DECISIONS,
        ),
    ]
    structures: Annotated[
        PathLike | None,
        Param(
            "Structures to place or forbid",
            "A table with a row for each pipe, dip, turnout or turnaround to place or forbid: "
            "kind, station, size, length, side, forbid, to_station and note.",
            Kind.TABLE,
            group=DECISIONS,
        ),
    ]


class _ReadingGround(TypedDict, total=False):
    crs: Annotated[
        str | None,
        Param(
            "Coordinate system, where missing",
            "The coordinate system of inputs that state none, as EPSG:32610, or local for a site "
            "grid.",
            Kind.CRS,
            group=READING,
        ),
    ]
    z_unit: Annotated[
        Literal["m", "cm", "mm", "ft", "us-ft"] | None,
        Param(
            "Height unit of the DEM",
            "The unit of the DEM's heights. By default the one it states, or else its plan's.",
            group=READING,
        ),
    ]


class _ReadingLayers(_ReadingGround, total=False):
    layer: Annotated[
        str | None,
        Param(
            "Layer or alignment",
            "The layer, or the LandXML alignment, to take from a file that holds several.",
            metavar="NAME",
            group=READING,
        ),
    ]


class _SiteLayers(TypedDict, total=False):
    soils: Annotated[
        PathLike | None,
        Param(
            "Soils",
            "Polygons with the fields material and rock_depth, or a raster of material classes.",
            Kind.FEATURES_OR_RASTER,
            group=SITE,
        ),
    ]
    avoid: Annotated[
        Sequence[PathLike] | PathLike | None,
        Param(
            "Ground to avoid",
            "Polygons, or lines and points with a buffer: forbidden, unless they have a price.",
            Kind.FEATURES,
            group=SITE,
        ),
    ]
    streams: Annotated[
        Sequence[PathLike] | PathLike | None,
        Param(
            "Streams",
            "Lines that need a culvert at each crossing. The word dem finds them from the DEM.",
            Kind.FEATURES,
            group=SITE,
        ),
    ]
    pits: Annotated[
        Sequence[PathLike] | PathLike | None,
        Param(
            "Pits and waste sites",
            "Points with the fields kind (borrow or waste), capacity and price.",
            Kind.FEATURES,
            group=SITE,
        ),
    ]


class _Running(TypedDict, total=False):
    overwrite: Overwrite
    monitor: Annotated[
        Monitor | None, Param("Monitor", "Follows and stops the run.", Kind.PYTHON_ONLY)
    ]


class _Naming(TypedDict, total=False):
    name: Annotated[
        str | None,
        Param("Road name", "The road's name in the outputs. By default that of the input."),
    ]


class _Reporting(TypedDict, total=False):
    report: Annotated[bool, Param("Write the report", "Whether to write report.pdf.", default=True)]


class _NameField(TypedDict, total=False):
    name_field: Annotated[
        str | None,
        Param(
            "Name field",
            "The field that names the roads, or a network's landings. By default one called name, "
            "road or landing.",
            Kind.FIELD,
            group=MANY_ROADS,
        ),
    ]


class _ManyRoads(_NameField, total=False):
    scheduler: Annotated[
        str | None,
        Param(
            "Dask scheduler",
            "Design the roads on the Dask cluster at this address, not on this machine.",
            metavar="ADDRESS",
            group=MANY_ROADS,
        ),
    ]


class _Searching(TypedDict, total=False):
    search: Annotated[
        Literal["default", "paper"] | None,
        Param(
            "Search method",
            "The default search, or the procedure of Aruga et al. (2005).",
            group=SEARCH,
        ),
    ]
    seed: Annotated[
        int,
        Param(
            "Seed",
            "On one computer, the same inputs and seed give the same design.",
            default=0,
            minimum=0,
            group=SEARCH,
        ),
    ]
    time_limit: Annotated[
        float | None,
        Param(
            "Time limit (seconds)",
            "Stop the search after this many seconds, and keep the best design so far.",
            metavar="SECONDS",
            minimum=0,
            group=SEARCH,
        ),
    ]
    threads: Annotated[
        int | None,
        Param(
            "Processor cores",
            "How many cores to use; all by default. The design does not depend on it.",
            minimum=1,
            group=SEARCH,
        ),
    ]


class TerrainOptions(_ReadingGround, _Running, total=False):
    """For the tool that reads ground alone."""

    survey: Annotated[
        PathLike | None,
        Param(
            "Survey to merge in",
            "A traverse with side shots, points with an elevation, or a surveyed surface. It wins "
            "where it lies, and blends out at its edge.",
            Kind.FILE_OR_FOLDER,
        ),
    ]


class SettingsFileOptions(SettingsOptions, _Decisions):
    """For the tool that writes settings."""


class JobOptions(SettingsOptions, _Decisions, _SiteLayers, _ReadingLayers, _Running):
    """For every tool that puts a road on a DEM."""


class AsBuiltOptions(JobOptions, _Reporting):
    """For the tool that measures a built road."""


class RoadOptions(
    SettingsOptions, _Decisions, _Naming, _Reporting, _SiteLayers, _ReadingLayers, _Running
):
    """For tools that write a road's folder."""


class SearchOptions(
    SettingsOptions,
    _Decisions,
    _Naming,
    _Reporting,
    _Searching,
    _SiteLayers,
    _ReadingLayers,
    _Running,
):
    """For tools that search, and write a road's folder."""


class AssessOptions(SettingsOptions, _Naming, _Reporting, _ReadingLayers, _Running, _NameField):
    """For the tool that designs nothing."""


class LineOptions(SearchOptions, _ManyRoads):
    """For tools whose line may be a layer of many."""


class BatchOptions(
    SettingsOptions, _Reporting, _Searching, _SiteLayers, _ReadingLayers, _Running, _ManyRoads
):
    """As for one road, less its name and the decisions, which name its stations."""


class NetworkOptions(
    SettingsOptions,
    _Naming,
    _Reporting,
    _Searching,
    _SiteLayers,
    _ReadingLayers,
    _Running,
    _ManyRoads,
):
    """As for many roads, with a name for the whole."""


class DemoOptions(SettingsOptions, _Naming, _Reporting, _Searching, _Running):
    """The demo reads no file of the user's but settings."""
