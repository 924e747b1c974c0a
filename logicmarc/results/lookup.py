"""Looks up in a batch what findings are shown with."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, kernels, scalar, to_numpy
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.lookup import fields_at, values_at

TITLE_TAG = "245"
_TITLE_CODES = "anp"
# Up to here, converting a whole table costs less than loading Arrow's compute kernels.
_FEW_ROWS = 2_000


def columns_at(table: pa.Table, key: str, wanted: Numbers, names: Sequence[str]) -> list[list[Any]]:
    """For each name, the value at each wanted key, or None where there is no such row. Both keys never fall."""
    keys = to_numpy(table[key])
    if not len(keys) or not len(wanted):
        return [[None] * len(wanted) for _ in names]
    rows = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    columns = values_at(table, names, rows)
    for absent in np.flatnonzero(keys[rows] != wanted).tolist():
        for column in columns:
            column[absent] = None
    return columns


def titles_of(batch: Batch, records: Collection[int]) -> dict[int, str]:
    if not records:
        return {}
    tags = batch.fields["tag"]
    if len(tags) > _FEW_ROWS:
        is_title = kernels().equal(tags, scalar(TITLE_TAG))
        keys = to_numpy(batch.fields["f"].filter(is_title))
    else:
        keys = to_numpy(batch.fields["f"])[np.array([tag == TITLE_TAG for tag in tags.to_pylist()], bool)]
    fs = keys[np.isin(keys >> POSITION_BITS, list(records))].tolist()
    titles: dict[int, str] = {}
    for f, field in fields_at(batch, fs).items():
        title = " ".join([text.strip() for code, text in field.subfields if code in _TITLE_CODES])
        titles.setdefault(f >> POSITION_BITS, title.rstrip(" /:;=,"))
    return titles
