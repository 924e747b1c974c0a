"""Failures that reach the user as a message instead of a traceback."""

import errno
from typing import NamedTuple

from logicmarc.causes import translated
from logicmarc.wording import Language, Phrase

_CAUSES: dict[int | None, Phrase] = {
    errno.ENOENT: Phrase("No such file or directory"),
    errno.EACCES: Phrase("Permission denied"),
    errno.EISDIR: Phrase("Is a directory"),
    errno.ENOSPC: Phrase("No space left on device"),
    errno.EROFS: Phrase("Read-only file system"),
    errno.EPERM: Phrase("Operation not permitted"),
    errno.ENOTDIR: Phrase("Not a directory"),
    errno.EEXIST: Phrase("File exists"),
    errno.ENAMETOOLONG: Phrase("File name too long"),
    errno.ELOOP: Phrase("Too many levels of symbolic links"),
    errno.EFBIG: Phrase("File too large"),
    errno.EMFILE: Phrase("Too many open files"),
    errno.EIO: Phrase("Input/output error"),
    errno.EINVAL: Phrase("Invalid argument"),
    errno.EBADF: Phrase("Bad file descriptor"),
    errno.EADDRNOTAVAIL: Phrase("Cannot assign requested address"),
}
_OPEN_ELSEWHERE = Phrase("another program has it open; close it there")
_SHARING_VIOLATIONS = (32, 33)  # of Windows
PLACED = Phrase("{place}: {cause}")


class LogicMarcError(Exception):
    """The job could not be done. The text names the place and the cause."""

    def __init__(self, message: str | Phrase) -> None:
        super().__init__(message)
        self.phrase = message if isinstance(message, Phrase) else Phrase.written(message)

    def __str__(self) -> str:
        return self.phrase.say("en")

    def say(self, language: Language) -> str:
        """In English where there is no translation."""
        return self.phrase.say(language)


class InputError(LogicMarcError):
    """A file, folder or store cannot be used at all."""


class Excerpt(NamedTuple):
    """A place in a rule file, with the text of its line. Lines and columns are counted from 1."""

    file: str
    line: int
    column: int
    length: int  # within the line
    before: str
    marked: str
    after: str


class Diagnostic(NamedTuple):
    """An error in rules, or a warning about them."""

    span: Excerpt
    code: str
    cause: Phrase
    remedy: Phrase
    is_warning: bool = False

    @property
    def phrase(self) -> Phrase:
        """The place and the cause, the line with a caret, and the remedy."""
        file, line, column, _, before, marked, after = self.span
        cause = Phrase("warning: {cause}").fill(cause=self.cause) if self.is_warning else self.cause
        shown = f"    {before}{marked}{after}\n    {' ' * len(before)}{'^' * max(1, len(marked))}"
        return lines(PLACED.fill(place=f"{file}:{line}:{column}", cause=cause), shown, self.remedy)


class RuleError(LogicMarcError):
    """A rule file or query is faulty, or its evaluation passed a limit.

    `diagnostics` has all the errors that have a place. `span`, `code` and `remedy` are those of the first.
    """

    def __init__(self, message: str | Phrase, diagnostics: tuple[Diagnostic, ...] = ()) -> None:
        super().__init__(message)
        self.diagnostics = diagnostics
        self.span = diagnostics[0].span if diagnostics else None
        self.code = diagnostics[0].code if diagnostics else None
        self.remedy = str(diagnostics[0].remedy) if diagnostics else None


def lines(*texts: Phrase | str) -> Phrase:
    names = {f"line{number}": text for number, text in enumerate(texts)}
    return Phrase.written("\n".join(f"{{{name}}}" for name in names)).fill(**names)


def cause_of(error: Exception) -> Phrase:
    """What the system or a library says, translated where it is known."""
    if error.args and isinstance(error.args[0], Phrase):
        return error.args[0]
    if getattr(error, "winerror", None) in _SHARING_VIOLATIONS:
        return _OPEN_ELSEWHERE
    known = _CAUSES.get(getattr(error, "errno", None))
    return known or translated(getattr(error, "strerror", None) or str(error))


def file_fault(place: object, error: OSError | ValueError, doing: Phrase | None = None) -> Phrase:
    cause = cause_of(error)
    return PLACED.fill(place=place, cause=PLACED.fill(place=doing, cause=cause) if doing else cause)
