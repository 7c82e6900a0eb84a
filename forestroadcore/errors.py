"""The one exception that users' input raises."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message is one line: cause, then cure."""


@contextmanager
def refused_on(faults: type[Exception] | tuple[type[Exception], ...], why: str) -> Iterator[None]:
    """Turn a library's faults into an `InputError`. One that is raised inside passes as it is."""
    try:
        yield
    except InputError:
        raise
    except faults:
        raise InputError(why) from None


@contextmanager
def refusals_prefixed(place: str) -> Iterator[None]:
    """Say where the cause of any `InputError` lies."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place} {error}") from None


class OffTheGround(InputError):
    """The DEM has nothing at a place that was asked for."""
