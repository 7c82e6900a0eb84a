"""A road that is already there, and how the works on it are measured."""

from itertools import pairwise
from typing import Self

from pydantic import model_validator

from forestroadcore.settings.fields import Group, setting


class Existing(Group):
    """Roads that are already there, and what is assumed of them."""

    map_error: float = setting(
        "How far a road may lie from its mapped line", "m", default=25.0, ge=2, le=60
    )
    surfacing_depth: float = setting(
        "Of sound rock on the old roadbed", "m", default=0.1, ge=0, le=1
    )
    trimming: float = setting(
        "An old roadbed or slope this near to the design is only graded",
        "m",
        default=0.15,
        ge=0,
        le=0.3,
    )
    shortest_reach: float = setting("Of one kind of work", "m", default=20.0, ge=5, le=200)
    ways_out: tuple[tuple[float, float], ...] = setting(
        "Where timber leaves roads that were assessed: rows of [x, y] on the map", default=()
    )
    roadbed: tuple[tuple[float, float, float], ...] = setting(
        "As `upgrade` found it: rows of [x, y, width in m] on the map", default=()
    )
    pipes: tuple[tuple[float, float, float, float], ...] = setting(
        "Its sound culverts: rows of [x, y, diameter in m, length in m or 0]", default=()
    )

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        pairs = pairwise(self.roadbed)
        if self.roadbed and not any(min(a[2], b[2]) > 0 and a[:2] != b[:2] for a, b in pairs):
            raise ValueError("roadbed needs two places in a row that have a width")
        return self
