"""The editor as its own process, and a browser to look at it. The benchmark uses these too."""

import contextlib
import http.client
import json
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

_FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --enable-unsafe-swiftshader"
)


def chromium_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_FLAGS.split())
        yield browser
        browser.close()


class Editor:
    """`forestroad edit` with these arguments. It is killed on leaving a `with` block."""

    def __init__(self, *arguments, environment=None):
        """An `environment` may name another version's source."""
        command = [
            sys.executable,
            *["-P"] * bool(environment),
            "-m",
            "forestroadcore",
            "edit",
            *map(str, arguments),
        ]
        self.process = subprocess.Popen(
            [*command, "--no-browser"], stdout=subprocess.PIPE, text=True, env=environment
        )
        self.address = self.process.stdout.readline().rstrip("\n")
        assert self.address, "the editor did not start"
        parts = urlsplit(self.address)
        self.host, self.port = parts.netloc, parts.port
        self.token = parts.query.removeprefix("token=")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def request(self, path, body=None, headers=()):
        """The status, headers and content of the answer. The path is sent as it is."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)
        with contextlib.closing(connection):
            connection.request("GET" if body is None else "POST", path, body, dict(headers))
            answer = connection.getresponse()
            return answer.status, answer.headers, answer.read()

    def call(self, name, **content):
        status, _, answer = self.request(f"/{self.token}/api/{name}", json.dumps(content))
        assert status == 200, answer
        return json.loads(answer)


def middle_of(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, across, down, *, drops=True):
    """From a pixel, or from the middle of a locator."""
    x, y = start if isinstance(start, tuple) else middle_of(start)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + across, y + down, steps=3)
    if drops:
        page.mouse.up()
