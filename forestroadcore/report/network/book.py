"""A network's sheets, put in order behind its cover."""

import os
from collections.abc import Sequence
from functools import partial

from forestroadcore.report.book import Part, write_set
from forestroadcore.report.drawing.blocks import TextTable, facts
from forestroadcore.report.drawing.flow import GUTTER, SetFlow, Sheet, draw_stack
from forestroadcore.report.drawing.paper import Box
from forestroadcore.report.drawing.pen import Pen
from forestroadcore.report.network.costs import cost_figures, cost_sheets, rates_statement
from forestroadcore.report.network.drawings import NetworkSet
from forestroadcore.report.network.key_map import KeyMap, draw_key_map, key_map_parts
from forestroadcore.report.network.schedules import junction_sheets, road_sheets
from forestroadcore.report.printed_units import short_number
from forestroadcore.report.sheet_set import Backdrop
from forestroadcore.report.sheets import cover
from forestroadcore.report.surveys.old_roads_used import old_road_sheets
from forestroadcore.road.network import Network
from forestroadcore.tables import Floats
from forestroadcore.terrain.site import Site


def write_network_report(
    network: Network,
    site: Site,
    places: Floats,
    path: str | os.PathLike[str],
    backdrop: Backdrop | None = None,
) -> list[str]:
    """The key map shows `places`. Return warnings, as a road's report does."""
    drawings = NetworkSet(network, site, backdrop)
    return write_set(drawings, partial(_sheets, drawings, places), path, "road network")


def _sheets(drawings: NetworkSet, places: Floats) -> list[Part]:
    network = drawings.network
    body = drawings.page.split_top(cover.HEADING_HEIGHT, 6)[1]
    beside, tables = body.split_left(0.68 * body.width, GUTTER)
    key_map, parts = KeyMap.of(drawings, places, beside), list(key_map_parts(drawings))
    draw = partial(_draw_cover, drawings, key_map, [part for part, _ in parts], tables)
    flows = [*road_sheets(drawings), *junction_sheets(drawings), *cost_sheets(drawings)]
    # Each starts a sheet, so that the one that the alert names is never folded into another.
    poured = (SetFlow(flow, drawings.page, drawings.lettering) for flow in flows)
    return [
        Sheet("Cover and key map", draw, drawings.units.scale(key_map.scale)),
        *(sheet for _, sheet in parts),
        *(sheet for flow in poured for sheet in flow.sheets()),
        *old_road_sheets(
            drawings, network.old_roads, [b.road.line[:, :2] for b in network.branches]
        ),
    ]


def _draw_cover(
    drawings: NetworkSet, key_map: KeyMap, parts: Sequence[KeyMap], box: Box, pen: Pen, page: Box
) -> None:
    cover.draw_heading(drawings, pen, page, "Forest road network")
    draw_key_map(drawings, pen, key_map, () if parts else drawings.network.branches, parts)
    draw_stack(pen, box, [_key_figures(drawings), cover.contents(drawings), cover.REVIEW])


def _key_figures(drawings: NetworkSet) -> TextTable:
    network, units = drawings.network, drawings.units
    count, lost = network.landing_count, len(network.unreached)
    served = f"{count - lost} of {count} served" + f"; {lost} NOT REACHED" * bool(lost)
    served += f"; {len(network.roadside)} at the roadside" * bool(network.roadside)
    pairs = [("Landings", served)]
    if not network.branches:
        pairs += [("New roads", "None"), ("Coordinates", cover.system_name(drawings))]
        return facts("Key figures", pairs)
    broken, warned = len(network.invalid_roads), sum(bool(b.warnings) for b in network.branches)
    steepest = max(summary["max_grade_percent"] for summary in network.summaries.values())
    timber = sum(branch.volume for branch in network.branches)

    def on(roads: int) -> str:
        return f"on {roads} road{'s' * (roads > 1)}"

    def length(standard: str) -> str:
        lengths = [branch.length for branch in network.branches if branch.standard == standard]
        return f"{len(lengths)} {standard}, {units.amount(sum(lengths), 'm', 0)}"

    pairs += [
        ("Design rules", f"BROKEN {on(broken)}" if broken else "All met, on every road"),
        ("Field checks", f"WARNINGS {on(warned)}" if warned else "Nothing found"),
        ("New roads", "; ".join(map(length, sorted({b.standard for b in network.branches})))),
        ("Total length", units.amount(network.total("length_m") / 1000, "km")),
        ("Steepest grade", f"{short_number(steepest)}%"),
        ("Cut / fill", units.volumes(network.total("cut_m3"), network.total("fill_m3"))),
        ("Borrow / waste", units.volumes(network.total("borrow_m3"), network.total("waste_m3"))),
        ("Culverts", f"{network.total('culverts'):.0f}"),
        ("Timber on new roads", units.amount(timber, "m3", 0) if timber else "None given"),
        *cost_figures(drawings),
        ("Coordinates", cover.system_name(drawings)),
    ]
    return facts("Key figures", pairs, rates_statement(drawings))
