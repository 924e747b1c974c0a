"""Records that say of themselves that they are deleted."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from logicmarc.facts.arrays import Numbers, to_numpy
from logicmarc.facts.batch import POSITION_BITS, Batch

_STATUS = "^.{5}(d|[sx]z)"  # Leader/05; an authority may also be split or replaced
_ALEPH_MARKS = {"DEL": "^ *y(es)? *$", "STA": "^ *deleted *$"}  # in $a
TAGS = ("LDR", *_ALEPH_MARKS)


def marked_deleted(batch: Batch) -> Numbers:
    """Their `r`, in order. The batch must hold `TAGS`."""
    found = [_matching(batch.fields, "LDR", _STATUS)]
    for tag, pattern in _ALEPH_MARKS.items():
        found += [
            _matching(batch.subfields, tag, f"(?i){pattern}"),
            _matching(batch.fields, tag, f"(?i){pattern}"),
        ]
    return np.unique(np.concatenate(found) >> POSITION_BITS)


def _matching(table: pa.Table, tag: str, pattern: str) -> Numbers:
    rows = table.filter(pc.match_like(table["tag"], tag))
    if "code" in rows.column_names:
        rows = rows.filter(pc.match_like(rows["code"], "a"))
    return to_numpy(rows.filter(pc.match_substring_regex(rows["text"], pattern))["f"])
