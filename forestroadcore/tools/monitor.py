"""How a caller follows a running tool, and stops it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Monitor:
    """Silent as it stands: override `notice` and `progress`. Any thread may call them."""

    _is_cancelled = False
    _on_cancel: tuple[Callable[[], None], ...] = ()

    def notice(self, text: str) -> None:
        """Something was assumed or mended."""

    def progress(self, stage: str, fraction: float, best_cost: float | None = None) -> None:
        """`fraction` runs from 0 to 1."""

    def cancel(self) -> None:
        """End the search. The tool goes on to write the best design so far."""
        self._is_cancelled = True
        for stop in self._on_cancel:
            stop()

    @property
    def is_cancelled(self) -> bool:
        return self._is_cancelled

    @contextmanager
    def stopping(self, stop: Callable[[], None]) -> Iterator[None]:
        """Within the block, `cancel` calls `stop`; at once, if it came earlier."""
        self._on_cancel += (stop,)
        try:
            if self._is_cancelled:
                stop()
            yield
        finally:
            self._on_cancel = tuple(other for other in self._on_cancel if other is not stop)
