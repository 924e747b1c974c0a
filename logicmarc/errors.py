"""Failures that reach the user as a message instead of a traceback."""

import errno

from logicmarc.wording import Language, Phrase

_CZECH_CAUSES: dict[int | None, str] = {
    errno.ENOENT: "soubor nebo složka neexistuje",
    errno.EACCES: "přístup byl odepřen",
    errno.EISDIR: "je to složka",
    errno.ENOSPC: "na disku není místo",
    errno.EROFS: "disk je jen pro čtení",
}


class LogicMarcError(Exception):
    """The job could not be done. The text names the place and the cause."""

    def __init__(self, message: str | Phrase) -> None:
        super().__init__(message)
        self._message = message if isinstance(message, Phrase) else Phrase(message, message)

    def __str__(self) -> str:
        return self._message.en

    def say(self, language: Language) -> str:
        """In English where there is no translation."""
        return self._message.say(language)


class InputError(LogicMarcError):
    """A file, folder or store cannot be used at all."""


class RuleError(LogicMarcError):
    """A rule file or query is faulty, or its evaluation passed a limit."""


def file_fault(place: object, error: OSError | ValueError, doing: Phrase | None = None) -> Phrase:
    cause = getattr(error, "strerror", None) or str(error)
    czech = _CZECH_CAUSES.get(getattr(error, "errno", None), cause)
    en, cs = (f"{part}: " for part in doing) if doing else ("", "")
    return Phrase(f"{place}: {en}{cause}", f"{place}: {cs}{czech}")
