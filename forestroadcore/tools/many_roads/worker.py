"""A local worker's process: pickled tasks on standard input, outcomes on standard output."""

import contextlib
import os
import pickle
import queue
import signal
import threading
from typing import Any, BinaryIO


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    # The pipes move aside, where no library can print into one or, on Windows, wait on the other.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    from forestroadcore.tools.many_roads.task import design

    def send(message: object) -> None:
        pickle.dump(message, replies)
        replies.flush()

    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    while True:
        task, threads = tasks.get()
        send(design(task, threads, on_compile=lambda: send("compiling")))


def _listen(requests: BinaryIO, tasks: queue.SimpleQueue[Any]) -> None:
    """The pipe closes when the parent dies, however that happens, and this process goes too."""
    try:
        with contextlib.suppress(EOFError):
            while True:
                tasks.put(pickle.load(requests))
    finally:
        os._exit(1)


if __name__ == "__main__":
    main()
