"""A batch as the plain tuples of the language's facts."""

from typing import Any

import pyarrow as pa

from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK, Batch
from logicmarc.language.builtins import FIELD_LABEL, RECORD_LABEL


def relations_of(batch: Batch) -> dict[str, list[tuple[Any, ...]]]:
    records = _rows(batch.records, "r")
    fields = _rows(batch.fields, "f", "tag", "occurrence", "text", "ind1", "ind2")
    return {
        "record": records,
        "field": [(f >> POSITION_BITS, f, tag) for f, tag, *_ in fields],
        "position": [(f, f & POSITION_MASK) for f, *_ in fields],
        "control": [(f, text) for f, _, _, text, *_ in fields if text is not None],
        "indicator": [(row[0], n, row[3 + n]) for row in fields for n in (1, 2) if row[3 + n] is not None],
        "subfield": _rows(batch.subfields, "f", "n", "code", "text"),
        RECORD_LABEL: [(r, label) for (r,), label in zip(records, record_labels(batch), strict=True)],
        FIELD_LABEL: [(f, f"{tag}[{occurrence}]") for f, tag, occurrence, *_ in fields],
    }


def record_labels(batch: Batch) -> list[str]:
    rows = _rows(batch.records, "id", "file", "ordinal")
    return [f"{file}#{ordinal}" if id is None else id for id, file, ordinal in rows]


def _rows(table: pa.Table, *names: str) -> list[tuple[Any, ...]]:
    return list(zip(*(table[name].to_pylist() for name in names), strict=True))
