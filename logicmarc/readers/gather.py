"""Gathering the batches of chunks and small files into full ones, as an engine pays for each batch."""

from collections.abc import Iterable, Iterator

from logicmarc.facts.batch import Batch
from logicmarc.facts.combine import compacted, concatenate, sliced
from logicmarc.readers.limits import MEGABYTE

BATCH_BYTES = 80 * MEGABYTE
_PROBLEM_BYTES = 1000
_SMALL_BYTES = MEGABYTE // 2  # parts below this are copied together, so that columns stay in few pieces


def gathered(parts: Iterable[Batch], size: int) -> Iterator[Batch]:
    held: list[Batch] = []
    small: list[Batch] = []
    count = weight = small_weight = 0
    for part in parts:
        part_weight = _weight(part)
        if small and max(part_weight, small_weight) >= _SMALL_BYTES:
            held.append(compacted(concatenate(small)))
            small, small_weight = [], 0
        if part_weight < _SMALL_BYTES:
            small.append(part)
            small_weight += part_weight
        else:
            held.append(part)
        count += len(part)
        weight += part_weight
        if count > size or weight >= BATCH_BYTES:
            full = list(sliced(concatenate([*held, compacted(concatenate(small))]), size))
            held = [full.pop()] if len(full) > 1 else []
            small, small_weight = [], 0
            count, weight = sum(map(len, held)), part_weight if held else 0
            full.reverse()
            while full:  # keeps no batch alive once it is handed over
                yield full.pop()
    rest = concatenate([*held, compacted(concatenate(small))])
    if len(rest) or rest.problems or rest.deletions or rest.input_bytes:
        yield rest


def _weight(batch: Batch) -> int:
    tables = (batch.records, batch.fields, batch.subfields)
    remarks = len(batch.problems) + len(batch.deletions)
    return int(sum(table.get_total_buffer_size() for table in tables)) + _PROBLEM_BYTES * (remarks + 1)
