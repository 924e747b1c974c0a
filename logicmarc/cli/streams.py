"""Where a command's results and remarks go."""

import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TextIO

from logicmarc.errors import LogicMarcError
from logicmarc.files import refuse_overwriting, whole_or_nothing
from logicmarc.wording import Language, Phrase, printable

if TYPE_CHECKING:
    from logicmarc.results.finding import Finding

_RECORD = Phrase("record")


def remark(text: str) -> None:
    sys.stdout.flush()
    print(*map(printable, text.rstrip("\n").split("\n")), sep="\n", file=sys.stderr)


def remark_all(notices: Iterable[str]) -> None:
    for notice in notices:
        remark(f"logicmarc: {notice}")


def remark_problems(problems: "Iterable[Finding]", language: Language) -> None:
    """What was wrong with the input, for the commands whose results are not findings."""
    for problem in problems:
        place = f", {_RECORD.say(language)} {problem.record}" if problem.record else ""
        remark(printable(f"{problem.file}{place}: {problem.check}: {problem.message}"))


@contextmanager
def output(path: str | None, inputs: Iterable[str] = ()) -> Iterator[TextIO]:
    """Standard output, or a file that appears only when it is complete."""
    if path is None or path == "-":
        yield sys.stdout
        sys.stdout.flush()
        return
    refuse_overwriting(Path(path), inputs)
    with (
        whole_or_nothing(Path(path)) as draft,
        draft.open("w", encoding="utf-8", errors="replace", newline="") as out,
    ):
        yield out


@contextmanager
def binary_output(path: str | None, inputs: Iterable[str] = ()) -> Iterator[BinaryIO]:
    if path is None or path == "-":
        if sys.stdout.isatty():
            raise LogicMarcError("this format is not for a terminal; name a file with -o")
        yield sys.stdout.buffer
        return
    refuse_overwriting(Path(path), inputs)
    with whole_or_nothing(Path(path)) as draft, draft.open("wb") as out:
        yield out


def use_utf8() -> None:
    """Files and pipes get UTF-8 whatever the locale; a terminal gets what it can show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            gathers = stream is sys.stdout and not stream.isatty()
            stream.reconfigure(encoding=encoding, errors="backslashreplace", write_through=not gathers)
