"""Listening on this computer alone, until the user stops the editor."""

import contextlib
import ctypes
import os
import platform
import secrets
import socket
import threading
import webbrowser
from collections.abc import Iterator

import uvicorn

from forestroadcore.editor.server.guard import Guard
from forestroadcore.editor.server.routes import application
from forestroadcore.editor.session import Session
from forestroadcore.errors import InputError
from forestroadcore.tools.running import SERVING

LOOPBACK = "127.0.0.1"
_M_ARENA_MAX = -8  # From glibc's malloc.h


def share_one_heap() -> None:
    """glibc gives each thread a heap of its own, and what one frees no other can then use."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


@contextlib.contextmanager
def listening(port: int) -> Iterator[socket.socket]:
    """Port 0 is any that is free."""
    if port > 65535:
        raise InputError(f"--port must be at most 65535, not {port}")
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise InputError(f"cannot listen on port {port} ({cause}); choose another --port") from None
    # Or each small answer waits 40 ms for the browser to acknowledge its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with listener:
        yield listener


def serve(session: Session, listener: socket.socket, *, opens_browser: bool) -> None:
    """Until Ctrl-C, or until the job's monitor is cancelled."""
    host, token = f"{LOOPBACK}:{listener.getsockname()[1]}", secrets.token_urlsafe(24)
    config = uvicorn.Config(
        Guard(application(session, token), host, token),
        log_config=None,
        log_level="error",
        access_log=False,  # Each address holds the token
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=5,
    )
    server, address = uvicorn.Server(config), f"http://{host}/?token={token}"
    monitor = session.jobs[0].monitor
    with monitor.stopping(lambda: setattr(server, "should_exit", True)):
        monitor.progress(SERVING, 1.0)
        print(address, flush=True)
        monitor.notice("The editor is at the address above. Press Ctrl-C here to stop it.")
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        # In a thread of its own, since a notebook's has an event loop already.
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        with contextlib.suppress(KeyboardInterrupt):
            while thread.is_alive():
                threading.Event().wait(0.1)
        server.should_exit = True
        thread.join()
