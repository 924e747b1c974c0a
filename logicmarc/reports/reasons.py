"""The reason that stands beside a finding."""

from collections.abc import Sequence
from string import Formatter

from logicmarc.language.program import CheckClause
from logicmarc.marcio import INPUT_CHECKS
from logicmarc.results.finding import Finding
from logicmarc.wording import Language


class Reasons:
    def __init__(self, clauses: Sequence[CheckClause], language: Language) -> None:
        self._of_check = {id: reason.say(language) for id, reason in INPUT_CHECKS.items()}
        self._of_clause: dict[str, list[tuple[CheckClause, list[str], str]]] = {}
        for clause in clauses:
            if clause.reason:
                reason = clause.reason.say(language)
                template = clause.message.say(language) if clause.message else ""
                words = [literal for literal, *_ in Formatter().parse(template)] or [reason]
                self._of_check.setdefault(clause.id, reason)
                self._of_clause.setdefault(clause.id, []).append((clause, words, reason))

    def of_check(self, check: str) -> str | None:
        return self._of_check.get(check)

    def of(self, finding: Finding) -> str | None:
        """Clauses that share an id may have reasons of their own, and are told apart by their messages."""
        clauses = self._of_clause.get(finding.check, ())
        for clause, words, reason in clauses if len(clauses) > 1 else ():
            same = clause.severity == finding.severity and clause.source == finding.source
            if same and all(word in finding.message for word in words):
                return reason
        return self.of_check(finding.check)
