"""Every profile on a grid of stations and heights, for a plan so short that this is possible."""

import math
from itertools import combinations, product

import numpy as np

from forestroadcore.cost.evaluator import price
from forestroadcore.cost.model import Capacity, search_model
from forestroadcore.geometry.decisions import NO_LOCAL_RULES
from forestroadcore.geometry.drawn_line import DrawnLine
from forestroadcore.geometry.profile_rules import size_vertical_curves
from forestroadcore.tabu.starts.first_plan import first_design
from forestroadcore.terrain.site import Site
from toolbox_tests.reference.samples import hills, plain_with, settings_with

GRADE_LENGTH = 35.0  # With this, a road of under 140 m has at most two grade change points


def small_problem(number):
    """A line of about 125 m, its site and its settings. Odd numbers have a curve."""
    random = np.random.default_rng(number)
    start, heading = random.uniform((0, -150), (500, 150)), random.uniform(-0.25, 0.25)
    offsets = np.array([0, 64, 64 + 64 * np.exp(-0.9j)] if number % 2 else [0, 125], complex)
    offsets *= np.exp(1j * (heading + 0.45 * (number % 2)))
    points = start + np.column_stack([offsets.real, offsets.imag])
    settings = (plain_with if number % 4 < 2 else settings_with)(
        search={"min_grade_length": GRADE_LENGTH}
    )
    return DrawnLine(points, np.full(len(points), np.nan)), Site(hills(number % 3)), settings


def cheapest_profile(design, site, settings, station_step=5.0, height_step=0.25, most_lift=2.5):
    """The least cost of a valid profile on the plan of `design`, and how many were tried."""
    model = search_model(site, settings)
    straight = first_design(design.points, model, design.radii)
    length, ends = straight.grade_stations[-1], straight.grade_heights
    capacity = Capacity(len(design.points), 8, length)
    road, nothing = capacity.road(model).load(straight), capacity.road(model)
    work, totals = capacity.workspace(model), road.totals[0]
    stations = np.arange(GRADE_LENGTH, length - GRADE_LENGTH + 1e-9, station_step)
    lifts = np.arange(-most_lift, most_lift + 1e-9, height_step)
    least, tried = math.inf, 0
    for count in range(int(length / GRADE_LENGTH)):
        totals.grade_points, profile = count + 2, road.profile[: count + 2]
        heights = profile["height"]
        for chosen in combinations(stations, count):
            if count > 1 and np.diff(chosen).min() < GRADE_LENGTH:
                continue
            profile["station"] = at = np.array([0.0, *chosen, length])
            level = np.interp(at, (0.0, length), ends)
            for lift in product(lifts, repeat=count):
                heights[:] = level + np.array([0.0, *lift, 0.0])
                size_vertical_curves(profile, model.rules, NO_LOCAL_RULES)
                tried += 1
                if price(model, road, nothing, work, 0.0) and totals.breach == 0:
                    least = min(least, float(totals.cost))
    return least, tried
