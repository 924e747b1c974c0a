"""One finding."""

from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from logicmarc.facts.field import Field

COLUMNS = ("file", "record", "id", "check", "severity", "tag", "occurrence", "message", "source")
SCHEMA = pa.schema(
    (name, pa.int64() if name in ("record", "occurrence") else pa.string()) for name in COLUMNS
)


@dataclass(slots=True)
class Finding:
    file: str
    record: int | None  # the ordinal in the file; None where the whole file is meant
    id: str | None
    check: str
    severity: str
    tag: str | None
    occurrence: int | None
    message: str
    source: str | None
    title: str | None = None
    field: Field | None = None
    marks: tuple[
        str | int, ...
    ] = ()  # the faulty parts: "ind1", "ind2", subfields from 1, positions as "/35-37"

    def to_dict(self) -> dict[str, Any]:
        """The keys of the jsonl output."""
        return {column: getattr(self, column) for column in COLUMNS}
