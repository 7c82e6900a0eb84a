"""Design floods, and the culverts, bridges and fords that pass them."""

from typing import Literal, Self

from pydantic import model_validator

from forestroadcore.settings.fields import Group, setting

_ARCHES = (
    (0.71, 0.51, 160.0), (1.07, 0.74, 250.0), (1.45, 0.97, 400.0), (1.8, 1.19, 630.0),
    (2.11, 1.45, 910.0), (2.41, 1.7, 1200.0), (2.84, 1.91, 1550.0), (3.25, 2.11, 1950.0),
    (3.61, 2.31, 2400.0),
)  # fmt: skip
_OPEN_ARCHES = (
    (1.8, 0.9, 1900.0), (2.4, 1.2, 2200.0), (3.0, 1.5, 2600.0), (3.7, 1.85, 3100.0),
    (4.3, 2.15, 3600.0), (4.9, 2.45, 4200.0), (5.5, 2.75, 4900.0), (6.1, 3.05, 5700.0),
)  # fmt: skip
_BRIDGES = ((6.0, 45e3), (12.0, 75e3), (18.0, 115e3), (24.0, 170e3), (36.0, 320e3))


class Crossings(Group):
    """Design floods, and the structures that pass them. The constants and prices are assumed."""

    flood_method: Literal["regional", "rational"] | None = setting(
        "How a catchment gives its flood. With none, pipes are sized by Talbot's formula, and the "
        "settings below are unused",
        since=4,
    )
    return_period: int = setting(
        "Of that flood, for the sheets", "years", default=100, ge=1, le=1e4
    )
    regional_flood: float = setting(
        "Regional equation: the flood from 1 km2", "m3/s", default=4.0, ge=0.01, le=100
    )
    regional_exponent: float = setting(
        "Regional equation: the power of the area", default=0.8, ge=0.3, le=1.2
    )
    runoff_coefficient: float = setting(
        "Rational method: the share of rain that runs off", default=0.35, ge=0.01, le=1
    )
    rainfall: float = setting(
        "Rational method: the design storm's intensity", "mm/h", default=75.0, ge=1, le=1000
    )
    inlet: Literal["projecting", "mitred", "headwall"] = setting(
        "The shape of a culvert's inlet", default="projecting"
    )
    max_headwater: float = setting(
        "Highest water at an inlet, in heights of the opening", default=1.0, ge=0.5, le=3
    )
    channel_catchment: float = setting(
        "A draw that drains this much is a channel, and is crossed as a stream is",
        "ha",
        default=4.0,
        ge=0.5,
        le=1e5,
    )
    channel_setback: float = setting(
        "Earthwork this near a channel pays rates.channel", "m", default=15.0, ge=1, le=30
    )
    max_sinking: float = setting(
        "Most that the inlet of a stream's culvert may lie below the bed",
        "m",
        default=0.4,
        ge=0.05,
        le=5,
    )
    arch_rates: tuple[tuple[float, float, float], ...] = setting(
        "Rows of [span in m, rise in m, price per m installed]: the pipe-arches to choose from",
        default=_ARCHES,
    )
    open_arch_rates: tuple[tuple[float, float, float], ...] = setting(
        "The same, of open-bottomed arches with their footings", default=_OPEN_ARCHES
    )
    fish_width_factor: float = setting(
        "A fish stream's structure spans this many widths of its channel", default=1.2, ge=1, le=3
    )
    fish_width_margin: float = setting("And this much more", "m", default=0.6, ge=0, le=10)
    bridges: bool = setting("A bridge may be chosen", default=True)
    bridge_prices: tuple[tuple[float, float], ...] = setting(
        "Pairs of [span in m, price with abutments]; linear between. The last is the longest",
        default=_BRIDGES,
    )
    freeboard: float = setting(
        "From the flood to a bridge's underside", "m", default=1.0, ge=0, le=10
    )
    abutment_setback: float = setting(
        "From the channel's edge to each abutment", "m", default=1.5, ge=0, le=20
    )
    max_abutment_height: float = setting(
        "A span grows until its deck ends this near the ground", "m", default=4.0, ge=1, le=20
    )
    bridge_approach: float = setting(
        "Straight road before and after a bridge", "m", default=10.0, ge=0, le=100
    )
    max_bridge_grade: float = setting("Steepest grade on a bridge", "%", default=6.0, ge=1, le=45)
    fords: bool = setting("A ford may be chosen where there are no fish")
    max_ford_depth: float = setting("Of the flood over a ford", "m", default=0.6, ge=0.05, le=3)

    @property
    def flood_equation(self) -> tuple[float, float]:
        """The m3/s from one hectare, and the power of the hectares."""
        if self.flood_method == "rational":
            return self.runoff_coefficient * self.rainfall / 360, 1.0
        return self.regional_flood / 100**self.regional_exponent, self.regional_exponent

    def flood_from(self, hectares: float) -> float:
        """In m3/s."""
        from_one, exponent = self.flood_equation
        return float(from_one * hectares**exponent)

    @model_validator(mode="after")
    def _tables_are_whole(self) -> Self:
        for name in ("arch_rates", "open_arch_rates"):
            spans = [span for span, _, _ in getattr(self, name)]
            is_sound = all(
                0.2 <= rise <= span <= 20 and price >= 0
                for span, rise, price in getattr(self, name)
            )
            if spans != sorted(set(spans)) or not is_sound:
                raise ValueError(
                    f"{name} must list rising spans in metres, each with a rise that is no "
                    "greater and a price of 0 or more"
                )
        spans = [span for span, _ in self.bridge_prices]
        is_sound = all(2 <= span <= 150 and price >= 0 for span, price in self.bridge_prices)
        if not spans or spans != sorted(set(spans)) or not is_sound:
            raise ValueError(
                "bridge_prices must list rising spans of 2 to 150 m, each with a price"
            )
        return self
