"""Every figure of the default search's schedule. docs/search.md gives the reasons.

Costs are in metres of plain road, so that they suit any rates and currency.
"""

from typing import NamedTuple


class Stage(NamedTuple):
    """One walk's length and boldness. Each pair runs from its first candidate to its last."""

    per_metre: float  # Candidates
    tolerance: tuple[float, float]  # A candidate this much dearer is typically still taken
    step: tuple[float, float]  # The largest move of the plan, in metres
    plan_share: float = 0.8  # Of the moves; 0 holds the plan
    fine_share: float = 0.5  # Of the moves: those that adjust heights, and do not refit them
    rough_share: float = 0.0  # Of the candidates: the first ones, priced on sections far apart
    roughness: float = 2.0  # How many times as far
    refits: int = 0  # Of the whole profile, to begin with
    least_penalty: float = 1.0  # For a unit of breach. It rises while the road breaks a rule,
    most_penalty: tuple[float, float] = (25.0, 400.0)  # up to this
    is_firm: bool = False  # Those are for the whole of a start's breach, if that is under a unit
    breach_price: float = 40.0  # What mending that unit is taken to cost, when roads are ranked
    point_charge: float = 0.02  # A grade change point must save this much to stay
    part_length: float = 900.0  # Metres. A road half as long again is walked in parts
    is_tidy: bool = True  # It leaves no grade change point that changes next to nothing
    keeps_grades_round: bool = False

    def times(self, factor: float) -> "Stage":
        return self._replace(per_metre=self.per_metre * factor)

    def on_plan(self, is_held: bool) -> "Stage":
        return self._replace(plan_share=0.0) if is_held else self


class Repair(NamedTuple):
    """One attempt at each place where a rule is broken."""

    reach: float  # Metres each way in which the road may change
    stage: Stage

    def on_plan(self, is_held: bool) -> "Repair":
        return self._replace(stage=self.stage.on_plan(is_held))


PLAIN_SHARE = 0.65  # Of what a metre of the road in hand costs: the least that a metre counts for
ANY_PRICE = 1e5  # Of a breach
ROUGHEST = 10.0  # Metres between sections

# A round
EFFORTS = {"quick": 0.25, "normal": 1.0, "thorough": 5.0}
ROUND = 0.25  # The effort that buys one. Less makes it shorter
WORKED_LENGTH, MOST_EXTRA = 750.0, 2.0  # A shorter road can afford up to that many times the work
FRESH_LINES = 2, 4, 2, 0  # Where the round is given no line, one, two or more
TRIAL = Stage(2, (8, 1.5), (60, 16), rough_share=0.9, refits=3, is_tidy=False)  # For each line
FINALISTS = 2
RACE = Stage(4, (4, 0.25), (60, 8), rough_share=0.85)  # For the best of them
CROSSED = 1.5  # Times the road's length: that of all the crossovers tried
CROSSOVER = Stage(5, (2, 0.12), (30, 6), rough_share=0.8, refits=1, most_penalty=(8.0, 150.0))
REWORK = Stage(
    10, (5, 0.15), (50, 6), rough_share=0.8, most_penalty=(8.0, 150.0), part_length=400.0
)
WORTH_REPEATING, MOST_REPEATS = 0.012, 3  # A rework or a polish that gains this share of the cost
POOL = 12  # Roads that are kept to give parts

# On an old road, where the cheapest line lies within inches of the old one
SETTLING = Stage(6, (0.25, 0.01), (2.5, 0.25), 0.65, 0.8, part_length=400.0)
DISTURBANCE = 1.0  # Of the rate for digging: added to cut and fill, until the road is finished

# A round on a plan that is held
ROUGH_PROFILE = Stage(5, (4, 0.2), (1, 1), 0.0, 0.25, rough_share=0.7, refits=8, is_tidy=False)
FINE_PROFILE = Stage(4, (0.3, 0.01), (1, 1), 0.0, 0.8)
BASELINE = 0.4  # Of one walk of each, for the given plan with which a free one is compared
RIVALLED_BASELINE = 0.15  # For one that is only the first of several lines

# At the report's sections
POLISH = Stage(
    2.4, (1.5, 0.04), (18, 2.5), 0.85, 0.5, is_firm=True, point_charge=0.15, part_length=450.0
)
POLISHES = 2  # And as many again for each higher effort
ROUNDING = Stage(1.0, (0.3, 0.003), (1, 1), 0.0, 1.0, keeps_grades_round=True)
DEAR_ROUNDING = 1.012  # Times the cost before it. It is then tried again
_NUDGE = Stage(2, (0.1, 0.01), (2, 0.3), 0.6, 0.8, most_penalty=(1.5, 3.0), breach_price=3.0)
_MEND = Stage(3, (2, 0.1), (20, 3), least_penalty=20, most_penalty=(100, 1e3), breach_price=120)
_SHIFT = Stage(8, (4, 0.25), (60, 8), least_penalty=5, most_penalty=(50, 2e3), breach_price=500)
_SHIFT = _SHIFT._replace(rough_share=0.85, roughness=4.0)
_OVERHAUL = _SHIFT._replace(per_metre=10, most_penalty=(200, 1e4), breach_price=ANY_PRICE)
NUDGE, MEND, SHIFT, OVERHAUL = (
    Repair(reach, stage._replace(is_firm=True, point_charge=POLISH.point_charge))
    for reach, stage in ((40.0, _NUDGE), (80.0, _MEND), (150.0, _SHIFT), (300.0, _OVERHAUL))
)
TRIES = 2  # Of each repair
REDONE_REACH = 60.0  # Round a fault that only the field checks see
REROUTES, REROUTED_REACH = 3, 250.0  # At most; and metres each way from a place that no walk mends
STALLED = 0.8  # A breach that an attempt leaves at this share earns no other
NEARLY_VALID = 15.0  # A greater breach that has stalled ends the search

# A draft, which chooses between junctions
DRAFT_TRIAL, DRAFT = TRIAL.times(2), RACE.times(1.5)
