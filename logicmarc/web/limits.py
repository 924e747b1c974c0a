"""What one request may use, and how it is refused."""

from dataclasses import dataclass
from typing import Any

from logicmarc.wording import Language, Phrase

MEGABYTE = 1 << 20


@dataclass(frozen=True)
class Limits:
    upload_bytes: int = 20 * MEGABYTE  # as sent, and again when unpacked
    rule_bytes: int = 200_000
    seconds: float = 20
    whole_file_seconds: float = 180  # for a large input, and for fixing, converting or reporting all records
    waiting_seconds: float = 20  # for a free worker
    findings: int = 10_000
    rows: int = 1_000
    answer_bytes: int = 50 * MEGABYTE
    memory_bytes: int = 4096 * MEGABYTE

    @property
    def request_bytes(self) -> int:
        """The page's form holds a baseline, and a little more, beside the records."""
        return 2 * self.upload_bytes + 2 * MEGABYTE


# The codes are part of the JSON route's promise.
_REFUSALS = {
    "bad-request": (400, Phrase("The request cannot be used: {cause}")),
    "unknown-set": (
        400,
        Phrase("`{name}` is no bundled rule set. There are: {known}."),
    ),
    "foreign-host": (
        403,
        Phrase("This server does not answer to that name. Use the address that it printed."),
    ),
    "foreign-origin": (
        403,
        Phrase("Requests from other sites are refused."),
    ),
    "too-large": (
        413,
        Phrase("The records take more than {megabytes:g} MB. Split the file, or use `logicmarc check`."),
    ),
    "rules-too-large": (
        413,
        Phrase("The rules or the query take more than {kilobytes:g} kB."),
    ),
    "no-records": (
        422,
        Phrase("No record could be read. {cause}"),
    ),
    "not-done": (422, Phrase("{cause}")),
    "rule-error": (422, Phrase("{cause}")),
    "time-limit": (
        422,
        Phrase("The work was stopped at its limit of {seconds:g} s. Try fewer records or narrower rules."),
    ),
    "size-limit": (
        422,
        Phrase("The answer, or the work on it, is too large. Try fewer records or narrower rules."),
    ),
    "failed": (
        500,
        Phrase("The work ended unexpectedly. The server's window may say why."),
    ),
    "busy": (
        503,
        Phrase("The server is busy. Try again in a moment."),
    ),
}


class Refusal(Exception):
    """A request that gets an error instead of an answer. `details` are further keys of the error."""

    def __init__(self, code: str, details: dict[str, Any] | None = None, **values: object) -> None:
        super().__init__(code, details)
        self.code, self.details, self.values = code, details or {}, values
        self.status, self._message = _REFUSALS[code]

    def say(self, language: Language) -> str:
        return self._message.say(language, **self.values).strip()

    def to_dict(self, language: Language) -> dict[str, Any]:
        return {"error": {"code": self.code, "message": self.say(language), **self.details}}
