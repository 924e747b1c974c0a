"""One chunk into one batch: regular records by the fast path, and the others by the careful one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from logicmarc.facts.arrays import Numbers
from logicmarc.facts.batch import Batch, Deletion, Problem
from logicmarc.facts.build import BatchBuilder, control_number
from logicmarc.facts.combine import concatenate, interleaved
from logicmarc.facts.field import Field
from logicmarc.facts.tags import TagSelection
from logicmarc.marcio import faults, limits
from logicmarc.marcio.decoding.decoder import Decoder
from logicmarc.marcio.draft import Draft
from logicmarc.marcio.faults import Fault
from logicmarc.marcio.forms import registry
from logicmarc.marcio.forms.form import Outline
from logicmarc.marcio.normalise import legible, normalise
from logicmarc.marcio.search import count as count_bytes
from logicmarc.marcio.streams.chunks import Chunk

# Below this the careful path is done before the fast one has loaded.
FAST_PATH_BYTES = 1 << 15


@dataclass
class Parsed:
    """`r` counts from 0 and ordinals from 1, both within the chunk."""

    batch: Batch
    count: int = 0  # records, the unreadable among them
    refused: bool = False  # the rest of the file is not to be read


class Collector:
    """Takes drafts in input order, and numbers the records and their problems."""

    def __init__(self, file: str, tags: TagSelection) -> None:
        self.file = file
        self.builder = BatchBuilder(file, tags)
        self.problems: list[Problem] = []
        self.r = self.count = 0
        self.met_unimarc = False
        self.remarks: dict[Fault, None] = {}

    def report(self, fault: Fault) -> None:
        self.problems.append(fault.problem(self.file, self.r))

    def add(
        self, draft: Draft, fields: list[Field] | None, found: list[Fault], oai_id: str | None = None
    ) -> None:
        self.remarks |= dict.fromkeys(draft.remarks)
        if not draft.is_record:
            for fault in found:
                self.report(fault)
            return
        self.count += 1
        lost = fields is None
        number = control_number(fields or draft.fields) if found else None
        self.problems += [
            replace(
                fault.problem(self.file, self.r),
                ordinal=self.count,
                recovered=not lost,
                unreadable=lost,
                id=number and legible(number),
            )
            for fault in found
        ]
        if fields is not None:
            self.builder.add(fields, self.r, self.count, oai_id)
            self.r += 1


def parse(chunk: Chunk, file: str, tags: TagSelection) -> Parsed:
    if chunk.form.translate:
        chunk = replace(chunk, data=chunk.form.translate(chunk.data))
    data, form = chunk.data, chunk.form
    outline = form.outline(data)
    decoder = Decoder(data, outline.starts, outline.ends, chunk.encoding)
    odd, regular = np.ones(len(outline.starts), bool), None
    if form.scanner and len(odd) and len(data) >= FAST_PATH_BYTES:
        from logicmarc.marcio.regular import Regular

        regular = Regular(chunk, outline, registry.module(form.name, "scanner").scan, decoder, tags)
        odd = regular.odd

    collector = Collector(file, tags)
    rs, ordinals = _read_odd(chunk, outline, odd, decoder, collector)
    if len(collector.problems) + len(outline.strays) > limits.CHUNK_PROBLEMS:
        return _refused(file, faults.HOPELESS_FILE.fill(limit=limits.CHUNK_PROBLEMS))
    if chunk.first and collector.met_unimarc and not rs[-1]:
        return _refused(file, faults.UNIMARC_FILE)
    if not regular or odd.all():
        batch = collector.builder.batch()
    else:
        batch = regular.batch(file, rs, ordinals)
        batch = interleaved(batch, collector.builder.batch()) if odd.any() else batch

    count = int(ordinals[-1]) - 1
    problems = [fault.problem(file) for fault in (*decoder.remarks, *collector.remarks)] + collector.problems
    problems += [fault.problem(file, int(rs[index])) for index, fault in outline.faults]
    places = _Places(chunk)
    for index, position, text in outline.strays:
        stray = faults.STRAY_TEXT.fill(text=faults.excerpt(text)).at(form.unit, places.of(position))
        problems.append(stray.problem(file, int(rs[index])))
    last_is_cut = any(problem.ordinal == count and problem.severity == "error" for problem in problems)
    if chunk.last and not last_is_cut and (end := form.missing_end(data)):
        problems.append(faults.CUT_FILE.fill(end=end).problem(file, int(rs[-1])))
    batch.problems = sorted(problems, key=lambda problem: (problem.r, problem.recovered))
    batch.deletions = [Deletion(oai_id, int(rs[index])) for index, oai_id in outline.deletions]
    return Parsed(batch, count)


def only_fault(file: str, fault: Fault) -> Parsed:
    return Parsed(replace(concatenate([]), problems=[fault.problem(file)]))


def _refused(file: str, fault: Fault) -> Parsed:
    return replace(only_fault(file, fault), refused=True)


def _read_odd(
    chunk: Chunk, outline: Outline, odd: Numbers, decoder: Decoder, collector: Collector
) -> tuple[Numbers, Numbers]:
    """Collects the odd records. Returns `r` and the ordinal at each span of the outline and at its end."""
    read, counted = np.ones(len(odd), np.int64), np.ones(len(odd), np.int64)
    places = _Places(chunk)
    form = chunk.form
    previous = 0
    for index in np.flatnonzero(odd).tolist():
        collector.r += index - previous
        collector.count += index - previous
        previous, r, count = index + 1, collector.r, collector.count
        for draft in _drafts(chunk, outline, index, decoder):
            fields = normalise(draft, needs_leader=form.needs_leader, encoding_known=not decoder.unknown)
            collector.met_unimarc |= draft.faults == [(faults.UNIMARC_RECORD, 0)]
            start = outline.starts[index]
            found = [fault.at(form.unit, places.of(start) + place) for fault, place in draft.faults]
            collector.add(draft, fields, found, outline.oai_ids.get(index))
        read[index], counted[index] = collector.r - r, collector.count - count
        if len(collector.problems) > limits.CHUNK_PROBLEMS:
            break
    return _running(read), _running(counted) + 1


def _running(steps: Numbers) -> Numbers:
    return np.concatenate([[0], np.cumsum(steps)])


def _drafts(chunk: Chunk, outline: Outline, index: int, decoder: Decoder) -> Iterator[Draft]:
    start, end, form = outline.starts[index], outline.ends[index], chunk.form
    if end - start > limits.RECORD_BYTES:
        yield Draft().report(faults.LARGE_RECORD.fill(limit=limits.RECORD_BYTES // limits.MEGABYTE))
        return
    raw = chunk.data[start:end]
    if form.field_to_a_line and len(raw) > limits.LINE_BYTES < max(map(len, raw.split(b"\n"))):
        yield Draft().report(faults.LONG_LINE.fill(limit=limits.LINE_BYTES // limits.MEGABYTE))
        return
    for draft in form.drafts(raw, decoder.encoding_of(raw, form.claim(raw), index)):
        if index in outline.damage:
            draft.faults.append((outline.damage[index], 0))
        yield draft


class _Places:
    """The byte (from 0) or the line (from 1) in the file, for positions in a chunk that never fall."""

    def __init__(self, chunk: Chunk) -> None:
        self._chunk = chunk
        self._position = self._lines = 0

    def of(self, position: int) -> int:
        chunk = self._chunk
        origin = chunk.origin + (chunk.gap[1] if position >= chunk.gap[0] else 0)
        if chunk.form.unit == "byte":
            return origin + position
        self._lines += count_bytes(chunk.data, 10, self._position, position)
        self._position = position
        return origin + self._lines + 1
