"""The steps that road tools share, from reading the inputs to a designed road."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from forestroadcore.cost.priced_road import PricedRoad, price_road
from forestroadcore.cost.structure_rules import figure_check
from forestroadcore.drainage.streams.catchments import with_catchments
from forestroadcore.errors import InputError
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.drawn_line import DrawnLine
from forestroadcore.geometry.stationing import centreline
from forestroadcore.io import decision_tables
from forestroadcore.io.checksums import describe_input
from forestroadcore.io.dem.reading import Dem, open_dem
from forestroadcore.io.input_paths import split_layer
from forestroadcore.io.lines.reading import MapLine, notes_in
from forestroadcore.io.settings_file import load_settings
from forestroadcore.io.site.reading import old_road_in, read_flow, read_site_layers
from forestroadcore.road.decision_notices import decision_notices
from forestroadcore.road.decisions import restationed
from forestroadcore.road.field_checks.checking import field_checks
from forestroadcore.road.field_checks.finding import Finding
from forestroadcore.road.field_checks.ponds import find_ponds
from forestroadcore.road.frame import Frame
from forestroadcore.road.held_points import held_points
from forestroadcore.road.package import Figures, RoadPackage, SearchRecord
from forestroadcore.road.stakes import units_on
from forestroadcore.road.structures.pond_mending import with_ponds_mended
from forestroadcore.road.structures.signing import Signed
from forestroadcore.road.surface import FinishedSurface
from forestroadcore.routing.searching.control import Control
from forestroadcore.settings.layers import combine, settings_in
from forestroadcore.settings.model import Settings
from forestroadcore.settings.ranges import impossible_figures
from forestroadcore.tables import Floats
from forestroadcore.tabu.result import SearchResult
from forestroadcore.terrain.channels import with_channels
from forestroadcore.terrain.flow import NO_FLOW, Flow
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.site import Site
from forestroadcore.tools.monitor import Monitor
from forestroadcore.tools.options import PathLike
from forestroadcore.tools.running import SCRATCH_MARK
from forestroadcore.tools.steps import dem_edge, site_inputs
from forestroadcore.tools.steps.sparse_ground import sparse_ground_notices
from forestroadcore.tools.steps.waste_sites import with_waste_sites

PLAN_VIEW_MARGIN = 120.0  # Metres of ground that the report shows beyond the earthwork
_REDONE = 3  # Times at most, for a fault that only whole walls or the field checks show


@dataclass
class Job:
    """One run of a tool: its DEM and settings, and what has been read and noticed so far."""

    dem: Dem
    settings: Settings
    options: Mapping[str, Any]  # The tool's shared options
    monitor: Monitor
    inputs: dict[str, dict[str, str]] = field(default_factory=dict)
    input_paths: list[Path] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    dem_source: PathLike = ""  # As the user gave it
    start_station: float = 0.0  # Metres: that of the design that the run began from
    on_road: Callable[[Design], None] | None = None  # Given each better road that a search finds
    signed: Signed | None = None  # The structures of the stored design that the run began from
    checks_field: bool = True  # They take seconds for each kilometre
    run: str = ""  # The fingerprint of the network that it is a part of

    @classmethod
    def open(
        cls,
        dem: PathLike,
        options: Mapping[str, Any],
        stored_settings: Mapping[str, Any] | None = None,
    ) -> "Job":
        reading = {key: options[key] for key in ("crs", "z_unit") if options.get(key)}
        monitor = options.get("monitor") or Monitor()
        opened, said = open_dem(dem, **reading, progress=monitor.progress), list[str]()
        settings = settings_of(
            options, opened.metres_per_unit, stored_settings, lambda *notices: said.extend(notices)
        )
        job = cls(opened, settings, options, monitor, dem_source=dem)
        job.add_input("dem", dem)
        job.inputs["dem"] |= {key: str(value) for key, value in reading.items()}
        job.add_input("settings", options.get("settings"))
        job.notify(*opened.notices, *said)
        job.add_layers()
        for role in decision_tables.OPTIONS:
            job.add_input(role, options.get(role))
        return job

    def add_layers(self) -> None:
        """Record the site layers of its options, with the places to find them again."""
        for role, path in site_inputs.numbered_paths(self.options).items():
            self.add_input(role, path)
            place = split_layer(path)[0].resolve()
            if not (place.parent.parent / SCRATCH_MARK).exists():
                self.inputs[role]["path"] = str(place)

    def add_noted_layers(self, line: object) -> None:
        """What a traverse notes of soils and streams, unless a layer of that kind was given."""
        notes = notes_in(line, self.dem)
        for role in (one.name for one in (notes.layers(self.dem.crs)[1:] if notes else ())):
            if not self.options.get(role):
                self.options = {**self.options, role: f"{line}|layername={role}"}
                self.notify(f"Took the {role} from the field notes.")
        if notes:
            self.add_layers()

    def add_input(self, role: str, source: object) -> None:
        """Record a file, so that design.json names it and no output replaces it."""
        if not isinstance(source, str | os.PathLike):
            return
        try:
            path, layer = split_layer(source)
        except InputError:  # Typed coordinates
            return
        self.inputs[role] = describe_input(path) | ({"layer": layer} if layer else {})
        self.input_paths.append(path)

    def notify(self, *notices: str) -> None:
        for notice in notices:
            if notice not in self.notices:
                self.notices.append(notice)
                self.monitor.notice(notice)

    def read_site(self, frame: Frame, points: Floats) -> Site:
        """The ground and site layers that a road near these local points can reach or show.

        The first and the last of them are the road's ends.
        """
        margin = margin_of(self.settings)
        # Before the fine ground is in memory, since tracing takes more than it keeps.
        flow = self.flow_on(
            frame, self.dem.outline(frame, points, margin), np.array(points)[[0, -1]]
        )
        window = self.dem.read(frame, points, margin)
        self.notify(*window.notices)
        site = self.site_on(frame, window.ground)
        layers = site.layers and with_catchments(site.layers, flow, self.settings)
        return site._replace(flow=flow, layers=layers)

    def flow_on(self, frame: Frame, ground: Ground, ends: Floats) -> Flow:
        """With the catchments that a road between these ends is given."""
        if not self.settings.drainage.follow_water:
            return NO_FLOW
        reach, old_road = self.settings.streams.catchment_reach, old_road_in(self.settings, frame)
        flow = read_flow(self.dem, frame, ends, ground, reach, self.run, old_road)
        crossings = self.settings.crossings
        return with_channels(flow, crossings.channel_catchment) if crossings.flood_method else flow

    def site_on(self, frame: Frame, ground: Ground) -> Site:
        """The site layers and held points on ground that has been read."""
        paths = site_inputs.layer_paths(self.options)
        layers, notices = read_site_layers(paths, self.dem, frame, ground, self.settings)
        self.notify(*notices)
        return Site(
            ground, held_points(self.settings.hold, frame), layers, start_station=self.start_station
        )

    @contextmanager
    def control(self) -> Iterator[Control]:
        """For `solve`: the time limit and cores asked for, tied to the monitor."""
        limit, threads = self.options.get("time_limit"), self.options.get("threads")
        control = Control(limit, self.monitor.progress, threads, self.on_road)
        with self.monitor.stopping(control.cancel):
            yield control

    def design_line(self, line: MapLine, *, hold_plan: bool = False) -> RoadPackage:
        self.notify(*line.notices)
        frame = self.dem.frame_at(*line.points[0])
        trace = None if line.trace is None else frame.to_local(line.trace)
        start = DrawnLine(frame.to_local(line.points), line.radii, trace)
        return self.design_road(line.name, frame, start, hold_plan=hold_plan)

    def design_road(
        self,
        name: str,
        frame: Frame,
        start: Design | DrawnLine,
        *,
        hold_plan: bool = False,
        only: tuple[float, float] | None = None,
        is_near_best: bool = False,
    ) -> RoadPackage:
        """Read the site round `start`, search, and price the best design.

        The job's decisions name stations of `start`, and the package's those of its own road.
        """
        from forestroadcore.tabu.solve import solve  # Pricing alone need not load the search

        points = centreline(start) if isinstance(start, Design) else start.course
        site, seed = self.read_site(frame, points), int(self.options.get("seed", 0))
        places = {"the road's start": points[0], "the road's end": points[-1]}
        places |= {
            f"held point {n}": (p.x, p.y)
            for n, p in enumerate(site.held_points, 1)
            if not (p.is_intersection or p.tolerance > 1)
        }
        site_inputs.check_clear(site, frame, self.settings, places)
        ends = points[[0, -1]]
        searched = dem_edge.with_aprons(site, ends, self.dem, frame) if hold_plan else site
        with self.control() as control:
            found = solve(
                start, searched, self.settings,
                hold_plan=hold_plan, only=only, seed=seed, control=control,
                keeps_profile=is_near_best,
            )  # fmt: skip
            if hold_plan:
                settings = self._settings_on(found, found.design)
                site, notices = dem_edge.site_for(found.design, site, self.dem, frame, settings)
            else:
                notices = dem_edge.edge_notices(ends, self.dem, frame, self.settings)
            self.notify(*notices)
            packages = self.packages_of(name, frame, site, found, hold_plan=hold_plan)
        package = min(packages, key=lambda one: one.rank)
        self.notify(*package.notices)
        return package

    def packages_of(
        self, name: str, frame: Frame, site: Site, found: SearchResult, *, hold_plan: bool = False
    ) -> list[RoadPackage]:
        """From the lowest effort up: the report's price may rank them as the search did not."""
        self.monitor.progress("Pricing", 1.0)
        packages, may_redo = [], not (found.stopped_early or self.options.get("time_limit"))

        def add(one: SearchResult) -> None:
            quiet = replace(self, notices=list(self.notices), monitor=Monitor())
            packages.append(quiet._packaged(name, frame, site, one, hold_plan))

        for one in found.at_each_effort or [found]:
            add(one)
            for _ in range(_REDONE * (may_redo and not one.breach)):
                unseen = [check.station for check in packages[-1].road.violations]
                if one.redone_at and (stations := unseen or packages[-1].wet_places):
                    add(one := one.redone_at(stations))
        return packages

    def _packaged(
        self, name: str, frame: Frame, site: Site, found: SearchResult, hold_plan: bool
    ) -> RoadPackage:
        self.notify(*found.notices)
        if found.stopped_early:
            self.notify("The search was stopped early. This is the best design that it had found.")
        fixed_plan = _as_stored(found.fixed_plan, frame)
        by_count = found.cost_by_grade_points.items()
        record = SearchRecord(
            first_line=np.asarray(found.first_line, float),
            fixed_plan=fixed_plan,
            fixed_plan_figures=Figures.of(
                price_road(fixed_plan, site, self._settings_on(found, fixed_plan))
            ),
            holds_plan=hold_plan,
            history=tuple(
                (int(n), float(cost)) for n, cost in found.history if math.isfinite(cost)
            ),
            cost_by_grade_points={
                int(n): float(cost) for n, cost in by_count if math.isfinite(cost)
            },
            evaluations=int(found.evaluations),
            search_cost=float(found.search_cost),
            stopped_early=bool(found.stopped_early),
            seconds=float(found.seconds),
        )
        design = _as_stored(found.design, frame)
        package = self.package(name, frame, site, design, self._settings_on(found, design))
        return replace(package, seed=int(self.options.get("seed", 0)), search=record)

    def _settings_on(self, found: SearchResult, design: Design) -> Settings:
        return restationed(self.settings, found.given or design, design, self.start_station)

    def price(self, frame: Frame, site: Site, design: Design, settings: Settings) -> PricedRoad:
        """With its signed structures, while it is the road that they were placed for."""
        road = price_road(design, site, settings)
        if self.signed and self.signed.holds_for(design, settings):
            units = units_on(frame, settings, self.start_station)
            road, notices = self.signed.kept_on(road, site, settings, units)
            self.notify(*notices)
        impossible = [figure_check(figure) for figure in impossible_figures(settings)]
        return replace(
            road, checks=road.checks + impossible, violations=impossible + road.violations
        )

    def package(
        self, name: str, frame: Frame, site: Site, design: Design, settings: Settings | None = None
    ) -> RoadPackage:
        """Price a design as it is, under the job's settings unless it has its own."""
        settings = settings or self.settings
        road = self.price(frame, site, design, settings)
        units = units_on(frame, settings, self.start_station)
        warnings: tuple[Finding, ...] = ()
        if self.checks_field:
            site, road = with_waste_sites(self, frame, site, road, settings)
            ponds = find_ponds(road, FinishedSurface(road))
            is_signed = self.signed and self.signed.holds_for(design, settings)
            mended = road if is_signed else with_ponds_mended(road, ponds, site, settings)
            warnings = field_checks(mended, settings, units, ponds if mended is road else None)
            road = mended
        name = self.options.get("name") or name
        package = RoadPackage(name, frame, site, settings, road, dict(self.inputs))
        package = replace(package, start_station=self.start_station)
        self.notify(*site_inputs.site_notices(road, settings, units))
        self.notify(*decision_notices(road, settings, units))
        self.notify(*sparse_ground_notices(self.dem, package))
        return replace(package, notices=tuple(self.notices), warnings=warnings)


def settings_of(
    options: Mapping[str, Any],
    map_unit: float = 1.0,
    stored: Mapping[str, Any] | None = None,
    notify: Callable[..., None] = lambda *notices: None,
) -> Settings:
    """Later ones win: a design's own, --standard, --settings, the tables, --set, --search."""
    chosen = (options.get("standard"), options.get("settings"), options.get("overrides") or ())
    settings = load_settings(*chosen, stored, options, map_unit, notify)
    flags = site_inputs.draw_settings(options)
    return combine(settings.model_dump(), flags) if flags else settings


def margin_of(settings: Settings) -> float:
    """Metres of terrain that a job needs on each side of its line."""
    sections = [settings.section, *(settings_in(one, settings).section for one in settings.reach)]
    slopes = max(section.max_slope_reach for section in sections)
    return settings.search.corridor + slopes + PLAN_VIEW_MARGIN


def _as_stored(design: Design, frame: Frame) -> Design:
    """With the rounding of map coordinates, so that design.json prices exactly as reported."""
    return replace(design, points=frame.to_local(frame.to_map(design.points)))
