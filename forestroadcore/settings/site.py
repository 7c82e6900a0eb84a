"""How site layers are read and priced, and what timber transport and sediment cost."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from forestroadcore.settings.fields import Group, field_name, setting

COMMON = "common"
MAX_MATERIALS = 250
NOMINAL_SIZE = 0.03  # A 24 in pipe is bought as one of 600 mm


class Material(Group):
    """One table for each material, as [materials.rock]. "none" takes the job's own value."""

    excavation: float | None = setting("Digging, in place", "/m3", default=None, ge=0, le=1e12)
    cut_slope: float | None = setting("Cut slope", "H:V", default=None, ge=0.05, le=10)
    fill_slope: float | None = setting(
        "Fill slope where it is mapped", "H:V", default=None, ge=0.05, le=10
    )
    shrinkage: float | None = setting(
        "Compacted volume per volume in place", default=None, ge=0.3, le=2
    )
    swell: float | None = setting("Loose volume per volume in place", default=None, ge=1, le=2.5)
    usable: bool = setting("It may be used as fill", default=True)
    rock_depth: float | None = setting(
        "Depth to rock where the layer gives none", "m", default=None, ge=0, le=500
    )
    rock: str = setting("The material below that depth", default="rock")
    erodibility: float = setting("Factor on sediment", default=1.0, ge=0, le=1000)
    drain_spacing: float = setting(
        "Factor on the spacing of cross drains", default=1.0, ge=0.2, le=5
    )
    cohesion: float = setting("With that of roots, in kPa", default=5.0, ge=0, le=1e4)
    friction_angle: float = setting("Its angle of friction", "degrees", default=35.0, ge=0, le=60)
    classes: tuple[str, ...] = setting(
        "Codes or names in the soils layer that mean it, besides its own name", default=()
    )

    @field_validator("classes", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        listed = value if isinstance(value, list | tuple) else [value]
        return [class_key(code) for code in listed if code is not None]

    @field_validator("rock")
    @classmethod
    def _named(cls, value: str) -> str:
        return class_key(value)


def class_key(value: object) -> str:
    """A class as it is compared: "Rock " is "rock", and 3.0 is "3"."""
    text = " ".join(str(value).split()).casefold()
    return text.removesuffix(".0") if text.replace(".", "", 1).isdigit() else text


def check_materials(materials: dict[str, Material]) -> None:
    for key in ("excavation", "cut_slope", "fill_slope", "shrinkage", "swell", "usable"):
        if getattr(materials[COMMON], key) != Material.model_fields[key].default:
            raise ValueError(
                f"materials.{COMMON}.{key} cannot be set: common earth takes the job's own rate, "
                "slopes and factors; set those, or add a material"
            )
    if len(materials) > MAX_MATERIALS:
        raise ValueError(f"materials has over {MAX_MATERIALS} tables; group them with `classes`")
    meant: dict[str, str] = {}
    for name, material in materials.items():
        if material.rock not in materials:
            raise ValueError(f"materials.{name}.rock = '{material.rock}' names no material")
        for code in material.classes:
            if meant.setdefault(code, name) != name:
                raise ValueError(f"materials.{name} and {meant[code]} both list the class '{code}'")


class Soils(Group):
    """Reading `--soils`."""

    class_field: str = field_name("material classes")
    depth_field: str = field_name("depths to rock")


class Avoid(Group):
    """Ground to avoid."""

    price_field: str = field_name("prices")
    buffer: float | None = setting(
        "Round a line or point that has no buffer of its own", "m", default=None, gt=0, le=5000
    )
    drawn: tuple[Annotated[tuple[tuple[float, float], ...], Field(min_length=3)], ...] = setting(
        "Forbidden ground as the editor draws it: for each area, its corners as [x, y] on the map",
        default=(),
        max_length=200,
    )


class Streams(Group):
    """Stream crossings and riparian buffers."""

    from_dem: bool = setting("Find the draws from the DEM, as `--streams dem` does", default=False)
    flow: Literal["steepest"] = setting("The neighbour that a cell drains to", default="steepest")
    slope_reach: float = setting(
        "A stream's fall is fitted this far each way", "m", default=12.0, ge=3, le=100
    )
    least_catchment: float = setting(
        "A draw from the DEM is a stream from here down", "ha", default=2.0, ge=0.05, le=1e5
    )
    catchment_reach: float = setting(
        "Ground beyond the road in which catchments are traced",
        "m",
        default=1000.0,
        ge=100,
        le=5000,
    )
    talbot: float = setting(
        "Talbot's C, which sizes pipes with no design flood: 0.2 flat to 1 steep and rocky",
        default=0.6,
        gt=0,
        le=3,
    )
    size_field: str = field_name("pipe diameters")
    class_field: str = field_name("stream classes")
    flow_field: str = field_name("design floods")
    width_field: str = field_name("bankfull widths")
    fish_field: str = field_name("fish, as yes or no")
    size_by_class: tuple[tuple[str, float], ...] = setting(
        'Pairs of [class, diameter in m], as [["S4", 0.6], ["S3", 1.2]]', default=()
    )
    default_diameter: float = setting(
        "For a stream with no size, class or catchment", "m", default=0.9, gt=0, le=20
    )
    pipe_rates: tuple[tuple[float, float], ...] = setting(
        "Pairs of [diameter in m, price per m installed]: the pipes to choose from",
        default=((0.6, 126.0), (0.9, 197.0), (1.2, 321.0), (1.5, 507.0), (1.8, 727.0)),
    )
    largest_pipe: float = setting(
        "Largest round pipe. With no design flood, a larger crossing is a lump sum",
        "m",
        default=1.8,
        gt=0,
        le=20,
    )
    min_cover: float = setting("Least fill over a pipe", "m", default=0.6, ge=0, le=10)
    cover_ratio: float = setting("Least fill over a pipe, in diameters", default=0.5, ge=0, le=5)
    structure_height: float = setting(
        "Least subgrade above the bed at a lump-sum structure", "m", default=2.5, ge=0, le=50
    )
    max_skew: float | None = setting(
        "Most that a crossing may be off square", "degrees", default=None, ge=5, le=90
    )
    bed_search: float = setting(
        "The bed is the lowest ground this near the mapped line", "m", default=3.0, ge=0, le=15
    )
    shared_within: float = setting(
        "Streams and ditches this near along the road share a culvert",
        "m",
        default=10.0,
        ge=1,
        le=50,
    )
    riparian_width: float = setting("Buffer on each side", "m", default=15.0, ge=0, le=500)

    def cover_over(self, diameter: float) -> float:
        return max(self.min_cover, self.cover_ratio * diameter)

    @field_validator("size_by_class", mode="before")
    @classmethod
    def _classes_as_text(cls, value: Any) -> Any:
        if isinstance(value, dict):
            value = list(value.items())
        if isinstance(value, list | tuple) and all(
            isinstance(p, list | tuple) and p for p in value
        ):
            return [(class_key(pair[0]), *pair[1:]) for pair in value]
        return value

    @model_validator(mode="after")
    def _tables_are_whole(self) -> Self:
        sizes = [size for size, _ in self.pipe_rates]
        if not sizes or sizes != sorted(set(sizes)) or min(map(min, self.pipe_rates)) < 0:
            raise ValueError("pipe_rates must list rising diameters, with prices of 0 or more")
        if not 0 < sizes[0] <= sizes[-1] <= 20:
            raise ValueError("pipe_rates takes diameters in metres, as 0.6")
        if sizes[-1] < self.largest_pipe:
            raise ValueError(
                f"pipe_rates has no pipe as large as largest_pipe = {self.largest_pipe:g}"
            )
        if not all(0 < size <= 20 for _, size in self.size_by_class):
            raise ValueError("size_by_class takes diameters in metres, as 0.6")
        return self


class Pits(Group):
    """Borrow pits, waste sites and sidecasting."""

    overflow_distance: float = setting(
        "Haul of what the pits or waste sites of `--pits` cannot supply or take",
        "m",
        default=10000.0,
        ge=0,
        le=1e6,
    )
    sidecast: float = setting(
        "Waste that may be spread beside each metre of road", "m3", default=0.0, ge=0, le=100
    )
    sidecast_slope: float = setting(
        "None is spread on steeper ground, nor where a full bench is needed",
        "%",
        default=60.0,
        ge=1,
        le=300,
    )
    find_within: float | None = setting(
        "With no waste sites given, find some this near a road that has a full bench",
        "m",
        ge=20,
        le=2000,
        since=4,
    )
    steepest_site: float = setting("Of the ground under those", "%", default=35.0, ge=1, le=100)
    site_setback: float = setting(
        "From those to a draw or a stream", "m", default=20.0, ge=1, le=500
    )


class Transport(Group):
    """Log trucks, which drive the whole road in `geometry.haul_direction`. The truck is assumed."""

    timber_volume: float = setting("All that the road will carry", "m3", default=0.0, ge=0, le=1e9)
    years: int = setting("Over which it is hauled, evenly", "years", default=10, ge=1, le=200)
    load: float = setting("Timber on one truck", "m3", default=30.0, ge=1, le=500)
    loaded_mass: float = setting("Truck and load", "t", default=40.0, ge=1, le=500)
    empty_mass: float = setting("Truck alone", "t", default=14.0, ge=1, le=500)
    wheel_power: float = setting("Sustained at the wheels", "kW", default=240.0, ge=10, le=2000)
    brake_power: float = setting("Of the engine brake", "kW", default=200.0, ge=10, le=2000)
    rolling_resistance: float = setting("Of the surface", "%", default=2.0, ge=0, le=20)

    @model_validator(mode="after")
    def _a_load_weighs(self) -> Self:
        if self.loaded_mass < self.empty_mass:
            raise ValueError(f"loaded_mass = {self.loaded_mass:g} is under empty_mass")
        return self


class Sediment(Group):
    """The estimate of sediment that reaches streams. `rates.sediment` prices it."""

    base_rate: float = setting(
        "From a rocked road, for each metre that it falls", "kg/yr", default=79.0, ge=0, le=1e6
    )
    unsurfaced_factor: float = setting("For a road with no surfacing", default=5.0, ge=0, le=1000)
    delivery: tuple[tuple[float, float], ...] = setting(
        "Pairs of [distance in m from an outlet to a stream, % delivered]; linear between",
        default=((0.0, 100.0), (30.0, 35.0), (60.0, 10.0), (90.0, 0.0)),
    )

    @model_validator(mode="after")
    def _delivery_runs_out(self) -> Self:
        distances = [distance for distance, _ in self.delivery]
        if not distances or distances[0] != 0 or distances != sorted(set(distances)):
            raise ValueError("delivery must list rising distances, starting at 0")
        if distances[-1] > 100 or not all(0 <= share <= 100 for _, share in self.delivery):
            raise ValueError("delivery takes distances up to 100 m, and shares from 0 to 100%")
        return self
