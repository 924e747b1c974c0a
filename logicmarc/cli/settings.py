"""A library's own defaults, from `logicmarc.toml`."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from logicmarc import sets
from logicmarc.cli.streams import remark_all
from logicmarc.decoding import decode, read_bytes
from logicmarc.errors import PLACED, InputError, cause_of
from logicmarc.locale import LANGUAGES
from logicmarc.wording import Language, Phrase

FILE_NAME = "logicmarc.toml"
VERSION = 1
_MOST_BYTES = 1_000_000
_CHOICES: dict[str, tuple[object, ...]] = {
    "version": (VERSION,),
    "lang": LANGUAGES,
    "fail-on": ("error", "warning", "note", "never"),
}
_LISTS = ("rules", "select", "ignore")
_KEYS = (*_CHOICES, *_LISTS, "baseline", "params", "facts")


@dataclass
class Settings:
    path: Path | None = None
    rules: list[str] = field(default_factory=list)
    select: list[str] = field(default_factory=list)
    ignore: list[str] = field(default_factory=list)
    params: dict[str, str | int] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    lang: Language | None = None
    baseline: str | None = None
    fail_on: Literal["error", "warning", "note", "never"] | None = None


_current = Settings()


def current() -> Settings:
    return _current


def adopt(named: str | None) -> None:
    """Takes the named file, nothing for `none`, or else the nearest one from the working folder up."""
    global _current
    if named is None:
        found = (folder / FILE_NAME for folder in (Path.cwd(), *Path.cwd().parents))
        named = next((os.path.relpath(path) for path in found if os.path.isfile(path)), "none")
    _current = Settings() if named == "none" else _read(Path(named))


def _read(path: Path) -> Settings:
    import tomllib

    from logicmarc.language.source import NOT_UTF8

    text, guessed = decode(read_bytes(path, _MOST_BYTES), str(path))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if guessed:
        remark_all([NOT_UTF8.fill(file=path, encoding=guessed)])
    try:
        given = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        fault = PLACED.fill(place=path, cause=cause_of(error))
        hinted = Phrase("{fault}; write a path with / or in 'single quotes'").fill(fault=fault)
        raise InputError(hinted if "\\" in text else fault) from None
    values = {key.replace("-", "_"): _checked(path, key, value) for key, value in given.items()}
    values.pop("version", None)
    settings = Settings(path, **values)
    # Paths are from the file, so that it means the same in any working folder.
    bundled = sets.bundled()
    settings.rules = [
        name if name in bundled else str(path.parent / name) for name in _split(settings.rules, path.parent)
    ]
    settings.facts = {name: str(path.parent / file) for name, file in settings.facts.items()}
    settings.baseline = settings.baseline and str(path.parent / settings.baseline)
    return settings


def _split(names: list[str], folder: Path) -> list[str]:
    return [
        each for name in names for each in ([name] if os.path.isfile(folder / name) else sets.named(name))
    ]


def _checked(path: Path, key: str, value: Any) -> Any:
    from logicmarc.language.source import one_of

    if key not in _KEYS:
        raise InputError(
            Phrase("{path}: unknown key `{key}`. {remedy}").fill(
                path=path, key=key, remedy=one_of(key, _KEYS)
            )
        )
    if key in _CHOICES:
        *others, last = map(repr, _CHOICES[key])
        either = Phrase("{others} or {last}").fill(others=", ".join(others), last=last)
        sound, wanted = value in _CHOICES[key], either if others else Phrase.written(last)
    elif key in _LISTS:
        value = [value] if isinstance(value, str) else value
        sound, wanted = (
            isinstance(value, list) and all(isinstance(item, str) for item in value),
            Phrase("a list of strings"),
        )
    elif key == "baseline":
        sound, wanted = isinstance(value, str), Phrase("a path in quotes")
    else:
        kinds = (str, int) if key == "params" else (str,)
        sound = isinstance(value, dict) and all(type(item) in kinds for item in value.values())
        wanted = Phrase('a section, [{key}], of lines such as name = "value"').fill(key=key)
    if not sound:
        raise InputError(Phrase("{path}: `{key}` must be {wanted}").fill(path=path, key=key, wanted=wanted))
    return value
