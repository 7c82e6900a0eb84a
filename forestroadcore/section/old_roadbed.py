"""A section on ground that already holds a road: what is bare there, and what rock is kept."""

from forestroadcore.compiled import inner_kernel
from forestroadcore.section.areas import areas_between, height_on
from forestroadcore.section.cross_section import HalfSection
from forestroadcore.section.template import Template
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground, height_at
from forestroadcore.terrain.layer_tables import FAR, Layers

VERGE = 2.0  # Metres beside an old roadbed, which its shoulder and ditch have left bare
ON_OLD_FILL = 0.5  # Metres: ground this near above a fill slope is the old fill
_AT_THE_EDGE, _LONGEST_FILL = 1.0, 15.0


@inner_kernel
def beyond_old_edge(layers: Layers, x: float, y: float) -> float:
    """Metres from a place to the old roadbed; negative on it."""
    apart = height_at(layers.old_edge, x, y)
    return apart if apart < FAR else float(FAR)


@inner_kernel
def slack_at(layers: Layers, x: float, y: float) -> float:
    """How near the ground the slopes from a shoulder there may end: old slopes are not shaved."""
    is_near = layers.terms.has_old_road and beyond_old_edge(layers, x, y) < _AT_THE_EDGE
    return layers.terms.trimming if is_near else 0.0


@inner_kernel
def measure_on_old_road(
    layers: Layers, template: Template, ray: tuple[float, float, float, float], ground: Floats,
    side: HalfSection,
) -> None:  # fmt: skip
    """Measure a side again, strip by strip. `ray` is its centre, and its way east and north."""
    x, y, east, north = ray
    near, line = beyond_old_edge(layers, x, y), side.line[: side.corners]
    if near > side.catch + VERGE or side.is_missing or side.is_deck:
        return
    side.is_on_old_road = near < _AT_THE_EDGE
    side.cut_area = side.cut_moment = side.fill_area = side.fill_moment = 0.0
    rock = min(layers.terms.old_surfacing, template.surfacing_depth)
    for n in range(1, len(ground)):
        inner, outer = ground[n - 1, 0], min(ground[n, 0], side.catch)
        if outer <= inner:
            continue
        far = beyond_old_edge(layers, x + outer * east, y + outer * north)
        bare, on_bed = _share_within(near, far, VERGE), _share_within(near, far, 0.0)
        near, middle, stripped = far, (inner + outer) / 2.0, template.topsoil_depth * (1.0 - bare)
        areas = areas_between(line, ground[n - 1 : n + 1], stripped, side.toe)
        dug = (ground[n - 1, 1] + ground[n, 1]) / 2.0 - height_on(line, middle)
        kept = on_bed * (middle < side.shoulder and dug <= rock + layers.terms.trimming)
        side.cut_area += areas.cut * (1.0 - kept)
        side.cut_moment += areas.cut_moment * (1.0 - kept)
        side.fill_area += areas.fill
        side.fill_moment += areas.fill_moment
        side.old_ground += bare * (outer - inner) / side.catch
        side.old_width += kept * (outer - inner)
        side.old_rock += kept * (outer - inner) * min(max(dug, 0.0), rock)


@inner_kernel
def old_toe(ground: Ground, ray: tuple[float, float, float, float], side: HalfSection) -> float:
    """The offset of the foot of an old fill that a side leaves as it is; else of its own toe."""
    x, y, east, north = ray
    toe = side.toe
    while side.slack > 0.0 and toe < side.shoulder + _LONGEST_FILL:
        ahead = toe + 1.0
        slope = side.shoulder_height - (ahead - side.shoulder) / side.fill_slope
        if not height_at(ground, x + ahead * east, y + ahead * north) < slope + ON_OLD_FILL:
            break
        toe += 0.5
    return toe


@inner_kernel
def _share_within(near: float, far: float, limit: float) -> float:
    """Of a strip whose sides lie these distances from the old roadbed."""
    least, most = min(near, far), max(near, far)
    return 1.0 if most <= limit else 0.0 if least >= limit else (limit - least) / (most - least)
