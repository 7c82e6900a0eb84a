"""Road tasks on a Dask cluster."""

import time
from collections.abc import Generator, Sequence
from typing import Any

from forestroadcore.errors import InputError
from forestroadcore.tools.many_roads.task import AnyTask, Outcome, design
from forestroadcore.tools.monitor import Monitor


def run_on_cluster(
    tasks: Sequence[AnyTask], address: str, monitor: Monitor
) -> Generator[tuple[AnyTask, Outcome], None, None]:
    """Outcomes as they come. Cancelling the monitor, or closing this, withdraws the rest."""
    with _connect(address) as client:
        if not client.nthreads():
            monitor.notice(f"The cluster at {address} has no workers yet; waiting for one.")
        running = {
            client.submit(design, task, pure=False, priority=-place): task
            for place, task in enumerate(tasks)
        }
        while running and not monitor.is_cancelled:
            time.sleep(0.1)
            for future in [future for future in running if future.done()]:
                yield running.pop(future), _outcome(future)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install it with pip install "road-optimizer[cluster]"'
        ) from None
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            f"no Dask scheduler answers at {address}; start one with `dask scheduler`, and pass "
            "the address that it prints"
        ) from None


def _outcome(future: Any) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        return Outcome(
            fault=f"the cluster lost it ({cause}); see the workers' logs, and run it again"
        )
    return outcome
