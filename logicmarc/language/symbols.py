"""What each name in a program stands for, and whether a use of it fits."""

from collections.abc import Mapping, Sequence

from logicmarc.language import syntax
from logicmarc.language.builtins import BUILTINS, TODAY, USAGE
from logicmarc.language.names import Names
from logicmarc.language.source import Span, suggestion
from logicmarc.language.syntax import RuleFile


def counted(number: int) -> str:
    return "1 argument" if number == 1 else f"{number} arguments"


class Symbols:
    def __init__(self, files: Sequence[RuleFile], names: Names, tables: Mapping[str, int]) -> None:
        self.names = names
        self.arities: dict[str, int] = {}
        self.definitions: dict[str, list[tuple[RuleFile, syntax.Definition]]] = {}
        self.parameters: set[str] = set()
        self.today: Span | None = None  # where the built-in parameter is used
        self._first: dict[str, tuple[Span, str]] = {}
        for file in files:
            for table in file.tables:
                self._declare(file, table.name, len(table.arguments), table.span, "a predicate")
            for clause in file.clauses:
                self._declare(
                    file, clause.head.name, len(clause.head.arguments), clause.head.span, "a predicate"
                )
            for parameter in file.parameters:
                self.parameters.add(self._declare(file, parameter.name, 1, parameter.span, "a parameter"))
            for definition in file.definitions:
                head, kind = definition.head, "a defined value" if definition.value else "a defined condition"
                name = self._declare(file, head.name, len(head.arguments), head.span, kind)
                self.definitions.setdefault(name, []).append((file, definition))
        for name, arity in tables.items():
            self.arities.setdefault(names.supplied(name), arity)

    def resolve(self, file: RuleFile, call: syntax.Call) -> str | None:
        """The predicate or definition that a call means, or None for a built-in or an unknown name."""
        name, given = self.names.resolve(file, call.name), len(call.arguments)
        if name is not None:
            arity = self.arities[name]
            remedy = "Its table has that many columns."
            if name in self._first:
                span = self._first[name][0]
                remedy = f"At {span.place} it is {' '.join(span.text.split())[:80]}."
        elif call.name == "today":
            name, arity, remedy, self.today = TODAY, 1, "Write today(Date).", call.span
        elif call.name in USAGE:
            name, arity = call.name, USAGE[call.name].count(",") + 1
            remedy = f"Write {name}({USAGE[name]}), with _ for what does not matter."
        else:
            return None
        if given != arity:
            raise call.span.fault(f"`{call.name}` takes {counted(arity)}, not {given}", remedy)
        return name

    def unknown(self, file: RuleFile, call: syntax.Call, kind: str) -> Exception:
        known = [
            *self.names.known(file),
            *USAGE,
            "today",
            *(name for name in BUILTINS if name.isidentifier()),
        ]
        span = Span(call.span.source, call.span.start, call.span.start + len(call.name))
        otherwise = "Define it, import the set that has it, or declare it with `table`."
        return span.fault(f"unknown {kind} `{call.name}`", suggestion(call.name, known, otherwise))

    def _declare(self, file: RuleFile, written: str, arity: int, span: Span, kind: str) -> str:
        if written in USAGE:
            origin = "checks" if written == "violation" else "the records"
            raise span.fault(
                f"`{written}` comes from {origin}, and cannot be added to", "Choose another name."
            )
        name = self.names.resolve(file, written) or written
        first, first_kind = self._first.setdefault(name, (span, kind))
        if first_kind != kind:
            raise span.fault(
                f"`{written}` is {kind} here, but {first_kind} at {first.place}", "Rename one of them."
            )
        if self.arities.setdefault(name, arity) != arity:
            raise span.fault(
                f"`{written}` has {counted(arity)} here, but {self.arities[name]} at {first.place}",
                "Give it the same number everywhere, or rename one of them.",
            )
        return name
