"""A built-in cannot take an argument."""

from logicmarc.errors import RuleError
from logicmarc.language.source import Span
from logicmarc.wording import Phrase


class RefusalError(Exception):
    """A built-in knows no place in the rules, so whoever calls it adds one."""

    def __init__(self, cause: Phrase, remedy: Phrase) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    def at(self, span: Span) -> RuleError:
        return span.fault(self.cause, self.remedy, "argument")
