"""What is written of a built road: its summary, its layer of faults, and pay.xlsx."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import xlsxwriter

from forestroadcore.cost.items import CostItem
from forestroadcore.io.writers.worksheets import TENTHS, Column, Formula, Input, Worksheet
from forestroadcore.road.fieldwork.payment import EARTH, AsBuilt
from forestroadcore.road.stakes import units_of

_BY_THE_SURVEY = {"excavation": 0, "compaction": 1, "topsoil": 2}  # Keys of items; places in EARTH


def paid_quantity(built: AsBuilt, item: CostItem) -> tuple[int | None, float, float]:
    """The earth that it follows, its share of that, and what it has besides.

    A survey cannot tell rock from soil, so the kinds of excavation share the cut as designed.
    """
    road, kind = built.package.road, _BY_THE_SURVEY.get(item.key.partition(":")[0])
    if kind is None:
        return None, 0.0, item.quantity
    borrow = road.borrow * (item.key == "excavation")
    whole = (road.cut, road.fill, road.topsoil)[kind]
    return kind, (item.quantity - borrow) / whole if whole else 0.0, borrow


def pay_items(built: AsBuilt) -> Iterator[tuple[CostItem, float]]:
    for item in (item for item in built.package.road.items if item.group == "construction"):
        kind, share, besides = paid_quantity(built, item)
        yield item, besides + (0.0 if kind is None else share * float(built.built[kind]))


def as_built_summary(built: AsBuilt) -> dict[str, Any]:
    package, first = built.package, built.package.start_station

    def earth(volumes: Any) -> dict[str, float]:
        return {f"{kind}_m3": float(volume) for kind, volume in zip(EARTH, volumes, strict=True)}

    def span(start: float, end: float) -> dict[str, float]:
        return {"from_station_m": first + start, "to_station_m": first + end}

    return {
        "made_by": "as-built",
        "name": package.name,
        **earth(built.built),
        "designed": earth(built.designed),
        "currency": package.settings.rates.currency,
        "payment": sum(item.rate * quantity for item, quantity in pay_items(built)),
        "out_of_tolerance": [
            {"kind": one.kind, "side": one.side, "station_m": first + one.station}
            | span(one.start, one.end)
            | {"departure": one.amount, "tolerance": one.tolerance, "unit": one.unit}
            for one in built.departures
        ],
        "not_covered": [span(*ends) for ends in built.not_covered],
        "reaches": [
            span(one.start, one.end)
            | {"surveyed_m": one.surveyed, **earth(one.built), "designed": earth(one.designed)}
            for one in built.reaches
        ],
    }


def departure_features(built: AsBuilt) -> Iterator[dict[str, Any]]:
    package = built.package
    for one in built.departures:
        stations = np.linspace(one.start, one.end, int(one.end - one.start) + 2)
        line = np.column_stack(package.road.alignment.locate(stations)[:2])
        yield {
            "geometry": shapely.LineString(package.frame.to_map(line)),
            "name": package.name,
            "label": one.wording(units_of(package)),
            "kind": one.kind,
            "side": one.side,
            "from_m": package.start_station + one.start,
            "to_m": package.start_station + one.end,
            "departure": one.amount,
        }


def write_pay(built: AsBuilt, path: Path) -> None:
    data, units, settings = io.BytesIO(), units_of(built.package), built.package.settings
    warning = "Part of the road was not surveyed, and its earthwork is not paid here."
    warning *= bool(built.not_covered)
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        money = settings.rates.currency
        columns = [Column("Item", 48), Column("Unit", 9), Column("Designed"), Column("To pay")]
        columns += [Column(f"Rate, {money}"), Column(f"Amount, {money}", 16), Column("From", 30)]
        pay = Worksheet(book, "Payment", columns, warning)
        _fill_payment(pay, built, _add_reaches(book, built, warning))
        faults = Worksheet(
            book, "Tolerances", [Column("From"), Column("To"), Column("Found", 60)], ""
        )
        for one in built.departures:
            faults.add(units.station(one.start, 0), units.station(one.end, 0), one.wording(units))
        for start, end in built.not_covered:
            faults.add(units.station(start, 0), units.station(end, 0), "Not surveyed")
    path.write_bytes(data.getvalue())


def _add_reaches(book: Any, built: AsBuilt, warning: str) -> list[str]:
    """Return the cells of the built totals."""
    units = units_of(built.package)
    (length, metres), (volume, size) = units.unit("m"), units.unit("m3")
    names = [f"{kind.capitalize()} {state}" for state in ("designed", "built") for kind in EARTH]
    columns = [Column("From"), Column("To"), Column(f"Surveyed, {length}", 12, TENTHS)]
    sheet = Worksheet(
        book,
        "Reaches",
        columns + [Column(f"{name}, {volume}", 14, TENTHS) for name in names],
        warning,
    )
    rows = [
        sheet.add(
            units.station(one.start, 0), units.station(one.end, 0), one.surveyed / metres,
            *(one.designed / size), *map(Input, one.built / size),
        )
        for one in built.reaches
    ]  # fmt: skip
    totals = zip("DEFGHI", np.append(built.designed, built.built) / size, strict=True)
    sums = (Formula(f"SUM({c}{rows[0]}:{c}{rows[-1]})", total) for c, total in totals)
    row = sheet.add("Total", None, None, *sums, bold=True)
    return [f"Reaches!{letter}{row}" for letter in "GHI"]


def _fill_payment(sheet: Worksheet, built: AsBuilt, totals: list[str]) -> None:
    units, rows, total = units_of(built.package), [], 0.0
    shows_prices = not built.package.settings.report.blank_prices
    for item, quantity in pay_items(built):
        (unit, size), (kind, share, besides) = units.unit_of_item(item), paid_quantity(built, item)
        paid: Input | Formula = Input(quantity / size)
        if kind is not None:
            paid = Formula(f"{totals[kind]}*{share:.9f}+{besides / size:.6f}", quantity / size)
        amount = Formula("D{row}*E{row}", quantity * item.rate * shows_prices)
        rate = Input(item.rate * size if shows_prices else None)
        source = "The design: enter what was built" if kind is None else "The survey"
        rows.append(
            sheet.add(item.description, unit, item.quantity / size, paid, rate, amount, source)
        )
        total += amount.value
    sheet.add("Total", *[None] * 4, Formula(f"SUM(F{rows[0]}:F{rows[-1]})", total), bold=True)
    sheet.add()
    sheet.add(
        "Change the shaded cells; the amounts follow. Excavation includes the designed borrow."
    )
