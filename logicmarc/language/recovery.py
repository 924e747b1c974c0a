"""Lets the compiler go on after an error, so that one run reports all that do not follow from one another."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from logicmarc.errors import Diagnostic, RuleError, lines
from logicmarc.wording import Phrase

MOST_SHOWN = 20
Item = TypeVar("Item")


class Errors:
    """`with errors:` keeps the error of its block, and goes on after it."""

    def __init__(self) -> None:
        self.found: dict[Diagnostic, None] = {}
        self.lost_names: set[str] = set()  # names and ids that a faulty statement may have defined
        self.lost_import = False

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> bool:
        if isinstance(error, RuleError):
            self.add(error)
        return isinstance(error, RuleError)

    def add(self, error: RuleError) -> None:
        if not error.diagnostics:
            raise error
        self.found.update(dict.fromkeys(item for item in error.diagnostics if not self._follows(item)))
        if len(self.found) > MOST_SHOWN:
            raise self._error(Phrase("There are more errors; mend these first."))

    def map(self, function: Callable[[Item], Item], items: Iterable[Item]) -> list[Item]:
        """Without the items on which the function fails."""
        results = []
        for item in items:
            with self:
                results.append(function(item))
        return results

    def raise_any(self) -> None:
        if self.found:
            raise self._error()

    def _follows(self, item: Diagnostic) -> bool:
        is_lost = self.lost_import or item.span.marked.strip('"') in self.lost_names
        return bool(self.found) and item.code.startswith("unknown-") and is_lost

    def _error(self, *more: Phrase) -> RuleError:
        found = sorted(list(self.found)[: MOST_SHOWN + 1], key=lambda item: item.span)
        return RuleError(lines(*(item.phrase for item in found[:MOST_SHOWN]), *more), tuple(found))
