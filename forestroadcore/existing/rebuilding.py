"""An estimate of what each step of an old road costs to upgrade and to haul over.

It chooses where new roads start. `upgrade` designs and prices the works themselves.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forestroadcore.cost.model import Model, search_model
from forestroadcore.drainage.counted_culverts import even_spacing_on
from forestroadcore.earthwork.quantities import Quantities
from forestroadcore.existing.obstacles import TOO_NARROW, UNDER_STANDARD, obstacles_on
from forestroadcore.existing.roadbed import Roadbed
from forestroadcore.networks.layouts.estimates import EARTHWORK, WINDING
from forestroadcore.networks.old_roads import WORKS
from forestroadcore.networks.standards import with_timber
from forestroadcore.routing.estimates.draws import crossing_cost
from forestroadcore.routing.estimates.ground_across import SLOPES, costs_by_slope, estimator_of
from forestroadcore.routing.estimates.site import travel_cost
from forestroadcore.runs import heaviest_in_runs
from forestroadcore.section.old_roadbed import VERGE
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats, plain
from forestroadcore.terrain.ground import Ground
from forestroadcore.terrain.site import Site

_GRADE_STEP, _BEND_STEP = 0.01, 0.005  # To which a truck's time is worked out
_BETWEEN_CURVES = 100.0  # Metres, and as many between changes of grade
_RUN_IN = 20.0  # Metres each way, over which a rebuilt place leaves the old road and rejoins it


@dataclass(frozen=True, eq=False)
class MeasuredOldRoad:
    name: str
    bed: Roadbed
    unpiped: Floats  # (station, hectares), of each draw or pond that has no sound culvert


class OldRoadCosts(NamedTuple):
    """At each point of a roadbed, for a metre of it."""

    work: np.ndarray  # Its index in WORKS
    upgrading: Floats
    haul: Floats  # In metres of level, straight road


class Rebuilding:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings = with_timber(settings.without_decisions(), 1.0)
        self._model: Model = search_model(Site(Ground.of(np.zeros((4, 4)), 0, 0, 4, 4)), settings)
        estimator = estimator_of(self._model)
        self._section = estimator.section
        self._earthwork = costs_by_slope(estimator) - estimator.section.per_metre
        self.haul_rate = travel_cost(self._model.layers, 0.0, 0.0)

    def new_road(self, side_slope: Floats | float) -> Floats:
        """For each metre as the crow flies."""
        earthwork = EARTHWORK * np.interp(side_slope, SLOPES, self._earthwork)
        return np.asarray(WINDING * (self._section.per_metre + earthwork))

    def pipes(self, road: MeasuredOldRoad) -> Floats:
        """The cost at each place that needs one."""
        costs = [crossing_cost(self._model.drainage, float(area)) for area in road.unpiped[:, 1]]
        return np.array(costs) + self._model.costs.culverts

    def along(self, bed: Roadbed) -> OldRoadCosts:
        """For a road whose way out is at its first point."""
        rules, work = self._model.rules, self._work_on(bed)
        grade = np.clip(bed.grade, -rules.max_fall, rules.max_rise)
        is_new = work >= WORKS.index("rebuild")
        # A road that is too steep needs the length that would gain its height.
        longer = np.where(is_new & (grade != 0), bed.grade / np.where(grade, grade, 1.0), 1.0)
        anew = self.new_road(bed.side_slope) + self._model.costs.bypassed * bed.is_road
        grades, which = np.unique(np.round(grade / _GRADE_STEP), return_inverse=True)
        spacings = [even_spacing_on(self._model.drainage.spacing, g) for g in grades * _GRADE_STEP]
        drains = self._section.per_culvert / np.array(spacings)[which]
        upgrading = longer * (np.where(is_new, anew, self._kept(bed)) + drains + self._extras(bed))
        haul = self._haul(np.where(is_new, grade, bed.grade), bed.curvature * ~is_new)
        return OldRoadCosts(work, upgrading, longer * haul)

    def _work_on(self, bed: Roadbed) -> np.ndarray:
        narrow, stops = np.zeros((2, len(bed.line)), bool)
        for check in obstacles_on(bed, self._settings):
            is_narrow = check.rule in (UNDER_STANDARD, TOO_NARROW)
            spare = 0.0 if is_narrow else _RUN_IN
            span = bed.station >= check.from_station - spare
            (narrow if is_narrow else stops)[span & (bed.station <= check.to_station + spare)] = 1
        shortest = round(self._settings.existing.shortest_reach)
        return heaviest_in_runs([narrow, stops, ~bed.is_road], shortest)

    def _kept(self, bed: Roadbed) -> Floats:
        """A new road's cost, less the clearing, the rock and the bench that are there."""
        section, template = self._section, self._model.template
        costs, width = plain(self._model.costs, Quantities), 2 * section.shoulder
        kept = np.minimum(bed.width, width)
        rock = min(self._settings.existing.surfacing_depth, template.surfacing_depth)
        bare = np.minimum(bed.width + 2 * VERGE, width + 2 * template.clearing_margin)
        saved = kept * (rock * costs.surfacing - costs.regraded_area) + bare * costs.cleared_area
        saved += np.minimum(bare, width) * template.topsoil_depth * costs.topsoil
        # The area of a bench grows as the square of its width.
        bench = np.interp(bed.side_slope, SLOPES, self._earthwork) * (1 - (kept / width) ** 2)
        return np.asarray(section.per_metre - saved + EARTHWORK * bench)

    def _extras(self, bed: Roadbed) -> Floats:
        """Setting out, turnouts and widening on curves."""
        template, costs = self._model.template, self._model.costs
        turnout = template.turnout_width * (template.turnout_length + template.turnout_taper)
        widening = template.vehicle_length**2 * np.abs(bed.curvature) / 2 - template.spare_width
        width = turnout / template.turnout_spacing + np.maximum(widening, 0.0)
        earthwork = np.interp(bed.side_slope, SLOPES, self._earthwork) / self._section.shoulder
        setting_out = (costs.curves + costs.grade_changes) / _BETWEEN_CURVES
        return np.asarray(setting_out + width * (self._section.per_width + earthwork))

    def _haul(self, grade: Floats, curvature: Floats) -> Floats:
        steps = np.array([_GRADE_STEP, _BEND_STEP])
        rounded = np.round(np.column_stack([grade, np.abs(curvature)]) / steps) * steps
        kinds, which = np.unique(rounded, axis=0, return_inverse=True)
        costs = [travel_cost(self._model.layers, *kind) for kind in kinds.tolist()]
        return np.array(costs)[which.ravel()] / (self.haul_rate or 1.0)
