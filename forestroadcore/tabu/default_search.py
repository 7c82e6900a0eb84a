"""The default search: many short tabu walks, of which the best are crossed and walked further."""

import math
from collections.abc import Sequence
from functools import partial
from typing import cast

from forestroadcore.compiled import Row
from forestroadcore.cost.items import Measures
from forestroadcore.cost.model import Model
from forestroadcore.geometry.sight import required_vertical_curve
from forestroadcore.settings.model import Settings
from forestroadcore.tabu.crew import Crew
from forestroadcore.tabu.first_plan import steepest_grade
from forestroadcore.tabu.tactics import Tactics
from forestroadcore.tabu.walking import Found, walk_from

EFFORTS = {"quick": 0.2, "normal": 1.0, "thorough": 5.0}


def base_tactics(model: Model, settings: Settings) -> Tactics:
    """Tolerances and charges are in metres of road, so that they suit any rates and currency."""
    rules, template = model.rules, model.template
    costs = Measures(*cast(Row, model.costs).item())
    width = 2 * template.half_width
    metre = costs.length + width * (
        costs.running_area + 2 * costs.cleared_area + template.surfacing_depth * costs.surfacing
    )
    metre = max(float(metre + 2 * (costs.cut + costs.fill)), 1e-6)
    spacing, inset = settings.search.min_grade_length, 0.0
    # Where a plain break cannot turn a fall into a rise, every point needs room for a curve.
    turnover = max(2 * rules.min_grade + 0.005, 0.04)
    if rules.max_grade_break < turnover:
        curve = required_vertical_curve(rules, -turnover / 2, turnover / 2)
        spacing = max(spacing, 1.1 * curve + 0.2)
        inset = spacing / 2
    return Tactics(
        candidates=0,
        first_tolerance=metre,
        last_tolerance=metre,
        first_step=1.0,
        last_step=1.0,
        plan_share=0.85,
        reshape_share=0.2,
        fine_share=0.0,
        list_length=60,
        tenure=3,
        least_penalty=metre,
        point_charge=0.05 * metre,
        grade_length=settings.search.min_grade_length,
        seat_spacing=spacing,
        seat_inset=inset,
        steepest=steepest_grade(model),
    )


class Searcher:
    def __init__(self, model: Model, settings: Settings, crew: Crew) -> None:
        self.model, self.crew, self.effort = model, crew, EFFORTS[settings.search.effort]
        self.tactics = base_tactics(model, settings)

    def walks(
        self,
        starts: Sequence[Found],
        per_metre: float,
        tolerance: tuple[float, float],
        step: tuple[float, float],
        refits: int = 0,
        **changes: float,
    ) -> list[Found]:
        metre, tasks = self.tactics.least_penalty, []
        for start in starts:
            tactics = self.tactics._replace(
                candidates=math.ceil(per_metre * self.effort * max(start.length, 200)) + refits,
                first_tolerance=tolerance[0] * metre,
                last_tolerance=tolerance[1] * metre,
                first_step=step[0],
                last_step=step[1],
                **changes,  # type: ignore[arg-type]
            )
            chance = self.crew.new_stream()
            tasks.append(
                partial(walk_from, start, self.model, tactics, chance, self.crew.stop, refits)
            )
        found = self.crew.run(tasks, per_metre * len(starts))
        for road in found:
            self.crew.evaluations += road.evaluations
            if road.breach == 0 and not self.model.stray_cost:
                self.crew.record(road.cost, road.cost_by_grade_points)
        return sorted(found, key=lambda road: road.rank)

    def best_profile(self, start: Found) -> Found:
        found = self.walks([start] * 2, 4, (3, 0.3), (1.0, 1.0), 4, plan_share=0.0, fine_share=0.3)
        return self.walks(
            found[:1] * 2, 6, (0.3, 0.01), (1.0, 1.0), plan_share=0.0, fine_share=0.8
        )[0]

    def best_road(self, start: Found) -> Found:
        found = self.walks([start] * 4, 30, (10, 0.5), (40.0, 6.0), 4)
        return self.walks(found[:2], 15, (0.3, 0.01), (3.0, 0.5), plan_share=0.5, fine_share=0.7)[0]
