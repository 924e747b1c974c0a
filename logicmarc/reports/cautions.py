"""What was not checked. Every report says it before anything else, so that no silence looks like a clean result."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from logicmarc.results.coverage import Coverage
from logicmarc.results.summary import Summary
from logicmarc.wording import Language, Phrase, local_numbers, printable

_SOME = Phrase("Records that were not fully checked: {count} of {total}.")
_ALL = Phrase("No record was fully checked. Records read: {total}.")
_CAUSE = Phrase("{cause}: {count}. {remedy}To list them, add --select {id}.")
_NO_CHECKS = Phrase("The rules have no check to run, so only damage in the input is reported.")
_NOT_RUN = Phrase("Not run, for want of a table: {checks}. Supply it with {options}.")
_IN_PART = Phrase("Run only in part, for want of a table: {checks}. Supply it with {options}.")
_FACTS = Phrase("--facts {table}=FILE")
_DEFAULT = Phrase(
    "The handbook looks at five fields: 246, 730, 740, 765 and 787. To check the rest, add --rules all."
)
_FOLDED = Phrase(
    "{check} is reported once for each file. Further cases: {count}; --select {check} lists them."
)


class Wording(NamedTuple):
    """The sentences that name options, which the page of `serve` words in its own way."""

    cause: Phrase = _CAUSE
    not_run: Phrase = _NOT_RUN
    in_part: Phrase = _IN_PART
    folded: Phrase = _FOLDED
    default: Phrase = _DEFAULT


_OPTIONS = Wording()


def is_complete(summary: Summary, coverage: Coverage) -> bool:
    """Whether a result without findings may be shown as clean."""
    return coverage.has_checks and not summary.unchecked


def cautions(
    summary: Summary, coverage: Coverage, language: Language, wording: Wording = _OPTIONS
) -> list[str]:
    """Sentences, of which those that go with the one before are indented."""
    lines = [] if coverage.has_checks else [_NO_CHECKS.say(language)]
    if summary.unchecked:
        lines += _unchecked(summary, coverage, language, wording)
    lines += _lacking(wording.not_run, coverage.not_run, language)
    lines += _lacking(wording.in_part, coverage.run_in_part, language)
    return list(map(printable, lines))


def hints(summary: Summary, coverage: Coverage, language: Language, wording: Wording = _OPTIONS) -> list[str]:
    lines = [
        wording.folded.say(language, check=check, count=count)
        for check, count in sorted(summary.folded.items())
    ]
    return [*map(printable, lines), *[wording.default.say(language)] * coverage.is_default]


def _unchecked(summary: Summary, coverage: Coverage, language: Language, wording: Wording) -> Iterator[str]:
    def number(value: int) -> str:
        return local_numbers(f"{value:,}", language)

    opening = _ALL if summary.unchecked == summary.records else _SOME
    yield opening.say(language, count=number(summary.unchecked), total=number(summary.records))
    causes = {clause.id: clause for clause in reversed(coverage.tallies) if clause.unchecked}
    for id, count in sorted(summary.tallies.items(), key=lambda tally: -tally[1]):
        if count and (clause := causes.get(id)):
            cause = clause.message.say(language) if clause.message else id
            remedy = f"{clause.reason.say(language)} " if clause.reason else ""
            yield "  " + wording.cause.say(
                language, cause=cause[:1].upper() + cause[1:], count=number(count), remedy=remedy, id=id
            )


def _lacking(phrase: Phrase, checks: Mapping[str, tuple[str, ...]], language: Language) -> Iterator[str]:
    for tables in sorted(set(checks.values())):
        options = " ".join(_FACTS.say(language, table=table) for table in tables)
        yield phrase.say(
            language, checks=", ".join(id for id in checks if checks[id] == tables), options=options
        )
