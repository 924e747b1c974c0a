"""What each name in a program stands for, and whether a use of it fits."""

import re
from collections.abc import Mapping, Sequence
from functools import reduce

from logicmarc import sets
from logicmarc.language import syntax
from logicmarc.language.builtins import BUILTINS, FIELD, NUMBER, RECORD, TEXT, TODAY, USAGE
from logicmarc.language.names import Names
from logicmarc.language.recovery import Errors
from logicmarc.language.source import Span, suggestion
from logicmarc.language.syntax import RuleFile
from logicmarc.wording import Phrase

NAMES = {
    TEXT: Phrase("text", "type"),
    NUMBER: Phrase("a number"),
    RECORD: Phrase("a record"),
    FIELD: Phrase("a field"),
    None: Phrase("text or a number"),
}
_PREDICATE, _PARAMETER = Phrase("a predicate"), Phrase("a parameter")
_VALUE, _CONDITION = Phrase("a defined value"), Phrase("a defined condition")


def counted(number: int) -> Phrase:
    return Phrase("1 argument") if number == 1 else Phrase("{number} arguments").fill(number=number)


def listed(items: Sequence[Phrase], joint: Phrase | None = None) -> Phrase:
    joint = joint or Phrase.written("{one}, {other}")
    return reduce(lambda one, other: joint.fill(one=one, other=other), items)


def _library_with(name: str) -> str | None:
    exported = re.compile(rf"^export\s[^.]*\b{re.escape(name)}\b", re.MULTILINE)
    paths = ((library, path) for library, path in sets.bundled().items() if library.startswith("std/"))
    return next((library for library, path in paths if exported.search(path.read_text("utf-8"))), None)


class Symbols:
    def __init__(
        self, files: Sequence[RuleFile], names: Names, tables: Mapping[str, int], errors: Errors
    ) -> None:
        """A statement whose head does not fit the others is taken out of its file."""
        self.names = names
        self.arities: dict[str, int] = {}
        self.definitions: dict[str, list[tuple[RuleFile, syntax.Definition]]] = {}
        self.parameters: set[str] = set()
        self.today: Span | None = None  # where the built-in parameter is used
        self._first: dict[str, tuple[Span, Phrase]] = {}

        def declared(file: RuleFile, head: syntax.Call | syntax.Parameter, kind: Phrase) -> bool:
            with errors:
                self._declare(
                    file,
                    head.name,
                    len(head.arguments) if isinstance(head, syntax.Call) else 1,
                    head.span,
                    kind,
                )
                return True
            return False

        for file in files:
            file.tables = [table for table in file.tables if declared(file, table, _PREDICATE)]
            file.clauses = [clause for clause in file.clauses if declared(file, clause.head, _PREDICATE)]
            file.parameters = [item for item in file.parameters if declared(file, item, _PARAMETER)]
            self.parameters.update(names.resolve(file, item.name) or item.name for item in file.parameters)
            for item in file.definitions:
                if declared(file, item.head, _VALUE if item.value else _CONDITION):
                    name = names.resolve(file, item.head.name) or item.head.name
                    self.definitions.setdefault(name, []).append((file, item))
        for name, arity in tables.items():
            self.arities.setdefault(names.supplied(name), arity)

    def resolve(self, file: RuleFile, call: syntax.Call) -> str | None:
        """The predicate or definition that a call means, or None for a built-in or an unknown name."""
        name, given = self.names.resolve(file, call.name), len(call.arguments)
        if name is not None:
            arity = self.arities.get(name, given)
        elif call.name == "today":
            name, arity, self.today = TODAY, 1, call.span
        elif call.name in USAGE:
            name, arity = call.name, USAGE[call.name].count(",") + 1
        else:
            return None
        if given != arity:
            remedy = self._usage(name)
            raise call.span.fault(
                Phrase("`{name}` takes {arity}, not {given}"),
                remedy,
                "arity",
                name=call.name,
                arity=counted(arity),
                given=given,
            )
        return name

    def _usage(self, name: str) -> Phrase:
        if name in self._first:
            span = self._first[name][0]
            return Phrase("At {place} it is {head}.").fill(
                place=span.place, head=" ".join(span.text.split())[:80]
            )
        if name in USAGE:
            return Phrase("Write {name}({usage}), with _ for what does not matter.").fill(usage=USAGE[name])
        return Phrase("Write today(Date).") if name == TODAY else Phrase("Its table has that many columns.")

    def unknown(self, file: RuleFile, call: syntax.Call, cause: Phrase) -> Exception:
        known = [
            *self.names.known(file),
            *USAGE,
            "today",
            *(name for name in BUILTINS if name.isidentifier()),
        ]
        span = Span(call.span.source, call.span.start, call.span.start + len(call.name))
        otherwise = Phrase("Define it, import the set that has it, or declare it with `table`.")
        remedy = suggestion(call.name, known, otherwise)
        if library := _library_with(call.name):
            remedy = (
                Phrase("It comes with --rules {library}.")
                if file.is_query
                else Phrase('Add import "{library}".')
            )
        return span.fault(cause, remedy, "unknown-name", name=call.name, library=library)

    def _declare(self, file: RuleFile, written: str, arity: int, span: Span, kind: Phrase) -> None:
        if written in USAGE:
            cause = Phrase("`{name}` comes from the records, and cannot be added to")
            if written == "violation":
                cause = Phrase("`{name}` comes from checks, and cannot be added to")
            raise span.fault(cause, Phrase("Choose another name."), "redefinition", name=written)
        name = self.names.resolve(file, written) or written
        first, first_kind = self._first.setdefault(name, (span, kind))
        if first_kind != kind:
            raise span.fault(
                Phrase("`{written}` is {kind} here, but {first_kind} at {place}"),
                Phrase("Rename one of them."),
                "redefinition",
                written=written,
                kind=kind,
                first_kind=first_kind,
                place=first.place,
            )
        if self.arities.setdefault(name, arity) != arity:
            raise span.fault(
                Phrase("`{written}` has {arity} here, but {other} at {place}"),
                Phrase("Give it the same number everywhere, or rename one of them."),
                "arity",
                written=written,
                arity=counted(arity),
                other=self.arities[name],
                place=first.place,
            )
