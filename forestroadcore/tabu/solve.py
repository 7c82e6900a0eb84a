"""The one way in to the searches."""

import numpy as np

from forestroadcore.cost.model import Model, report_model, search_model
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.drawn_line import DrawnLine
from forestroadcore.settings.model import Settings
from forestroadcore.tabu.control import Control
from forestroadcore.tabu.corridor import distance_grid
from forestroadcore.tabu.crew import Crew
from forestroadcore.tabu.default_search import Searcher
from forestroadcore.tabu.first_plan import (
    chosen_radii,
    cleaned,
    crowding,
    first_design,
    intersection_points,
)
from forestroadcore.tabu.paper import paper_search
from forestroadcore.tabu.result import SearchResult
from forestroadcore.tabu.walking import priced
from forestroadcore.terrain.site import Site


def solve(
    start: Design | DrawnLine,
    site: Site,
    settings: Settings,
    *,
    hold_plan: bool = False,
    seed: int = 0,
    control: Control | None = None,
) -> SearchResult:
    """The cheapest design found that keeps the rules, or else the one that is nearest to it."""
    crew, model = Crew(control or Control(), seed), search_model(site, settings)
    if isinstance(start, Design):
        alignment = Alignment.of(start)
        line, first = np.column_stack(alignment.locate(alignment.stations(5.0))[:2]), start
    else:
        drawn = cleaned(start)
        line, radii = drawn.points, chosen_radii(drawn, model, whole_metres=True)
        first = first_design(line, model, radii)
        if crowding(line, radii, model).any():
            first = first_design(intersection_points(line, model, 6.0), model)
    if settings.search.method == "paper":
        return paper_search(first, line, site, settings, hold_plan=hold_plan, control=crew.control)
    crew.begin("Profile on the given plan", 20)
    fixed = best = Searcher(model, settings, crew).best_profile(priced(model, first))
    if not hold_plan:
        crew.begin("Plan and profile", 150)
        near = _near(model, line, settings.search.corridor)
        best = Searcher(near, settings, crew).best_road(priced(near, fixed.design))
    fine = report_model(site, settings)
    best = Searcher(fine, settings, crew).walks(
        [priced(fine, best.design)], 2, (0.05, 0.01), (0.5, 0.5), plan_share=0.0, fine_share=1.0
    )[0]
    return SearchResult(
        best.design,
        best.design if hold_plan else fixed.design,
        line,
        crew.history,
        dict(sorted(crew.cost_by_grade_points.items())),
        crew.evaluations,
        crew.seconds,
        priced(model, best.design).cost,
        crew.is_stopped,
    )


def _near(model: Model, line: np.ndarray, distance: float) -> Model:
    grid, limit = distance_grid(line, distance)
    return model._replace(off_line=grid, corridor=limit)
