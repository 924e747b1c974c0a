"""Turns a batch and the rows of its checks into findings, in input order."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, to_numpy
from logicmarc.facts.batch import POSITION_BITS, Batch, Problem
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import fields_at
from logicmarc.language.messages import marked_positions
from logicmarc.language.program import CheckClause
from logicmarc.results.finding import Finding
from logicmarc.results.lookup import columns_at, titles_of
from logicmarc.wording import Language, Phrase

# A finding with the key of its field, or of its record at position 0; None for a record that was not read.
Placed = tuple[int | None, Finding]

_MOST_MESSAGES = 5
_MORE = Phrase("(And {count} more.)")


class _Hit(NamedTuple):
    """What a clause says with some values. Most come again in many records, and are worded once."""

    check: tuple[str, str]  # id and severity
    source: str | None
    message: str
    marks: frozenset[str]
    quoted: tuple[str, ...]


def findings_of(
    batch: Batch,
    rows: Mapping[str, pa.Table],
    clauses: Sequence[CheckClause],
    language: Language,
    detailed: bool,
) -> list[Placed]:
    """With `detailed`, findings also carry the title, the field and its faulty parts."""
    fs, found = _hits(rows, clauses, language)
    records = columns_at(batch.records, "r", fs >> POSITION_BITS, ["file", "ordinal", "id"])
    places = columns_at(batch.fields, "f", fs, ["tag", "occurrence"])
    keys: list[int] = fs.tolist()
    fields = fields_at(batch, keys) if detailed else {}
    placed: list[Placed] = []
    for f, hits, file, ordinal, id, tag, occurrence in zip(keys, found, *records, *places, strict=True):
        (check, severity), source, message, wanted, quoted = hits[0]
        if len(hits) > 1:
            message = _messages(hits, language)
            wanted = wanted.union(*[hit.marks for hit in hits])
            quoted = tuple({value for hit in hits for value in hit.quoted})
        field = fields.get(f)
        marks = _marks(field, wanted, quoted) if field and wanted else ()
        placed.append(
            (
                f,
                Finding(
                    file, ordinal, id, check, severity, tag, occurrence, message, source, None, field, marks
                ),
            )
        )
    placed = _with_problems(placed, batch.problems, language)
    if detailed:
        titles = titles_of(batch, {f >> POSITION_BITS for f, _ in placed if f is not None})
        for f, finding in placed:
            finding.title = None if f is None else titles.get(f >> POSITION_BITS)
    return placed


def problem_finding(problem: Problem, language: Language) -> Finding:
    message = problem.message.say(language)
    return Finding(
        problem.file,
        problem.ordinal,
        problem.id,
        problem.check,
        problem.severity,
        problem.tag,
        problem.occurrence,
        message,
        None,
    )


def _hits(
    rows: Mapping[str, pa.Table], clauses: Sequence[CheckClause], language: Language
) -> tuple[Numbers, list[list[_Hit]]]:
    """For each finding, in order, the key of its place and its hits."""
    checks = {check: n for n, check in enumerate(sorted({(c.id, c.severity) for c in clauses}))}
    hits: list[_Hit] = []  # by clause, and then by values
    parts = [np.empty((3, 0), np.int64)]
    for clause in clauses:
        if clause.predicate in rows:
            _, fields, *quoted = rows[clause.predicate].columns
            values = list(zip(*(column.to_pylist() for column in quoted), strict=True)) or [()] * len(fields)
            numbers = {each: n for n, each in enumerate(sorted(set(values)), len(hits))}
            hits += [_hit(clause, each, language) for each in numbers]
            check = np.full(len(values), checks[clause.id, clause.severity])
            parts.append(np.array([[numbers[each] for each in values], check, to_numpy(fields)], np.int64))
    table = np.concatenate(parts, axis=1)
    table = table.take(np.lexsort(table), axis=1)
    starts = np.flatnonzero(np.diff(table[1:], prepend=-1).any(axis=0))
    ordered = [hits[n] for n in table[0].tolist()]
    return table[2].take(starts), [ordered[a:b] for a, b in pairwise([*starts.tolist(), len(ordered)])]


def _hit(clause: CheckClause, values: tuple[str, ...], language: Language) -> _Hit:
    if clause.message:
        message = clause.message.say(language).format(*values)
    else:
        message = clause.reason.say(language) if clause.reason else clause.id
    marks = frozenset([mark.format(*values) for mark in clause.marks])
    return _Hit((clause.id, clause.severity), clause.source_in(language), message, marks, values)


def _messages(hits: list[_Hit], language: Language) -> str:
    messages = list(dict.fromkeys([hit.message for hit in hits]))
    if len(messages) > _MOST_MESSAGES:
        messages[_MOST_MESSAGES:] = [_MORE.say(language, count=len(messages) - _MOST_MESSAGES)]
    return " ".join(messages)


def _marks(field: Field, wanted: frozenset[str], quoted: tuple[str, ...]) -> tuple[str | int, ...]:
    if field.text is not None:
        return _marked_positions(wanted, len(field.text))
    named = [(n, code, text) for n, (code, text) in enumerate(field.subfields, 1) if f"${code}" in wanted]
    if len(named) > 1:
        # Of several subfields with one code, the message may quote the one that is meant.
        texts = set(quoted)
        singled_out = {code for _, code, text in named if text in texts}
        named = [(n, code, text) for n, code, text in named if code not in singled_out or text in texts]
    return (*[mark for mark in ("ind1", "ind2") if mark in wanted], *[n for n, _, _ in named])


@lru_cache(maxsize=4096)
def _marked_positions(wanted: frozenset[str], length: int) -> tuple[str, ...]:
    spans = (marked_positions(mark) or range(0) for mark in wanted)
    present = sorted({(span[0], span[-1]) for span in spans if span and span[0] < length})
    return tuple(f"/{first:02}" + f"-{last:02}" * (last > first) for first, last in present)


def _with_problems(placed: list[Placed], problems: list[Problem], language: Language) -> list[Placed]:
    if not problems:
        return placed
    # A problem goes before the findings of its record, or of the next one; the sort is stable.
    merged: list[tuple[int, Placed]] = [
        (p.r << POSITION_BITS, (p.r << POSITION_BITS if p.recovered else None, problem_finding(p, language)))
        for p in problems
    ]
    merged += [(item[0] or 0, item) for item in placed]
    return [item for _, item in sorted(merged, key=lambda pair: pair[0])]
