"""What all edits have in common."""

from abc import abstractmethod
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict

from forestroadcore.editor.edits.draft import PricedDraft, RoadDraft
from forestroadcore.errors import InputError
from forestroadcore.settings.layers import combine
from forestroadcore.settings.model import Settings
from forestroadcore.settings.ranges import refuse_impossible


class Message(BaseModel):
    """Something that the page asks for."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Edited(NamedTuple):
    label: str  # As it follows the word "Undo"
    draft: RoadDraft


class Edit(Message):
    """Places are on the map, and stations are metres along the road unless they were typed."""

    @abstractmethod
    def applied_to(self, package: PricedDraft) -> Edited: ...

    def amended(self, before: PricedDraft, after: PricedDraft) -> RoadDraft | None:
        """A better draft, where only pricing shows that the edit fell short of what was meant."""
        return None

    def remark(self, before: PricedDraft, after: PricedDraft) -> str:
        """What the engineer might not expect of the result."""
        return ""


def check_index(index: int, count: int, what: str) -> None:
    if not 0 <= index < count:
        raise InputError(f"the road has no {what} {index}")


def decided(package: PricedDraft, **changes: Any) -> RoadDraft:
    """The same road, with some groups of its settings replaced."""
    return package.draft.changed(settings=with_changes(package.settings, **changes))


def with_changes(settings: Settings, **changes: Any) -> Settings:
    changed = combine({**settings.model_dump(), **changes})
    refuse_impossible(changed, settings)
    return changed
