"""A run of whole records as Arrow columns.

A record is known by `r`, which rises in input order across the whole run. A field is known by
`f = r << POSITION_BITS | position`, so its record and its place need no join. The leader has position 1;
position 0 stands for the record as a whole.
"""

from dataclasses import dataclass, field
from typing import Literal

import pyarrow as pa

from logicmarc.wording import Phrase

POSITION_BITS = 20
POSITION_MASK = (1 << POSITION_BITS) - 1

# Sorted by r.
RECORDS = pa.schema(
    [
        ("r", pa.int64()),
        ("file", pa.string()),
        ("ordinal", pa.int64()),  # in the file, from 1; unreadable records count
        ("id", pa.string()),  # the first 001, or null
        ("oai_id", pa.string()),  # the identifier in an OAI-PMH header, or null
    ]
)
# Sorted by f. Positions and occurrences are those of the whole record, whichever tags were read.
FIELDS = pa.schema(
    [
        ("f", pa.int64()),
        ("tag", pa.string()),
        ("occurrence", pa.int32()),
        ("ind1", pa.string()),  # null in a control field; a blank is "#"
        ("ind2", pa.string()),
        ("text", pa.string()),  # null in a data field; a blank is a space
    ]
)
# Sorted by f, then n.
SUBFIELDS = pa.schema(
    [
        ("f", pa.int64()),
        ("tag", pa.string()),
        ("n", pa.int32()),
        ("code", pa.string()),
        ("text", pa.string()),
    ]
)


@dataclass(frozen=True)
class Problem:
    """Something wrong with the input itself, reported as a finding whose check starts with `input-`."""

    check: str
    severity: Literal["error", "warning", "note"]
    message: Phrase
    file: str
    ordinal: int | None  # None where the file as a whole is meant
    r: int  # the record meant or, unless `recovered`, the one that is read next
    recovered: bool = False  # the record was read in spite of the problem
    unreadable: bool = False  # a record was lost; exactly one problem says so for each
    id: str | None = None
    tag: str | None = None  # of the field meant, if one is
    occurrence: int | None = None


@dataclass(frozen=True)
class Deletion:
    """An OAI-PMH header with `status="deleted"`."""

    oai_id: str
    r: int  # the record that is read next


@dataclass
class Batch:
    records: pa.Table
    fields: pa.Table
    subfields: pa.Table
    problems: list[Problem] = field(default_factory=list)  # in input order
    deletions: list[Deletion] = field(default_factory=list)
    input_bytes: int = 0  # of the files as they lie on disk, for progress

    def __len__(self) -> int:
        return int(self.records.num_rows)
