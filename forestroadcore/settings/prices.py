"""Rates, and the assumptions that turn a design into quantities. Values: templates/rates.toml."""

import re
from functools import cache
from typing import Any

from forestroadcore.settings.fields import Group, setting
from forestroadcore.templates_folder import TEMPLATES

RATES_TEMPLATE = TEMPLATES / "rates.toml"


def _rate(help_text: str, unit: str) -> Any:
    return setting(help_text, unit, ge=0, le=1e12)


class Rates(Group):
    """Unit prices. Those shipped are illustrative: put in your own before anyone bids."""

    currency: str = setting("Printed beside amounts; nothing is converted")
    staking: float = _rate("Construction staking", "/km")
    clearing: float = _rate("Clearing and grubbing", "/ha")
    topsoil: float = _rate("Stripping topsoil, and spreading it again", "/m3")
    benching: float = _rate("Cutting benches under a fill, and filling them", "/m2")
    excavation: float = _rate("Digging cut or borrow, in place", "/m3")
    haul: float = _rate("Moving loose earth", "/m3/km")
    compaction: float = _rate("Placing and compacting fill", "/m3")
    borrow: float = _rate("Pit charge, on top of digging and haul", "/m3")
    waste: float = _rate("Disposal, on top of digging and haul", "/m3")
    culvert: float = _rate("Culvert, installed", "/m")
    riprap: float = _rate("Riprap, placed", "/m3")
    outlet_ditch: float = _rate("Shaping an outlet ditch, on top of digging", "/m")
    soakaway: float = _rate("A rock-filled pit at the end of an outlet ditch", "each")
    rolling_dip: float = _rate("Shaping a rolling dip, and rocking its outlet", "each")
    erosion_control: float = _rate("A sediment trap at a pipe", "each")
    mobilisation: float = _rate("Bringing the machines in and out", "each")
    rock_haul: float = _rate("Hauling surfacing rock, compacted", "/m3/km")
    surfacing: float = _rate("Surfacing rock, compacted", "/m3")
    watering: float = _rate("Water, supplied and spread", "/m3")
    seeding: float = _rate("Seeding and mulching slopes", "/ha")
    rock_replacement: float = _rate("Replacement rock, compacted", "/m3")
    grading: float = _rate("One grading", "/km")
    culvert_cleaning: float = _rate("One cleaning of a culvert", "each")
    ditch_cleaning: float = _rate("One cleaning of a ditch", "/m")
    brushing: float = _rate("One roadside brush clearing", "/m")
    stream_structure: float = _rate("A stream crossing too large for a pipe", "each")
    sidecast: float = _rate("Spreading waste beside the road, on top of digging", "/m3")
    trucking: float = _rate("A log truck and its driver", "/h")
    riparian: float = _rate("Charge on the footprint in riparian buffers", "/ha")
    sediment: float = _rate("Charge on sediment that reaches a stream", "/t")
    channel: float = _rate("Charge on road at the edge of a large channel, or in its flood", "/m")
    curve: float = _rate("Setting out and forming a curve", "each")
    grade_change: float = _rate("Setting out and forming a change of grade", "each")
    inlet_basin: float = _rate("Shaping an inlet basin, on top of digging", "each")
    wall_end: float = _rate("Setting out and finishing an end of a wall", "each")
    wall_footing: float = _rate("Digging a wall's footing, and backfilling it", "/m3")
    wall_rock: float = _rate("Rock for walls, bought and delivered", "/m3")
    site_wall_rock: float = _rate("Rock for walls, sorted from the cut", "/m3")
    site_riprap: float = _rate("Riprap, sorted from the cut and placed", "/m3")
    site_surfacing: float = _rate("Surfacing, crushed from the cut and placed", "/m3")
    unstable_ground: float = _rate("Road on ground whose factor of safety is 1", "/m")
    downspout: float = _rate("A downspout from a pipe's outlet to the ground, staked", "/m")
    ditch_block: float = _rate("A block in the ditch below an inlet", "each")
    ford: float = _rate("Rock armour across a ford, along the road", "/m")
    waterbar: float = _rate("Cutting a waterbar, on closing", "each")
    culvert_removal: float = _rate("Taking out a culvert, on closing", "each")
    bridge_removal: float = _rate("Taking out a bridge, on closing", "each")
    ripping: float = _rate("Ripping and seeding the running surface, on closing", "/ha")
    regrading: float = _rate("Scarifying and grading an old roadbed", "/m2")
    road_closing: float = _rate("Ripping, waterbarring and seeding a bypassed road", "/m")
    running_course: float = _rate("Crushed rock for the running course, compacted", "/m3")
    geotextile: float = _rate("Geotextile, laid, with its overlaps", "/m2")


class Earthwork(Group):
    """How earth changes volume, and how far borrow and waste travel."""

    use_blasted_rock: bool = setting(
        "Blasted rock serves for riprap, walls and surfacing before any is bought",
        since=4,
        off=False,
    )
    topsoil_depth: float = setting(
        "Stripped under the footprint; never fill", "m", ge=0, le=2, since=2, off=0.0
    )
    shrinkage: float = setting("Compacted volume per volume in place", ge=0.3, le=2)
    swell: float = setting("Loose volume per volume in place", ge=1, le=2.5)
    borrow_distance: float = setting("Haul from the borrow pit", "m", ge=0, le=1e6)
    waste_distance: float = setting("Haul to the waste site", "m", ge=0, le=1e6)
    water_content: float = setting("Water per volume of fill and surfacing", ge=0, le=1)


class Maintenance(Group):
    """Upkeep, discounted to the day of construction."""

    life: int = setting("Years of upkeep", "years", ge=0, le=200)
    closed_after: int | None = setting(
        "A temporary road is closed after this long, and its upkeep ends",
        "years",
        ge=0,
        le=200,
        since=4,
    )
    discount_rate: float = setting("Real discount rate", "%", ge=0, le=50)
    rock_replacement_depth: float = setting("Rock added each time", "m", ge=0, le=1)
    rock_replacement_interval: float = setting("Between rock replacements", "years", ge=0.02)
    grading_interval: float = setting("Between gradings", "years", ge=0.02)
    culvert_cleaning_interval: float = setting("Between culvert cleanings", "years", ge=0.02)
    ditch_cleaning_interval: float = setting("Between ditch cleanings", "years", ge=0.02)
    brushing_interval: float = setting("Between brush clearings", "years", ge=0.02)

    @property
    def years_open(self) -> int:
        return self.life if self.closed_after is None else min(self.life, self.closed_after)


def rate_basis(name: str, value: float) -> tuple[str, str]:
    """Where a rate comes from: "sourced", "assumed" or "user", and a note."""
    shipped, basis, note = _shipped_rates()[name]
    return (basis, note) if value == shipped else ("user", "set for this job")


@cache
def _shipped_rates() -> dict[str, tuple[float, str, str]]:
    marked = re.findall(
        r"^(\w+) = ([\d.]+) +# (sourced|assumed): (.+)$",
        RATES_TEMPLATE.read_text(encoding="utf-8"),
        re.MULTILINE,
    )
    found = {name: (float(value), basis, note) for name, value, basis, note in marked}
    unmarked = (float("nan"), "user", "")
    return {name: found.get(name, unmarked) for name in Rates.model_fields}
