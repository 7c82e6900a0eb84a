"""What makes a design fit to set out and to bid on. The values are in templates/standards/."""

from typing import Any, Literal

from pydantic import field_validator

from forestroadcore.settings.fields import Group, setting
from forestroadcore.settings.prices import Rates

_UNRATED = ("stream_culvert", "bridge", "wall", "item")  # Items whose rates are not in [rates]


class SettingOut(Group):
    """Round numbers and stakes."""

    length_step: float | None = setting(
        "Radii and vertical curves are whole multiples of this", "m", ge=0.1, le=10, since=2
    )
    grade_step: float | None = setting(
        "Grades are whole multiples of this", "%", ge=0.01, le=1, since=2
    )
    least_grade_change: float = setting(
        "A grade change point that changes less is taken out", "%", ge=0, le=2, since=2, off=0.0
    )
    least_stake_gap: float | None = setting(
        "Points nearer than this along the road share a stake", "m", ge=0.1, le=10, since=2
    )
    stake_extremes: bool = setting("Stake the highest cuts and fills", since=2, off=False)


class BidItem(Group):
    """An item of the user's own."""

    description: str = setting("What it is", min_length=1, max_length=120)
    rate: float = setting("Its price for one unit", ge=0, le=1e12)
    quantity: float = setting("How many units", default=1.0, ge=0, le=1e9)
    unit: str = setting("What a unit is called", default="each", max_length=20)
    per: Literal["road", "km", "culvert"] = setting("What the quantity is for", default="road")


class Bid(Group):
    """Items of a bid besides the road itself."""

    mobilisation: bool = setting("Price bringing the machines in and out", since=2, off=False)
    rock_haul_distance: float = setting(
        "From the rock pit; 0 for no haul", "m", ge=0, le=1e6, since=2, off=0.0
    )
    erosion_control: bool = setting("Price a sediment trap at each pipe", since=2, off=False)
    setting_out: bool = setting("Price each curve and grade change point", since=4, off=False)
    items: tuple[BidItem, ...] = setting(
        'Your own items, as [{description = "Gate", rate = 3500}]; each may also have a '
        'quantity, a unit, and per = "road", "km" or "culvert"',
        default=(),
        max_length=200,
    )

    schedule: tuple[tuple[str, str, str], ...] = setting(
        "Rows of [an item's key, your item number, your description], as "
        '[["excavation", "204.01", "Roadway excavation"]]; a blank description keeps ours',
        default=(),
        max_length=200,
    )

    @field_validator("schedule")
    @classmethod
    def _names_items(cls, rows: Any) -> Any:
        for key, _, _ in rows:
            if key.partition(":")[0] not in {*Rates.model_fields, *_UNRATED}:
                raise ValueError(f"names '{key}', which is no key of a cost item or of [rates]")
        return rows

    @field_validator("items", mode="before")
    @classmethod
    def _are_tables(cls, items: Any) -> Any:
        if not isinstance(items, list | tuple):
            raise ValueError('must be a list, as [{description = "Gate", rate = 3500}]')
        for number, item in enumerate(items, 1):
            keys = set(item) if isinstance(item, dict) else set()
            if not {"description", "rate"} <= keys <= set(BidItem.model_fields):
                raise ValueError(
                    f"has an item, number {number}, that needs a description and a rate, and may "
                    "have only a quantity, a unit and per besides"
                )
        return items


class Surfacing(Group):
    """The courses of the surfacing, and how its rock is measured for payment."""

    running_course: float = setting(
        "The top of section.surfacing_depth, over a base course", "m", default=0.0, ge=0, le=1
    )
    geotextile: bool = setting("Lay a geotextile on the subgrade", default=False)
    measured: Literal["in place", "loose", "tonnes"] = setting(
        "How the schedule gives rock. Rates stay by the compacted volume", default="in place"
    )
    loose_factor: float = setting("Loose volume per compacted volume", default=1.3, ge=1, le=2)
    density: float = setting("Tonnes in a compacted m3", default=2.1, ge=1, le=3)


class Tolerances(Group):
    """How far a built road may lie from its design, for `as-built`."""

    height: float = setting("Of the roadbed, up or down", "m", default=0.15, ge=0.01, le=2)
    width: float = setting("By which the roadbed may be narrow", "m", default=0.25, ge=0.05, le=2)
    grade: float = setting("Over 20 m, up or down", "%", default=2.0, ge=0.3, le=10)
    slope: float = setting(
        "By which a cut or fill may rise faster than designed", "%", default=15.0, ge=1, le=100
    )
