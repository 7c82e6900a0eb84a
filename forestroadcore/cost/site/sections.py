"""What the site adds to a stretch, section by section."""

import math

from forestroadcore.compiled import inner_kernel
from forestroadcore.cost.site.transport import paces
from forestroadcore.cost.site.workspace import SiteWork
from forestroadcore.earthwork.avoided_ground import ground_charge, trespass
from forestroadcore.earthwork.soils import add_soils
from forestroadcore.earthwork.stretches import Stretch
from forestroadcore.section.cross_section import LEFT, RIGHT, CrossSection, HalfSection
from forestroadcore.tables import Table
from forestroadcore.terrain.layer_tables import FAR, Layers, cell_at

_SIDECAST_WIDTH = 5.0  # Beyond the catch point


@inner_kernel
def add_site(
    layers: Layers,
    work: SiteWork,
    section: CrossSection,
    sides: Table[HalfSection],
    length: float,
    step: float,
    is_mapped: bool,
    stretch: Stretch,
) -> None:
    """Add the `length` that a section stands for. `step` is 0 at the first of a stretch.

    Its material `is_mapped`, unless the engineer has given it.
    """
    terms, last, left, right = layers.terms, work.trail[0], sides[LEFT], sides[RIGHT]
    add_soils(layers, section, sides, length, step, is_mapped, work.dug, stretch)
    stretch.bypassed += length * (terms.has_old_road and not left.is_on_old_road)
    widest, cell = max(left.catch, right.catch), cell_at(layers, section.x, section.y)
    if step > 0.0 and min(cell.to_priced, cell.clearance) < FAR:
        around = math.sqrt(max(widest, last.left, last.right) ** 2 + step * step)
        around *= 1.0 + step * abs(stretch.curvature) / 2
        if cell.to_priced < around:
            stretch.own_rate_cost += ground_charge(
                terms, layers.cells, last, section, sides, step, stretch.curvature
            )
        if cell.clearance < around + 3.0 * terms.margin:
            stretch.breach += trespass(terms, layers.cells, last, section, sides, step) / 5.0
    if step > 0.0 and terms.least_pace > 0.0:
        loaded, empty = paces(terms, (section.height - last.height) / step, stretch.curvature)
        stretch.loaded_time += step * loaded
        stretch.empty_time += step * empty
    fall, width = abs(left.shoulder_ground - right.shoulder_ground), left.shoulder + right.shoulder
    is_clear = min(cell.to_priced, cell.clearance) > widest + _SIDECAST_WIDTH
    if terms.sidecast_room > 0.0 and fall <= terms.sidecast_slope * width and is_clear:
        stretch.sidecast_room += length * terms.sidecast_room
    last.x, last.y, last.cos, last.sin = section.x, section.y, section.cos, section.sin
    last.height, last.left, last.right = section.height, left.catch, right.catch
