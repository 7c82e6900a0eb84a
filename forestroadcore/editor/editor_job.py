"""A job that lasts: it keeps its ground between edits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from forestroadcore.editor.edits.draft import Draft, Layers, PricedDraft, RoadDraft
from forestroadcore.errors import InputError
from forestroadcore.geometry.stationing import centreline
from forestroadcore.io.site.reading import read_site_layers
from forestroadcore.road.frame import Frame
from forestroadcore.road.held_points import held_points
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.site import Site
from forestroadcore.terrain.site_layers import SiteLayers, Zone
from forestroadcore.tools.monitor import Monitor
from forestroadcore.tools.steps.dem_edge import site_for
from forestroadcore.tools.steps.job import PLAN_VIEW_MARGIN, Job, margin_of
from forestroadcore.tools.steps.site_inputs import ROLES, layer_paths
from forestroadcore.tools.steps.stored_roads import site_of_design

_READ_WITH = ("streams", "avoid", "soils", "pits", "materials", "drainage", "crossings")


@dataclass
class KeptSite:
    site: Site | None = None
    key: tuple[object, ...] = ()  # The frame and the settings that it was read with
    notices: tuple[str, ...] = ()
    extent: tuple[object, ...] = ()


@dataclass
class EditorJob(Job):
    kept: KeptSite = field(default_factory=KeptSite)  # Its copies share it
    is_exact: bool = False  # It takes only the very window that any other tool would read
    kept_off: tuple[Zone, ...] = ()  # For a search: the other roads of a network

    @classmethod
    def of(cls, job: Job) -> "EditorJob":
        return cls(**{one.name: getattr(job, one.name) for one in fields(Job)})

    @property
    def layers(self) -> dict[str, dict[str, str]]:
        return {key: one for key, one in self.inputs.items() if key.split()[0] in ROLES}

    @property
    def layer_paths(self) -> dict[str, list[Any]]:
        return layer_paths(self.options)

    def for_draft(self, draft: Draft, monitor: Monitor | None = None) -> "EditorJob":
        """A copy, so that what is noticed of one road is not said of the next."""
        job = replace(
            self,
            settings=draft.settings,
            start_station=draft.start_station if isinstance(draft, RoadDraft) else 0.0,
            notices=list(self.notices),
            monitor=monitor or Monitor(),
        )
        if draft.layers is not None and draft.layers != self.layers:
            others = {key: one for key, one in self.inputs.items() if key not in self.layers}
            job.inputs = others | {key: dict(one) for key, one in draft.layers.items()}
            paths: dict[str, list[str]] = {role: [] for role in ROLES}
            for key, one in draft.layers.items():
                layer = f"|layername={one['layer']}" if "layer" in one else ""
                paths[key.split()[0]].append(one["path"] + layer)
            job.options, job.signed = {**self.options, **paths}, None
            job.input_paths = self.input_paths + [Path(o["path"]) for o in draft.layers.values()]
        return job

    def described(self, paths: Mapping[str, list[Any]], settings: Settings) -> Layers:
        """Those layers, once they have been read over the whole DEM."""
        job = replace(self, options={**self.options, **paths}, inputs={}, input_paths=[])
        job.add_layers()
        replace(job, settings=settings).layers_on_dem(self.dem.frame_at(*self.dem.bounds[:2]))
        return job.layers

    def layers_on_dem(self, frame: Frame) -> SiteLayers:
        """Without the draws, which are traced only round the road."""
        low, high = frame.corners(self.dem.bounds)
        extent = Ground.of(np.zeros((2, 2)), *low, *(high - low))
        mapped = self.settings.streams.model_copy(update={"from_dem": False})
        settings = self.settings.model_copy(update={"streams": mapped})
        found = read_site_layers(self.layer_paths, self.dem, frame, extent, settings)[0]
        return found or SiteLayers()

    def read_site(self, frame: Frame, points: Floats) -> Site:
        kept, settings = self.kept, self.settings
        key = (frame.origin, self.layers, *(getattr(settings, group) for group in _READ_WITH))
        outline = self.dem.outline(frame, points, margin_of(self.settings))
        extent = (outline[1:], outline.heights.shape, points[[0, -1]].round(3).tolist())
        is_other = kept.key != key or (self.is_exact and kept.extent != extent)
        if kept.site is None or is_other or not self._covers(kept.site, frame, points):
            kept.site = None  # A long road's ground is too large to hold twice
            reader = replace(self, notices=[], monitor=Monitor())
            site = Job.read_site(reader, frame, points)
            kept.site, kept.key, kept.notices = site, key, tuple(reader.notices)
            kept.extent = extent
        self.notify(*kept.notices)
        held = held_points(self.settings.hold, frame)
        site = kept.site._replace(held_points=held, start_station=self.start_station)
        if not self.kept_off:
            return site
        layers = site.layers or SiteLayers()
        return site._replace(layers=replace(layers, zones=(*layers.zones, *self.kept_off)))

    def checked(self, draft: RoadDraft, monitor: Monitor | None = None) -> PricedDraft:
        """As a save and `evaluate` price it, on the very window of ground that they read."""
        job = replace(self.for_draft(draft, monitor), is_exact=True)
        return job.with_field_checks(
            draft, site_of_design(job, draft.frame, draft.design, draft.search)
        )

    def with_field_checks(self, draft: RoadDraft, site: Site) -> PricedDraft:
        """For a job that is the draft's own."""
        package = self.package(draft.name, draft.frame, site, draft.design)
        return PricedDraft.of(package, draft, is_checked=True)

    def priced(self, draft: RoadDraft) -> PricedDraft:
        """Without the field checks, which are too slow for a drag."""
        job, frame, design = self.for_draft(draft), draft.frame, draft.design
        self.dem.check_covers(frame.to_map(design.points[[0, -1]]), "the road")
        line = centreline(design)
        beyond = np.clip(line, *frame.corners(self.dem.bounds)) - line
        if np.abs(beyond).max() > margin_of(draft.settings):
            raise InputError(f"the road would run far off the edge of {self.dem.name}")
        site, notices = site_for(design, job.read_site(frame, line), job.dem, frame, job.settings)
        job.notify(*notices)
        try:
            road = job.price(frame, site, design, draft.settings)
        except (ArithmeticError, OverflowError):
            raise InputError("such a road cannot be measured; try a smaller change") from None
        return PricedDraft(
            draft.name, frame, site, draft.settings, road, job.inputs, draft.seed, draft.search,
            tuple(job.notices), start_station=draft.start_station, draft=draft,
        )  # fmt: skip

    def _covers(self, site: Site, frame: Frame, points: Floats) -> bool:
        """The ground that is read for the report to show gives a drag its room."""
        ground, margin = site.ground, margin_of(self.settings) - PLAN_VIEW_MARGIN
        wanted = [points.min(axis=0) - margin, points.max(axis=0) + margin]
        low, high = np.clip(wanted, *frame.corners(self.dem.bounds))
        cell = max(ground.cell_width, ground.cell_height)
        is_above = low + cell >= (ground.west, ground.south)
        return bool(is_above.all() and (high - cell <= (ground.east, ground.north)).all())
