"""Rule text, places in it, and errors that point at them."""

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from logicmarc.errors import Diagnostic, Excerpt, RuleError
from logicmarc.wording import Phrase, printable

_SHOWN_AROUND = 100
NOT_UTF8 = Phrase("{file}: not UTF-8, so read as {encoding}")


@dataclass(frozen=True, eq=False)
class RuleText:
    """Rules in memory. `name` stands for the file in messages."""

    text: str
    name: str = "<rules>"


# A bundled set's name, a path, or rules in memory.
RuleSource = str | os.PathLike[str] | RuleText


class Span(NamedTuple):
    source: RuleText
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def place(self) -> str:
        return f"{self.source.name}:{self.line}"

    def to(self, other: "Span") -> "Span":
        return Span(self.source, self.start, other.end)

    @property
    def excerpt(self) -> Excerpt:
        text = self.source.text
        line_start = text.rfind("\n", 0, self.start) + 1
        line_end = text.find("\n", self.start)
        line_end = min(len(text) if line_end < 0 else line_end, self.start + _SHOWN_AROUND)
        end = min(self.end, line_end)
        before, marked, after = (
            printable(text[left:right].replace("\t", " "))
            for left, right in (
                (max(line_start, self.start - _SHOWN_AROUND), self.start),
                (self.start, end),
                (end, line_end),
            )
        )
        column = self.start - line_start + 1
        return Excerpt(
            printable(self.source.name), self.line, column, end - self.start, before, marked, after
        )

    def fault(
        self, cause: Phrase | str, remedy: Phrase | str, code: str = "evaluation", /, **values: object
    ) -> RuleError:
        """The values fill both texts."""
        found = Diagnostic(self.excerpt, code, _filled(cause, values), _filled(remedy, values))
        return RuleError(found.phrase, (found,))

    def warning(self, cause: Phrase, remedy: Phrase, code: str, /, **values: object) -> Diagnostic:
        return Diagnostic(self.excerpt, code, _filled(cause, values), _filled(remedy, values), True)

    def __reduce__(self) -> tuple[object, ...]:
        # A cached plan has thousands, and this way no Python code runs to load one.
        return tuple.__new__, (Span, tuple(self))

    def __repr__(self) -> str:
        return f"<{self.place}>"


def _filled(text: Phrase | str, values: dict[str, object]) -> Phrase:
    if isinstance(text, str):
        return Phrase.written(printable(text))
    filled = text.fill(**values)
    return filled._replace(
        values=tuple((n, printable(v) if isinstance(v, str) else v) for n, v in filled.values)
    )


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> Phrase | None:
    from difflib import get_close_matches

    found = get_close_matches(name[:100], sorted(known), 1, cutoff)
    return Phrase("Did you mean `{nearest}`?").fill(nearest=found[0]) if found else None


def suggestion(name: str, known: Iterable[str], otherwise: Phrase | str) -> Phrase:
    return nearest(name, known) or (otherwise if isinstance(otherwise, Phrase) else Phrase.written(otherwise))


def one_of(name: str, known: Collection[str], sign: str = "") -> Phrase:
    """The nearest of a few names, or else all of them."""
    listed = ", ".join(sign + other for other in known)
    return suggestion(name, known, Phrase("There are {known}.").fill(known=listed))
