"""What a walk may change, and how boldly."""

from typing import NamedTuple

from forestroadcore.compiled import inner_kernel
from forestroadcore.cost.model import Model
from forestroadcore.geometry.sight import required_vertical_curve
from forestroadcore.routing.estimates.plane_section import plane_section
from forestroadcore.settings.model import Settings
from forestroadcore.tabu.starts.first_plan import steepest_grade

_USUAL_SPACING = 20.0  # Closer points are added singly, where they pay
_DEAREST_METRE = 5.0  # Times that of a plain road


class WalkParameters(NamedTuple):
    """Lengths are in metres, and costs in the job's currency."""

    least_penalty: float  # Per unit of breach
    curve_charge: float  # A curve must save this much to stay
    grade_length: float  # Least, between grade change points
    point_spacing: float  # Between the grade change points of a refitted profile
    curve_room: float  # That a point needs to turn a fall into a rise; 0 where a break will do
    steepest: float  # Of all grade limits
    screen: float  # A candidate that is estimated to be this much too dear is not priced
    fine_screen: float  # That of a fine move, which may save a pipe that no estimate sees
    early_screen: float  # And one that is this much too dear is not even fitted in full
    draw_share: float = 0.9  # Of the refits: those that keep high enough for the pipes at draws
    reshape_share: float = 0.15  # Of plan moves: those that add or remove intersection points
    list_length: int = 200  # After this many refusals in a row, the best of them is taken
    tenure: int = 3  # Moves for which a kind of move stays tabu at a place
    # How fast the price of earth follows the surplus. While it is slow, a move is not refused for
    # upsetting a balance that the rest of the road can restore for next to nothing.
    first_firmness: float = 0.2
    last_firmness: float = 100.0
    firming_from: float = 0.55  # The share of the walk that passes before it starts to rise
    earth_noise: float = 0.06  # In the price of earth, as a share of the rates for cut and fill
    breach_room: float = 0.015  # Of the cost: the most that a move may add in penalties
    # Set for each walk:
    candidates: int = 0  # To try in all
    first_candidate: int = 0  # A walk may be taken in two parts
    last_candidate: int = 0
    refits: int = 0  # The first candidates, which refit the whole profile
    rough_share: float = 0.0  # Of the candidates: the first ones, priced on sections far apart
    roughness: float = 1.0
    # The temperature of Metropolis's rule: a candidate this much dearer is typically still taken.
    # It and the steps shrink from first to last.
    first_tolerance: float = 1.0
    last_tolerance: float = 1.0
    first_most_penalty: float = 1.0  # Under a high one, a walk mends a breach at any cost
    last_most_penalty: float = 1.0
    breach_price: float = 1.0  # Per unit, in choosing the best road
    first_step: float = 1.0  # The largest move of the plan
    last_step: float = 1.0
    plan_share: float = 0.0  # Of the moves; 0 holds the plan
    fine_share: float = 0.0  # Of the moves: those that adjust heights, and do not refit them
    point_charge: float = 0.0  # A grade change point must save this much to stay
    frozen_before: float = 0.0  # The length at each end that must not change
    frozen_after: float = 0.0
    least_change: float = 0.0  # A grade change point that changes less is dropped
    grade_step: float = 0.0  # With one, grades change only by whole steps


@inner_kernel
def is_unfrozen(parameters: WalkParameters, before: float, after: float) -> bool:
    """Whether a change may be made that leaves so many metres as they were at each end."""
    return before >= parameters.frozen_before - 0.002 and after >= parameters.frozen_after - 0.002


def base_parameters(model: Model, settings: Settings, least_metre: float = 0.0) -> WalkParameters:
    """Tolerances and charges are in metres of road, so that they suit any rates and currency."""
    rules, section = model.rules, plane_section(model)
    plain = section.per_metre + 2 * (section.per_cut + section.per_fill)
    metre = min(max(plain, least_metre), _DEAREST_METRE * plain)
    spacing, curve_room = max(settings.search.min_grade_length, _USUAL_SPACING), 0.0
    # Where a plain break cannot turn a fall into a rise, every point needs room for a curve.
    turnover = max(2 * rules.min_grade + 0.005, 0.04)
    if rules.max_grade_break < turnover:
        curve_room = 1.1 * required_vertical_curve(rules, -turnover / 2, turnover / 2) + 0.2
        spacing = max(spacing, min(rules.min_vertical_curve + 0.2, curve_room))
    return WalkParameters(
        least_penalty=metre,
        curve_charge=0.8 * plain,
        grade_length=settings.search.min_grade_length,
        point_spacing=spacing,
        curve_room=curve_room,
        steepest=steepest_grade(model),
        screen=1.2 * metre,
        fine_screen=8.0 * metre,
        early_screen=3.5 * metre,
    )
