"""Cutting a cross section: the template laid on the ground, out to its catch points."""

import math

from forestroadcore.compiled import inner_kernel, kernel
from forestroadcore.section.areas import Areas, areas_between
from forestroadcore.section.cross_section import LEFT, CrossSection, HalfSection
from forestroadcore.section.old_roadbed import measure_on_old_road, slack_at
from forestroadcore.section.template import Template
from forestroadcore.section.tracing import Transect, begin
from forestroadcore.section.treatments import Slopes, trace_side
from forestroadcore.tables import Floats, Table
from forestroadcore.terrain.ground import Ground, height_in_grid
from forestroadcore.terrain.layer_tables import NO_ROCK, Layers, cell_at


@kernel
def cut_section(
    ground: Ground,
    layers: Layers,
    template: Template,
    section: CrossSection,
    sides: Table[HalfSection],
    samples: Floats,
) -> None:
    """Trace and measure a section whose place, and whose sides' edge, fall and sight, are set."""
    column = (section.x - ground.west) / ground.cell_width
    row = (section.y - ground.south) / ground.cell_height
    section.ground = height_in_grid(ground.heights, column, row)
    for n in range(2):
        side, sign = sides[n], -1.0 if n == LEFT else 1.0
        east, north = sign * section.sin, -sign * section.cos
        across, up = east / ground.cell_width, north / ground.cell_height
        transect = Transect(
            ground.heights, column, row, across, up, template.sample_spacing, samples
        )
        shoulder = side.edge + template.surfacing_depth * template.surfacing_slope
        x, y = section.x + shoulder * east, section.y + shoulder * north
        side.material, side.rock_depth = soil_at(layers, template, x, y)
        side.slack = slack_at(layers, x, y)
        slopes = _slopes_of(layers, template, side.material)
        side.fill_slope = slopes.fill
        begin(transect, side, section.height - template.surfacing_depth, section.ground)
        trace_side(transect, layers, template, slopes, section.height, side)
        _measure(side, samples[: side.samples], template.topsoil_depth)
        if layers.terms.has_old_road:
            ray = section.x, section.y, east, north
            measure_on_old_road(layers, template, ray, samples[: side.samples], side)


@kernel
def cut_sections(
    ground: Ground,
    layers: Layers,
    templates: Table[Template],
    sections: Table[CrossSection],
    sides: Table[Table[HalfSection]],
    samples: Floats,
) -> None:
    """As `cut_section`, for each."""
    for n in range(len(sections)):
        cut_section(ground, layers, templates[n], sections[n], sides[n], samples)


@inner_kernel
def soil_at(layers: Layers, template: Template, x: float, y: float) -> tuple[int, float]:
    """The material at a place and its depth to rock: the engineer's, or else as they are mapped."""
    cell = cell_at(layers, x, y)
    material = int(cell.material) if template.material < 0 else template.material
    depth = float(cell.rock_depth) if math.isnan(template.rock_depth) else template.rock_depth
    return material, max(depth, template.topsoil_depth)


@inner_kernel
def _slopes_of(layers: Layers, template: Template, material: int) -> Slopes:
    soil = layers.materials[material]
    rock = layers.materials[soil.rock]
    return Slopes(
        soil.cut_slope if soil.has_cut_slope else template.cut_slope,
        soil.fill_slope if soil.has_fill_slope else template.fill_slope,
        rock.cut_slope if rock.has_cut_slope else template.cut_slope,
        soil.rock == material and len(layers.materials) > 1,
    )


@inner_kernel
def _measure(side: HalfSection, ground: Floats, topsoil_depth: float) -> None:
    """Catch points lie on the ground as it is, but areas are measured from under its topsoil."""
    line, nothing = side.line[: side.corners], Areas(0.0, 0.0, 0.0, 0.0)
    is_untouched = side.is_missing or side.is_deck
    earth = nothing if is_untouched else areas_between(line, ground, topsoil_depth, side.toe)
    has_rock = side.rock_depth < NO_ROCK and earth.cut > 0.0
    rock = areas_between(line, ground, side.rock_depth, side.toe) if has_rock else nothing
    slope = (
        areas_between(line[1:3], ground, 0.0, side.toe)
        if side.fill_height > 0.0 and not side.wall
        else nothing
    )
    side.cut_area, side.cut_moment, side.fill_area, side.fill_moment = earth
    side.slope_fill = slope.fill
    side.rock_area, side.rock_moment = rock.cut, rock.cut_moment
    side.trunks_ground = side.trunks_surface = 0.0
    side.old_ground = side.old_width = side.old_rock = 0.0
    side.is_on_old_road = False


@inner_kernel
def keep_own_shares(shares: Floats, sides: Table[HalfSection]) -> None:
    """Leave out of a section what its trunk has counted. `shares` is a row of `own_shares`."""
    for n in range(2):
        side, cut, fill = sides[n], shares[n, 0], shares[n, 1]
        side.cut_area, side.cut_moment = cut * side.cut_area, cut * side.cut_moment
        side.rock_area, side.rock_moment = cut * side.rock_area, cut * side.rock_moment
        side.fill_area, side.fill_moment = fill * side.fill_area, fill * side.fill_moment
        side.trunks_ground, side.trunks_surface = 1.0 - shares[n, 2], 1.0 - shares[n, 3]
