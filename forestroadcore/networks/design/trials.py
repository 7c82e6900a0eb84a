"""One try at one road: what it is given, what comes of it, and who runs it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import NamedTuple, Protocol

from forestroadcore.networks.branch_terms import BranchTerms
from forestroadcore.networks.branches import Branch, Landing
from forestroadcore.networks.layouts.plans import PlannedRoad
from forestroadcore.networks.old_roads import OldRoads
from forestroadcore.networks.trunks import TrunkRoad
from forestroadcore.settings.model import Settings
from forestroadcore.tables import Floats


class Way(StrEnum):
    DRAFT = auto()
    FINISH = auto()  # In full from its draft alone, if that still has its junction
    FULL = auto()
    THOROUGH = auto()  # With all the retries of `route`


@dataclass(frozen=True, eq=False)
class Brief:
    """All that one road's design depends on, besides the ground and the existing roads."""

    name: str
    landings: tuple[Landing, ...]
    planned: PlannedRoad
    way: Way
    number: int  # Each has its own seed
    settings: Settings
    trunks: tuple[TrunkRoad, ...]  # The network's roads that it may leave, and must keep off
    other_landings: tuple[tuple[str, Floats], ...]  # That have no road yet
    reserved: Floats  # Where other roads are to start
    old_roads: OldRoads | None = None

    @property
    def work(self) -> float:
        """Roughly, so that the longest trials can begin first."""
        return self.planned.length * (self.planned.drafts if self.way is Way.DRAFT else 5)

    @property
    def terms(self) -> BranchTerms:
        return BranchTerms(self.name, self.landings, self.trunks, self.way is Way.DRAFT)


class Trial(NamedTuple):
    brief: Brief
    branch: Branch | None
    reasons: Sequence[str] = ()  # Why there is no road


class TrialRunner(Protocol):
    def run(self, briefs: Sequence[Brief], stage: str, done: float) -> list[Trial]:
        """A trial for each brief, in order. The same brief must always give the same road.

        `stage` and `done`, a share of it, are for whoever is watching.
        """
