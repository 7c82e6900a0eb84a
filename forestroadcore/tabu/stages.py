"""From a first design to finished roads: the given plan's profile, the rounds, and setting out."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from forestroadcore.cost.model import Model, report_model, search_model
from forestroadcore.earthwork.quantities import Quantities
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.stationing import centreline
from forestroadcore.routing.searching.runner import SearchRunner
from forestroadcore.routing.searching.solution import Solution, cheapest, priced
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats, changed, plain
from forestroadcore.tabu import schedule
from forestroadcore.tabu.corridor import farthest_from, within
from forestroadcore.tabu.default_search import (
    at_each_effort,
    first_earth_price,
    profile_rounds,
    road_rounds,
)
from forestroadcore.tabu.finishing import finished, settled
from forestroadcore.tabu.result import SearchResult
from forestroadcore.tabu.starts.first_plan import thinned_design
from forestroadcore.tabu.walk.parallel import ParallelWalks
from forestroadcore.tabu.walk.parts import parts_around
from forestroadcore.terrain.site import Site

_CAUTION = 0.4  # At the report's sections, so that no rounding in a file tips a turn or a crest
_BETWEEN = 0.15  # Metres: of the corridor's margin, the part for what lies between sections
_NOT_ROUND = "No road with round grades kept the rules, so the grades are as found."


class SearchTerms(NamedTuple):
    """What the caller asks of a search."""

    settings: Settings
    runner: SearchRunner
    effort: float
    hold_plan: bool
    keeps_profile: bool  # A valid start is taken as it is, with no better profile sought for it
    rivals: Sequence[Design] = ()  # Lines between the same ends, each with a corridor of its own
    length: float = math.inf  # Of the road, once that is known

    def walks_on(self, model: Model, *, is_searching: bool = True) -> ParallelWalks:
        """Only the search's own model puts roads on record."""
        share = math.sqrt(min(self.effort / schedule.ROUND, 1.0))
        if self.effort >= schedule.ROUND / 2:
            share *= min(max(schedule.WORKED_LENGTH / self.length, 1.0), schedule.MOST_EXTRA)
        return ParallelWalks(model, self.settings, self.runner, share, on_record=is_searching)


def models_for(site: Site, settings: Settings, given: Design) -> tuple[Model, Model]:
    """The search's model, and one that measures as the report does."""
    model = search_model(site, settings, given)
    if model.layers.terms.has_old_road:
        costs = plain(model.costs, Quantities)
        extra = schedule.DISTURBANCE * settings.rates.excavation
        dearer = changed(model.costs, cut=costs.cut + extra, fill=costs.fill + extra)
        model = model._replace(costs=dearer)
    return model, report_model(site, settings, _CAUTION, given)


def search_road(
    first: Design, line: Floats, models: tuple[Model, Model], terms: SearchTerms
) -> SearchResult:
    """From a first design, within the corridor of a line."""
    (model, fine), lines = models, [line, *map(centreline, terms.rivals)]
    start, fixed, corridor = (
        priced(model, first),
        priced(fine, first),
        terms.settings.search.corridor,
    )
    terms = terms._replace(length=start.length)
    if start.breach:
        terms = terms._replace(settings=_with_room_for_a_point(terms.settings, start.length))
    if terms.hold_plan:
        walks, title = terms.walks_on(model), "Profile on the given plan"
        rounds = profile_rounds(walks, start)
    else:
        if model.layers.terms.has_old_road:
            start = terms.walks_on(model).reworked(start, schedule.SETTLING, schedule.MOST_REPEATS)
        elif start.breach or not terms.keeps_profile:
            start, fixed = _baseline(start, fixed, models, terms)
        near = within(model, lines, corridor)
        walks, title = terms.walks_on(near), "Plan and profile"
        designs = [start.design, *terms.rivals]
        if start.breach and len(model.site.held_points):  # The thinned line passes those
            designs.append(thinned_design(line, model))
        starts = [priced(near, one, first_earth_price(near)) for one in designs]
        rounds = road_rounds(walks, starts, is_rough=not terms.keeps_profile)
        if model.layers.terms.has_old_road and not starts[0].breach:
            rounds = chain(starts[:1], rounds)  # Its settling was the first round
        fine = fine._replace(off_line=near.off_line, corridor=near.corridor + _BETWEEN)
    results, road = list[SearchResult](), fixed
    for best in at_each_effort(walks, rounds, terms.effort, title):
        outcome = _Outcome(walks.model, fine, lines, fixed, terms, len(results))
        road, found = outcome.result(best, road)
        results.append(found)
    results = [found.after(terms.runner) for found in results]
    chosen = min(results, key=lambda found: (found.breach, found.cost))
    return replace(chosen, at_each_effort=tuple(results))


class _Outcome(NamedTuple):
    """Finishes the best road of one effort."""

    model: Model
    fine: Model
    lines: Sequence[Floats]
    fixed_plan: Solution
    terms: SearchTerms
    number: int  # Of the effort
    is_on_record: bool = True

    def result(self, best: Solution, earlier: Solution) -> tuple[Solution, SearchResult]:
        terms, corridor = self.terms, self.terms.settings.search.corridor
        closely = terms.walks_on(self.fine, is_searching=False)
        polishes = schedule.POLISHES * (1 + self.number)
        road, is_round = finished(closely, best, earlier, polishes, terms.hold_plan)
        if self.is_on_record and not road.breach:
            terms.runner.record(road.cost, len(road.design.grade_stations) - 2)
        notices = [_NOT_ROUND] * (not (is_round or road.breach))
        if not terms.hold_plan and (farthest := farthest_from(self.lines, road.design)) > corridor:
            notices.append(
                f"No road that keeps the rules was found within search.corridor ({corridor:g} m). "
                f"This one lies up to {farthest:.1f} m from the line."
            )
        return road, SearchResult.of(
            terms.runner,
            design=road.design,
            fixed_plan=(road if terms.hold_plan else self.fixed_plan).design,
            first_line=self.lines[0],
            search_cost=priced(self.fine._replace(template=self.model.template), road.design).cost,
            cost=road.cost,
            breach=road.breach,
            notices=tuple(notices),
            redone_at=partial(self._redone_at, road),
        )

    def _redone_at(self, road: Solution, stations: Sequence[float]) -> SearchResult:
        """Its random numbers do not depend on what higher efforts have drawn since."""
        terms = self.terms._replace(runner=self.terms.runner.branch(self.number))
        walks = terms.walks_on(self.model, is_searching=False)
        road = priced(self.model, road.design, road.earth_price)
        parts = parts_around(self.model, road, np.sort(stations), schedule.REDONE_REACH)
        road = walks.replaced(road, parts, schedule.REWORK.on_plan(terms.hold_plan))
        return self._replace(terms=terms, number=0, is_on_record=False).result(
            road, self.fixed_plan
        )[1]


def _baseline(
    start: Solution, given: Solution, models: tuple[Model, Model], terms: SearchTerms
) -> tuple[Solution, Solution]:
    """The given plan with a good profile, at the search's sections and at the report's."""
    terms.runner.begin("Profile on the given plan", 0.3)
    walks = terms.walks_on(models[0])
    share = schedule.RIVALLED_BASELINE if terms.rivals else schedule.BASELINE
    for stage in (schedule.ROUGH_PROFILE, schedule.FINE_PROFILE):
        start = walks.ranked([start, *walks.improve([start], stage.times(share))])[0]
    closely = settled(terms.walks_on(models[1], is_searching=False), start)
    return start, cheapest([closely, given])[0]


def _with_room_for_a_point(settings: Settings, length: float) -> Settings:
    """A short road may need a change of grade to keep the rules, as a level one does to drain."""
    if length >= 2.5 * settings.search.min_grade_length:
        return settings
    search = settings.search.model_copy(update={"min_grade_length": 0.3 * length})
    return settings.model_copy(update={"search": search})
