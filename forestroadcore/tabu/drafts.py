"""A short search that says nearly what a road from a rough line will cost."""

from forestroadcore.cost.model import Model
from forestroadcore.geometry.design import Design
from forestroadcore.routing.searching.runner import SearchRunner
from forestroadcore.routing.searching.solution import priced
from forestroadcore.settings.model import Settings
from forestroadcore.tabu import schedule
from forestroadcore.tabu.default_search import first_earth_price
from forestroadcore.tabu.repair import repaired
from forestroadcore.tabu.walk.parallel import ParallelWalks

_BREACH_CHARGE = 300.0  # Metres of road more for any breach, since some cannot be mended


class DraftSearch:
    def __init__(
        self, line: Design, model: Model, settings: Settings, runner: SearchRunner
    ) -> None:
        self._walks = ParallelWalks(model, settings, runner, on_record=False)
        self.metre = self._walks.metre
        start = priced(model, line, first_earth_price(model))
        (self.road,) = self._walks.improve([start], schedule.DRAFT_TRIAL)

    def improve(self) -> None:
        roads = [self.road, *self._walks.improve([self.road], schedule.DRAFT)]
        repairs = [schedule.MEND, schedule.SHIFT]
        self.road = repaired(self._walks, self._walks.ranked(roads)[0], repairs)

    def rework(self) -> None:
        """For the one that is to be finished."""
        self.road = self._walks.reworked(self.road, schedule.REWORK)

    @property
    def expected_cost(self) -> float:
        """Its cost, with that of mending what it still breaks."""
        breach = self.road.breach
        mending = _BREACH_CHARGE * min(breach, 1.0) + schedule.RACE.breach_price * breach
        return self.road.cost + mending * self.metre
