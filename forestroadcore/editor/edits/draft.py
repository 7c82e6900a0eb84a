"""A road as it stands after one edit, before it is priced."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Self

from forestroadcore.cost.model import Model, report_model
from forestroadcore.geometry.design import Design
from forestroadcore.io.dem.reading import Dem
from forestroadcore.road.frame import Frame
from forestroadcore.road.package import RoadPackage, SearchRecord
from forestroadcore.routing.searching.solution import priced
from forestroadcore.settings.model import Settings

# By role, as "avoid 2": each site layer's name, checksum and path. None is the command's own.
Layers = Mapping[str, Mapping[str, str]] | None
Anchor = tuple[float, float, float]  # A decision's station, and where on the map it was made


@dataclass(frozen=True, eq=False)
class EmptyDraft:
    """Before there is a road."""

    settings: Settings
    layers: Layers = None


@dataclass(frozen=True, eq=False)
class RoadDraft:
    name: str
    frame: Frame
    design: Design
    settings: Settings
    start_station: float = 0.0
    # These hold only while the road is the one that the search found.
    search: SearchRecord | None = None
    seed: int | None = None
    layers: Layers = None
    anchors: tuple[Anchor, ...] = ()

    @classmethod
    def of(cls, package: RoadPackage, layers: Layers = None) -> "RoadDraft":
        road = package.name, package.frame, package.road.design, package.settings
        return cls(*road, package.start_station, package.search, package.seed, layers)

    def changed(self, design: Design | None = None, settings: Settings | None = None) -> Self:
        design, settings = design or self.design, settings or self.settings
        return replace(self, design=design, settings=settings, search=None, seed=None)

    def as_stored(self, dem: Dem) -> "RoadDraft":
        """In the frame and with the rounding that its design.json would be read with."""
        points = self.frame.to_map(self.design.points)
        frame = dem.frame_at(*points[0])
        design = replace(self.design, points=frame.to_local(points))
        search = self.search if frame.origin == self.frame.origin else None
        return replace(self, frame=frame, design=design, search=search)


Draft = RoadDraft | EmptyDraft


@dataclass(frozen=True)
class PricedDraft(RoadPackage):
    draft: RoadDraft = field(kw_only=True)
    is_checked: bool = False  # It has had the field checks, and any fills and pipes that they add

    def quote(self, draft: RoadDraft) -> float:
        """An edit's cost from the evaluator alone, which is quick enough to follow the pointer.

        What only the full price has, such as whole walls and a junction's pipe, is taken to stay.
        """
        model, rest = self._evaluator
        if draft.settings.decisions:
            model = report_model(self.site, draft.settings, given=draft.design)
        return priced(model, draft.design).cost + rest

    @cached_property
    def _evaluator(self) -> tuple[Model, float]:
        model = report_model(self.site, self.settings, given=self.road.design)
        return model, self.road.total_cost - priced(model, self.road.design).cost

    @classmethod
    def of(cls, package: RoadPackage, draft: RoadDraft, *, is_checked: bool) -> "PricedDraft":
        parts = {one.name: getattr(package, one.name) for one in fields(RoadPackage)}
        parts |= {"search": draft.search, "seed": draft.seed}
        return cls(**parts, draft=draft, is_checked=is_checked)
