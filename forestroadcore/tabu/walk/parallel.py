"""Walks on many roads at once, and on the parts of a road."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

from forestroadcore.compiled import in_python
from forestroadcore.cost.model import Model
from forestroadcore.geometry.design import Design
from forestroadcore.routing.searching.runner import SearchRunner
from forestroadcore.routing.searching.solution import Solution, priced
from forestroadcore.settings.model import Settings
from forestroadcore.tabu.schedule import PLAIN_SHARE, RACE, ROUGHEST, WORTH_REPEATING, Stage
from forestroadcore.tabu.walk.iterations import mending_cost
from forestroadcore.tabu.walk.parameters import base_parameters
from forestroadcore.tabu.walk.parts import Part, are_apart, parts_of, with_part
from forestroadcore.tabu.walk.single import walk_from

Challenger = tuple[Part, Design]

_OF_A_ROUND = 0.15  # For the progress bar: the least that one stage is
_SLIGHTEST = 1e-4
_SHORTEST_WORK = 300.0  # Metres: a shorter road still gets this much work


class ParallelWalks:
    def __init__(
        self,
        model: Model,
        settings: Settings,
        runner: SearchRunner,
        share: float = 1.0,
        on_record: bool = True,
    ):
        """Each walk is a `share` of its stage's length. Roads `on_record` go into the history."""
        self.model, self.runner, self._share, self._on_record = model, runner, share, on_record
        self.parameters, self._stop = base_parameters(model, settings), runner.stop
        self._settings = settings
        self.grade_step = (settings.setting_out.grade_step or 0.0) / 100
        self.least_change = settings.setting_out.least_grade_change / 100

    def suited_to(self, road: Solution) -> "ParallelWalks":
        """On dear ground, moves change the cost by more, and rules cost more to keep."""
        walks, metre = copy(self), PLAIN_SHARE * road.cost / road.length
        walks.parameters = base_parameters(self.model, self._settings, metre)
        return walks

    def on_part(self, model: Model) -> "ParallelWalks":
        """For roads that join the ends of a part, which go on no record."""
        walks = copy(self)
        walks.model, walks._on_record = model, False
        return walks

    @property
    def metre(self) -> float:
        """The cost of a metre of road, by which a stage's figures are multiplied."""
        return self.parameters.least_penalty

    def in_full(self) -> "ParallelWalks":
        """The same, but never cut short."""
        walks = copy(self)
        walks._stop, walks._share = np.zeros(1, bool), 1.0
        return walks

    def worth(self, road: Solution, stage: Stage = RACE) -> float:
        """Its cost, with the charges for its points and what it would cost to mend."""
        charges = self.parameters.curve_charge * len(road.design.points)
        charges += stage.point_charge * self.metre * len(road.design.grade_stations)
        return (
            road.cost
            + charges
            + in_python(mending_cost)(stage.breach_price * self.metre, road.breach)
        )

    def ranked(self, roads: Sequence[Solution]) -> list[Solution]:
        return sorted(roads, key=self.worth)

    def improve(self, roads: Sequence[Solution], stage: Stage) -> list[Solution]:
        """The best road of a walk from each. A long one takes two, with its parts cut elsewhere."""
        if all(road.length <= 1.5 * stage.part_length for road in roads):
            return self._noted(self._run([self._task(self.model, road, stage) for road in roads]))
        offset, half = self.runner.new_generator().uniform(0, 0.5), stage.times(0.5)
        if stage.refits:
            refitted = self._run([self._task(self.model, road, stage.times(0)) for road in roads])
            roads = [self.ranked(pair)[0] for pair in zip(roads, refitted, strict=True)]
        for shift, levelling in ((0.0, 0.5 * bool(stage.refits)), (0.5, 0.0)):
            divided = [
                parts_of(self.model, road, offset + shift, stage.part_length, levelling)
                for road in roads
            ]
            challengers = [[(part, part.design) for part in parts] for parts in divided]
            roads = self._challenge_each(roads, challengers, half._replace(refits=0))
        return list(roads)

    def reworked(self, road: Solution, stage: Stage, repeats: int = 0) -> Solution:
        """A bold walk seldom betters a whole good road, but often betters a short part of it.

        While that gains much, it is done up to `repeats` times more, with the parts cut elsewhere.
        """
        offset = self.runner.new_generator().uniform()
        parts = parts_of(self.model, road, offset, stage.part_length)
        found = self.challenge(road, [(part, part.design) for part in parts], stage)
        if repeats and self.worth(found) < (1.0 - WORTH_REPEATING) * self.worth(road):
            return self.reworked(found, stage, repeats - 1)
        return found

    def challenge(
        self, road: Solution, challengers: Sequence[Challenger], stage: Stage
    ) -> Solution:
        """Walk designs for parts of a road, and take those that then better it."""
        return self._challenge_each([road], [challengers], stage)[0]

    def replaced(self, road: Solution, parts: Sequence[Part], stage: Stage) -> Solution:
        """With these parts as walks leave them, for better or worse. They are in order."""
        parts = [part for n, part in enumerate(parts) if not n or are_apart(parts[n - 1], part)]
        walked = self._run([self._part_task(part, part.design, road, stage) for part in parts])
        for part, found in reversed([*zip(parts, walked, strict=True)]):
            road = priced(self.model, with_part(road, part, found.design), road.earth_price)
        return road

    def _challenge_each(
        self, roads: Sequence[Solution], challengers: Sequence[Sequence[Challenger]], stage: Stage
    ) -> list[Solution]:
        tasks = [
            self._part_task(part, design, road, stage)
            for road, of_road in zip(roads, challengers, strict=True)
            for part, design in of_road
        ]
        walked = iter(self._run(tasks))
        return self._noted([
            self._joined(road, [(part, next(walked)) for part, _ in of_road], stage)
            for road, of_road in zip(roads, challengers, strict=True)
        ])  # fmt: skip

    def _joined(
        self, road: Solution, walked: list[tuple[Part, Solution]], stage: Stage
    ) -> Solution:
        """With the parts that gain most, unless the whole road shows that they do not."""
        worth, winners = partial(self.worth, stage=stage), list[tuple[Part, Solution]]()
        gains = [worth(priced(part.model, part.design)) - worth(found) for part, found in walked]
        for n in np.argsort(np.negative(gains)):
            if gains[n] > 0.0 and all(are_apart(walked[n][0], part) for part, _ in winners):
                winners.append(walked[n])
        prices = [road.earth_price, *(found.earth_price for _, found in winners)]
        for part, found in sorted(winners, key=lambda pair: -pair[0].start):
            road = min(road, priced(self.model, with_part(road, part, found.design)), key=worth)
        return replace(road, earth_price=fmean(prices))

    def _task(
        self, model: Model, road: Solution, stage: Stage, **changes: Any
    ) -> Callable[[], Solution]:
        usual, metre = self.parameters, self.metre
        # A slight breach would otherwise count for less than any move that mends it.
        per_breach = metre / max(road.breach, _SLIGHTEST) if 0.0 < road.breach < 1.0 else metre
        per_breach = per_breach if stage.is_firm else metre
        candidates = math.ceil(self._share * stage.per_metre * max(road.length, _SHORTEST_WORK))
        parameters = self.parameters._replace(
            candidates=candidates + stage.refits,
            point_spacing=max(min(usual.point_spacing, 0.45 * road.length), usual.grade_length),
            first_tolerance=stage.tolerance[0] * metre,
            last_tolerance=stage.tolerance[1] * metre,
            least_penalty=stage.least_penalty * per_breach,
            first_most_penalty=stage.most_penalty[0] * per_breach,
            last_most_penalty=stage.most_penalty[1] * per_breach,
            breach_price=stage.breach_price * metre,
            first_step=min(stage.step[0], model.corridor),
            last_step=min(stage.step[1], model.corridor / 4),
            point_charge=stage.point_charge * metre,
            refits=stage.refits,
            rough_share=stage.rough_share,
            roughness=min(stage.roughness, ROUGHEST / float(model.template.section_spacing)),
            least_change=self.least_change * stage.is_tidy,
            plan_share=stage.plan_share,
            fine_share=stage.fine_share,
            grade_step=self.grade_step * stage.keeps_grades_round,
            **changes,
        )
        return partial(walk_from, road, model, parameters, self.runner.new_stream(), self._stop)

    def _part_task(
        self, part: Part, design: Design, road: Solution, stage: Stage
    ) -> Callable[[], Solution]:
        start = priced(part.model, design, road.earth_price)
        share = 1.0 - (part.margin_before + part.margin_after) / start.length
        return self._task(part.model, start, stage.times(share), **part.frozen)

    def _run(self, tasks: list[Callable[[], Solution]]) -> list[Solution]:
        roads = self.runner.run(tasks, _OF_A_ROUND * self._on_record)
        self.runner.evaluations += sum(road.evaluations for road in roads)
        return roads

    def _noted(self, roads: list[Solution]) -> list[Solution]:
        for road in roads if self._on_record else ():
            self.runner.show(road)
            if road.breach == 0:
                count = len(road.design.grade_stations) - 2
                self.runner.record(road.cost, count, road.cost_by_grade_points.tolist())
        return roads
