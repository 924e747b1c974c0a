"""Where a command's results and remarks go."""

import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TextIO, TypeVar

from logicmarc.cli.console import suit_pipe
from logicmarc.errors import LogicMarcError
from logicmarc.files import is_same_file, refuse_overwriting, whole_or_nothing
from logicmarc.wording import Language, Phrase, printable, said

if TYPE_CHECKING:
    from logicmarc.results.finding import Finding

Format = TypeVar("Format", bound=str)

_RECORD = Phrase("record")
_REDIRECTED = Phrase("{path}: the output goes into this input; redirect it to another file")
_NO_SUCH_FORMAT = Phrase("{path} will hold plain text, whatever its name. This command writes {formats}.")
_BY_ENDING = {
    **{f".{format}": (format,) for format in ("csv", "html", "xlsx", "parquet", "jsonl")},
    ".htm": ("html",),
    ".ndjson": ("jsonl",),
    ".json": ("json", "jsonl"),
    **dict.fromkeys((".xls", ".ods", ".pdf", ".docx", ".xml"), ()),
}
_protected: list[str | Path] = []
_language: Language = "en"
_told: set[Phrase] = set()


def remark(text: str) -> None:
    sys.stdout.flush()
    print(*map(printable, text.rstrip("\n").split("\n")), sep="\n", file=sys.stderr)


def speak(language: Language) -> None:
    """Chooses the language of the command's notices."""
    global _language
    _language = language
    _told.clear()


def remark_all(notices: Iterable[Phrase | str]) -> None:
    for notice in notices:
        if notice not in _told:
            remark(f"logicmarc: {said(notice, _language)}")
        # The prompt loads its rule files again for each query.
        if isinstance(notice, Phrase) and not str(notice).startswith("query:"):
            _told.add(notice)


def remark_problems(problems: "Iterable[Finding]", language: Language) -> None:
    """What was wrong with the input, for the commands whose results are not findings."""
    for problem in problems:
        place = f", {_RECORD.say(language)} {problem.record}" if problem.record else ""
        remark(printable(f"{problem.file}{place}: {problem.check}: {problem.message}"))


def protect(*paths: str | Path | None) -> None:
    """Names files that this run reads, and that none of its outputs may therefore replace."""
    _protected.extend(filter(None, paths))


def forget_protected() -> None:
    _protected.clear()


def guard(path: str | None, inputs: Iterable[str] = ()) -> None:
    """Refuses an output, or standard output as the shell has set it, that is among the files that are read."""
    read = [*inputs, *_protected]
    if path not in (None, "-"):
        refuse_overwriting(Path(path), read)
    elif clash := next((file for file in read if is_same_file(1, 0 if file == "-" else file)), None):
        raise LogicMarcError(_REDIRECTED.fill(path=clash))


def format_of(chosen: Format | None, path: str | None, language: Language, *formats: Format) -> Format:
    """The format that was asked for, that of the file's ending, or else the first."""
    ending = Path(path or "").suffix.lower()
    fitting = [format for format in formats if format in _BY_ENDING.get(ending, ())]
    if chosen is None and ending in _BY_ENDING and not fitting:
        remark_all([_NO_SUCH_FORMAT.say(language, path=path, formats=", ".join(formats))])
    format = chosen or [*fitting, *formats][0]
    suit_pipe(sys.stdout, format)
    return format


@contextmanager
def output(path: str | None, inputs: Collection[str] = ()) -> Iterator[TextIO]:
    """Standard output, or a file that appears only when it is complete."""
    guard(path, inputs)
    if path is None or path == "-":
        yield sys.stdout
        sys.stdout.flush()
        return
    with (
        whole_or_nothing(Path(path)) as draft,
        draft.open("w", encoding="utf-8", errors="replace", newline="") as out,
    ):
        yield out
        guard(path)  # the run may have read more since


@contextmanager
def binary_output(path: str | None, inputs: Collection[str] = ()) -> Iterator[BinaryIO]:
    guard(path, inputs)
    if path is None or path == "-":
        if sys.stdout.isatty():
            raise LogicMarcError(Phrase("this format is not for a terminal; name a file with -o"))
        yield sys.stdout.buffer
        return
    with whole_or_nothing(Path(path)) as draft, draft.open("wb") as out:
        yield out
