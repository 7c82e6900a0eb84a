"""The default search: tabu walks from many lines, then the best takes over reaches of the others.

docs/search.md gives the reasons.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from forestroadcore.cost.model import Model
from forestroadcore.geometry.design import Design
from forestroadcore.settings.model import Settings
from forestroadcore.tabu.control import Control
from forestroadcore.tabu.crew import Crew
from forestroadcore.tabu.found import Found, cheapest, priced
from forestroadcore.tabu.fresh_lines import Grower
from forestroadcore.tabu.grafts import Grafter
from forestroadcore.tabu.tactics import base_tactics
from forestroadcore.tabu.walking import walk_from
from forestroadcore.tabu.walks import Stage, Walks

EFFORTS = {"quick": 0.25, "normal": 1.0, "thorough": 5.0}

ROUGH_PROFILE = Stage(
    4, (3, 0.3), (1, 1), plan_share=0.0, fine_share=0.3, refits=4
)
FINE_PROFILE = Stage(6, (0.3, 0.01), (1, 1), plan_share=0.0, fine_share=0.8)
GIVEN_LINE = Stage(20, (5, 0.3), (40, 5), plan_share=0.85, fine_share=0.05, refits=2)
FRESH_LINE = Stage(15, (1.5, 0.2), (15, 4), plan_share=0.85, fine_share=0.05, refits=2)
GRAFT = Stage(20, (1.2, 0.15), (15, 3), plan_share=0.85, fine_share=0.1, refits=1)
FINISH = Stage(30, (0.5, 0.01), (4, 0.5), plan_share=0.65, fine_share=0.6)

PAIRS_OF_LINES, GRAFT_ROUNDS, GRAFTS_PER_KILOMETRE = 3, 4, 2.5
NOISE = 0.15
_LATTICE_WORK = 20.0  # For the progress bar, as candidates per metre


def load_kernels(model: Model, settings: Settings, design: Design, grows_lines: bool) -> None:
    """Compile them, if this is the first run, before a time limit starts to count."""
    crew = Crew(Control(threads=1), 0)
    crew.stop[0] = True
    road, tactics = priced(model, design), base_tactics(model, settings)
    walk_from(road, model, tactics, crew.new_stream(), crew.stop)
    if grows_lines:
        narrow = model._replace(corridor=10.0)
        Grower(narrow, tactics, road.alignment, False, 0.0, 0.0, crew.new_draw(), crew.stop).grow()


def best_profile(walks: Walks, start: Found, effort: float) -> Found:
    """On the plan as it is."""
    more = math.sqrt(max(effort, 1.0))
    tries, rough, fine = 2 * round(more), ROUGH_PROFILE.times(more), FINE_PROFILE.times(more)
    walks.crew.begin("Profile on the given plan", tries * rough.per_metre + 2 * fine.per_metre)
    roads = cheapest([start, *walks.improve([start] * tries, rough)], 2)
    return cheapest([*roads, *walks.improve(roads, fine)])[0]


def best_road(
    walks: Walks, starts: Sequence[Found], effort: float, title: str = "Plan and profile"
) -> Found:
    """The first start guides the fresh lines. Effort buys more lines, grafts and longer walks."""
    more = math.sqrt(effort)
    pairs, rounds = max(round(PAIRS_OF_LINES * more), 1), max(round(GRAFT_ROUNDS * more), 1)
    given, fresh, graft, finish = (s.times(more) for s in (GIVEN_LINE, FRESH_LINE, GRAFT, FINISH))
    work = given.per_metre + pairs * (_LATTICE_WORK + fresh.per_metre)
    walks.crew.begin(title, 2 * (work + rounds * graft.per_metre + finish.per_metre))

    # A level bed on a hillside needs more fill than it cuts, so earth starts out wanted.
    per_cut = float(walks.model.costs.cut)
    lines = _fresh_lines(walks, starts[0], 2, -0.33 * per_cut, 0.0)
    surplus = sum(line.surplus / line.length for line in lines) / 2  # In m2
    earth_price = (-0.33 + min(max(0.05 * surplus, -0.15), 0.15)) * per_cut
    roads = walks.improve(lines, fresh)
    # Bold steps would only spoil a start that is already about as good as those.
    is_good = starts[0].cost < 1.1 * min((road.cost for road in roads), default=0.0)
    roads += walks.improve([starts[0], starts[-1]], fresh if is_good else given)
    roads += walks.improve(_fresh_lines(walks, starts[0], 2 * pairs - 2, earth_price, NOISE), fresh)

    best = cheapest([*starts, *roads])[0]
    grafter = Grafter(walks.model, roads, walks.tactics.grade_length, walks.crew.new_draw())
    for _ in range(rounds):
        if math.isfinite(best.cost) and not walks.crew.is_stopped:
            count = max(round(GRAFTS_PER_KILOMETRE * best.length / 2000), 1) * 2
            best = walks.challenge(best, grafter.challengers(best, count), graft)
    return cheapest([best, *walks.improve([best] * 2, finish)])[0]


def _fresh_lines(
    walks: Walks, guide: Found, count: int, earth_price: float, noise: float
) -> list[Found]:
    model, crew = walks.model, walks.crew
    growers = [
        Grower(
            model, walks.tactics, guide.alignment, n % 2 == 1, earth_price, noise,
            crew.new_draw(), crew.stop,
        )
        for n in range(0 if crew.is_stopped else count)
    ]  # fmt: skip
    designs = crew.run([grower.grow for grower in growers], count * _LATTICE_WORK)
    return [replace(priced(model, d), earth_price=earth_price) for d in designs if d]
