"""The cost items, each a quantity times a rate. The search's unit costs come from this list."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from threading import Lock
from typing import Any, Literal

from cachetools import LRUCache, cached

from forestroadcore.earthwork.quantities import Measures
from forestroadcore.settings.model import Settings
from forestroadcore.settings.prices import Maintenance, rate_basis

# Impacts are charges on channels, priced ground, buffers and sediment. No contractor is paid them.
Group = Literal["construction", "maintenance", "transport", "impact"]

# Listed only on a road that has some
_UNPRICED = {"reach", "structure", "hold", "junction", "existing"}  # They change with each drag
_IF_ANY = (
    "ford", "inlet_basin", "downspout", "ditch_block", "wall_end", "wall_footing",
    "wall_rock", "site_wall_rock", "site_riprap", "site_surfacing", "regrading", "road_closing",
)  # fmt: skip


@dataclass(frozen=True)
class CostItem:
    key: str  # The name of its rate in the settings; a site adds others, as "excavation:rock"
    description: str
    group: Group
    unit: str  # "m", "km", "ha", "m2", "m3", "m3.km", "h", "t", "each" or the user's own
    quantity: float  # For what is repeated, each time that it is done
    rate: float
    basis: str  # Of the rate: "sourced", "assumed" or "user"
    note: str
    interval: float | None  # Years between repeats
    discount_factor: float  # Present value of every repeat, per unit of cost; 1 for construction

    @property
    def amount(self) -> float:
        return self.quantity * self.rate * self.discount_factor


def present_value_factor(maintenance: Maintenance, interval: float) -> float:
    """Of one unit paid every `interval` years, for as long as the road is kept."""
    repeats = math.floor(maintenance.years_open / interval + 1e-9)
    growth = 1 + maintenance.discount_rate / 100
    return sum(growth ** (-interval * repeat) for repeat in range(1, repeats + 1))


def annuity(maintenance: Maintenance, years: int) -> float:
    """The present value of one unit paid at the end of each of `years`."""
    return present_value_factor(
        maintenance.model_copy(update={"life": years, "closed_after": None}), 1.0
    )


def cost_items(measured: Measures, settings: Settings) -> list[CostItem]:
    earth, upkeep = settings.earthwork, settings.maintenance
    carried = (
        measured.haul
        + measured.borrow * earth.borrow_distance
        + measured.waste * earth.waste_distance
    )
    water = earth.water_content * (measured.fill + measured.surfacing)
    riprap = measured.culverts * settings.drainage.riprap_per_culvert + measured.apron_rock
    new_rock = measured.running_area * upkeep.rock_replacement_depth
    bid, rock_km = settings.bid, settings.bid.rock_haul_distance / 1000
    bought = measured.surfacing - measured.site_surfacing
    top = _running_share(settings)
    construction = {
        "mobilisation": ("Mobilisation", "each", measured.roads),
        "staking": ("Construction staking", "km", measured.length / 1000),
        "curve": ("Curves, set out and formed", "each", measured.curves),
        "grade_change": ("Grade changes, set out and formed", "each", measured.grade_changes),
        "clearing": ("Clearing and grubbing", "ha", measured.cleared_area / 1e4),
        "topsoil": ("Topsoil, stripped and spread", "m3", measured.topsoil),
        "regrading": ("Old roadbed, scarified and graded", "m2", measured.regraded_area),
        "road_closing": ("Old road that is bypassed, closed", "m", measured.bypassed),
        "benching": ("Benching under fills", "m2", measured.benched_area),
        "excavation": ("Excavation of cut and borrow", "m3", measured.cut + measured.borrow),
        "haul": ("Haul, loose", "m3.km", carried * earth.swell / 1000),
        "compaction": ("Fill, placed and compacted", "m3", measured.fill),
        "borrow": ("Borrow pit charge", "m3", measured.borrow),
        "waste": ("Waste disposal", "m3", measured.waste),
        "culvert": ("Culverts", "m", measured.culvert_length),
        "wall_end": ("Wall ends, turned into the slope", "each", measured.wall_ends),
        "wall_footing": ("Wall footings, dug and backfilled", "m3", measured.wall_footing),
        "wall_rock": ("Rock for walls, bought", "m3", measured.wall_rock - measured.site_wall_rock),
        "site_wall_rock": ("Rock for walls, from the cut", "m3", measured.site_wall_rock),
        "riprap": ("Riprap", "m3", riprap - measured.site_riprap),
        "site_riprap": ("Riprap, from the cut", "m3", measured.site_riprap),
        "ford": ("Fords, armoured", "m", measured.ford_length),
        "inlet_basin": ("Inlet basins, shaping", "each", measured.inlet_basins),
        "downspout": ("Downspouts", "m", measured.downspouts),
        "ditch_block": ("Ditch blocks", "each", measured.ditch_blocks),
        "outlet_ditch": ("Outlet ditches, shaping", "m", measured.outlet_length),
        "soakaway": ("Soakaways", "each", measured.soakaways),
        "rolling_dip": ("Rolling and overflow dips", "each", measured.dips),
        "erosion_control": ("Erosion control at pipes", "each", measured.culverts),
        "geotextile": ("Geotextile on the subgrade", "m2", _subgrade_area(measured, settings)),
        "surfacing": ("Base course" if top else "Surfacing", "m3", bought * (1 - top)),
        "running_course": ("Running course", "m3", bought * top),
        "site_surfacing": ("Surfacing, crushed from the cut", "m3", measured.site_surfacing),
        "rock_haul": ("Haul of surfacing rock", "m3.km", bought * rock_km),
        "watering": ("Watering", "m3", water),
        "seeding": ("Seeding and mulching", "ha", measured.slope_area / 1e4),
    }
    maintenance = {
        "rock_replacement": ("Rock replacement", "m3", new_rock),
        "rock_haul": ("Haul of replacement rock", "m3.km", new_rock * rock_km),
        "grading": ("Grading", "km", measured.length / 1000),
        "culvert_cleaning": ("Culvert cleaning", "each", measured.culverts),
        "ditch_cleaning": ("Ditch cleaning", "m", measured.ditch_length + measured.outlet_length),
        "brushing": ("Brush clearing", "m", measured.length),
    }
    impacts = {
        "channel": ("Road beside channels, weighted", "m", measured.beside_channels),
        "unstable_ground": ("Road on doubtful ground, weighted", "m", measured.on_doubtful_ground),
    }
    is_kept = upkeep.closed_after is None  # A temporary road lists no work that never falls due
    is_in_job = {
        "mobilisation": bid.mobilisation,
        "curve": bid.setting_out,
        "grade_change": bid.setting_out,
        **{key: construction[key][2] != 0 for key in _IF_ANY},
        "topsoil": earth.topsoil_depth > 0,
        "benching": settings.section.bench_slope is not None,
        "outlet_ditch": settings.drainage.follow_water,
        "soakaway": measured.soakaways > 0,
        "rolling_dip": measured.dips > 0,
        "erosion_control": bid.erosion_control,
        "rock_haul": rock_km > 0,
        "geotextile": settings.surfacing.geotextile,
        "running_course": top > 0,
    }
    built, kept = (
        {key: item for key, item in listed.items() if is_in_job.get(key, True)}
        for listed in (construction, maintenance)
    )
    return [
        *_items("construction", built, settings),
        *_own_items(measured, settings),
        *(
            item
            for item in _items("maintenance", kept, settings)
            if item.discount_factor or is_kept
        ),
        *_closing_items(measured, settings),
        *_items("impact", {key: one for key, one in impacts.items() if one[2]}, settings),
    ]


def _running_share(settings: Settings) -> float:
    """Of the usual section's rock, whose sides slope."""
    section = settings.section
    whole = section.surfacing_depth
    top = min(settings.surfacing.running_course, whole)
    areas = [
        depth * (section.road_width + depth * section.surfacing_slope) for depth in (top, whole)
    ]
    return areas[0] / areas[1] if top else 0.0


def _subgrade_area(measured: Measures, settings: Settings) -> float:
    """From shoulder to shoulder, less any old roadbed that stays."""
    shoulders = 2 * settings.section.surfacing_depth * settings.section.surfacing_slope
    return measured.running_area + shoulders * measured.length - measured.regraded_area


def _closing_items(measured: Measures, settings: Settings) -> list[CostItem]:
    """Of a temporary road. They are paid once, in the year that it is closed."""
    upkeep = settings.maintenance
    if upkeep.closed_after is None:
        return []
    listed = {
        "waterbar": ("Closing: waterbars", "each", measured.waterbars),
        "culvert_removal": ("Closing: culverts taken out", "each", measured.culverts),
        "bridge_removal": ("Closing: bridges taken out", "each", measured.bridges),
        "ripping": ("Closing: ripping and seeding", "ha", measured.running_area / 1e4),
    }
    factor = (1 + upkeep.discount_rate / 100) ** -upkeep.closed_after
    items = _items("maintenance", listed, settings)
    return [replace(item, discount_factor=factor) for item in items if item.quantity]


def _own_items(measured: Measures, settings: Settings) -> list[CostItem]:
    counts = {"road": measured.roads, "km": measured.length / 1000, "culvert": measured.culverts}
    return [
        CostItem(
            f"item:{number}", item.description, "construction", item.unit,
            item.quantity * counts[item.per], item.rate, "user", "set for this job", None, 1.0,
        )
        for number, item in enumerate(settings.bid.items, 1)
    ]  # fmt: skip


def _items(
    group: Group,
    listed: Mapping[str, tuple[str, str, float]],
    settings: Settings,
) -> list[CostItem]:
    items = []
    for key, (description, unit, quantity) in listed.items():
        rate = getattr(settings.rates, key)
        is_new_rock = (group, key) == ("maintenance", "rock_haul")
        task = "rock_replacement" if is_new_rock else key
        interval = getattr(settings.maintenance, f"{task}_interval", None)
        factor = present_value_factor(settings.maintenance, interval) if interval else 1.0
        basis, note = rate_basis(key, rate)
        key += ":replacement" * is_new_rock
        items.append(
            CostItem(key, description, group, unit, quantity, rate, basis, note, interval, factor)
        )
    return items


@cached(LRUCache(64), lambda settings: settings.model_dump_json(exclude=_UNPRICED), Lock())
def unit_costs(settings: Settings) -> Measures:
    """What one more of each measure costs. Every quantity is linear in the measures."""
    units = (Measures(**{measure.name: 1.0}) for measure in fields(Measures))
    return Measures(*(sum(item.amount for item in cost_items(one, settings)) for one in units))


def measures_in(row: Any) -> Measures:
    """From a row of one of the evaluator's tables."""
    return Measures(*(float(row[measure.name]) for measure in fields(Measures)))
