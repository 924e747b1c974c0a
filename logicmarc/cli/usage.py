"""Help and faults of usage, in the user's language.

Typer takes plain English strings and has no catalogues. So the texts stay literals where the options are declared,
`python -m logicmarc.locale` finds them there, and they are translated only when they are shown.
"""

import copy
import inspect
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import typer
from typer._click.exceptions import (
    BadParameter,
    MissingParameter,
    NoArgsIsHelpError,
    NoSuchOption,
    UsageError,
)
from typer.core import TyperCommand, TyperGroup

from logicmarc.cli import options, settings
from logicmarc.cli.streams import remark, speak
from logicmarc.errors import LogicMarcError
from logicmarc.locale import LANGUAGES, METAVAR, METAVAR_WORD
from logicmarc.wording import Language, Phrase, recognised

_WORDS = "logicmarc.words"  # the whole command line, in the contexts' `meta`
_USAGE, _HINT = Phrase("Usage: "), Phrase("Try '{command} -h' for help.")
_HEADINGS = {"argument": Phrase("Arguments"), "option": Phrase("Options"), "command": Phrase("Commands")}
_DEFAULT, _REQUIRED = Phrase("default: {value}"), Phrase("required")
_AT_LEAST, _AT_MOST = Phrase("at least {min}"), Phrase("at most {max}")
_BETWEEN = Phrase("from {min} to {max}")
_ERROR, _INVALID = Phrase("Error: {cause}"), Phrase("Invalid value for {name}: {cause}")
_MISSING = {"argument": Phrase("Missing argument {name}."), "option": Phrase("Missing option {name}.")}
_NO_SUCH_OPTION = Phrase("No such option: {name}")
_PERHAPS = Phrase("{cause}. Did you mean {names}?")
_OUT_OF_RANGE = Phrase("it must be {range}.")
_NOT_A_NUMBER = {
    "int": Phrase("{value} is not a whole number."),
    "float": Phrase("{value} is not a number, such as 10 or 2.5."),
}
# As Typer words them.
_TYPERS = (
    Phrase("Show this message and exit."),
    Phrase("Missing command."),
    Phrase("No such command {name}. Did you mean {names}?"),
    Phrase("No such command {name}."),
    Phrase("Option {name} requires an argument."),
    Phrase("Option {name} does not take a value."),
    Phrase("Got unexpected extra argument(s) ({words})"),
    Phrase("{value} is not one of {choices}."),
    *(Phrase("OPTIONS", "metavar"), Phrase("COMMAND", "metavar"), Phrase("ARGS", "metavar")),
)


class _Translated:
    def format_help(self: Any, ctx: Any, formatter: Any) -> None:
        language = _language(ctx)
        _write_usage(ctx, formatter, language)
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(_description(self, language))
        sections: dict[Phrase, list[tuple[str, str]]] = {heading: [] for heading in _HEADINGS.values()}
        for param in self.get_params(ctx):
            if not param.hidden:
                panel = param.rich_help_panel
                heading = Phrase(panel) if isinstance(panel, str) else _HEADINGS[param.param_type_name]
                sections.setdefault(heading, []).append(_row(param, ctx, language))
        for name, command in getattr(self, "commands", {}).items():
            sections[_HEADINGS["command"]].append((name, _description(command, language).split("\n\n")[0]))
        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading.say(language)):
                    formatter.write_dl(rows)


class Command(_Translated, TyperCommand):
    pass


class Group(_Translated, TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta.setdefault(_WORDS, [*args])
        with _telling_faults(ctx):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _telling_faults(ctx):
            return super().invoke(ctx)


def _language(ctx: Any) -> Language:
    """Help and faults come before the options are parsed, so the words are searched."""
    words = ctx.meta.get(_WORDS, [])
    if (chosen := _value("--lang", words)) in LANGUAGES:
        return options.language(chosen)
    speak(options.language(None))
    with suppress(LogicMarcError, OSError):  # faulty settings must not stand in the way of help
        settings.adopt(_value("--config", words))
    return options.language(None)


def _value(option: str, words: list[str]) -> str | None:
    found = None
    for word, following in zip(words, [*words[1:], None], strict=False):
        name, sign, value = word.partition("=")
        if word == "--":
            break
        if name == option:
            found = value if sign else following
    return found


def _description(command: Any, language: Language) -> str:
    return Phrase(inspect.cleandoc(command.help)).say(language)


def _metavar(text: str, language: Language) -> str:
    return METAVAR_WORD.sub(lambda word: Phrase(word[0], METAVAR).say(language), text)


def _write_usage(ctx: Any, formatter: Any, language: Language) -> None:
    pieces = re.sub("[{}]", "", " ".join(ctx.command.collect_usage_pieces(ctx)))
    formatter.write_usage(ctx.command_path, _metavar(pieces, language), _USAGE.say(language))


def _row(param: Any, ctx: Any, language: Language) -> tuple[str, str]:
    shown = copy.copy(param)
    shown.metavar = param.metavar and _metavar(param.metavar, language)
    has_default = param.show_default and param.default is not None and not isinstance(param.default, bool)
    notes = (
        has_default and _DEFAULT.fill(value=re.sub(r"\.0$", "", str(param.default))),
        _range(param),
        param.required and _REQUIRED,
    )
    noted = "; ".join(note.say(language) for note in notes if note)
    text = Phrase(param.help).say(language)
    return shown.get_help_record(ctx)[0], f"{text}  [{noted}]" if noted else text


def _range(param: Any) -> Phrase | None:
    least, most = getattr(param.type, "min", None), getattr(param.type, "max", None)
    if least is None:
        return None if most is None else _AT_MOST.fill(max=most)
    return _AT_LEAST.fill(min=least) if most is None else _BETWEEN.fill(min=least, max=most)


@contextmanager
def _telling_faults(root: Any) -> Iterator[None]:
    try:
        yield
    except NoArgsIsHelpError:
        raise
    except UsageError as error:
        language, ctx = _language(root), error.ctx or root
        formatter = ctx.make_formatter()
        _write_usage(ctx, formatter, language)
        hint = _HINT.say(language, command=ctx.command_path)
        remark(f"{formatter.getvalue()}{hint}\n\n{_ERROR.say(language, cause=_cause(error, language))}")
        raise typer.Exit(error.exit_code) from None


def _cause(error: UsageError, language: Language) -> Phrase:
    if isinstance(error, NoSuchOption):
        cause = _NO_SUCH_OPTION.fill(name=error.option_name)
        names = ", ".join(sorted(error.possibilities or ()))
        return _PERHAPS.fill(cause=cause, names=names) if names else cause
    if not isinstance(error, BadParameter) or error.param is None:
        return recognised(error.format_message(), _TYPERS)
    param = error.param
    name = _metavar(param.get_error_hint(error.ctx), language)  # type: ignore[arg-type]
    if isinstance(error, MissingParameter):
        return _MISSING[param.param_type_name].fill(name=name)
    if number := re.fullmatch(r"(.*) is not a valid (int|float)[a-z ]*\.", error.message):
        cause = _NOT_A_NUMBER[number[2]].fill(value=number[1])
    elif allowed := _range(param):
        cause = _OUT_OF_RANGE.fill(range=allowed)
    else:
        cause = recognised(error.message, _TYPERS)
    return _INVALID.fill(name=name, cause=cause)
