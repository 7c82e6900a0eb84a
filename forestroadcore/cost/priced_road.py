"""A design with everything measured, checked and priced: what the report and the files show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from forestroadcore.cost.given_structures import at_todays_rate, given_rows
from forestroadcore.cost.items import CostItem, cost_items, measures_in
from forestroadcore.cost.junction import check_trunk_kept
from forestroadcore.cost.junction_pipe import junction_pipes
from forestroadcore.cost.measured_road import MeasuredRoad
from forestroadcore.cost.model import report_model
from forestroadcore.cost.old_road_items import on_old_road
from forestroadcore.cost.pay_items import as_contracted
from forestroadcore.cost.reach_items import with_reach_rates
from forestroadcore.cost.site.figures import SiteFigures
from forestroadcore.cost.site.items import with_large_culverts, with_site_items
from forestroadcore.cost.site.measuring import forbidden_checks, measure_site
from forestroadcore.cost.structure_rows import crossing_of, turnout_of
from forestroadcore.cost.structure_rules import Need, structure_needs
from forestroadcore.cost.structures import Structure
from forestroadcore.cost.wall_runs import in_runs, walls_of
from forestroadcore.drainage.pipes import HollowFill, OutletDitch, Pipe
from forestroadcore.earthwork.allocation.haul_plan import Allocation
from forestroadcore.earthwork.quantities import Measures
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.checks import Check, read_log, with_whole_grades
from forestroadcore.geometry.decisions import Decided
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.junction import junction_shape
from forestroadcore.geometry.profile import profile_table
from forestroadcore.geometry.profile_rules import size_vertical_curves
from forestroadcore.section.measured_sections import Sections
from forestroadcore.section.template import Template
from forestroadcore.section.trunk import Trunk, own_shares
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats, Table
from forestroadcore.terrain.flow import Flow
from forestroadcore.terrain.layer_tables import Layers
from forestroadcore.terrain.site import Site
from forestroadcore.terrain.site_layers import SiteLayers


@dataclass(frozen=True, eq=False)
class PricedRoad:
    design: Design
    alignment: Alignment  # Its plan table also holds each curve's sight distance, widening, taper
    cut_between: Floats  # Volume from each section to the next
    fill_between: Floats
    structures: list[Structure]
    allocation: Allocation
    measures: Measures
    items: list[CostItem]
    checks: list[Check]  # Each rule that applies, at its worst place
    violations: list[Check]
    site: SiteFigures
    trunk: Trunk | None  # The road that it leaves
    waived: Sequence[Need]  # What the engineer has let fall short
    _measured: MeasuredRoad

    @property
    def sections(self) -> Sections:
        """Those that the volumes come from."""
        return self._measured.sections

    @property
    def decided(self) -> Table[Decided]:
        """The engineer's decisions, with their stations."""
        return self._measured.tables.decisions

    @property
    def stream_crossings(self) -> list[Structure]:
        """At mapped streams."""
        return [structure for structure in self.structures if structure.stream]

    @property
    def is_feasible(self) -> bool:
        return not self.violations

    @property
    def length(self) -> float:
        return self.measures.length

    @property
    def cut(self) -> float:
        return self.measures.cut

    @property
    def fill(self) -> float:
        return self.measures.fill

    @property
    def topsoil(self) -> float:
        return self.measures.topsoil

    @property
    def outlet_ditches(self) -> list[OutletDitch]:
        return [s.pipe.ditch for s in self.structures if s.pipe and s.pipe.ditch]

    @property
    def pipes(self) -> list[Pipe]:
        """Those that are laid."""
        return [structure.pipe for structure in self.structures if structure.pipe]

    @property
    def hollow_fills(self) -> list[HollowFill]:
        return [structure.hollow for structure in self.structures if structure.hollow]

    @property
    def culvert_count(self) -> int:
        """With the structures that are designed apart."""
        return sum(one.carries_water and not one.is_span for one in self.structures)

    @property
    def walls(self) -> list[Structure]:
        return [structure for structure in self.structures if structure.wall]

    @property
    def bridges(self) -> list[Structure]:
        return [structure for structure in self.structures if structure.kind == "bridge"]

    @property
    def flow(self) -> Flow:
        """With its channels marked, where floods are designed."""
        return self._measured.model.drainage.flow

    @property
    def borrow(self) -> float:
        return self.measures.borrow

    @property
    def waste(self) -> float:
        return self.measures.waste

    @property
    def construction_cost(self) -> float:
        return sum(item.amount for item in self.items if item.group == "construction")

    @property
    def maintenance_cost(self) -> float:
        return sum(item.amount for item in self.items if item.group == "maintenance")

    @property
    def transport_cost(self) -> float:
        return sum(item.amount for item in self.items if item.group == "transport")

    @property
    def impact_cost(self) -> float:
        return sum(item.amount for item in self.items if item.group == "impact")

    @property
    def total_cost(self) -> float:
        return (
            self.construction_cost + self.maintenance_cost + self.transport_cost + self.impact_cost
        )

    @property
    def template(self) -> Template:
        """The road's usual section. Its sections each have their own."""
        return self._measured.model.template

    @property
    def layers(self) -> Layers:
        return self._measured.model.layers

    def volumes_of(self, area: Floats, moment: Floats) -> Floats:
        """From each section to the next, of any areas by section and side."""
        return self._measured.volumes_of(area, moment)

    def volumes_up_to(self, stations: ArrayLike) -> tuple[Floats, Floats]:
        """Cut and fill from the start to each station."""
        at, measured_at = np.asarray(stations, float), self.sections.station
        cut, fill = np.cumsum([[0, *self.cut_between], [0, *self.fill_between]], axis=1)
        return np.interp(at, measured_at, cut), np.interp(at, measured_at, fill)

    def shortest_vertical_curves(self, design: Design) -> Floats:
        """That this road's rules allow at each grade point of a design like it."""
        profile = profile_table(design.grade_stations, design.grade_heights, design.vertical_curves)
        model = self._measured.model
        size_vertical_curves(profile, model.rules, model.decisions.rules_on(design))
        return np.array(profile.curve_length)

    def sections_at(self, stations: ArrayLike) -> Sections:
        """Sections at any stations, such as the stakes."""
        return self._measured.sections_at(stations)


def price_road(
    design: Design, site: Site, settings: Settings, signed: Sequence[Structure] | None = None
) -> PricedRoad:
    """The engineer's decisions name stations of this design. It keeps any `signed` structures."""
    road, trunk, structures = _measured(design, site, settings, signed)
    road = in_runs(road, settings)
    structures = [*(one for one in structures if not one.wall), *walls_of(road, settings)]
    alignment, shapes = (
        Alignment(road.tables.plan, road.tables.profile),
        site.layers or SiteLayers(),
    )
    if signed is None:
        chosen = road.crossings[~road.crossings.is_given]
        structures += [crossing_of(row, road, shapes.streams, settings) for row in chosen]
        structures += [turnout_of(row, settings) for row in road.turnouts]
    structures.sort(key=lambda structure: structure.station)

    figures, plan = measure_site(shapes, settings, road, structures)
    waste = sum(use.volume for use in figures.pits if not use.kind.startswith("borrow"))
    moved = plan.allocation
    measures = replace(measures_in(road.totals), haul=moved.haul, borrow=moved.borrow, waste=waste)
    bought = structures
    if shapes.old_road:
        measures, bought = on_old_road(shapes.old_road, measures, structures, road.sections)
    items = with_site_items(cost_items(measures, settings), figures, plan.loose_haul, settings)
    items = with_reach_rates(
        with_large_culverts(items, bought, settings), settings, road.work.by_reach
    )
    items = as_contracted(items, settings)

    template, decisions = road.model.template, road.tables.decisions
    needs = list(structure_needs(structures, decisions, measures.length, template, settings))
    waived = [n for n in needs if n.decision is not None and settings.structure[n.decision].waive]
    later = [need.check for need in needs if need not in waived] + forbidden_checks(shapes, figures)
    if trunk:
        later.append(check_trunk_kept(trunk, junction_shape(settings), road.sections))
    return PricedRoad(
        design,
        alignment,
        *road.volumes_by_step(),
        structures,
        moved,
        measures,
        items,
        *_checks(road, later),
        figures,
        trunk,
        [need for need in waived if not need.check.passed],
        replace(road, work=road.work._replace(log=road.work.log[:0].copy())),
    )


def _measured(
    design: Design, site: Site, settings: Settings, signed: Sequence[Structure] | None
) -> tuple[MeasuredRoad, Trunk | None, list[Structure]]:
    """With the road that it leaves, and the structures that the evaluator was given."""
    model, is_signed = report_model(site, settings, given=design), signed is not None
    given = [at_todays_rate(structure, settings) for structure in signed or ()]
    line = Alignment.of(design)
    road = MeasuredRoad.of(design, model, given_rows(given, line, settings, are_all=is_signed))
    if not settings.junction.trunk:
        return road, None, given
    # Its sections tell what earth it shares with its trunk, and where their junction needs a pipe.
    start = np.append(design.points[0], road.sections.rows[0].height)
    trunk = Trunk.at(start, road.tables.plan[0].heading, settings, model.template, site.ground)
    trunk = replace(trunk, layers=model.layers)
    if not is_signed:
        given = junction_pipes(trunk, junction_shape(settings), road, settings)
    model = model._replace(own_shares=own_shares(trunk, road.sections))
    return (
        MeasuredRoad.of(design, model, given_rows(given, line, settings, are_all=is_signed)),
        trunk,
        given,
    )


def _checks(road: MeasuredRoad, later: list[Check]) -> tuple[list[Check], list[Check]]:
    """Each rule at its worst place, and each violation: the evaluator's, and those made `later`."""
    worst, broken = read_log(road.work.log, join_within=8.5 * road.model.template.section_spacing)
    broken = with_whole_grades(broken, road.tables.profile["station"].tolist())
    later = sorted(later, key=lambda c: c.value - c.limit if c.is_maximum else c.limit - c.value)
    worst += {check.rule: check for check in later}.values()
    broken += [check for check in later if not check.passed]
    return worst, sorted(broken, key=lambda check: check.station)
