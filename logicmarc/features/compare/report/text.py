"""A comparison for a terminal. Long tables are cut, and say so."""

import textwrap
from collections.abc import Collection, Iterable, Iterator, Sequence

from logicmarc.features.compare.model import Comparison, Disagreement, Grouping, Pair, SetResult
from logicmarc.features.compare.overlap import same_as_namesake
from logicmarc.features.compare.report import shown
from logicmarc.features.compare.report.words import Words
from logicmarc.reports.terminal import padded, width
from logicmarc.wording import printable

_WIDTH = 100
_MOST_ROWS = 20


def text_lines(comparison: Comparison, say: Words) -> Iterator[str]:
    return (printable(line).rstrip() for line in _lines(comparison, say))


def _lines(comparison: Comparison, say: Words) -> Iterator[str]:
    yield say("logic_only") if comparison.records is None else say("records_read", count=comparison.records)
    yield from say.selection(comparison)
    yield from say.cautions(comparison)
    yield ""
    columns = 2 if comparison.records is None else 5
    rows = [
        [s.name, *map(say.count, (len(s.checks), s.findings, s.flagged)), say.rate(s.interval)]
        for s in comparison.sets
    ]
    head = list(map(say, ("set", "checks", "findings", "flagged", "rate")))
    yield from _table([row[:columns] for row in (head, *rows)], {0}, "")
    yield from _titled(shown.overall(comparison, say), say, None)
    for result in comparison.sets:
        yield from _set(result, result.scope != comparison.records, say)
    for pair in comparison.pairs:
        yield from _pair(pair, comparison, say)
    if comparison.scores:
        yield from _heading(say("scores"))
        yield from _titled(shown.of_truth(comparison, say), say, None)
    for grouping in comparison.by:
        yield from _grouping(grouping, say)
    yield from ("", say("version", version=comparison.version))


def _set(result: SetResult, has_scope: bool, say: Words) -> Iterator[str]:
    yield from _heading(result.name)
    fired = sorted((check for check in result.checks if check.records), key=lambda c: -(c.records or 0))
    rows = [
        [
            say.count(c.findings),
            say.count(c.records),
            say.severities(c.severities),
            c.id,
            say.rate(c.in_scope),
        ]
        for c in fired
    ]
    head = list(map(say, ("findings", "records", "severity", "check", "rate_in_scope")))
    yield from _table([row[: 4 + has_scope] for row in (head, *rows)], {2, 3}) if rows else ()
    yield from _lists(say.particulars(result))


def _pair(pair: Pair, comparison: Comparison, say: Words) -> Iterator[str]:
    yield from _heading(say("pair", a=pair.a, b=pair.b))
    if pair.apart:
        yield say("flagged")
        yield from _table(say.agreement(pair), {0})
        yield from _titled(shown.of_pair(pair, comparison, say), say)
        yield ""
    if pair.logic:
        yield say("logic", a=pair.a, b=pair.b)
        yield from _lists(say.changes(pair.logic))
    if proofs := say.proofs(pair):
        yield from ("", say("proofs"), *(f"  {line}" for line in proofs))
    if pair.apart is None:
        return
    yield from [""] * bool(pair.logic)
    yield say("relations")
    # How the checks that both sides share meet one another says nothing about how the sides differ.
    shared = same_as_namesake(pair)
    relations = [item for item in pair.checks if not {item.a, item.b} <= shared]
    if shared:
        yield "  " + say("namesakes", count=len(shared))
    head = [pair.a, "", pair.b, say("both"), say("only", name="←"), say("only", name="→"), say("jaccard")]
    rows = [
        [i.a, say(i.relation), i.b, *map(say.count, (i.both, i.only_a, i.only_b)), say.index(i.jaccard)]
        for i in relations[:_MOST_ROWS]
    ]
    yield from _table([head, *rows], {0, 1, 2}) if rows else ()
    yield from _more(len(relations), say)
    yield "  " + say("apart_pairs", count=pair.apart.pairs)
    alone = [(say("alone", name=pair.b), pair.apart.a), (say("alone", name=pair.a), pair.apart.b)]
    yield from _lists(item for item in alone if item[1])
    yield from ("", say("disagreements"))
    if not pair.disagreements:
        yield "  " + say("no_disagreement")
    for number, item in enumerate(pair.disagreements):
        yield from [""] * bool(number)
        yield from _disagreement(pair, item, say)


def _disagreement(pair: Pair, item: Disagreement, say: Words) -> Iterator[str]:
    yield f"  {item.check} ({getattr(pair, item.side)}) – {say.extent(pair, item)}"
    if witness := item.witness:
        yield f"    {say.place(witness)}" + (f": {witness.message}" if witness.message else "")
        yield from (f"    {'>' if n == witness.marked else ' '} {f}" for n, f in enumerate(witness.fields))
        for other in witness.others:
            yield "    " + say("together", place=say.place(other))
            yield from (f"      {field}" for field in other.fields)
        if doubt := say.doubt(pair, witness):
            yield f"    {doubt}"


def _grouping(grouping: Grouping, say: Words) -> Iterator[str]:
    yield from _heading(say("by", path=grouping.path))
    rows = [
        [say.value(group.value), say.count(group.records), *map(say.rate, group.sets.values())]
        for group in grouping.groups[:_MOST_ROWS]
    ]
    yield from _table([[grouping.path, say("records"), *grouping.groups[0].sets], *rows], {0})
    yield from _more(len(grouping.groups), say)
    yield from _titled(shown.of_grouping(grouping, say), say)


def _titled(tables: Iterable[shown.Table], say: Words, most: int | None = _MOST_ROWS) -> Iterator[str]:
    for title, head, rows in tables:
        yield from ("", title, *_table([head, *rows[:most]], {0}))
        yield from _more(len(rows), say) if len(rows[:most]) < len(rows) else ()


def _more(rows: int, say: Words) -> list[str]:
    return ["  " + say("more", count=rows - _MOST_ROWS)] if rows > _MOST_ROWS else []


def _heading(text: str) -> list[str]:
    return ["", text, "=" * min(width(text), _WIDTH)]


def _lists(lists: Iterable[tuple[str, list[str]]]) -> Iterator[str]:
    for label, items in lists:
        yield from textwrap.wrap(
            f"{label}: {', '.join(map(printable, items))}",
            _WIDTH,
            initial_indent="  ",
            subsequent_indent="    ",
            break_long_words=False,
            break_on_hyphens=False,
        )


def _table(rows: Sequence[Sequence[str]], left: Collection[int], indent: str = "  ") -> Iterator[str]:
    rows = [list(map(printable, row)) for row in rows]
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield indent + "  ".join(
            padded(cell, cells) if n in left else " " * (cells - width(cell)) + cell
            for n, (cell, cells) in enumerate(zip(row, widths, strict=True))
        )
