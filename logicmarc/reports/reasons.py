"""The reason, and the address of the source, that stand beside a finding."""

from collections.abc import Sequence
from string import Formatter

from logicmarc.language.program import CheckClause
from logicmarc.marcio import INPUT_CHECKS
from logicmarc.results.finding import Finding
from logicmarc.wording import Language


class Reasons:
    def __init__(self, clauses: Sequence[CheckClause], language: Language) -> None:
        self._of_check = {id: reason.say(language) for id, reason in INPUT_CHECKS.items()}
        self._of_clause: dict[str, list[tuple[tuple[str, str | None], list[str], str]]] = {}
        self._links: dict[tuple[str, str | None], str] = {}
        for clause in clauses:
            source = clause.source_in(language)
            if clause.link:
                self._links.setdefault((clause.id, source), clause.link)
            if clause.reason:
                reason = clause.reason.say(language)
                template = clause.message.say(language) if clause.message else ""
                words = [literal for literal, *_ in Formatter().parse(template)] or [reason]
                self._of_check.setdefault(clause.id, reason)
                self._of_clause.setdefault(clause.id, []).append(((clause.severity, source), words, reason))

    def of_check(self, check: str) -> str | None:
        return self._of_check.get(check)

    def link(self, check: str, source: str | None) -> str | None:
        return self._links.get((check, source))

    def of(self, finding: Finding) -> str | None:
        """Clauses that share an id may have reasons of their own, and are told apart by their messages."""
        clauses = self._of_clause.get(finding.check, ())
        for kind, words, reason in clauses if len(clauses) > 1 else ():
            same = kind == (finding.severity, finding.source)
            if same and all(word in finding.message for word in words):
                return reason
        return self.of_check(finding.check)
