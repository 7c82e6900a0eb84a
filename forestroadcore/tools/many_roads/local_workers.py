"""Road tasks on this machine's cores, in a process for each.

multiprocessing is not used: on Windows it runs the caller's script again, and when one of a pool's
processes dies, every task in the pool fails.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator, Sequence

from forestroadcore.tools.many_roads.task import AnyTask, Outcome, Task
from forestroadcore.tools.monitor import Monitor
from forestroadcore.tools.running import COMPILING

_WORKER = "forestroadcore.tools.many_roads.worker"


class LocalWorkers:
    """A process starts when it is first needed, and lasts until `close`."""

    def __init__(self, cores: int, monitor: Monitor) -> None:
        self._monitor, self._workers = monitor, [_Worker(monitor) for _ in range(cores)]
        self._threads: list[threading.Thread] = []

    def run(self, tasks: Sequence[AnyTask]) -> Generator[tuple[AnyTask, Outcome], None, None]:
        """Outcomes as they come, until the monitor is cancelled."""
        waiting: queue.SimpleQueue[AnyTask] = queue.SimpleQueue()
        done: queue.SimpleQueue[tuple[AnyTask, Outcome]] = queue.SimpleQueue()
        for task in tasks:
            waiting.put(task)
        busy, remaining = self._workers[: len(tasks)], len(tasks)
        shared = waiting, done, len(self._workers) // len(busy)
        self._threads = [threading.Thread(target=w.serve, args=shared, daemon=True) for w in busy]
        for thread in self._threads:
            thread.start()
        while remaining and not self._monitor.is_cancelled:
            with contextlib.suppress(queue.Empty):
                yield done.get(timeout=0.1)
                remaining -= 1

    def close(self) -> None:
        for worker in self._workers:
            worker.stop()
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join()
        for worker in self._workers:
            worker.end_process()


class _Worker:
    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._process: subprocess.Popen[bytes] | None = None
        self._is_stopped, self._lock = False, threading.Lock()

    def serve(
        self,
        waiting: queue.SimpleQueue[AnyTask],
        done: queue.SimpleQueue[tuple[AnyTask, Outcome]],
        threads: int,
    ) -> None:
        with contextlib.suppress(queue.Empty):
            while not self._is_stopped:
                task = waiting.get_nowait()
                done.put((task, self._design(task, threads)))

    def stop(self) -> None:
        with self._lock:
            self._is_stopped = True
            if self._process:
                self._process.kill()

    def _design(self, task: Task, threads: int) -> Outcome:
        try:
            request, process = pickle.dumps((task, threads)), self._started()
            assert process.stdin and process.stdout
            process.stdin.write(request)
            process.stdin.flush()
            while not isinstance(message := pickle.load(process.stdout), Outcome):
                self._monitor.notice(COMPILING)
            return message
        except Exception as error:  # The next road gets a new process
            cause = f"status {status}" if (status := self.end_process()) else repr(error)
            return Outcome(
                fault=f"its process ended early ({cause}), perhaps for lack of memory; "
                "run it again, with fewer --threads"
            )

    def _started(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._is_stopped:
                raise InterruptedError
            self._process = self._process or subprocess.Popen(
                [sys.executable, "-P", "-m", _WORKER],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # One BLAS thread each, since the cores are already shared out
                env=os.environ
                | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
                | dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            return self._process

    def end_process(self) -> int | None:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return None
        with contextlib.suppress(OSError), process:  # Closes its pipes, and waits
            process.kill()
        return process.wait()
