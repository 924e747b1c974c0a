"""The subcommands, and the status that each ends with."""

import inspect
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer

from logicmarc.cli import options, settings, usage
from logicmarc.cli.console import use_utf8
from logicmarc.cli.streams import forget_protected, protect, remark, speak
from logicmarc.errors import LogicMarcError, cause_of, file_fault
from logicmarc.runtime.tuning import tune_process
from logicmarc.version import __version__
from logicmarc.wording import Phrase

# Each is a function of that name in a module of that name, and returns the exit status.
COMMANDS = (
    "check",
    "query",
    "select",
    "show",
    "rules",
    "load",
    "harvest",
    "export",
    "compare",
    "prove",
    "why",
    "test",
    "fix",
    "serve",
)
# As a shell reports a program that the signal ended.
_INTERRUPTED, _PIPE_CLOSED = 130, 141
_Config = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Settings, or `none`; by default the nearest logicmarc.toml."),
]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"logicmarc {__version__}")
        raise typer.Exit


def _root(
    context: typer.Context,
    lang: options.Lang = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Check MARC 21 records with Datalog rules.

    Exit status: 0 no error or warning, 1 there are some, 2 the job could not be done.
    """
    if lang:
        context.default_map = {context.invoked_subcommand or "": {"lang": lang}}


def _ending_cleanly(command: Callable[..., int]) -> Callable[..., None]:
    @wraps(command)
    def run(config: str | None = None, **arguments: Any) -> None:
        try:
            speak(options.language(arguments.get("lang")))  # for what is said of the settings themselves
            settings.adopt(config)
            speak(options.language(arguments.get("lang")))
            forget_protected()
            protect(settings.current().path, settings.current().baseline)
            status = command(**arguments)
            sys.stdout.flush()
        except KeyboardInterrupt:
            status = _INTERRUPTED
        except BrokenPipeError:
            status = _PIPE_CLOSED
            _abandon_output()
        except LogicMarcError as error:
            status = 2
            remark(f"logicmarc: {error.say(options.language(arguments.get('lang')))}")
        except (OSError, MemoryError) as error:
            status = 2
            _abandon_output()
            remark(f"logicmarc: {_failure(error).say(options.language(arguments.get('lang')))}")
        raise typer.Exit(status)

    # Every command takes --config.
    config = inspect.Parameter("config", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_Config)
    signature = inspect.signature(command, eval_str=True)
    run.__signature__ = signature.replace(parameters=[*signature.parameters.values(), config])  # type: ignore[attr-defined]
    run.__annotations__ = {**command.__annotations__, "config": _Config}
    return run


def _failure(error: OSError | MemoryError) -> Phrase:
    if isinstance(error, MemoryError):
        return Phrase("out of memory")
    return file_fault(error.filename, error) if error.filename else cause_of(error)


def _abandon_output() -> None:
    """Or Python would try to flush it once more on the way out, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def application(names: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        cls=usage.Group,
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in names:
        module = import_module(f"logicmarc.cli.{name}")
        app.command(name, cls=getattr(module, "Command", usage.Command))(
            _ending_cleanly(getattr(module, name))
        )
    return app


def run() -> None:
    tune_process()
    use_utf8()
    warnings.showwarning = lambda message, *_, **__: remark(f"logicmarc: {message}")
    # Only the command that is called is loaded, for a quick start.
    app = application([name for name in sys.argv[1:2] if name in COMMANDS] or COMMANDS)
    # Typer would expand *, $ and % in every argument on Windows, even in a query. `options.Files` does it for files.
    app(prog_name="logicmarc", windows_expand_args=False)
