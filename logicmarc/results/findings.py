"""Turns a batch and the rows of its checks into findings, in input order."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import to_numpy
from logicmarc.facts.batch import POSITION_BITS, Batch, Problem
from logicmarc.facts.lookup import fields_at
from logicmarc.language.program import CheckClause
from logicmarc.results.finding import Finding
from logicmarc.results.lookup import columns_at, titles_of
from logicmarc.wording import Language, Phrase

# A finding with the key of its field, or of its record at position 0; None for a record that was not read.
Placed = tuple[int | None, Finding]

_MOST_MESSAGES = 5
_MORE = Phrase("(And {count} more.)", "(Dalších případů: {count}.)")
_Hit = tuple[CheckClause, tuple[str, ...]]


def findings_of(
    batch: Batch,
    rows: Mapping[str, pa.Table],
    clauses: Sequence[CheckClause],
    language: Language,
    detailed: bool,
) -> list[Placed]:
    """With `detailed`, findings also carry the title, the field and its faulty parts."""
    hits = _hits(rows, clauses)
    keys = sorted(hits)
    fs = np.array([key[0] for key in keys], np.int64)
    records = columns_at(batch.records, "r", fs >> POSITION_BITS, ["file", "ordinal", "id"])
    places = columns_at(batch.fields, "f", fs, ["tag", "occurrence"])
    placed: list[Placed] = []
    for key, file, ordinal, id, tag, occurrence in zip(keys, *records, *places, strict=True):
        found = hits[key]
        message = _message(*found[0], language) if len(found) == 1 else _messages(found, language)
        placed.append(
            (key[0], Finding(file, ordinal, id, key[1], key[2], tag, occurrence, message, found[0][0].source))
        )
    if detailed:
        fields = fields_at(batch, fs.tolist())
        for key, (_, finding) in zip(keys, placed, strict=True):
            finding.field = fields.get(key[0])
            finding.marks = _marks(finding, hits[key])
    placed = _with_problems(placed, batch.problems, language)
    if detailed:
        titles = titles_of(batch, {f >> POSITION_BITS for f, _ in placed if f is not None})
        for f, finding in placed:
            finding.title = None if f is None else titles.get(f >> POSITION_BITS)
    return placed


def problem_finding(problem: Problem, language: Language) -> Finding:
    message = problem.message.say(language)
    return Finding(
        problem.file, problem.ordinal, problem.id, problem.check, problem.severity, None, None, message, None
    )


def _hits(
    rows: Mapping[str, pa.Table], clauses: Sequence[CheckClause]
) -> dict[tuple[int, str, str], list[_Hit]]:
    hits: dict[tuple[int, str, str], list[_Hit]] = {}
    for clause in clauses:
        if clause.predicate in rows:
            _, fields, *quoted = rows[clause.predicate].columns
            columns: list[list[Any]] = [to_numpy(fields).tolist(), *(column.to_pylist() for column in quoted)]
            for row in sorted(zip(*columns, strict=True)):
                hits.setdefault((row[0], clause.id, clause.severity), []).append((clause, row[1:]))
    return hits


def _message(clause: CheckClause, values: tuple[str, ...], language: Language) -> str:
    if clause.message:
        return clause.message.say(language).format(*values)
    return clause.reason.say(language) if clause.reason else clause.id


def _messages(found: list[_Hit], language: Language) -> str:
    messages = list(dict.fromkeys(_message(clause, values, language) for clause, values in found))
    if len(messages) > _MOST_MESSAGES:
        messages[_MOST_MESSAGES:] = [_MORE.say(language, count=len(messages) - _MOST_MESSAGES)]
    return " ".join(messages)


def _marks(finding: Finding, found: list[_Hit]) -> tuple[str | int, ...]:
    if finding.field is None or finding.field.text is not None:
        return ()
    wanted = {mark.format(*values) for clause, values in found for mark in clause.marks}
    quoted = {value for _, values in found for value in values}
    marks: list[str | int] = [mark for mark in ("ind1", "ind2") if mark in wanted]
    named = [
        (n, code, text) for n, (code, text) in enumerate(finding.field.subfields, 1) if f"${code}" in wanted
    ]
    # Of several subfields with one code, the message may quote the one that is meant.
    singled_out = {code for _, code, text in named if text in quoted}
    return (*marks, *(n for n, code, text in named if code not in singled_out or text in quoted))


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
