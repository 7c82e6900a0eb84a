"""The table of quantities, and what a section adds to them.

The evaluator clears, copies, sums and prices these by number, so a new one needs only its line
here, its measuring, and an item in cost/items.py.
"""

from dataclasses import dataclass

from forestroadcore.compiled import inner_kernel
from forestroadcore.section.cross_section import LEFT, HalfSection
from forestroadcore.section.template import Template
from forestroadcore.tables import Table, float_count

_UNBENCHED = 1.0  # Metres: a lower fill is keyed in by stripping alone


@dataclass
class Measures:
    """What the cost items are worked out from, in m, m2 and m3; or what one unit of each costs."""

    length: float = 0.0
    cleared_area: float = 0.0
    cut: float = 0.0
    fill: float = 0.0  # Compacted
    surfacing: float = 0.0
    running_area: float = 0.0
    slope_area: float = 0.0
    ditch_length: float = 0.0
    topsoil: float = 0.0
    benched_area: float = 0.0
    culverts: float = 0.0
    culvert_length: float = 0.0  # Of those of the usual size
    outlet_length: float = 0.0
    soakaways: float = 0.0
    dips: float = 0.0
    apron_rock: float = 0.0  # Over the least riprap that each culvert has
    inlet_basins: float = 0.0
    ditch_blocks: float = 0.0
    downspouts: float = 0.0  # Their length
    ford_length: float = 0.0
    bridges: float = 0.0
    beside_channels: float = 0.0  # Metres of road, each weighted by how near and low it lies
    wall_ends: float = 0.0
    wall_footing: float = 0.0
    wall_rock: float = 0.0
    on_doubtful_ground: float = 0.0  # Metres of road, each weighted by how unsafe its ground is
    regraded_area: float = 0.0  # Of an old roadbed that is kept
    bypassed: float = 0.0  # Of old road. A search takes it to be as long as the new road beside it
    # Of a whole road only:
    site_riprap: float = 0.0  # The parts of these three that are made from its own blasted rock
    site_wall_rock: float = 0.0
    site_surfacing: float = 0.0
    quarried: float = 0.0  # The cut that they take
    curves: float = 0.0
    grade_changes: float = 0.0
    waterbars: float = 0.0  # That closing it would take
    haul: float = 0.0  # Along the road: m3 in place times metres
    borrow: float = 0.0
    waste: float = 0.0
    roads: float = 0.0  # 1, for what is paid once


@dataclass
class Quantities(Measures):
    """With what has its rate from the site: from a material, a structure, or priced ground."""

    own_rate_cost: float = 0.0  # Of those three, over what the items above charge
    classed_cut: float = 0.0  # Of materials other than common earth
    blasted: float = 0.0  # Usable cut in solid rock
    blasted_fills: float = 0.0  # The common earth that would make the same fill
    blasted_loose: float = 0.0
    usable: float = 0.0  # Cut that can be fill, in place
    usable_loose: float = 0.0
    fills: float = 0.0  # The common earth that would make the same fill
    spoil: float = 0.0  # Cut that cannot be fill, in place
    spoil_loose: float = 0.0
    sidecast_room: float = 0.0
    loaded_time: float = 0.0  # Seconds that a truck takes
    empty_time: float = 0.0
    stray: float = 0.0  # Area between the road and the given line


QUANTITIES = float_count(Quantities)


@inner_kernel
def swept(area: float, moment: float, outward_curvature: float) -> float:
    """Equations 3 and 4 per metre of road: A (1 + e / R), where the moment is A e."""
    return max(area + moment * outward_curvature, 0.0)


@inner_kernel
def benched_width(template: Template, ground: float, side: HalfSection) -> float:
    """Of the ground under a fill, in from its toe. `ground` is that on the centreline."""
    fall = ground - side.shoulder_height + side.fill_height
    if side.wall or not (side.fill_height > _UNBENCHED and fall > template.bench_slope * side.toe):
        return 0.0
    return side.toe * min(side.fill_height / fall, 1.0)


@inner_kernel
def add_section(
    template: Template,
    ground: float,
    sides: Table[HalfSection],
    length: float,
    curvature: float,
    sums: Quantities,
) -> None:
    """Add the `length` of road that a section stands for. On a tangent this is average end area."""
    sums.length += length
    for n in range(2):
        side, outward = sides[n], -curvature if n == LEFT else curvature
        sums.cut += length * swept(side.cut_area, side.cut_moment, outward)
        sums.fill += length * swept(side.fill_area, side.fill_moment, outward)
        unshared = length * (1.0 - side.trunks_ground)
        unbroken = unshared * (1.0 - side.old_ground)
        surfaced = length * (1.0 - side.trunks_surface)
        cleared = max(side.catch + template.clearing_margin, side.sight)
        sums.cleared_area += unbroken * _band(cleared, outward)
        sums.running_area += surfaced * _band(side.edge, outward)
        rock = (side.edge + side.shoulder) / 2
        sums.surfacing += surfaced * template.surfacing_depth * _band(rock, outward)
        old_rock = min(side.old_rock, template.surfacing_depth * rock)
        sums.surfacing -= surfaced * swept(old_rock, old_rock * rock / 2, outward)
        sums.regraded_area += length * side.old_width
        middle = (side.shoulder + side.catch) / 2
        sums.slope_area += unbroken * swept(side.slope_length, side.slope_length * middle, outward)
        sums.ditch_length += unshared * swept(side.ditch, side.ditch * side.shoulder, outward)
        stripped = 0.0 if side.is_missing else template.topsoil_depth
        sums.topsoil += unbroken * stripped * _band(side.catch, outward)
        benched = benched_width(template, ground, side)
        sums.benched_area += unshared * swept(benched, benched * (side.toe - benched / 2), outward)


@inner_kernel
def add_deck(
    template: Template, sides: Table[HalfSection], length: float, sums: Quantities
) -> None:
    """Add a `length` of bridge, under which the ground is only cleared."""
    sums.length += length
    for n in range(2):
        sums.cleared_area += length * (sides[n].shoulder + template.clearing_margin)


@inner_kernel
def _band(width: float, outward_curvature: float) -> float:
    """The area, per metre of road, from the centreline out to an offset."""
    return swept(width, width * width / 2, outward_curvature)
