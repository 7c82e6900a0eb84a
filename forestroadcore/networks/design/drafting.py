"""The search among layouts whose roads are drafts: try some moves, keep what gains, go on."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from operator import attrgetter

from forestroadcore.networks.design.building import Layout
from forestroadcore.networks.design.moves import LayoutMove, moves_on, moves_to_other_trees
from forestroadcore.networks.design.trials import TrialRunner
from forestroadcore.networks.harvest import Harvest
from forestroadcore.networks.layouts.plans import PlannedRoad
from forestroadcore.tabu.schedule import EFFORTS

_STAGE = "Drafting the layout"
_LANDINGS_A_MOVE, _FEWEST_MOVES = 2, 4  # That are tried side by side, on any number of workers
_DRAFTS_A_ROAD = 1.5  # Of a move, with those of the roads beyond
_CHANGED = 1.1  # Times the cost of a road
_HOPELESS = 1.05  # Times what a move's own roads cost before it
_BY_RANK = attrgetter("rank")


def drafted_layouts(
    harvest: Harvest, plans: Sequence[Sequence[PlannedRoad]], runner: TrialRunner
) -> list[Layout]:
    """The best found, then the other finished ones by cost. They depend on no seed."""
    settings = harvest.settings
    effort = EFFORTS[settings.search.effort]
    budget = len(plans[0]) * settings.network.drafts * min(effort, math.sqrt(effort))
    spent, others = 0, moves_to_other_trees(plans)
    tried: Counter[tuple] = Counter()
    seen: set[tuple] = set()
    finished: list[Layout] = []
    # Guides from the estimates can cramp a road, so the same tree is also drafted without them.
    starts = plans[0], [road.free() for road in plans[0]]
    guided, free = (Layout(harvest, plan, is_draft=True).begun() for plan in starts)
    while guided.waiting or free.waiting:
        spent += _draft_next([guided, free], runner, spent / budget)
    best = min(guided, free, key=_BY_RANK)
    while moves := list(_next_moves(best, others, tried, seen, budget - spent)):
        origin, layouts = best, [best.changed(move.roads) for move in moves]
        going = list(zip(moves, layouts, strict=True))
        while going := [(m, one) for m, one in going if one.waiting and _may_gain(origin, m, one)]:
            spent += _draft_next([one for _, one in going], runner, spent / budget)
        done = sorted((one for one in layouts if not one.waiting), key=_BY_RANK)
        for layout in done:
            best = best.with_gains_of(layout, origin)
        finished = sorted([*finished, *done, origin], key=_BY_RANK)
        del finished[2 * settings.network.layouts :]
    return [best, *{one.rank: one for one in finished if one.rank > best.rank}.values()]


def _next_moves(
    layout: Layout, others: list[LayoutMove], tried: Counter[tuple], seen: set[tuple], drafts: float
) -> Iterator[LayoutMove]:
    """On different roads: those tried least, on the dearest first. It notes them as tried."""
    costs = {pad: branch.cost for pad, branch in layout.branches.items()}
    moves = sorted(moves_on(layout), key=lambda m: -sum(costs.get(n, math.inf) for n in m.pads))
    taken: set[int] = set()
    left = max(len(layout.planned) // _LANDINGS_A_MOVE, _FEWEST_MOVES)
    for move in sorted([*others, *moves], key=lambda move: (tried[move.name], move.kind)):
        # Slight gains come of any new draft, and are no reason to try a move again.
        state = move.name, *(round(math.log(costs.get(n, 1.0), _CHANGED)) for n in move.pads)
        needed = _DRAFTS_A_ROAD * len(move.pads)
        if left and needed <= drafts and state not in seen and move.pads[0] not in taken:
            seen.add(state)
            tried[move.name] += 1
            taken, left, drafts = taken | {move.pads[0]}, left - 1, drafts - needed
            yield move


def _may_gain(origin: Layout, move: LayoutMove, layout: Layout) -> bool:
    """What lies beyond a move's own roads is drafted only if those have turned out well."""
    if any(attempt.planned.landing in move.pads for attempt in layout.waiting):
        return True
    cost_of = origin.harvest.cost_of
    before, after = (
        sum(cost_of(one.branches[n]) if n in one.branches else math.inf for n in move.pads)
        for one in (origin, layout)
    )
    return after <= _HOPELESS * before


def _draft_next(layouts: Sequence[Layout], runner: TrialRunner, done: float) -> int:
    """One round of all the layouts. Returns the number of drafts, with lines onward."""
    attempts = [(layout, attempt) for layout in layouts for attempt in layout.next_attempts()]
    trials = runner.run([layout.brief_for(a) for layout, a in attempts], _STAGE, min(done, 1.0))
    for (layout, attempt), trial in zip(attempts, trials, strict=True):
        pad = attempt.planned.landing
        if pad in layout.branches:  # It was set aside, and has come back
            continue
        if candidates := layout.candidates(pad, [trial]):
            layout.take(pad, candidates[0])
        else:
            layout.try_again(attempt, [trial])
    return sum(trial.brief.planned.drafts for trial in trials)
