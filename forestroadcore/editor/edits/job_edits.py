"""Edits of the job: its standard, settings, site layers and drawn ground. They need no road."""

from abc import abstractmethod
from dataclasses import replace
from pathlib import Path
from typing import ClassVar, Literal

import shapely
from pydantic import Field
from pydantic.fields import FieldInfo

from forestroadcore.editor.editor_job import EditorJob
from forestroadcore.editor.edits import typed
from forestroadcore.editor.edits.draft import Draft, RoadDraft
from forestroadcore.editor.edits.edit import Message, check_index, with_changes
from forestroadcore.errors import InputError
from forestroadcore.io.input_paths import split_layer
from forestroadcore.io.settings_file import load_settings
from forestroadcore.road.decision_marks import setting_name
from forestroadcore.road.stakes import units_on
from forestroadcore.settings.layers import GROUPS, combine
from forestroadcore.settings.model import Settings
from forestroadcore.settings.site import Material

# The editor and the tools keep these, in map coordinates or for one junction.
_NOT_TYPED = (
    *(
        "avoid.drawn",
        "existing.roadbed",
        "existing.pipes",
        "junction.trunk",
        "junction.trunk_is_built",
    ),
    *("hold.intersection_points", "hold.through_points", "hold.waypoints"),
)
_OF_ONE_ROAD = ("hold.", "transport.timber_volume", "geometry.haul_direction", "section.dead_end")
_LAYER_ENDINGS = (
    *(".shp", ".gpkg", ".gdb", ".geojson", ".json", ".kml", ".kmz", ".gpx", ".dxf", ".zip"),
    *(".csv", ".xlsx", ".tif", ".tiff", ".img", ".asc"),
)


def typed_settings(settings: Settings) -> dict[str, FieldInfo]:
    """Those that the page offers, by their keys."""
    groups = GROUPS | {f"materials.{name}": Material for name in settings.materials}
    found = {f"{g}.{name}": one for g in groups for name, one in groups[g].model_fields.items()}
    return {key: field for key, field in found.items() if key not in _NOT_TYPED}


def value_in(settings: Settings, key: str) -> object:
    group, _, name = key.rpartition(".")
    if material := group.partition("materials.")[2]:
        return getattr(settings.materials.get(material), name, None)
    return settings.value_of(key)


class JobEdit(Message):
    label: ClassVar[str]

    @property
    def is_for_all_roads(self) -> bool:
        return True

    @abstractmethod
    def applied_to(self, draft: Draft, job: EditorJob) -> Draft: ...


class ChooseStandard(JobEdit):
    """Its rules and section replace the road's. Rates and decisions stay."""

    label = "choose a standard"
    action: Literal["choose standard"]
    name: typed.Text

    @property
    def is_for_all_roads(self) -> bool:
        return False

    def applied_to(self, draft: Draft, job: EditorJob) -> Draft:
        unit = job.dem.metres_per_unit
        return under(draft, load_settings(self.name, stored=draft.settings, map_unit=unit))


class ChangeSetting(JobEdit):
    label = "change a setting"
    action: Literal["change setting"]
    key: typed.Text
    value: typed.LongText = ""  # Empty for the standard's

    @property
    def is_for_all_roads(self) -> bool:
        return not self.key.startswith(_OF_ONE_ROAD)

    def applied_to(self, draft: Draft, job: EditorJob) -> Draft:
        settings, unit = draft.settings, job.dem.metres_per_unit
        if not (field := typed_settings(settings).get(self.key)):
            raise InputError("the editor has no such setting")
        if not self.value.strip():
            usual = value_in(combine({"standard": settings.standard}), self.key)
            change: dict[str, object] | list[str] = {self.key: usual}
        else:
            units = units_on(job.dem.frame_at(0, 0), settings)
            value = typed.setting(self.key, field, self.value, units)
            is_read = not isinstance(value, str) or field.annotation is str
            change = {self.key: value} if is_read else [f"{self.key}={value}"]
        try:
            return under(draft, load_settings(overrides=change, stored=settings, map_unit=unit))
        except InputError as error:
            material = self.key.startswith("materials.")
            name = setting_name(self.key).lower() if material else self.key
            raise InputError(str(error).replace(self.key, name)) from None


class AddLayer(JobEdit):
    """It reads the one file whose path the engineer has typed."""

    label = "add a site layer"
    action: Literal["add layer"]
    role: Literal["soils", "avoid", "streams", "pits"]
    path: typed.LongText

    def applied_to(self, draft: Draft, job: EditorJob) -> Draft:
        path = str(Path(self.path.strip().strip('"')).expanduser())
        if split_layer(path)[0].suffix.lower() not in _LAYER_ENDINGS:
            raise InputError(f"a site layer's file ends in {', '.join(_LAYER_ENDINGS)}")
        paths = job.for_draft(draft).layer_paths
        paths[self.role] = [*paths[self.role] * (self.role != "soils"), path]
        return replace(under(draft, draft.settings), layers=job.described(paths, draft.settings))


class RemoveLayer(JobEdit):
    label = "remove a site layer"
    action: Literal["remove layer"]
    key: typed.Text  # As "avoid 2"

    def applied_to(self, draft: Draft, job: EditorJob) -> Draft:
        layers = {key: one for key, one in job.for_draft(draft).layers.items() if key != self.key}
        paths = job.for_draft(replace(draft, layers=layers)).layer_paths
        return replace(under(draft, draft.settings), layers=job.described(paths, draft.settings))


class DrawArea(JobEdit):
    label = "draw ground to avoid"
    action: Literal["draw area"]
    corners: list[tuple[typed.Number, typed.Number]] = Field(max_length=1000)

    def applied_to(self, draft: Draft, job: EditorJob) -> Draft:
        area = shapely.Polygon(self.corners if len(self.corners) > 2 else None)
        if not (area.area and area.is_valid):
            raise InputError("draw three corners or more, with sides that do not cross")
        return _with_areas(draft, [*draft.settings.avoid.drawn, self.corners])


class RemoveArea(JobEdit):
    label = "remove drawn ground"
    action: Literal["remove area"]
    index: int

    def applied_to(self, draft: Draft, job: EditorJob) -> Draft:
        areas = draft.settings.avoid.drawn
        check_index(self.index, len(areas), "drawn area")
        return _with_areas(draft, [area for n, area in enumerate(areas) if n != self.index])


def _with_areas(draft: Draft, areas: list[object]) -> Draft:
    avoid = draft.settings.avoid.model_dump() | {"drawn": areas}
    return under(draft, with_changes(draft.settings, avoid=avoid))


def under(draft: Draft, settings: Settings) -> Draft:
    if isinstance(draft, RoadDraft):
        return draft.changed(settings=settings)
    return replace(draft, settings=settings)
