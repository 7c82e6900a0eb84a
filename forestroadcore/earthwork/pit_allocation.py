"""The cost of the earthwork allocation where pits, waste sites and sidecasting have capacities.

As in `allocation`, the dual gives earth a price at each place, and the best value so far is a
concave polyline in that price. An outlet takes its capacity times the excess wherever earth is
dearer than the outlet's own price, which adds one corner. A pit does the same below its price.
"""

from forestroadcore.compiled import Floats, Table, inner_kernel, kernel, table

CORNER = table(price=float, value=float)
# In order of place. A pit has a negative price and a negative capacity.
OUTLET = table(place=int, price=float, capacity=float)


@kernel
def capped_allocation_cost(
    stations: Floats,
    surplus: Floats,
    haul: float,
    borrow: float,
    waste: float,
    outlets: Table,
    corners: Table,
) -> float:
    """As `allocation_cost`. `corners` needs a row for each station and outlet, and two more."""
    corners[0].price, corners[1].price = -borrow, waste + 1e-9
    corners[0].value = corners[1].value = 0.0
    first, last, o, peak = 0, 1, 0, 0
    for i in range(len(stations)):
        slack = haul * (stations[i] - stations[i - 1]) if i > 0 else 0.0
        if slack > 0.0:
            for k in range(last, peak - 1, -1):
                corners[k + 1].price = corners[k].price + slack
                corners[k + 1].value = corners[k].value
            for k in range(first, peak + 1):
                corners[k].price -= slack
            last += 1
            while corners[first + 1].price <= -borrow:
                first += 1
            while corners[last - 1].price >= waste + 1e-9:
                last -= 1
            _slide(corners, first, first + 1, -borrow)
            _slide(corners, last, last - 1, waste + 1e-9)
        while o < len(outlets) and outlets[o].place == i:
            price, capacity = outlets[o].price, outlets[o].capacity
            o += 1
            if corners[first].price < price < corners[last].price:
                k = last
                while corners[k].price > price:
                    corners[k + 1] = corners[k]
                    k -= 1
                _slide(corners, k + 1, k, price)
                last += 1
            for k in range(first, last + 1):
                corners[k].value -= max(capacity * (corners[k].price - price), 0.0)
        peak = first
        for k in range(first, last + 1):
            corners[k].value += surplus[i] * corners[k].price
            if corners[k].value > corners[peak].value:
                peak = k
    return corners[peak].value


@inner_kernel
def _slide(corners: Table, moved: int, towards: int, price: float) -> None:
    corner, other = corners[moved], corners[towards]
    corner.value += (
        (other.value - corner.value) * (price - corner.price) / (other.price - corner.price)
    )
    corner.price = price
