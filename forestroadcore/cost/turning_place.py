"""What a turnaround or a landing's pad adds to the cost of its road."""

from forestroadcore.cost.items import unit_costs
from forestroadcore.cost.priced_road import PricedRoad, price_road
from forestroadcore.settings.model import Settings
from forestroadcore.terrain.site import Site


def cost_of_turning_place(road: PricedRoad, site: Site, settings: Settings) -> float:
    """Against the same road without it.

    The road's earth is balanced with it. The borrow or waste that taking it out would cause is
    left out, since a road that was designed without it would have none.
    """
    section, rates = settings.section.model_copy(update={"dead_end": None}), unit_costs(settings)
    bare = price_road(road.design, site, settings.model_copy(update={"section": section}))
    upset = rates.borrow * max(bare.borrow - road.borrow, 0.0)
    upset += rates.waste * max(bare.waste - road.waste, 0.0)
    return max(road.total_cost - bare.total_cost + upset, 0.0)
