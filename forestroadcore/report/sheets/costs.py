"""The cost estimate, or the same schedule with its prices left for a bidder."""

from collections.abc import Sequence

from forestroadcore.cost.items import CostItem
from forestroadcore.cost.priced_road import PricedRoad
from forestroadcore.networks.old_roads import UsedReach, cost_of
from forestroadcore.report.drawing.blocks import (
    BLANK,
    FlushLeft,
    TextRow,
    TextTable,
    Wrapping,
    notes,
)
from forestroadcore.report.drawing.flow import BlockFlow
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.report.printed_units import number, rounded_parts, sentence, short_number
from forestroadcore.report.sheet_set import SheetSet

_MEASUREMENT = (
    "Excavation, borrow and waste are measured in place, the haul of earth loose, and fill and "
    "surfacing compacted. A maintenance quantity is for each time that the work is done."
)
ILLUSTRATIVE = "rates are the program's illustrative ones. Put in local prices before bidding."
_SIGNATURE = TextTable("Tender", [*map(FlushLeft, ("Bidder", "Signature", "Date"))], [[BLANK] * 3])
GROUP_NAMES = {
    "construction": "Construction",
    "maintenance": "Maintenance, discounted",
    "transport": "Timber transport, discounted",
    "impact": "Impact charges",
}


def exact_costs(road: PricedRoad) -> dict[str, float]:
    """Of each group that the road has."""
    costs = {g: [item.amount for item in road.items if item.group == g] for g in GROUP_NAMES}
    return {group: sum(amounts) for group, amounts in costs.items() if amounts}


def rounded_costs(road: PricedRoad) -> dict[str, float]:
    """Whole amounts that add up, the same on every sheet."""
    costs = exact_costs(road)
    return dict(zip(costs, rounded_parts(list(costs.values())), strict=True))


def cost_pairs(
    drawings: SheetSet, costs: dict[str, float], old_roads: Sequence[UsedReach]
) -> list[tuple[str, str]]:
    """For a cover: each group, and their total."""
    pairs = [(GROUP_NAMES[group], drawings.money(cost)) for group, cost in costs.items()]
    old = [("And old roads, about", drawings.money(cost_of(old_roads)))] * bool(old_roads)
    return [*pairs, ("Total cost", drawings.money(sum(costs.values()))), *old]


def rates_statement(road: PricedRoad) -> str:
    shipped = sum(item.basis != "user" for item in road.items)
    if not shipped:
        return "Every rate was set for this job."
    which = "All" if shipped == len(road.items) else f"{shipped} of the {len(road.items)}"
    return f"{which} {ILLUSTRATIVE}"


def cost_sheets(drawings: DrawingSet) -> list[BlockFlow]:
    items = _item_table(drawings)
    if drawings.shows_prices:
        blocks = [items, _total_table(drawings), _estimate_notes(drawings)]
    else:
        blocks = [items, _tender_notes(drawings), _SIGNATURE]
    return [BlockFlow(items.title, blocks, columns=1, size=8)]


def _item_table(drawings: DrawingSet) -> TextTable:
    currency, is_priced = drawings.settings.rates.currency, drawings.shows_prices
    basis = [FlushLeft("Rate is"), Wrapping("Basis of the rate")] * is_priced
    measured = "Every\nyears", "Quantity", FlushLeft("Unit")
    priced = f"Rate\n{currency}", *["Discount\nfactor"] * is_priced, f"Amount\n{currency}"
    columns = FlushLeft("Item"), Wrapping("Description"), *basis, *measured, *priced
    rows = []
    # No one bids for transport or impacts.
    bid_for = {"construction": "Construction", "maintenance": "Maintenance, once"}
    for group, total in rounded_costs(drawings.road).items():
        if not (name := (GROUP_NAMES if is_priced else bid_for).get(group)):
            continue
        items = [item for item in drawings.road.items if item.group == group]
        amounts = rounded_parts([item.amount for item in items], total=total)
        for index, (item, amount) in enumerate(zip(items, amounts, strict=True), 1):
            rows.append(TextRow([f"{name[0]}{index}", *_item_cells(drawings, item, amount)]))
        gap = [""] * (len(columns) - 3)
        rows.append(TextRow(["", name, *gap, number(total) if is_priced else BLANK], "total"))
    note = f"{drawings.missing_ground_warning} {rates_statement(drawings.road) * is_priced}".strip()
    title = "Cost estimate" if is_priced else "Schedule of quantities"
    return TextTable(title, columns, rows, note, stresses_note=True)


def _item_cells(drawings: DrawingSet, item: CostItem, amount: float) -> list[str]:
    unit, size = drawings.units.unit_of_item(item)
    interval = short_number(item.interval) if item.interval else ""
    measured = [interval, _quantity(item.quantity / size, unit, item.rate * size), unit]
    if not drawings.shows_prices:
        return [item.description, *measured, BLANK, BLANK]
    factor = number(item.discount_factor, 3) if item.interval or item.discount_factor != 1 else ""
    priced = [_rate(item.rate * size), factor, number(amount)]
    return [item.description, sentence(item.basis), sentence(item.note), *measured, *priced]


def _quantity(value: float, unit: str, rate: float) -> str:
    """Enough figures that quantity times rate comes close to the amount."""
    if unit == "each":
        return short_number(value)
    if value < 0.05 and value * rate < 0.5:  # What a balanced design leaves over
        return number(0, 1)
    decimals = 4 if value < 1 else 3 if value < 10 else 2 if value < 100 else 1
    return number(value, 1 if value == round(value, 1) else decimals)


def _rate(value: float) -> str:
    return number(value, 3 if value < 10 and abs(value - round(value, 2)) > 5e-4 else 2)


def _total_table(drawings: DrawingSet) -> TextTable:
    road, units, currency = drawings.road, drawings.units, drawings.settings.rates.currency
    (short, metres), (long, kilometres) = units.unit("m"), units.unit("km")
    costs, whole = exact_costs(road), list(rounded_costs(road).values())
    exact = {GROUP_NAMES[group]: cost for group, cost in costs.items()} | {"Total": road.total_cost}
    rows = []
    for (name, cost), rounded in zip(exact.items(), [*whole, sum(whole)], strict=True):
        share = f"{number(100 * cost / road.total_cost, 1)}%" if road.total_cost else "–"
        per_metre = cost / road.length
        rates = number(per_metre * metres, 2), number(per_metre * 1000 * kilometres)
        cells = [name, share, *rates, number(rounded)]
        rows.append(TextRow(cells, "total" if name == "Total" else "plain"))
    headings = ["Share", f"{currency} per {short}", f"{currency} per {long}", f"Amount, {currency}"]
    first = FlushLeft(f"For {units.amount(road.length, 'm', 1)} of road")
    return TextTable("", [first, *(text.strip(", ") for text in headings)], rows)


def _estimate_notes(drawings: DrawingSet) -> TextTable:
    upkeep = drawings.settings.maintenance
    discounting = (
        f"The discount factor is the present value of every repeat in {upkeep.years_open} years, "
        f"at {short_number(upkeep.discount_rate)}% a year. Amounts come from unrounded figures."
    )
    if upkeep.closed_after:
        discounting += " Then the road is closed."
    marks = (
        "A sourced rate follows a published figure, an assumed one does not, and a user rate was "
        "set for this job."
    )
    site = {
        "transport": f"Trucks are counted for {drawings.settings.transport.years} years.",
        "impact": "Impact charges steer the design; they are no part of the contractor's work.",
    }
    said = " ".join(site.get(group, "") for group in exact_costs(drawings.road)).strip()
    return notes("", [_MEASUREMENT, discounting, marks, *[said] * bool(said)])


def _tender_notes(drawings: DrawingSet) -> TextTable:
    length = drawings.units.amount(drawings.road.length, "m", 1)
    scope = f"The road is {length} long. Quantities are to neat lines on the terrain model."
    return notes("", [scope, _MEASUREMENT])
