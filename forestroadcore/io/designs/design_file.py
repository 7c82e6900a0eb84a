"""design.json: a road, the settings that it was made under, and how it was found."""

import contextlib
import hashlib
import json
import math
import os
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from forestroadcore.cost.priced_road import PricedRoad
from forestroadcore.errors import InputError
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.stationing import places_at
from forestroadcore.io.designs.stored_structures import content_of
from forestroadcore.io.text_files import MEGABYTE, read_text, without_repeats
from forestroadcore.road.broken_rules import broken_rules
from forestroadcore.road.decisions import decided_stations
from forestroadcore.road.frame import Frame
from forestroadcore.road.package import Figures, RoadPackage, SearchRecord
from forestroadcore.road.structures.signing import PLACE_NOTHING
from forestroadcore.settings.earlier_formats import from_format
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground

DESIGN_NAME = "design.json"
FORMAT, FORMAT_VERSION = "road-optimizer-design", 4
MAX_BYTES = 32 * MEGABYTE
MAX_POINTS = 10_000

_GROUND_SAMPLES = 25

Number = Annotated[float, Field(ge=-1e9, le=1e9)]
Length = Annotated[float, Field(ge=0, le=1e9)]


class _Part(BaseModel):
    # A misspelt key must not pass for a missing one, nor text for a number.
    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )

    @classmethod
    def rows(cls, *columns: Floats) -> list[dict[str, float]]:
        table = np.column_stack(columns).tolist()
        return [dict(zip(cls.model_fields, row, strict=True)) for row in table]


class StoredPoint(_Part):
    x: Number
    y: Number
    radius_m: Length


class StoredGradePoint(_Part):
    station_m: Number
    height_m: Number
    vertical_curve_m: Length


class Mark(_Part):
    at_m: Number
    east: Number
    north: Number


class StoredRoad(_Part):
    plan: list[StoredPoint] = Field(min_length=2, max_length=MAX_POINTS)
    profile: list[StoredGradePoint] = Field(min_length=2, max_length=MAX_POINTS)

    @property
    def map_points(self) -> Floats:
        return np.array([(point.x, point.y) for point in self.plan])

    def in_frame(self, frame: Frame) -> Design:
        profile = np.array([(p.station_m, p.height_m, p.vertical_curve_m) for p in self.profile])
        radii = np.array([point.radius_m for point in self.plan])
        return Design(frame.to_local(self.map_points), radii, *profile.T)


class StoredFigures(_Part):
    feasible: bool
    total_cost: float
    length_m: float
    cut_m3: float
    fill_m3: float
    borrow_m3: float
    waste_m3: float


class StoredSearch(_Part):
    holds_plan: bool
    evaluations: int = Field(ge=0)
    search_cost: float
    stopped_early: bool
    first_line: list[tuple[Number, Number]] = Field(min_length=2)
    fixed_plan: StoredRoad
    fixed_plan_figures: StoredFigures
    history: list[tuple[int, float]]
    cost_by_grade_points: list[tuple[int, float]]

    def in_frame(self, frame: Frame) -> SearchRecord:
        return replace(
            SearchRecord(**dict(self)),
            first_line=frame.to_local(self.first_line),
            fixed_plan=self.fixed_plan.in_frame(frame),
            fixed_plan_figures=Figures(*dict(self.fixed_plan_figures).values()),
            history=tuple(self.history),
            cost_by_grade_points=dict(self.cost_by_grade_points),
        )


class DesignFile(StoredRoad):
    """Only the road and its coordinate system are needed; the rest is a record."""

    format: Literal["road-optimizer-design"]
    format_version: Literal[1, 2, 3, 4]
    name: str = "road"
    start_station_m: Number = 0.0  # The profile's stations run from 0 whatever this is
    crs: str
    metres_per_height_unit: float | None = Field(None, gt=0)  # Of the DEM, for held heights
    feasible: bool | None = None
    violations: list[dict[str, Any]] = []
    total_cost: float | None = None
    # Where the road was when it was saved, so that an edited plan shifts nothing off its ground
    marks: list[Mark] = Field([], max_length=2 * MAX_POINTS)
    structures: list[dict[str, Any]] | None = None  # None once their road has been edited
    structures_checksum: str | None = None
    ground_heights_m: list[float | None] = []
    inputs: dict[str, dict[str, str]] = {}
    seed: int | None = None
    settings: dict[str, Any] = {}
    search: StoredSearch | None = None


def write_design(package: RoadPackage, path: Path, home: Path | None = None) -> None:
    """The same package gives the same bytes on every platform.

    `home` is the folder that the file will lie in, from which it finds its site layers again.
    """
    road, frame = package.road, package.frame
    heights = ground_heights(road, package.site.ground)
    structures = [content_of(one, package.site.ground, frame.to_map) for one in road.structures]
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "name": package.name,
        "feasible": bool(road.is_feasible),
        "violations": violations_of(package),
        "total_cost": road.total_cost,
        "crs": frame.crs.to_wkt(),
        "metres_per_height_unit": frame.metres_per_height_unit,
        "start_station_m": package.start_station,
        **_road_content(road.design, frame),
        "marks": _marks(package),
        "structures": structures if all(structures) else None,
        "structures_checksum": None,
        "ground_heights_m": [None if np.isnan(h) else round(h, 3) for h in heights.tolist()],
        "inputs": {role: _seen_from(home, described) for role, described in package.inputs.items()},
        "seed": package.seed,
        "settings": package.settings.model_dump(mode="json"),
        "search": package.search and _search_content(package.search, frame),
    }
    write_json(content | {"structures_checksum": _structures_checksum(content)}, path)


def read_design(path: str | os.PathLike[str]) -> DesignFile:
    name, text = Path(path).name, read_text(path, MAX_BYTES)
    if text.is_guessed:
        raise InputError(f"{name} is not in UTF-8, so its names are in doubt; save it as UTF-8")
    try:
        content = json.loads(text.content, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON ({error}); mend it or write it again") from None
    _check_format(content, name)
    try:
        stored = DesignFile.model_validate_json(text.content)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "its content"
        raise InputError(f"{name} is damaged at {place} ({fault['msg']}); mend it") from None
    changes: dict[str, Any] = {"settings": from_format(stored.format_version, stored.settings)}
    if stored.structures_checksum != _structures_checksum(content):
        changes["structures"] = None
    return stored.model_copy(update=changes)


def is_design_of(stored: DesignFile, package: RoadPackage) -> bool:
    """Whether the file holds this road, with these settings, at this cost."""
    placed, settings = stored.in_frame(package.frame), package.settings.model_dump(mode="json")
    is_same_cost = math.isclose(stored.total_cost or 0.0, package.road.total_cost)
    is_same = placed == package.road.design and stored.settings == settings
    return is_same and is_same_cost and stored.name == package.name


def ground_heights(road: PricedRoad, ground: Ground, count: int = _GROUND_SAMPLES) -> Floats:
    """Evenly along the centreline. They tell other ground from the same ground in another file."""
    x, y, _ = road.alignment.locate(np.linspace(0, road.length, count))
    return ground.sample(x, y)


def violations_of(package: RoadPackage) -> list[dict[str, Any]]:
    return [
        {
            "rule": check.rule,
            "station_m": check.station,
            "from_station_m": check.from_station,
            "to_station_m": check.to_station,
            "value": finite(check.value),
            "limit": finite(check.limit),
            "unit": check.unit,
            "message": message,
        }
        for check, message in zip(package.violations, broken_rules(package), strict=True)
    ]


def finite(value: float) -> float | None:
    """JSON has no NaN or infinity."""
    return value if math.isfinite(value) else None


def figures_content(figures: Figures) -> dict[str, Any]:
    return dict(zip(StoredFigures.model_fields, asdict(figures).values(), strict=True))


def write_json(content: dict[str, Any], path: Path) -> None:
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    # A file name that is not valid Unicode can reach here as a road's name.
    path.write_bytes(text.encode(errors="replace"))


def _structures_checksum(content: dict[str, Any]) -> str:
    """Of the structures and all that they were placed for, however its numbers are written."""
    settings = {k: v for k, v in content.get("settings", {}).items() if k not in PLACE_NOTHING}
    road = [content.get(key) for key in ("plan", "profile", "structures")]
    figures = json.loads(json.dumps([road, settings]), parse_int=float)
    return hashlib.sha256(json.dumps(figures, sort_keys=True).encode()).hexdigest()


def _seen_from(home: Path | None, described: Mapping[str, str]) -> dict[str, str]:
    kept = {key: value for key, value in described.items() if key != "path"}
    if home and "path" in described:
        with contextlib.suppress(ValueError):  # Windows has no way from one drive to another
            kept["path"] = Path(os.path.relpath(described["path"], home.resolve())).as_posix()
    return kept


def _check_format(content: Any, name: str) -> None:
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{name} is not a design; give the {DESIGN_NAME} that a run wrote")
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {version}, and this release reads up to {FORMAT_VERSION}; "
            "upgrade Road Optimizer"
        )


def _road_content(design: Design, frame: Frame) -> dict[str, Any]:
    profile = design.grade_stations, design.grade_heights, design.vertical_curves
    plan = StoredPoint.rows(frame.to_map(design.points), design.radii)
    return {"plan": plan, "profile": StoredGradePoint.rows(*profile)}


def _marks(package: RoadPackage) -> list[dict[str, float]]:
    design = package.road.design
    decided = decided_stations(package.settings) - package.start_station
    stations = np.union1d(design.grade_stations, np.clip(decided, 0, design.grade_stations[-1]))
    return Mark.rows(stations.round(5), package.frame.to_map(places_at(design, stations)).round(5))


def _search_content(search: SearchRecord, frame: Frame) -> dict[str, Any]:
    return {
        **{key: getattr(search, key) for key in StoredSearch.model_fields},
        "first_line": frame.to_map(search.first_line).tolist(),
        "fixed_plan": _road_content(search.fixed_plan, frame),
        "fixed_plan_figures": figures_content(search.fixed_plan_figures),
        "cost_by_grade_points": sorted(search.cost_by_grade_points.items()),
    }
