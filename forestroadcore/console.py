"""A tool's progress, notices and result in a terminal."""

import os
import sys
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from forestroadcore.tools.declaration import Tool
from forestroadcore.tools.monitor import Monitor
from forestroadcore.tools.result import Result
from forestroadcore.tools.running import BREAKS_A_RULE, SERVING, explain, run_tool

_MOST_WARNINGS = 8


class _ConsoleMonitor(Monitor):
    def __init__(self, console: Console) -> None:
        self.console = console
        self.said: set[str] = set()
        self.bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.fields[best]}"),
            console=console,
            transient=True,
            refresh_per_second=5,
        )
        self._task = self.bar.add_task("", total=1.0, best="", visible=False)

    def notice(self, text: str) -> None:
        if text not in self.said:
            self.said.add(text)
            self.console.print(f"Note: {text}", style="yellow")

    def progress(self, stage: str, fraction: float, best_cost: float | None = None) -> None:
        if stage == SERVING:
            if self.bar.live.is_started:
                self.bar.stop()
            return
        best = "" if best_cost is None else f"best {best_cost:,.0f}"
        # A task that reaches its total stops its clock for good.
        done = min(fraction, 0.999)
        self.bar.update(self._task, description=stage, completed=done, best=best, visible=True)


def run_in_console(tool: Tool, arguments: Mapping[str, Any]) -> int:
    """Run a tool, print what came of it, and return the exit status."""
    errors = _console(stderr=True)
    monitor = _ConsoleMonitor(errors)
    try:
        # Older releases of rich print a blank line for a bar that is not shown.
        with monitor.bar if errors.is_terminal else nullcontext():
            result = run_tool(tool, arguments, monitor)
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("FORESTROAD_DEBUG"):
            raise
        status, cause = explain(error)
        errors.print(f"Error: {cause}", style="red")
        return status
    for notice in result.notices:
        monitor.notice(notice)
    shown = 0 if result.violations else _MOST_WARNINGS  # They would bury the broken rules
    for warning in result.warnings[:shown]:
        errors.print(f"Warning: {warning}", style="yellow")
    if more := len(result.warnings[shown:]):
        listed = f"{more} more" if shown else f"what the field checks found ({more})"
        errors.print(f"Warning: summary.json and the report list {listed}.", style="yellow")
    _print_result(result)
    if result.violations:
        errors.print(f"{result.verdict}:", style="bold red")
        for violation in result.explanation or result.violations:
            errors.print(f"  {violation}")
    return BREAKS_A_RULE if result.violations else 0


def _console(*, stderr: bool) -> Console:
    # Users' names and paths are text, never markup, and a message is never broken across lines.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def _print_result(result: Result) -> None:
    if result.text and hasattr(sys.stdout, "buffer") and not sys.stdout.isatty():
        sys.stdout.buffer.write(result.text.encode())  # A settings file is UTF-8 everywhere
    else:
        sys.stdout.write(result.text)
    console = _console(stderr=False)
    if result.table:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for index, heading in enumerate(result.table[0]):
            table.add_column(heading, justify="right" if index else "left", overflow="fold")
        for row in result.table[1:]:
            table.add_row(*row)
        console.print(table)
    if len(result.files) == 1:
        console.print(f"Wrote {result.files[0]}")
    elif result.files:
        folder = os.path.commonpath([file.parent for file in result.files]) or "."
        console.print(f"Wrote {len(result.files)} files in {folder}")
