"""What a walk may change, and how boldly."""

from typing import NamedTuple


class Tactics(NamedTuple):
    candidates: int  # To try in all
    # A candidate this much dearer than the current road is typically still taken. The tolerance
    # and the steps shrink from first to last.
    first_tolerance: float
    last_tolerance: float
    first_step: float  # The largest move of the plan, in metres
    last_step: float
    plan_share: float  # Of the moves; 0 holds the plan
    reshape_share: float  # Of plan moves: those that add or remove intersection points
    fine_share: float  # Of the moves: those that adjust heights, and do not refit them
    list_length: int  # After this many refusals in a row, the best of them is taken
    tenure: int
    least_penalty: float  # Per unit of breach
    point_charge: float  # A point of the plan or profile must save this much to stay
    grade_length: float  # Least, between grade change points
    seat_spacing: float  # Between the grade change points of a refitted profile
    seat_inset: float  # From a horizontal curve to the nearest of them
    steepest: float  # Of all grade limits
    screen: float = 4.0  # Not priced: a candidate estimated this many tolerances too dear
    frozen_before: float = 0.0  # Metres at each end that must not change
    frozen_after: float = 0.0
    focus_from: float = 0.0  # The share of the road on which moves start
    focus_to: float = 1.0
