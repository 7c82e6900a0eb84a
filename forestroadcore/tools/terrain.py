"""The tool that writes the ground of a point cloud, a surface or tiles as a GeoTIFF."""

from functools import partial
from pathlib import Path
from typing import Annotated, Unpack

from forestroadcore.errors import InputError
from forestroadcore.tools.declaration import Kind, Param, tool
from forestroadcore.tools.monitor import Monitor
from forestroadcore.tools.options import READING, PathLike, TerrainOptions
from forestroadcore.tools.result import Result

# A GIS adds these, and would show an earlier file through them.
_SIDE_FILES = (".aux.xml", ".ovr", ".msk")


@tool("terrain", "Make Terrain")
def write_terrain(
    source: Annotated[
        PathLike,
        Param(
            "Point cloud, surface or tiles",
            "A LAS or LAZ file, a LandXML surface, a raster, a traverse with side shots, or a "
            "folder or zip of tiles.",
            Kind.FILE_OR_FOLDER,
        ),
    ],
    *,
    out: Annotated[
        PathLike,
        Param("Output DEM", "The GeoTIFF to write.", Kind.OUT_RASTER, suffixes=("tif", "tiff")),
    ],
    surface: Annotated[
        str | None,
        Param(
            "Surface",
            "The surface to take from a LandXML file that holds several.",
            metavar="NAME",
            group=READING,
        ),
    ] = None,
    **options: Unpack[TerrainOptions],
) -> Result:
    """Write the ground of a point cloud, a LandXML surface or tiles as one GeoTIFF.

    It is the ground that the other tools read from the same source, and is quicker to read again.
    """
    from forestroadcore.io.dem.geotiff import write_geotiff
    from forestroadcore.io.dem.reading import open_dem
    from forestroadcore.io.input_paths import LANDXML_ENDINGS, split_layer
    from forestroadcore.io.staging import staged_output
    from forestroadcore.io.survey.overlay import Overlay, open_survey

    out, path, monitor = Path(out), split_layer(source)[0], options["monitor"] or Monitor()
    if out.suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f"--out names the GeoTIFF, so it must end in .tif, not {out}")
    if surface and path.suffix.lower() not in LANDXML_ENDINGS:
        raise InputError(f"--surface is for a LandXML file; leave it out for {path.name}")
    written, survey = 0.0, options["survey"]
    inputs = [path, *([split_layer(survey)[0]] if survey else [])]

    def progress(stage: str, share: float) -> None:
        nonlocal written
        written = share
        if monitor.is_cancelled:
            raise KeyboardInterrupt
        monitor.progress(stage, share)

    names = [out.name, *(out.name + ending for ending in _SIDE_FILES)]
    with staged_output(
        out.parent, names, overwrite=options["overwrite"], inputs=inputs, is_named=True
    ) as folder:
        dem = open_dem(
            f"{path}|layername={surface}" if surface else source,
            crs=options["crs"],
            z_unit=options["z_unit"],
            progress=lambda stage, _: progress(stage, written),
        )
        overlay = Overlay(dem, open_survey(survey, dem)) if survey else None
        found = write_geotiff(dem, folder / out.name, partial(progress, "Writing"), overlay)
        if overlay:
            found += [*overlay.survey.notices, overlay.disagreement().notice(overlay.survey.name)]
    notices = (*dem.notices, *found)
    for notice in notices:
        monitor.notice(notice)
    return Result(files=(out,), notices=notices)
