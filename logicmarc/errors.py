"""Failures that reach the user as a message instead of a traceback."""

import errno

from logicmarc.wording import Language, Phrase

_CAUSES: dict[int | None, Phrase] = {
    errno.ENOENT: Phrase("No such file or directory"),
    errno.EACCES: Phrase("Permission denied"),
    errno.EISDIR: Phrase("Is a directory"),
    errno.ENOSPC: Phrase("No space left on device"),
    errno.EROFS: Phrase("Read-only file system"),
}
_OPEN_ELSEWHERE = Phrase("another program has it open; close it there")
_SHARING_VIOLATIONS = (32, 33)  # of Windows
PLACED = Phrase("{place}: {cause}")


class LogicMarcError(Exception):
    """The job could not be done. The text names the place and the cause."""

    def __init__(self, message: str | Phrase) -> None:
        super().__init__(message)
        self._message = message if isinstance(message, Phrase) else Phrase.written(message)

    def __str__(self) -> str:
        return self._message.say("en")

    def say(self, language: Language) -> str:
        """In English where there is no translation."""
        return self._message.say(language)


class InputError(LogicMarcError):
    """A file, folder or store cannot be used at all."""


class RuleError(LogicMarcError):
    """A rule file or query is faulty, or its evaluation passed a limit."""


def file_fault(place: object, error: OSError | ValueError, doing: Phrase | None = None) -> Phrase:
    cause = _CAUSES.get(getattr(error, "errno", None)) or getattr(error, "strerror", None) or str(error)
    if getattr(error, "winerror", None) in _SHARING_VIOLATIONS:
        cause = _OPEN_ELSEWHERE
    return PLACED.fill(place=place, cause=PLACED.fill(place=doing, cause=cause) if doing else cause)
