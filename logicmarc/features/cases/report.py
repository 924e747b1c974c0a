"""The outcome of a run of cases, for a person at a terminal."""

import re
from collections.abc import Iterator
from typing import TextIO

from logicmarc.features.cases.files import AT_RECORD
from logicmarc.features.cases.outcome import Difference, Outcome, place_of
from logicmarc.language.source import Span
from logicmarc.reports.terminal import Painter
from logicmarc.wording import Language, Phrase, printable

_MISSING = Phrase("missing")
_UNEXPECTED = Phrase("unexpected")
_UNFIRED = Phrase("Checks that no case gives:")
_NO_NEAR_MISS = Phrase("Checks without a near miss:")
_UNREACHED = Phrase("Clauses that no case reaches:")
_SUMMARY = Phrase("Cases: {cases}, differing: {differing}. Clauses not reached: {unreached}.")
_LONGEST_HEAD = 80


def write_outcome(outcome: Outcome, out: TextIO, language: Language) -> None:
    paint = Painter(out)
    for difference in outcome.differences:
        heading = f"{difference.file}:{difference.case.line}: {difference.case.comment}".removesuffix(": ")
        _write_section(paint(printable(heading), "bold"), list(_differing(difference, language)), out)
    for title, checks in ((_UNFIRED, outcome.unfired), (_NO_NEAR_MISS, outcome.without_near_miss)):
        lines = [f"{span.place}: {id}" for id, span in checks.items()]
        _write_section(paint(title.say(language), "bold"), lines, out)
    lines = [f"{span.place}: {_opening(span)}" for span in outcome.unreached]
    _write_section(paint(_UNREACHED.say(language), "bold"), lines, out)


def outcome_summary(outcome: Outcome, language: Language) -> str:
    return _SUMMARY.say(
        language, cases=outcome.cases, differing=len(outcome.differences), unreached=len(outcome.unreached)
    )


def _write_section(heading: str, lines: list[str], out: TextIO) -> None:
    if lines:
        out.write(heading + "\n" + "".join(f"  {printable(line)}\n" for line in lines) + "\n")


def _differing(difference: Difference, language: Language) -> Iterator[str]:
    for item in difference.missing:
        yield f"{_MISSING.say(language)}: {item.check}" + (f" at {item.place}" if item.place else "")
    for finding in difference.unexpected:
        place = "" if place_of(finding) == AT_RECORD else f" at {place_of(finding)}"
        message = "" if finding.message == finding.check else f": {finding.message}"
        yield f"{_UNEXPECTED.say(language)}: {finding.check}{place}{message}"
    yield from (f"  {line}" for line in difference.case.text.split("\n"))


def _opening(span: Span) -> str:
    check = re.match(r'\w+\s+"[^"]*"\s+at\s+\w+', span.text)
    text = " ".join((check[0] if check else span.text).split())
    return text if len(text) <= _LONGEST_HEAD else text[:_LONGEST_HEAD] + "…"
