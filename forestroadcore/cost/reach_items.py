"""The cost items of reaches that have rates of their own."""

import math
from dataclasses import replace

import numpy as np

from forestroadcore.cost.items import CostItem, Measures, cost_items
from forestroadcore.cost.structures import Structure
from forestroadcore.drainage.cross_drains import Culvert
from forestroadcore.earthwork.stretches import Stretch
from forestroadcore.settings.layers import settings_in
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats, Table

_SUMMED = (
    "cleared_area", "cut", "fill", "surfacing", "running_area", "slope_area", "ditch_length",
    "topsoil", "benched_area",
)  # fmt: skip


def with_reach_rates(
    items: list[CostItem], settings: Settings, stretches: Table[Stretch], culverts: Table[Culvert],
    structures: list[Structure],
) -> list[CostItem]:  # fmt: skip
    """What lies in such a reach leaves its item, for one of its own that follows it."""
    listed = {(item.group, item.key): [item] for item in items}
    for number, reach in enumerate(settings.reach):
        if not any(key.startswith("rates.") for key in reach.set):
            continue
        measured = _measured_in(number, stretches, culverts, structures)
        for own in cost_items(measured, settings_in(reach, settings)):
            usual = listed.get((own.group, own.key), [own])
            if own.rate != usual[0].rate and own.quantity > 0:
                usual[0] = replace(usual[0], quantity=max(usual[0].quantity - own.quantity, 0.0))
                name = f"reach {number + 1}"
                description = own.description.removesuffix(" of cut and borrow")
                usual.append(
                    replace(own, key=f"{own.key}:{name}", description=f"{description}, {name}")
                )
    return [item for alike in listed.values() for item in alike]


def _measured_in(
    number: int, stretches: Table[Stretch], culverts: Table[Culvert], structures: list[Structure]
) -> Measures:
    def is_within(stations: Floats | float) -> np.ndarray:
        holders = np.minimum(np.searchsorted(stretches.end, stations), len(stretches) - 1)
        return np.asarray(stretches.reach[holders] == number)

    own, pipes = stretches[stretches.reach == number], culverts[is_within(culverts.station)]
    within = [structure for structure in structures if is_within(structure.station)]
    sums = {name: float(own[name].sum()) for name in _SUMMED}
    sums["cut"] += float(pipes.ditch_cut.sum() - own.classed_cut.sum())
    sums["topsoil"] += float(pipes.ditch_topsoil.sum())
    sums["cleared_area"] += float(pipes.ditch_area.sum())
    piped = [s for s in within if s.carries_water and not s.is_designed_apart]
    return Measures(
        length=float((own.end - own.start).sum()),
        culverts=len(piped),
        culvert_length=sum(s.length for s in piped if math.isnan(s.rate)),
        outlet_length=float(pipes.ditch_length.sum()),
        soakaways=float(pipes.is_soakaway.sum()),
        dips=sum(s.kind == "rolling dip" for s in within),
        **sums,
    )
