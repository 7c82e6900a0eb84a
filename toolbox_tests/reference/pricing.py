"""A whole road measured and priced in plain NumPy, with one LP."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np

from toolbox_tests.reference.cross_sections import cross_sections
from toolbox_tests.reference.line import Line
from toolbox_tests.reference.roadbed import LEFTWARD
from toolbox_tests.reference.transport import balance


def price(design, ground, settings, spacing=1.0, step=0.1, sections_per_block=8):
    line, section, earth = Line(design), settings.section, settings.earthwork
    stations, (culverts, is_low_point) = line.stations(spacing), place_culverts(line, settings)
    both = cross_sections(
        line, ground, settings, np.concatenate([stations, culverts]), step, 1.5 * spacing
    )
    cut = SimpleNamespace(**{name: value[: len(stations)] for name, value in vars(both).items()})
    pipes = np.maximum(both.toe, both.ditch_offset)[len(stations) :].sum(axis=1)
    runs = np.diff(stations)
    outward = -line.curvature(stations[:-1] + runs / 2)[:, None] * LEFTWARD

    def pappus(amount, moment):
        ends = amount[:-1] + amount[1:] + (moment[:-1] + moment[1:]) * outward
        return ends.sum(axis=1) * runs / 2

    def band(width):
        return pappus(width, width**2 / 2).sum()

    cuts, fills = pappus(cut.cut_area, cut.cut_moment), pappus(cut.fill_area, cut.fill_moment)
    firsts = np.arange(0, len(runs), sections_per_block)
    edges = np.append(stations[firsts], line.length)
    surplus = np.add.reduceat(cuts - fills / earth.shrinkage, firsts)
    moved = balance((edges[:-1] + edges[1:]) / 2, surplus, *earth_prices(settings))
    mid_slope = (cut.shoulder + cut.catch) / 2
    measures = SimpleNamespace(
        length=line.length,
        cleared_area=band(np.maximum(cut.catch + section.clearing_margin, cut.sight)),
        cut=cuts.sum(),
        fill=fills.sum(),
        haul=moved.haul,
        borrow=moved.borrow,
        waste=moved.waste,
        culverts=len(culverts),
        culvert_length=(pipes + 2 * settings.drainage.culvert_projection).sum(),
        surfacing=section.surfacing_depth * (band(cut.edge) + band(cut.shoulder)) / 2,
        running_area=band(cut.edge),
        slope_area=pappus(cut.slope_length, cut.slope_length * mid_slope).sum(),
        ditch_length=pappus(cut.ditch, cut.ditch * cut.shoulder).sum(),
    )
    amounts = cost_amounts(measures, settings)
    return SimpleNamespace(
        measures=measures,
        amounts=amounts,
        cost=sum(amounts.values()),
        culverts=culverts,
        is_low_point=is_low_point,
    )


def earth_prices(settings):
    """Of hauling a metre, borrowing and wasting one m3 in place, beyond what any cut costs."""
    rates, earth = settings.rates, settings.earthwork
    haul = rates.haul * earth.swell / 1000
    borrow = rates.excavation + rates.borrow + haul * earth.borrow_distance
    return haul, borrow, rates.waste + haul * earth.waste_distance


def place_culverts(line, settings):
    """Stations in order, and which are at low points."""
    stations, curves, grades = line.design.grade_stations, line.design.vertical_curves, line.grades
    from_grade, spacing = np.array(settings.drainage.cross_drain_spacing).T
    allowed = spacing[np.searchsorted(from_grade, 100 * np.abs(grades), "right") - 1]
    used = np.concatenate([[0], np.cumsum(np.diff(stations) / allowed)])
    turning = 1 + np.flatnonzero(np.diff(grades > 0))
    found = []
    for first, last in pairwise([0, *turning, len(grades)]):
        shares = np.linspace(used[first], used[last], int(np.ceil(used[last] - used[first])) + 1)
        found += [(station, False) for station in np.interp(shares[1:-1], used, stations)]
    for k in turning[grades[turning] > 0]:
        level = -grades[k - 1] / (grades[k] - grades[k - 1])
        found.append((stations[k] + curves[k] * (level - 0.5), True))
    return np.array(sorted(found)).reshape(-1, 2).T


def cost_amounts(road, settings):
    rates, earth, upkeep = settings.rates, settings.earthwork, settings.maintenance
    pit_haul = road.borrow * earth.borrow_distance + road.waste * earth.waste_distance
    quantities = {
        "staking": road.length / 1000,
        "clearing": road.cleared_area / 10_000,
        "excavation": road.cut + road.borrow,
        "haul": (road.haul + pit_haul) * earth.swell / 1000,
        "compaction": road.fill,
        "borrow": road.borrow,
        "waste": road.waste,
        "culvert": road.culvert_length,
        "riprap": road.culverts * settings.drainage.riprap_per_culvert,
        "surfacing": road.surfacing,
        "watering": (road.fill + road.surfacing) * earth.water_content,
        "seeding": road.slope_area / 10_000,
    }
    for key, quantity in {
        "rock_replacement": road.running_area * upkeep.rock_replacement_depth,
        "grading": road.length / 1000,
        "culvert_cleaning": road.culverts,
        "ditch_cleaning": road.ditch_length,
        "brushing": road.length,
    }.items():
        interval = getattr(upkeep, f"{key}_interval")
        years = np.arange(interval, upkeep.life + 1e-6, interval)
        quantities[key] = quantity * ((1 + upkeep.discount_rate / 100) ** -years).sum()
    return {key: quantity * getattr(rates, key) for key, quantity in quantities.items()}
