"""The order in which a network is built, what each road costs, and what each landing bears."""

import numpy as np

from forestroadcore.report.drawing.blocks import FlushLeft, TextRow, TextTable, Wrapping
from forestroadcore.report.drawing.flow import BlockFlow
from forestroadcore.report.network.drawings import NetworkSet
from forestroadcore.report.printed_units import NOT_KNOWN, number, rounded_parts
from forestroadcore.report.sheets.costs import GROUP_NAMES, ILLUSTRATIVE, cost_pairs
from forestroadcore.tables import Floats


def cost_sheets(drawings: NetworkSet) -> list[BlockFlow]:
    if not drawings.network.branches:
        return []
    if not drawings.shows_prices:
        return [BlockFlow("Order of building", [_order(drawings)], columns=1)]
    tables = [_order(drawings), _by_road(drawings), _by_landing(drawings)]
    return [BlockFlow("Order of building, and costs", tables, columns=1)]


def cost_figures(drawings: NetworkSet) -> list[tuple[str, str]]:
    if not drawings.shows_prices:
        return []
    totals = {group: float(parts.sum()) for group, parts in _rounded_costs(drawings).items()}
    pairs = cost_pairs(drawings, totals, drawings.network.old_roads)
    if timber := sum(branch.volume for branch in drawings.network.branches):
        each = _per_volume(drawings, sum(totals.values()), timber)
        currency = drawings.settings.rates.currency
        pairs.append((f"For each {drawings.units.volume_name}", f"{each} {currency}".strip()))
    return pairs


def rates_statement(drawings: NetworkSet) -> str:
    items = (item for road in drawings.network.summaries.values() for item in road["cost_items"])
    bases = {item["basis"] == "user" for item in items}
    if not drawings.shows_prices or bases == {True}:
        return ""
    return f"{'Some' if True in bases else 'All'} {ILLUSTRATIVE}"


def _rounded_costs(drawings: NetworkSet) -> dict[str, Floats]:
    """By group, each road's, in whole amounts that add up the same on every sheet."""
    network = drawings.network
    groups = [g for g in GROUP_NAMES if g == "construction" or network.total(f"{g}_cost")]
    totals = rounded_parts([network.total(f"{group}_cost") for group in groups])
    return {
        group: rounded_parts(
            [network.summaries[branch.name][f"{group}_cost"] for branch in network.branches],
            total=total,
        )
        for group, total in zip(groups, totals, strict=True)
    }


def _per_volume(drawings: NetworkSet, cost: float, timber: float) -> str:
    return number(cost / timber * drawings.units.per_volume, 2) if timber else NOT_KNOWN


def _order(drawings: NetworkSet) -> TextTable:
    network, units, currency = drawings.network, drawings.units, drawings.settings.rates.currency
    branches = network.branches
    figures = {
        f"Length\n{units.length_name}": [b.length / units.metres_per_length for b in branches],
        f"Timber opened\n{units.volume_name}": [b.volume / units.per_volume for b in branches],
    }
    parts = {heading: rounded_parts(values) for heading, values in figures.items()}
    if drawings.shows_prices:
        parts[f"Construction\n{currency}"] = _rounded_costs(drawings)["construction"]
    headings, shown, rows = [], [], []
    for heading, values in parts.items():
        headings += [heading, "Running\ntotal"]
        shown += [values, np.cumsum(values)]
    for branch, *amounts in zip(branches, *shown, strict=True):
        stage, after = str(network.traffic.stage(branch)), branch.junction.trunk or NOT_KNOWN
        rows.append([stage, branch.name, after, *map(number, amounts)])
    note = (
        "A road can be built once the road that it leaves is. The roads of one stage can be built "
        "in any order, or at the same time."
    )
    columns = FlushLeft("Stage"), Wrapping("Road"), Wrapping("After"), *headings
    return TextTable("Order of building", columns, rows, note)


def _by_road(drawings: NetworkSet) -> TextTable:
    network, costs = drawings.network, _rounded_costs(drawings)
    currency, (long, per_long) = drawings.settings.rates.currency, drawings.units.unit("km")
    pads = rounded_parts([branch.pad_cost for branch in network.branches])
    table = np.column_stack([*costs.values(), np.sum(list(costs.values()), axis=0), pads])
    lengths = np.array([branch.length for branch in network.branches]) / 1000 / per_long
    rows = [
        TextRow([branch.name, *map(number, amounts), number(amounts[0] / length)])
        for branch, amounts, length in zip(network.branches, table, lengths, strict=True)
    ]
    totals = table.sum(axis=0)
    rows.append(TextRow(["Total", *map(number, [*totals, totals[0] / lengths.sum()])], "total"))
    headings = [*(GROUP_NAMES[group] for group in costs), "Total", "Of which the pad"]
    columns = *(f"{name}\n{currency}" for name in headings), f"Construction\n{currency}/{long}"
    note = (
        "Each road is counted once. Transport is of all the timber that travels on that road. A "
        "pad's cost is what it adds to its road's, with its upkeep."
    )
    return TextTable("Cost by road", [Wrapping("Road"), *columns], rows, note)


def _by_landing(drawings: NetworkSet) -> TextTable:
    units, costs = drawings.units, drawings.network.landing_costs
    groups = {group: float(parts.sum()) for group, parts in _rounded_costs(drawings).items()}
    haul = groups.pop("transport", 0.0)
    roads = rounded_parts([cost.road_cost for cost in costs], total=sum(groups.values()))
    hauls = rounded_parts([cost.haul_cost for cost in costs], total=haul)
    timber = np.array([cost.landing.volume for cost in costs])

    def cells(name: str, volume: float, road: float, haul: float) -> list[str]:
        amounts = map(number, (road, haul, road + haul))
        return [name, units.volume(volume), *amounts, _per_volume(drawings, road + haul, volume)]

    names = [cost.landing.name for cost in costs]
    rows = [TextRow(cells(*landing)) for landing in zip(names, timber, roads, hauls, strict=True)]
    rows.append(TextRow(cells("All", timber.sum(), roads.sum(), hauls.sum()), "total"))
    currency, volume = drawings.settings.rates.currency, units.volume_name
    headings = [f"{name}\n{currency}" for name in ("Share of roads and pad", "Transport", "Total")]
    columns = Wrapping("Landing"), f"Timber\n{volume}", *headings, f"Cost\n{currency}/{volume}"
    note = (
        "A road's cost, with its upkeep, is spread evenly along it. Each stretch is shared among "
        "the landings whose timber crosses it, by volume, or equally if they have none. A landing "
        "also bears its own pad, and its transport as far as an existing road. Dropping a landing "
        "saves less than its share where others use the same road."
    )
    return TextTable("Cost by landing", columns, rows, note)
