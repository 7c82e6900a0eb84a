"""The cost items as the contract lists them. Their amounts do not change."""

from dataclasses import replace

from forestroadcore.cost.items import CostItem
from forestroadcore.settings.model import Settings

_ROCK = ("surfacing", "running_course", "site_surfacing", "rock_replacement")


def as_contracted(items: list[CostItem], settings: Settings) -> list[CostItem]:
    return [_numbered(_rock_measured(item, settings), settings) for item in items]


def _rock_measured(item: CostItem, settings: Settings) -> CostItem:
    rock = settings.surfacing
    if item.key.partition(":")[0] not in _ROCK or rock.measured == "in place":
        return item
    factor, unit, how = (
        (rock.loose_factor, "m3", "loose")
        if rock.measured == "loose"
        else (rock.density, "t", "by weight")
    )
    item = replace(item, unit=unit, description=f"{item.description}, {how}")
    return replace(item, quantity=item.quantity * factor, rate=item.rate / factor)


def _numbered(item: CostItem, settings: Settings) -> CostItem:
    """The kinds of an item, as "excavation:rock", take its number and keep their own words."""
    listed = {key: (number, text) for key, number, text in settings.bid.schedule}
    if item.group != "construction":
        return item
    number, text = listed.get(item.key) or (listed.get(item.key.partition(":")[0], [""])[0], "")
    return replace(item, description=f"{number} {text or item.description}".strip())
