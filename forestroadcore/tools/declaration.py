"""How a tool is declared, once, for Python, the command line and the ArcGIS toolbox."""

import functools
import inspect
import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, Union, get_args, get_origin, get_type_hints

from forestroadcore.errors import InputError
from forestroadcore.tools.result import Result

REQUIRED: Any = inspect.Parameter.empty

Arguments = ParamSpec("Arguments")


class Kind(Enum):
    """What a parameter holds, which decides its control in a dialog."""

    VALUE = auto()  # Text, a number, a switch or a choice, as its annotation says
    RASTER = auto()
    LINE_OR_DESIGN = auto()
    LINES = auto()
    POINTS = auto()
    POINTS_OR_AREAS = auto()
    FEATURES = auto()  # Of any geometry
    FEATURES_OR_RASTER = auto()
    TABLE = auto()  # Rows, whose shapes if any do not matter
    FIELD = auto()  # Of the tool's lines or landings
    CRS = auto()
    FILE = auto()
    FILE_OR_FOLDER = auto()
    OVERRIDES = auto()
    OUT_FOLDER = auto()
    OUT_FILE = auto()
    OUT_RASTER = auto()
    PYTHON_ONLY = auto()


_NEVER_PATHS = (Kind.VALUE, Kind.FIELD, Kind.OVERRIDES, Kind.PYTHON_ONLY)
_NOT_READ = (*_NEVER_PATHS, Kind.CRS, Kind.OUT_FOLDER, Kind.OUT_FILE, Kind.OUT_RASTER)


class Makes(Enum):
    """What a tool leaves behind, which decides its outputs in ModelBuilder."""

    ROAD = auto()  # A design file, layers, a report, a cost and a verdict
    ROADS = auto()  # Merged layers, a cost and a verdict
    FILES = auto()  # Only the file or folder that `out` names
    NETWORK = auto()  # As ROADS, with one report and layers of its own


@dataclass(frozen=True)
class Param:
    """Goes in a parameter's `Annotated[...]`."""

    label: str
    help: str
    kind: Kind = Kind.VALUE
    flag: str = ""  # Where it is not the name with dashes
    metavar: str = ""
    default: Any = None  # For a key of a TypedDict of options; others use the signature's
    group: str = ""  # A collapsible group in a dialog
    suffixes: tuple[str, ...] = ()
    choices: Callable[[], Sequence[str]] | None = None  # Where a Literal cannot list them
    minimum: float | None = None
    in_toolbox: bool = True
    is_optional_in_python_alone: bool = False


@dataclass(frozen=True)
class Parameter:
    """A `Param` with what its signature says."""

    name: str
    about: Param
    value_type: type  # bool, int, float or str; paths are str
    is_list: bool
    is_positional: bool
    default: Any
    literals: tuple[str, ...]

    @property
    def flag(self) -> str:
        negation = "no-" if self.default is True else ""
        return self.about.flag or f"--{negation}{self.name.replace('_', '-')}"

    @property
    def choices(self) -> tuple[str, ...]:
        return tuple(self.about.choices()) if self.about.choices else self.literals

    def check(self, value: Any) -> None:
        if value is None or self.about.kind is not Kind.VALUE:
            return
        for item in value if self.is_list and not isinstance(value, str) else [value]:
            if self.literals and item not in self.literals:
                raise InputError(f"{self.flag} cannot be '{item}'; use {', '.join(self.literals)}")
            if self.value_type in (int, float):
                self._check_number(item)

    def _check_number(self, number: Any) -> None:
        is_whole, least = self.value_type is int, self.about.minimum
        is_number: bool = isinstance(number, Integral if is_whole else Real)
        if not (is_number and -math.inf < number < math.inf):
            raise InputError(f"{self.flag} takes a {'whole ' * is_whole}number, not {number!r}")
        if least is not None and number < least:
            raise InputError(f"{self.flag} must be at least {least:g}, not {number}")


@dataclass(frozen=True)
class Tool:
    command: str
    label: str
    makes: Makes
    in_toolbox: bool
    parameters: tuple[Parameter, ...]
    function: Callable[..., Result]

    @property
    def summary(self) -> str:
        return self.description.partition("\n\n")[0]

    @property
    def description(self) -> str:
        paragraphs = inspect.cleandoc(self.function.__doc__ or "").split("\n\n")
        return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)


_declared: dict[str, Tool] = {}
_FIRST = (
    "demo",
    "optimize",
    "profile",
    "route",
    "batch",
    "network",
    "assess",
    "upgrade",
    "edit",
    "evaluate",
    "report",
    "export",
    "stakes",
    "as-built",
    "settings",
)


def all_tools() -> list[Tool]:
    """Every tool that `forestroadcore` imports, in the order of a job."""
    commands = [*_FIRST, *sorted(_declared.keys() - set(_FIRST))]
    return [_declared[command] for command in commands if command in _declared]


def tool(
    command: str, label: str, *, makes: Makes = Makes.FILES, in_toolbox: bool = True
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Declare a tool. Its docstring is its help, and each parameter is annotated with a `Param`.

    Parameters before `*` are the command's arguments. `**options: Unpack[...]` adds a shared set
    of options, every one of which the function then receives.
    """

    def declare(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        signature = inspect.Signature(list(_spelt_out(function)), return_annotation=Result)
        parameters = tuple(map(_parameter, signature.parameters.values()))

        @functools.wraps(function)
        def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            given = signature.bind(*args, **kwargs)
            given.apply_defaults()
            for parameter in parameters:
                parameter.check(value := given.arguments[parameter.name])
                if parameter.about.kind not in _NEVER_PATHS:
                    given.arguments[parameter.name] = _from_home(value)
            from forestroadcore.tools.steps.guards import guarded

            inputs = [given.arguments[p.name] for p in parameters if p.about.kind not in _NOT_READ]
            with guarded(inputs, None if makes is Makes.FILES else given.arguments.get("out")):
                return function(*given.args, **given.kwargs)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        _declared[command] = Tool(command, label, makes, in_toolbox, parameters, checked)
        return checked

    return declare


def _from_home(value: Any) -> Any:
    """With `~` expanded in a path, or in each of a list."""
    if isinstance(value, list | tuple):
        return [_from_home(item) if isinstance(item, str | os.PathLike) else item for item in value]
    if isinstance(value, str | os.PathLike) and os.fspath(value).startswith("~"):
        return os.path.expanduser(value)  # noqa: PTH111 - Path raises on a file named ~spur.shp
    return value


def _spelt_out(function: Callable[..., Result]) -> Iterator[inspect.Parameter]:
    for plain in inspect.signature(function).parameters.values():
        if plain.kind is not plain.VAR_KEYWORD:
            yield plain
            continue
        (options,) = get_args(plain.annotation)
        for name, hint in get_type_hints(options, include_extras=True).items():
            default = hint.__metadata__[0].default
            yield inspect.Parameter(name, plain.KEYWORD_ONLY, default=default, annotation=hint)


def _parameter(plain: inspect.Parameter) -> Parameter:
    hint, about = get_args(plain.annotation)[:2]
    if get_origin(hint) in (Union, UnionType):  # The first choice is the one that users can type
        hint = next(choice for choice in get_args(hint) if choice is not NoneType)
    is_list = get_origin(hint) in (Sequence, list)
    hint = get_args(hint)[0] if is_list else hint
    return Parameter(
        plain.name,
        about,
        value_type=hint if hint in (bool, int, float) else str,
        is_list=is_list,
        is_positional=plain.kind is not plain.KEYWORD_ONLY,
        default=REQUIRED if about.is_optional_in_python_alone else plain.default,
        literals=get_args(hint) if get_origin(hint) is Literal else (),
    )
