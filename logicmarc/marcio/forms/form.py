"""What a form of MARC has to provide."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from logicmarc.marcio.draft import Draft, HopelessRecordError
from logicmarc.marcio.faults import Fault


@dataclass
class Outline:
    """Where the records of a chunk lie. What lies between them is listed with the index of the next."""

    starts: list[int] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    damage: dict[int, Fault] = field(default_factory=dict)  # by index
    oai_ids: dict[int, str] = field(default_factory=dict)
    deletions: list[tuple[int, str]] = field(default_factory=list)
    faults: list[tuple[int, Fault]] = field(default_factory=list)  # of the file as a whole
    strays: list[tuple[int, int, bytes]] = field(default_factory=list)  # text, with its position

    def add(self, start: int, end: int) -> None:
        self.starts.append(start)
        self.ends.append(end)


def nothing(data: bytes) -> None:
    return None


@dataclass(frozen=True)
class Form:
    """A form as one file uses it. It is sent to other processes, so it can hold no lambda."""

    name: str
    outline: Callable[[bytes], Outline]
    read: Callable[[bytes, str], list[Draft]]  # the careful reader, given one record and its encoding
    claim: Callable[[bytes], str | None] = nothing  # the encoding that a record is said to have
    unit: Literal["byte", "line"] = "line"
    scanner: bool = False  # whether its folder has one
    dialect: bool = False  # the writer of this name would not write it so
    translate: Callable[[bytes], bytes] | None = None  # a chunk into the named form, line for line
    needs_leader: bool = True
    field_to_a_line: bool = False
    boundary: Callable[[bytes], int] | None = None  # the last place to cut at, if `outline` cannot tell
    reach: int = 1 << 19  # the bytes in which `outline` finds its footing, if it starts within a record
    missing_end: Callable[[bytes], str | None] = nothing  # what the last chunk should end with

    def drafts(self, raw: bytes, encoding: str) -> list[Draft]:
        try:
            return self.read(raw, encoding)
        except HopelessRecordError as error:
            return [Draft().report(error.fault)]
