"""Whole records as JSON, made column by column."""

import json
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, kernels, offsets_of, scalar, to_arrow, to_numpy
from logicmarc.facts.batch import Batch
from logicmarc.facts.lookup import rows_of_records, whole_records

_WORTH_KERNELS = 100  # records


def records_as_json(batch: Batch, rs: Sequence[int]) -> dict[int, str]:
    """For each of these rising keys, what `json.dumps` makes of the record's list of `Field`s."""
    if len(rs) < _WORTH_KERNELS:
        found = whole_records(batch, rs)
        return {r: json.dumps(found.get(r, []), ensure_ascii=False, separators=(",", ":")) for r in rs}
    fields, field_counts = _of_records(batch.fields, rs)
    subfields, _ = _of_records(batch.subfields, rs)
    counts = np.diff(to_numpy(subfields["f"]).searchsorted(to_numpy(fields["f"]), "right"), prepend=0)
    pairs = _list([_quoted(subfields["code"]), _quoted(subfields["text"])])
    heads = [_quoted(fields[name]) for name in ("tag", "text", "ind1", "ind2")]
    return dict(
        zip(rs, _lists(_list([*heads, _lists(pairs, counts)]), field_counts).to_pylist(), strict=True)
    )


def _of_records(table: pa.Table, rs: Sequence[int]) -> tuple[pa.Table, Numbers]:
    """The rows of these records, and how many each has."""
    rows, counts = rows_of_records(to_numpy(table["f"]), rs)
    return table.take(to_arrow(rows, pa.int64())), counts


def _quoted(column: pa.ChunkedArray) -> pa.Array:
    texts = column.combine_chunks()
    seen = np.bincount(np.frombuffer(texts.buffers()[2] or b"", np.uint8), minlength=256)
    for character in '\\"' + "".join(map(chr, range(32))):
        if seen[ord(character)]:
            texts = kernels().replace_substring(texts, character, json.dumps(character)[1:-1])
    return _between('"', texts, '"').fill_null(scalar("null"))


def _list(items: list[pa.Array]) -> pa.Array:
    return _between("[", kernels().binary_join_element_wise(*items, scalar(",")), "]")


def _lists(items: pa.Array, counts: Numbers) -> pa.Array:
    lists = pa.ListArray.from_arrays(to_arrow(offsets_of(counts), pa.int32()), items)
    return _between("[", kernels().binary_join(lists, scalar(",")), "]")


def _between(before: str, texts: pa.Array, after: str) -> pa.Array:
    return kernels().binary_join_element_wise(scalar(before), scalar(after), texts)
