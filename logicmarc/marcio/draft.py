"""A record as the reader of one form found it, before it is normalised."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from logicmarc.facts.field import Field
from logicmarc.marcio import faults, limits
from logicmarc.marcio.faults import Fault, excerpt

_DELIMITED = re.compile(r"[$|]a|[‡ǂ\x1f][a-z]|^\W{0,3}\d{3}\b.*[$|][a-z]")


class HopelessRecordError(Exception):
    """A record has so many faults that reading it is given up."""

    fault = faults.HOPELESS_RECORD.fill(limit=limits.RECORD_FAULTS)


@dataclass
class Draft:
    """A place is a count of bytes or lines, as the form has it, from the record's start."""

    fields: list[Field] = field(default_factory=list)
    places: list[int] = field(default_factory=list)  # of each field
    faults: list[tuple[Fault, int]] = field(default_factory=list)
    is_record: bool = True  # False for text between records
    remarks: list[Fault] = field(default_factory=list)  # said once for the file

    def add(self, found: Field, place: int = 0) -> None:
        self.fields.append(found)
        self.places.append(place)

    def report(self, fault: Fault, place: int = 0) -> "Draft":
        if len(self.faults) == limits.RECORD_FAULTS:
            raise HopelessRecordError
        self.faults.append((fault, place))
        return self

    def report_line(self, line: str, place: int) -> None:
        """A line that is no part of any field. Where it has subfields, a field is lost with it."""
        fault = faults.LOST_LINE if _DELIMITED.search(line[:1000]) else faults.STRAY_TEXT
        self.report(fault.fill(text=excerpt(line)), place)

    def refuse(self, text: str, place: int = 0) -> None:
        """For a layout that is only partly understood, and would give empty or shifted fields."""
        self.report(faults.UNKNOWN_LAYOUT.fill(text=excerpt(text)), place)

    def add_delimited(self, tag: str, head: str, parts: Sequence[str], place: int) -> None:
        """A data field from the text before its first delimiter and the parts after, each led by its code."""
        subfields = [(part[:1], part[1:]) for part in parts]
        if head[2:].strip() and (len(head) > 3 or not parts):
            subfields.insert(0, ("a", head[2:]))
            self.report(faults.NO_FIRST_CODE.fill(tag=excerpt(tag), text=excerpt(head[2:])), place)
        elif len(head) != 2:
            self.report(
                faults.BAD_INDICATORS.fill(tag=excerpt(tag), text=excerpt(head.replace(" ", "#"))), place
            )
        self.add(Field(tag, None, head[:1], head[1:2], tuple(subfields)), place)


def is_control(tag: str) -> bool:
    """Whether a field that has no subfields is a control field. Local tags such as FMT are."""
    return tag.startswith("00") or not tag.isdigit()
