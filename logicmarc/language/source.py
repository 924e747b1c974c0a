"""Rule text, places in it, and errors that point at them."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from logicmarc.errors import RuleError
from logicmarc.wording import printable

_SHOWN_AROUND = 100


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

    def describe(self, cause: str, remedy: str) -> str:
        """The place and the cause, the line with a caret, and the remedy."""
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
        return (
            f"{printable(self.place)}:{self.start - line_start + 1}: {printable(cause)}\n"
            f"    {before}{marked}{after}\n"
            f"    {' ' * len(before)}{'^' * max(1, len(marked))}\n"
            f"{printable(remedy)}"
        )

    def fault(self, cause: str, remedy: str) -> RuleError:
        return RuleError(self.describe(cause, remedy))

    def __repr__(self) -> str:
        return f"<{self.place}>"


def suggestion(name: str, known: Iterable[str], otherwise: str) -> str:
    from difflib import get_close_matches

    nearest = get_close_matches(name[:100], sorted(known), n=1)
    return f"Did you mean `{nearest[0]}`?" if nearest else otherwise
