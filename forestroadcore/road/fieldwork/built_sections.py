"""The built ground across each of the design's sections, and the earth that it shows was moved."""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np
from scipy import ndimage

from forestroadcore.cost.priced_road import PricedRoad
from forestroadcore.road.fieldwork.profile_areas import measure_profiles
from forestroadcore.road.surface import FinishedSurface
from forestroadcore.section.measured_sections import Sections
from forestroadcore.tables import Floats
from forestroadcore.terrain.ground import Ground

STEP = 0.2  # Metres across
WORKED = 0.12  # Metres: ground that has changed by more was worked
_BEYOND = 4.0  # Past a catch point, for earthwork that is wider than designed
_EDGE = 1.0  # A survey may stop this far short of a catch point
_PIECE = 150  # Sections that are read at once

Reader = Callable[[Floats], Ground | None]  # Of the built ground round some places


@dataclass(frozen=True, eq=False)
class BuiltSections:
    """By section and side. Areas are those of a section, and moments are about its centre."""

    areas: Floats  # Cut, its moment, fill and its moment
    catch: Floats
    is_covered: np.ndarray  # By section
    # These are also by the step outward:
    ground: Floats
    designed: Floats  # On the survey's own cells, which round both off alike
    built: Floats  # NaN where it was not surveyed
    is_shaped: np.ndarray  # By a basin, a ditch block or the like


def built_sections(
    road: PricedRoad, surface: FinishedSurface, read: Reader, is_surfaced: bool
) -> BuiltSections:
    sections, parts = road.sections, []
    offsets = np.arange(0, sections.sides.catch.max() + _BEYOND + STEP, STEP)
    for first in range(0, len(sections), _PIECE):
        own = slice(first, first + _PIECE)
        piece = Sections(
            sections.rows[own], sections.sides[own], sections.templates[own], sections.ground
        )
        parts.append(_measured(piece, offsets, surface, read, is_surfaced))
    return BuiltSections(
        *(np.concatenate([getattr(one, f.name) for one in parts]) for f in fields(BuiltSections))
    )


def _measured(
    sections: Sections, offsets: Floats, surface: FinishedSurface, read: Reader, is_surfaced: bool
) -> BuiltSections:
    rows, sides, signed = sections.rows, sections.sides, np.outer((-1, 1), offsets)
    right = np.column_stack([rows.sin, -rows.cos])[:, None, None]
    places = np.column_stack([rows.x, rows.y])[:, None, None] + signed[..., None] * right
    is_wanted = offsets <= sides.catch[..., None] + _BEYOND
    wanted, ground = places[is_wanted], sections.ground.sample(*np.moveaxis(places, -1, 0))
    plain = sections.heights(np.arange(len(rows))[:, None, None], signed)
    plain = np.where(np.isnan(plain), ground, plain)
    built, designed, shaping = np.full((3, *ground.shape), np.nan)
    if survey := read(wanted):
        built[is_wanted] = survey.sample(*wanted.T)
        designed[is_wanted] = _on_cells_of(survey, surface, wanted).sample(*wanted.T)
    shaping[is_wanted] = surface.with_structures(wanted, plain[is_wanted]) - plain[is_wanted]
    if is_surfaced:
        depth, edge = sections.templates.surfacing_depth[:, None, None], sides.edge[..., None]
        built -= depth * np.clip(
            (sides.shoulder[..., None] - offsets)
            / np.maximum(sides.shoulder[..., None] - edge, 1e-6),
            0,
            1,
        )
    is_inside = offsets <= np.maximum(sides.catch - _EDGE, sides.edge)[..., None]
    is_covered = ~(np.isnan(built + ground) & is_inside).any(axis=(1, 2))
    # Cells round off a ditch or a shoulder, so only the change from the design is taken from them.
    earth = plain + np.nan_to_num(built - designed)
    catch = _catch(offsets, sides.catch, earth - ground, plain - ground)
    is_dug = is_covered[:, None] & ~sides.is_deck
    stripped = sections.templates.topsoil_depth[:, None] * (1 - sides.old_ground)
    areas = np.stack([sides.cut_area, sides.cut_moment, sides.fill_area, sides.fill_moment], -1)
    areas += measure_profiles(offsets, earth, ground, catch * is_dug, stripped)
    areas -= measure_profiles(offsets, plain, ground, sides.catch * is_dug, stripped)
    return BuiltSections(areas, catch, is_covered, ground, designed, built, np.abs(shaping) > 0.02)


def _on_cells_of(survey: Ground, surface: FinishedSurface, places: Floats) -> Ground:
    """The design, in those of a survey's cells that these places are sampled from."""
    corner, cell = np.array(survey[1:3]), np.array(survey[3:])
    is_used, heights = np.zeros(survey.heights.shape, bool), np.full(survey.heights.shape, np.nan)
    columns, rows = np.floor((places - corner) / cell).astype(int).T
    for up, across in np.ndindex(2, 2):
        is_used[
            (rows + up).clip(0, len(is_used) - 1), (columns + across).clip(0, len(is_used.T) - 1)
        ] = True
    heights[is_used] = surface.heights(corner + np.argwhere(is_used)[:, ::-1] * cell)
    return Ground.of(heights, *survey[1:])


def _catch(offsets: Floats, designed: Floats, change: Floats, planned: Floats) -> Floats:
    """The designed one, unless the worked ground clearly ends elsewhere."""
    change, planned = (
        ndimage.uniform_filter1d(np.nan_to_num(one), 3, axis=0) for one in (change, planned)
    )
    is_left, past = np.abs(change) < WORKED, offsets - designed[..., None]
    wider = offsets[(is_left & (past >= 0) | (past >= _BEYOND - STEP)).argmax(axis=-1)]
    is_undone = is_left & (np.abs(planned) > 3 * WORKED) & (past < 0)
    last_worked = np.where(~is_left & (past < 0), offsets, 0).max(axis=-1) + STEP
    is_narrower = (is_undone & (offsets > last_worked[..., None])).any(axis=-1)
    return np.where(
        wider > designed + 3 * STEP, wider, np.where(is_narrower, last_worked, designed)
    )
