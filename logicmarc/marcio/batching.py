"""Gathering the batches of chunks and small files into full ones, as an engine pays for each batch."""

from collections.abc import Iterable, Iterator
from math import ceil

from logicmarc.facts.batch import Batch
from logicmarc.facts.combine import compacted, concatenate, drained, sliced
from logicmarc.marcio.limits import MEGABYTE

BATCH_BYTES = 112 * MEGABYTE
_WORTH_A_BATCH = 16 * MEGABYTE
_PROBLEM_BYTES = 1000
_SMALL_BYTES = MEGABYTE // 2  # parts below this are copied together, so that few objects are held


def rebatched(parts: Iterable[Batch], size: int, input_bytes: int = 0, workers: int = 1) -> Iterator[Batch]:
    """Where `input_bytes` gives the size of the whole input, the workers get equal shares of it."""
    held: list[Batch] = []
    small: list[Batch] = []
    count = weight = small_weight = all_weight = consumed = 0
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
        all_weight, consumed = all_weight + part_weight, consumed + part.input_bytes
        if count > size or weight >= _fair_weight(all_weight * input_bytes // max(consumed, 1), workers):
            full = list(sliced(compacted(concatenate([*held, *small])), size))
            held = [full.pop()] if len(full) > 1 else []
            small, small_weight = [], 0
            count, weight = sum(map(len, held)), part_weight if held else 0
            yield from drained(full)
    rest, held = compacted(concatenate([*held, *small])), []
    if len(rest) or rest.problems or rest.deletions or rest.input_bytes:
        yield rest


def _fair_weight(expected: int, workers: int) -> int:
    if not expected:
        return BATCH_BYTES
    batches = ceil(expected / (BATCH_BYTES * workers)) * workers
    # A little more than the share, so that no scrap is left for one more batch.
    return min(max(expected // batches * 51 // 50, _WORTH_A_BATCH), BATCH_BYTES)


def _weight(batch: Batch) -> int:
    tables = (batch.records, batch.fields, batch.subfields)
    remarks = len(batch.problems) + len(batch.deletions)
    return int(sum(table.get_total_buffer_size() for table in tables)) + _PROBLEM_BYTES * (remarks + 1)
