"""The cost estimate, or the same schedule with its prices left for a bidder."""

from functools import partial
from typing import NamedTuple

from forestroadcore.cost.items import CostItem
from forestroadcore.cost.priced_road import PricedRoad
from forestroadcore.report.drawing.blocks import BLANK, Column, Row, Table, notes
from forestroadcore.report.drawing.flow import Flow
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.report.printed_units import number, rounded_parts, sentence, short_number


class RoundedCosts(NamedTuple):
    construction: float
    maintenance: float
    total: float


def rounded_costs(road: PricedRoad) -> RoundedCosts:
    """Whole amounts that add up, the same on every sheet."""
    construction, maintenance = rounded_parts([road.construction_cost, road.maintenance_cost])
    return RoundedCosts(construction, maintenance, construction + maintenance)


def rates_statement(road: PricedRoad) -> str:
    shipped = sum(item.basis != "user" for item in road.items)
    if not shipped:
        return "Every rate was set for this job."
    which = "All" if shipped == len(road.items) else f"{shipped} of the {len(road.items)}"
    return (
        f"{which} rates are those shipped with the program. Shipped rates are illustrative, "
        "not a price list: put in local prices before anyone bids."
    )


def cost_sheets(drawings: DrawingSet) -> list[Flow]:
    table = partial(_item_table, drawings)
    if not drawings.shows_prices:
        blocks = [
            table("construction"),
            table("maintenance"),
            _tender_notes(drawings),
            _signature(),
        ]
        return [Flow("Schedule of quantities", [b for b in blocks if b.rows], columns=1, size=8.5)]
    blocks = [table("construction"), table("maintenance"), _total_table(drawings)]
    return [Flow("Cost estimate", [block for block in blocks if block.rows], columns=1, size=8)]


def _item_table(drawings: DrawingSet, group: str) -> Table:
    road, currency = drawings.road, drawings.settings.rates.currency
    items = [item for item in road.items if item.group == group]
    is_upkeep, is_priced = group == "maintenance", drawings.shows_prices
    total = getattr(rounded_costs(road), group)
    amounts = rounded_parts([item.amount for item in items], total=total)
    rows = []
    for index, (item, amount) in enumerate(zip(items, amounts, strict=True), 1):
        unit, size = drawings.units.unit(item.unit)
        cells = [f"{group[0].upper()}{index}", item.description]
        cells += [sentence(item.basis), item.note] if is_priced else []
        cells += _repeats(item, is_priced) if is_upkeep else []
        cells += [_quantity(item.quantity / size, unit), unit]
        cells += [_rate(item.rate * size), number(amount)] if is_priced else [BLANK, BLANK]
        rows.append(Row(cells))
    columns = [Column("Item", "left"), Column("Description", "left", wraps=True)]
    columns += [Column("Rate is", "left"), Column("Basis of the rate", "left", True)] * is_priced
    columns += [Column("Every, years"), Column("Discount factor")][: is_upkeep * (1 + is_priced)]
    columns += [Column("Quantity"), Column("Unit", "left")]
    columns += [Column(f"Rate, {currency}".strip(", ")), Column(f"Amount, {currency}".strip(", "))]
    if rows:
        name = "Maintenance, once" if is_upkeep and not is_priced else sentence(group)
        gap = [""] * (len(columns) - 3)
        rows.append(Row(["", name, *gap, number(total) if is_priced else BLANK], "total"))
    if not is_upkeep:
        return Table("Construction", columns, rows, rates_statement(road) * is_priced)
    upkeep = drawings.settings.maintenance
    note = "Quantities are for each time that the work is done."
    if is_priced:
        note += (
            f" An amount is quantity × rate × the factor that discounts every repeat in "
            f"{upkeep.life} years at {short_number(upkeep.discount_rate)}% a year."
        )
    return Table("Maintenance, discounted" if is_priced else "Maintenance", columns, rows, note)


def _repeats(item: CostItem, is_priced: bool) -> list[str]:
    interval = short_number(item.interval) if item.interval else "–"
    return [interval, number(item.discount_factor, 3)][: 1 + is_priced]


def _quantity(value: float, unit: str) -> str:
    """Enough figures that quantity times rate comes close to the amount."""
    if unit == "each":
        return short_number(value)
    return number(value, 3 if 0 < value < 10 else 2 if 0 < value < 100 else 1)


def _rate(value: float) -> str:
    return number(value, 3 if value < 10 and abs(value - round(value, 2)) > 5e-4 else 2)


def _total_table(drawings: DrawingSet) -> Table:
    road, units, currency = drawings.road, drawings.units, drawings.settings.rates.currency
    (short, metres), (long, kilometres) = units.unit("m"), units.unit("km")
    names = ("Construction", "Maintenance, discounted", "Total")
    exact = (road.construction_cost, road.maintenance_cost, road.total_cost)
    rows = []
    for name, cost, rounded in zip(names, exact, rounded_costs(road), strict=True):
        share = f"{number(100 * cost / road.total_cost, 1)}%" if road.total_cost else "–"
        per_metre = cost / road.length
        cells = [number(per_metre * metres, 2), number(per_metre * 1000 * kilometres)]
        rows.append(
            Row([name, share, *cells, number(rounded)], "total" if name == "Total" else "plain")
        )
    headings = ["Share", f"{currency} per {short}", f"{currency} per {long}", f"Amount, {currency}"]
    columns = [Column(f"For {units.amount(road.length, 'm', 1)} of road", "left")]
    return Table("Total", [*columns, *(Column(text.strip(", ")) for text in headings)], rows)


def _tender_notes(drawings: DrawingSet) -> Table:
    length = drawings.units.amount(drawings.road.length, "m", 1)
    return notes(
        "Measurement",
        [
            f"The road is {length} long. Quantities are neat lines on the terrain model.",
            "Excavation, borrow and waste are measured in place, haul loose, and fill and "
            "surfacing compacted.",
        ],
    )


def _signature() -> Table:
    columns = [Column(heading, "left") for heading in ("Bidder", "Signature", "Date")]
    return Table("Tender", columns, [Row([BLANK] * 3)])
