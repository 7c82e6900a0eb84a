"""One pricing of a design, with every section, crossing and rule check that it made."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from forestroadcore.compiled import kernel
from forestroadcore.cost.evaluator import price
from forestroadcore.cost.model import Capacity, Given, Model, RoadTables, Totals, Workspace
from forestroadcore.drainage.crossings import Crossing
from forestroadcore.earthwork.stretches import Stretch
from forestroadcore.earthwork.walls import place_walls
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.plan import plan_index
from forestroadcore.geometry.profile import grade_index
from forestroadcore.section.cross_section import CrossSection, HalfSection
from forestroadcore.section.laid_road import LaidRoad
from forestroadcore.section.measured_sections import Sections
from forestroadcore.section.reach_sections import list_templates
from forestroadcore.section.roadbed import place_section, shape_roadbed
from forestroadcore.section.sight_clearing import SightLine
from forestroadcore.section.template import Template
from forestroadcore.section.turnouts import Turnout
from forestroadcore.tables import Floats, Table, rows


@dataclass(frozen=True, eq=False)
class MeasuredRoad:
    model: Model
    tables: RoadTables
    work: Workspace

    @classmethod
    def of(cls, design: Design, model: Model, given: Given) -> "MeasuredRoad":
        capacity = Capacity(
            len(design.points), len(design.grade_stations), Alignment.of(design).length
        )
        tables, work = (
            capacity.road(model).load(design),
            capacity.workspace(model, keep_records=True),
        )
        tables = tables._replace(turnouts=rows(Turnout, len(tables.turnouts) + len(given.turnouts)))
        room = rows(Crossing, len(work.crossings) + len(given.crossings))
        work = work._replace(given=given, crossings=room)
        if not price(model, tables, capacity.road(model), work, math.inf):
            raise ArithmeticError("the design could not be measured")
        return cls(model, tables, work)

    @property
    def totals(self) -> Totals:
        return self.tables.totals[0]

    @property
    def laid(self) -> LaidRoad:
        model, tables = self.model, self.tables
        return LaidRoad(
            model.site.ground,
            model.template,
            model.rules,
            tables.plan,
            tables.profile,
            tables.decisions,
            tables.works[: self.totals.works],
        )

    @property
    def stretches(self) -> Table[Stretch]:
        return self.tables.stretches[: self.totals.stretches]

    @property
    def turnouts(self) -> Table[Turnout]:
        return self.tables.turnouts[: self.totals.turnouts]

    @property
    def crossings(self) -> Table[Crossing]:
        return self.work.crossings[: self.totals.crossings]

    @cached_property
    def sections(self) -> Sections:
        """Those that the volumes come from."""
        count = self.totals.sections
        found, sides = self.work.sections[:count], self.work.sides[:count]
        return Sections(found, sides, self._templates_at(found.station), self.model.site.ground)

    def sections_at(self, stations: ArrayLike) -> Sections:
        at = np.clip(np.array(stations, float, ndmin=1), 0.0, self.totals.length)
        found, sides = rows(CrossSection, len(at)), rows(HalfSection, len(at), 2)
        found.station, templates = at, self._templates_at(at)
        _shape_sections(self.laid, self.turnouts, self.work.sight_lines, templates, found, sides)
        for n in range(len(at) if len(self.work.given.walls) else 0):
            place_walls(self.work.given.walls, at[n], sides[n])
        return Sections(found, sides, templates, self.model.site.ground).cut(self.model.layers)

    def volumes_of(self, area: Floats, moment: Floats) -> Floats:
        """From each section to the next, of any areas by section and side."""
        ends = self.sections.ends_of_steps(self.stretches, area, moment)
        return np.asarray(ends.sum(axis=(0, 2)) * np.diff(self.sections.station) / 2)

    def volumes_by_step(self) -> tuple[Floats, Floats]:
        """Cut and fill from each section to the next; the evaluator keeps only each stretch's."""
        sides = self.sections.sides
        cut = self.volumes_of(sides.cut_area, sides.cut_moment)
        fill = self.volumes_of(sides.fill_area, sides.fill_moment)
        outlets = self.by_step(self.crossings.ditch_cut + self.crossings.basin_cut)
        return cut + outlets, fill + self.by_step(self.crossings.hollow_fill)

    def by_step(self, amounts: Floats) -> Floats:
        """One for each crossing, summed from each section to the next."""
        stations = self.sections.station
        steps = np.searchsorted(stations[1:-1], self.crossings.station)
        return np.bincount(steps, amounts, len(stations) - 1).astype(float)

    def _templates_at(self, stations: Floats) -> Table[Template]:
        found, model = rows(Template, len(stations)), self.model
        in_reaches, decisions = model.decisions.templates, self.tables.decisions
        list_templates(model.template, in_reaches, decisions, np.array(stations), found)
        return found


@kernel
def _shape_sections(
    road: LaidRoad,
    turnouts: Table[Turnout],
    sight_lines: Table[Table[SightLine]],
    templates: Table[Template],
    sections: Table[CrossSection],
    sides: Table[Table[HalfSection]],
) -> None:
    """Place sections whose stations are set, and give them their edges, falls and sight offsets."""
    ground, _, _, plan, profile, _, works = road
    i = k = 0
    for n in range(len(sections)):
        section, station = sections[n], sections[n].station
        i, k = plan_index(plan, station, i), grade_index(profile, station, k)
        place_section(plan, i, profile, k, station, section)
        shape_roadbed(
            ground, templates[n], plan, 0, len(plan) - 1, turnouts, works, sight_lines, section,
            sides[n],
        )  # fmt: skip
