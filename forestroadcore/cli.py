"""The `forestroad` command: typer over the declared tools."""

import inspect
import io
import re
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from forestroadcore import __version__
from forestroadcore.environment import tune_process
from forestroadcore.tools.declaration import REQUIRED, Kind, Parameter, Tool, all_tools
from forestroadcore.tools.running import BAD_INPUT, INTERRUPTED

_METAVARS = {Kind.OUT_FOLDER: "DIR", Kind.CRS: "CRS", Kind.FIELD: "FIELD", Kind.TABLE: "TABLE"}
_VALUE_METAVARS = {int: "N", float: "NUMBER", str: "TEXT"}


def build_app(only: str = "") -> typer.Typer:
    """With just the command `only`, if that is one."""
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(invoke_without_command=True)(_root)
    for tool in [one for one in all_tools() if one.command == only] or all_tools():
        app.command(tool.command, help=tool.description, short_help=tool.summary)(_command(tool))
    return app


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    command = typer.main.get_command(build_app(*arguments[:1]))
    # Typed coordinates that begin with a western longitude are no option.
    arguments = [f" {word}" if re.match(r"-\d[\d.]*\s*,", word) else word for word in arguments]
    try:
        return int(command.main(list(arguments), "forestroad", standalone_mode=False) or 0)
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except Exception as error:
        # Usage errors have no public base class that is the same in every typer release.
        if not hasattr(error, "format_message"):
            raise
        context = getattr(error, "ctx", None)
        cause = " ".join(error.format_message().split())
        print(
            f"Error: {cause} See `{context.command_path if context else 'forestroad'} --help`.",
            file=sys.stderr,
        )
        return BAD_INPUT


def main() -> None:
    tune_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows pipe cannot encode every road's name
            stream.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))


def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Design forest roads on LiDAR terrain. Try `forestroad demo`.

    Exit status: 0 done; 2 bad input, nothing written; 3 the design breaks a rule.
    """
    if version or context.invoked_subcommand is None:
        typer.echo(f"forestroad {__version__}" if version else context.get_help())
        raise typer.Exit


def _command(tool: Tool) -> Callable[..., int]:
    typed = [p for p in tool.parameters if p.about.kind is not Kind.PYTHON_ONLY]

    def command(**values: Any) -> int:
        from forestroadcore.console import run_in_console

        for parameter in typed:
            if parameter.default is True:
                values[parameter.name] = not values[parameter.name]
        given = {name: value for name, value in values.items() if value not in (None, [])}
        return run_in_console(tool, given)

    command.__signature__ = inspect.Signature(list(map(_for_typer, typed)))  # type: ignore[attr-defined]
    return command


def _for_typer(parameter: Parameter) -> inspect.Parameter:
    value_type, text = parameter.value_type, option_help(parameter)
    hint: Any = list[value_type] if parameter.is_list else value_type  # type: ignore[valid-type]
    default = ... if parameter.default is REQUIRED else None  # The function has the real one
    if parameter.is_positional:
        shown = parameter.about.metavar or parameter.name.upper()
        info = typer.Argument(default, metavar=shown, help=text)
    elif value_type is bool:
        info = typer.Option(False, parameter.flag, help=text)
    else:
        info = typer.Option(default, parameter.flag, metavar=metavar(parameter), help=text)
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(parameter.name, kind, default=info, annotation=hint)


def option_help(parameter: Parameter) -> str:
    text = parameter.about.help
    if parameter.value_type is bool:  # The flag of a switch that is on turns it off
        return text.replace("Whether to", "Do not") if parameter.default else text
    if parameter.about.choices or (parameter.literals and parameter.about.metavar):
        text += f" One of: {', '.join(parameter.choices)}."
    if parameter.is_list and not parameter.is_positional:
        text += " May be repeated."
    elif parameter.default not in (REQUIRED, None):
        text += f" Default: {parameter.default}."
    return text


def metavar(parameter: Parameter) -> str:
    about = parameter.about
    if about.kind is Kind.VALUE:
        usual = "|".join(parameter.literals) or _VALUE_METAVARS.get(parameter.value_type, "")
    else:
        usual = _METAVARS.get(about.kind, "FILE")
    return about.metavar or usual
