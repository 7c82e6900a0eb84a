"""The evaluator's steps for crossings: listing them, and what each adds to its stretch."""

import math

from forestroadcore.compiled import inner_kernel
from forestroadcore.cost.model import Model, RoadTables, Workspace
from forestroadcore.cost.stretch_measuring import (
    cut_on_stretch,
    grade_before,
    template_on,
)
from forestroadcore.drainage.counted_culverts import culvert_length
from forestroadcore.drainage.crossings import (
    DRAW,
    HOLLOW_FILL,
    JUNCTION,
    LOW_POINT,
    OVERFLOW_DIP,
    ROLLING_DIP,
    STREAM,
    Crossing,
    RoadToDrain,
    is_usual,
    new_crossing,
)
from forestroadcore.drainage.floods import flood_of
from forestroadcore.drainage.hydraulics import BRIDGE_SPAN, FORD_SPAN
from forestroadcore.drainage.inlet_basins import A_BASIN
from forestroadcore.drainage.outlet_ditches import check_outlet_clear
from forestroadcore.drainage.pipe_laying import BURIED, most_sinking
from forestroadcore.drainage.pipeline import list_crossings
from forestroadcore.drainage.spacing_rule import check_spacing
from forestroadcore.drainage.streams.bridges import check_bridge
from forestroadcore.drainage.streams.choosing import (
    apron_volume,
    choose_structure,
    fish_span,
    opening_of,
    route_flood,
)
from forestroadcore.drainage.streams.culverts import lay_on_bed
from forestroadcore.drainage.streams.finding import find_streams
from forestroadcore.drainage.streams.fords import check_ford
from forestroadcore.drainage.streams.works import check_dip, list_works
from forestroadcore.drainage.terms import pipe_cost
from forestroadcore.earthwork.quantities import Quantities
from forestroadcore.earthwork.soils import add_dug
from forestroadcore.earthwork.stretches import Stretch
from forestroadcore.geometry.checks import LogEntry, at_least, at_most
from forestroadcore.geometry.profile import height_near
from forestroadcore.geometry.rules import Rule
from forestroadcore.section.cutting import soil_at
from forestroadcore.section.laid_road import LaidRoad
from forestroadcore.section.stream_works import OVERFLOW, dip_lift
from forestroadcore.table_kernels import copy_rows, sort_by_station
from forestroadcore.tables import Table
from forestroadcore.terrain.layer_tables import Layers, cell_at


@inner_kernel
def span_streams(model: Model, laid: LaidRoad, road: RoadTables, work: Workspace) -> int:
    """Choose each stream's structure, which shapes the sections. Return their number, or -1."""
    drainage, crossings, totals = model.drainage, work.crossings, road.totals[0]
    streams = find_streams(model.layers, drainage, laid, (0.0, math.inf), crossings)
    for c in range(streams if drainage.floods.are_designed else 0):
        height = height_near(laid.profile, 0, crossings[c].station)
        choose_structure(model.layers, drainage, laid, height, crossings[c])
    if work.given.are_all:
        totals.works = min(copy_rows(work.given.works, road.works), len(road.works))
    else:
        totals.works = list_works(laid, crossings[: max(streams, 0)], road.works)
    return streams


@inner_kernel
def find_road_crossings(
    model: Model, laid: LaidRoad, road: RoadTables, work: Workspace, streams: int
) -> int:
    """Add the rest to the streams, by station. Return their number, or -1 if they do not fit."""
    totals, crossings, given = road.totals[0], work.crossings, work.given
    signed = given.crossings[: len(given.crossings) * given.are_all]
    to_drain = RoadToDrain(
        laid, model.drainage, road.turnouts[: totals.turnouts], road.water[: totals.waters],
        crossings, streams, work.tried_pipes, signed, model.run_before, model.run_after,
    )  # fmt: skip
    # Even for a signed design, since it finds what the engineer's bans leave undrained.
    count = list_crossings(to_drain) * (not given.are_all)
    count += copy_rows(given.crossings, crossings[count:])
    for w in range(len(laid.works)):
        if laid.works[w].kind == OVERFLOW:
            dip = new_crossing(crossings, count, OVERFLOW_DIP, laid.works[w].station)
            dip.section, dip.is_given, count = w, given.are_all, count + 1
    if count >= len(crossings):
        return -1
    sort_by_station(crossings, count)
    if model.drainage.terms.check_spacing:
        totals.breach += check_spacing(to_drain, crossings[:count], work.log)
    return count


@inner_kernel
def add_crossing(
    model: Model, road: RoadTables, work: Workspace, stretch: Stretch, crossing: Crossing,
    sums: Quantities,
) -> None:  # fmt: skip
    """Add its quantities. Its basin and outlet ditch are dug with the road's own cut."""
    drainage, floods, kind = model.drainage, model.drainage.floods, crossing.kind
    if kind >= ROLLING_DIP:
        sums.dips += kind != HOLLOW_FILL
        sums.fill, sums.topsoil = (
            sums.fill + crossing.hollow_fill,
            sums.topsoil + crossing.basin_topsoil,
        )
        return
    is_barrel = crossing.form < BRIDGE_SPAN
    if (kind == STREAM or not drainage.terms.follows_water) and is_barrel and not crossing.is_given:
        _fit_to_section(model, road, work, stretch, crossing)
    is_culvert = not crossing.is_designed_apart
    if floods.are_designed and is_culvert and kind in (STREAM, DRAW) and not crossing.is_given:
        crossing.flow = flood_of(floods, crossing.catchment) if kind == DRAW else crossing.flow
        route_flood(drainage, crossing)
    if is_culvert and crossing.flow > 0.0:
        sums.apron_rock += apron_volume(floods, opening_of(floods, crossing), crossing.flow)
    sums.culverts += is_culvert
    sums.bridges += crossing.form == BRIDGE_SPAN
    sums.ford_length += crossing.length * (crossing.form == FORD_SPAN)
    if is_usual(crossing):
        sums.culvert_length += crossing.length
    else:
        sums.own_rate_cost += pipe_cost(drainage.terms, crossing, crossing.length)
    crossing.block_way *= kind != LOW_POINT  # Water comes to that from both ways
    sums.downspouts += crossing.downspout
    sums.ditch_blocks += abs(crossing.block_way)
    sums.inlet_basins += crossing.basin_cut + crossing.basin_topsoil > A_BASIN
    sums.cleared_area += crossing.ditch_area
    sums.outlet_length += crossing.ditch_length
    sums.soakaways += crossing.is_soakaway
    cut, rock = crossing.ditch_cut + crossing.basin_cut, crossing.ditch_rock + crossing.basin_rock
    sums.cut, sums.topsoil = (
        sums.cut + cut,
        sums.topsoil + crossing.ditch_topsoil + crossing.basin_topsoil,
    )
    if cut > 0.0:
        template, has_ditch = (
            template_on(model, road, work, crossing.station),
            crossing.ditch_length > 0,
        )
        x, y = (
            (crossing.ditch_x, crossing.ditch_y)
            if has_ditch
            else (crossing.inlet_x, crossing.inlet_y)
        )
        crossing.ditch_material = soil_at(model.layers, template, x, y)[0]
        add_dug(model.layers.materials, crossing.ditch_material, cut - rock, rock, sums)


@inner_kernel
def _fit_to_section(
    model: Model, road: RoadTables, work: Workspace, stretch: Stretch, pipe: Crossing
) -> None:
    """A stream's culvert, and one that is only counted, have a section cut, with no sight bench."""
    if model.template.is_rough and pipe.kind != STREAM:
        pipe.length = stretch.square_culvert
        return
    section, sides = work.sections[-1], work.sides[-1]
    template = template_on(model, road, work, pipe.station)
    section.station = pipe.station
    cut_on_stretch(model, road, work, template, stretch, section, sides, False)
    if pipe.kind != STREAM:
        pipe.length = culvert_length(template, sides)
        return
    grade = grade_before(road, stretch, pipe.station)
    for w in range(road.totals[0].works):
        dip = road.works[w]
        if dip.kind == OVERFLOW and dip.start < pipe.station < dip.end:
            grade += dip_lift(dip, pipe.station + 0.5) - dip_lift(dip, pipe.station - 0.5)
    lay_on_bed(model.site.ground, model.drainage, template, section, sides, grade, pipe)


@inner_kernel
def check_crossing(
    model: Model, laid: LaidRoad, road: RoadTables, pipe: Crossing, log: Table[LogEntry]
) -> float:
    """Return its breach."""
    floods, water, breach = model.drainage.floods, road.water[: road.totals[0].waters], 0.0
    if pipe.kind == OVERFLOW_DIP:
        return check_dip(laid, floods, water, laid.works[pipe.section], log)
    if pipe.flow > 0.0 and not (pipe.is_designed_apart or pipe.is_sized):
        most = floods.max_headwater * pipe.opening
        breach += at_most(log, Rule.HEADWATER, pipe.station, pipe.headwater, most)
    if pipe.kind == STREAM:
        return breach + _check_stream(model, laid, pipe, log)
    if pipe.kind in (ROLLING_DIP, JUNCTION, HOLLOW_FILL) or not model.drainage.terms.follows_water:
        return breach
    most = most_sinking(model.drainage, laid, pipe.station, pipe)
    breach += at_most(log, Rule.PIPE_ON_BED, pipe.station, pipe.sinking, most)
    breach += at_most(log, Rule.OUTLET, pipe.station, pipe.gap, 0.0)
    breach += check_outlet_clear(water, pipe, log)
    if model.template.flare_end > 0.0 and not len(log):
        breach += _outlet_trespass(model.layers, pipe)
    return breach


@inner_kernel
def _check_stream(model: Model, laid: LaidRoad, pipe: Crossing, log: Table[LogEntry]) -> float:
    floods, station = model.drainage.floods, pipe.station
    skew, most = math.degrees(abs(pipe.skew)), math.degrees(model.rules.max_skew)
    breach = at_most(log, Rule.STREAM_SKEW, station, skew, most)
    if pipe.form == BRIDGE_SPAN:
        return breach + check_bridge(laid, floods, pipe, log)
    if pipe.form == FORD_SPAN:
        return breach + check_ford(laid, floods, pipe, log)
    breach += at_least(log, Rule.CULVERT_COVER, station, pipe.cover, pipe.least_cover)
    if floods.are_designed:
        breach += at_most(log, Rule.STREAM_ON_BED, station, pipe.sinking, floods.max_sinking)
        breach += at_most(log, Rule.STREAM_OUTLET, station, pipe.gap, BURIED)
    if pipe.has_fish:
        breach += at_least(log, Rule.FISH_WIDTH, station, pipe.diameter, fish_span(floods, pipe))
    return breach


@inner_kernel
def _outlet_trespass(layers: Layers, pipe: Crossing) -> float:
    """While a branch is searched, the other roads are forbidden ground, to its ditches too."""
    deepest, run = 0.0, pipe.ditch_length - pipe.ditch_level_run
    for step in range(4 if pipe.ditch_length > 0.0 else 0):
        along = (run + 1.0) * step / 3.0
        x, y = pipe.outlet_x + along * pipe.ditch_east, pipe.outlet_y + along * pipe.ditch_north
        deepest = max(deepest, 1.0 - cell_at(layers, x, y).clearance)
    return deepest
