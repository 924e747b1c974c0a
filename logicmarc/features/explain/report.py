"""An explanation as indented text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from logicmarc.features.explain.steps import Step, Verdict
from logicmarc.reports.reasons import Reasons
from logicmarc.reports.terminal import SEVERITY_NAMES
from logicmarc.results.finding import Finding
from logicmarc.wording import Language, Phrase, printable

Paint = Callable[[str, str], str]

TALLY = Phrase("tally")
_RECORD = Phrase("record")
_AT = Phrase(" at {place}")
_SILENT = Phrase("{check} does not fire on this record.")
_CLEAN = Phrase("No check fires on this record. To see why one does not, name it with --check.")
_PASSED_OVER = Phrase("No check fires on this record, but some passed it over:")
_REASON = Phrase("Reason: {text}")
_SOURCE = Phrase("Source: {text}")
_IN_SHORT = Phrase("It rests on:")
_PART = Phrase("Part {number}")
_LEGEND = Phrase("✓ holds, ✗ does not hold")
_MOST_IN_SHORT = 12
_LONGEST_CONDITION = 240


class About(NamedTuple):
    check: str
    reason: str | None
    source: str | None
    link: str | None = None
    reasons: Reasons | None = None

    def of(self, finding: Finding) -> "About":
        """The clause that fired may have a reason and a source of its own."""
        if self.reasons is None:
            return self
        link = self.reasons.link(self.check, finding.source)
        return self._replace(reason=self.reasons.of(finding), source=finding.source, link=link)

    def in_common(self, verdicts: Iterable[Verdict]) -> "About | None":
        """None where the findings have different grounds."""
        found = {self.of(proved.finding) for verdict in verdicts for proved in verdict.findings} or {self}
        return found.pop() if len(found) == 1 else None


def verdict_lines(verdict: Verdict, about: About, language: Language, paint: Paint) -> Iterator[str]:
    yield _heading(verdict, language, paint)
    common = about.in_common([verdict])
    yield from _grounds(common, language) if common else ()
    yield from _findings(verdict, about, common is None, language, paint)
    yield from _legend([verdict], language, paint)


def record_lines(
    record: Verdict, verdicts: Sequence[tuple[About, Verdict]], language: Language, paint: Paint
) -> Iterator[str]:
    """Every check that fired on one record."""
    yield _heading(record, language, paint)
    if all(proved.finding.severity == "tally" for _, verdict in verdicts for proved in verdict.findings):
        yield from ["", (_PASSED_OVER if verdicts else _CLEAN).say(language)]
    for about, verdict in verdicts:
        yield from _findings(verdict, about, True, language, paint)
    yield from _legend([verdict for _, verdict in verdicts], language, paint)


def _heading(verdict: Verdict, language: Language, paint: Paint) -> str:
    heading = f"{verdict.file}, {_RECORD.say(language)} {verdict.record}"
    heading += (f" ({verdict.id})" if verdict.id else "") + (f": {verdict.title}" if verdict.title else "")
    return paint(printable(heading), "bold")


def _grounds(about: About, language: Language) -> Iterator[str]:
    source = f"{about.source} <{about.link}>" if about.link else about.source
    for phrase, text in ((_REASON, about.reason), (_SOURCE, source)):
        yield from [printable(phrase.say(language, text=text))] if text else []


def _findings(
    verdict: Verdict, about: About, with_grounds: bool, language: Language, paint: Paint
) -> Iterator[str]:
    check = about.check
    for finding, proof, rests_on in verdict.findings:
        severity = SEVERITY_NAMES.get(finding.severity, TALLY).say(language)
        severity = paint(severity, finding.severity if finding.severity in SEVERITY_NAMES else "bold")
        place = _AT.say(language, place=f"{finding.tag}[{finding.occurrence}]") if finding.tag else ""
        yield ""
        message = "" if finding.message == check else f": {finding.message}"
        yield f"{severity} {printable(f'{check}{place}{message}')}"
        yield from (f"  {line}" for line in _grounds(about.of(finding), language) if with_grounds)
        if any(inner.kind == "clause" for clause in proof for step in clause.steps for inner in step.steps):
            yield from _in_short(rests_on, language)
        yield from _clauses(proof, paint)
    if not verdict.findings:
        yield ""
        yield _SILENT.say(language, check=check)
        yield from _clauses(verdict.failures, paint)
    for number, part in enumerate(verdict.parts, 1):
        yield ""
        yield paint(_PART.say(language, number=number), "bold")
        yield from _steps(part, "  ", paint)


def _legend(verdicts: Sequence[Verdict], language: Language, paint: Paint) -> Iterator[str]:
    if any(verdict.failures or any(proved.proof for proved in verdict.findings) for verdict in verdicts):
        yield ""
        yield paint(_LEGEND.say(language), "dim")


def _in_short(steps: Sequence[Step], language: Language) -> Iterator[str]:
    if steps:
        yield ""
        yield f"  {_IN_SHORT.say(language)}"
        yield from (f"    {printable(step.text)}" for step in steps[:_MOST_IN_SHORT])
        yield from ["    …"] if len(steps) > _MOST_IN_SHORT else []


def _clauses(steps: Sequence[Step], paint: Paint) -> Iterator[str]:
    """The check's own clauses are shown whole."""
    for step in steps:
        yield ""
        if step.kind != "clause":
            yield from _steps([step], "  ", paint)
            continue
        yield "  " + paint(printable(f"{step.file}:{step.line}"), "dim")
        for line in (step.written or "").split("\n"):
            yield "  " + paint(f"| {printable(line.expandtabs(4))}".rstrip(), "dim")
        yield from _steps(step.steps, "  ", paint)


def _steps(steps: Sequence[Step], indent: str, paint: Paint) -> Iterator[str]:
    for step in steps:
        text = printable(step.text)
        if step.kind == "clause":
            yield indent + paint(f"{printable(f'{step.file}:{step.line}')}: {text} :-", "dim")
            yield from _steps(step.steps, indent, paint)
        elif step.kind == "condition":
            text = text if len(text) <= _LONGEST_CONDITION else text[:_LONGEST_CONDITION] + "…"
            yield f"{indent}{'✓' if step.holds else paint('✗', 'error')} {text}"
            yield from _steps(step.steps, indent + "    ", paint)
        else:
            yield indent + (paint(text, "bold") if step.kind in ("present", "absent") else text)
