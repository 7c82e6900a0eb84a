"""The paper's procedure with no short cuts: every iteration is run, and every neighbour ranked."""

import math
from dataclasses import replace

import numpy as np

from toolbox_tests.reference.line import Line, ground_at
from toolbox_tests.reference.rules import required_vertical_curves

METRES = [step for step in range(-5, 6) if step]
DECIMETRES = [step / 10 for step in range(-10, 11) if step]
NO_ROAD = (math.inf, math.inf)


class Procedure:
    """A road is a dict by (kind, number of the point). `rank` gives a design's breach and cost."""

    def __init__(self, straight, ground, settings, rank):
        self.straight, self.ground, self.settings, self.rank_of = straight, ground, settings, rank
        self.best_cost, self.aspirations, self.worsenings = math.inf, 0, 0

    def run(self, hold_plan):
        search, given = self.settings.search, self.straight
        road = {}
        for i in range(1, len(given.points) - 1):
            road["x", i], road["y", i], road["radius", i] = *given.points[i], given.radii[i]
        bests = [road]
        for count in sorted(
            {*range(1, search.max_grade_points + 1, search.stride), search.max_grade_points}
        ):
            while len(values_of(road, "station")) < count:
                road = min(self.with_another_point(road), key=self.rank)
            kinds = ["height", "station"] + ([] if hold_plan else ["x", "y", "radius"])
            road = self.walk(road, kinds, METRES, search.iterations)
            bests.append(road)
        best = min(bests, key=self.rank)
        return self.design(self.walk(best, ["height"], DECIMETRES, search.refining_iterations))

    def walk(self, road, kinds, steps, iterations):
        best, tabu = road, dict.fromkeys(road, 0)
        for _ in range(iterations):
            to_beat, neighbours = self.rank(best), []
            for key in (key for key in road if key[0] in kinds):
                values = [road[key] + step for step in steps]
                for value in self.free_stations(road) if key[0] == "station" else values:
                    rank = self.rank(road | {key: value})
                    if rank < (to_beat if tabu[key] else NO_ROAD):
                        neighbours.append((rank, key, value, tabu[key] > 0))
            tabu = {key: max(left - 1, 0) for key, left in tabu.items()}
            if neighbours:
                rank, key, value, was_tabu = min(neighbours)
                self.aspirations += was_tabu
                self.worsenings += rank > self.rank(road)
                road, tabu[key] = road | {key: value}, self.settings.search.tenure
                if rank < to_beat:
                    best = road
                    self.best_cost = rank[1]
        return best

    def with_another_point(self, road):
        number, design = len(values_of(road, "station")), self.design(road)
        section = self.settings.section
        reach = int(section.max_slope_reach / min(section.cut_slope, section.fill_slope))
        for station in self.free_stations(road):
            on_line = np.interp(station, design.grade_stations, design.grade_heights)
            on_line -= self.ground_under(Line(design), np.array([station]))[0]
            near_line = [on_line + step for step in [0, *METRES]]
            for height in near_line if number else range(-reach, reach + 1):
                yield road | {("station", number): station, ("height", number): height}

    def free_stations(self, road):
        line, spacing = Line(self.design(road)), self.settings.search.station_spacing
        stations = np.arange(spacing, line.length, spacing)
        on_tangents = stations[line.curvature(stations) == 0]
        return [one for one in on_tangents if one not in values_of(road, "station")]

    def ground_under(self, line, stations):
        return ground_at(self.ground, line.place(stations)[0])

    def design(self, road):
        given, radii = self.straight, values_of(road, "radius")
        inner = list(zip(values_of(road, "x"), values_of(road, "y"), strict=True))
        plan = replace(
            given, points=[given.points[0], *inner, given.points[-1]], radii=[0, *radii, 0]
        )
        line, order = Line(plan), np.argsort(values_of(road, "station"))
        at, above = (np.array(values_of(road, kind))[order] for kind in ("station", "height"))
        stations = np.array([0, *at, line.length])
        if np.diff(stations).min() < self.settings.search.min_grade_length:
            return None
        heights = np.insert(given.grade_heights, 1, self.ground_under(line, at) + above)
        grades = np.diff(heights) / np.diff(stations)
        curves = np.ceil(10 * required_vertical_curves(grades, self.settings.geometry) - 1e-9) / 10
        return replace(
            plan, grade_stations=stations, grade_heights=heights, vertical_curves=[0, *curves, 0]
        )

    def rank(self, road):
        design = self.design(road)
        if design is None:
            return NO_ROAD
        breach, cost = self.rank_of(design)
        return round(breach, 6), cost


def values_of(road, kind):
    return [value for key, value in road.items() if key[0] == kind]
