"""Decides which predicate or definition a name means in each file.

Every file's own names start out apart. Two become one when a file sees both, by defining or importing them.
So an importer extends a table, while sets side by side, and private names, do not meet.
"""

from collections.abc import Iterable, Sequence

from logicmarc.language import syntax
from logicmarc.language.builtins import BUILTINS, RECORD_FACTS, RESERVED, VIOLATION
from logicmarc.language.recovery import Errors
from logicmarc.language.source import suggestion
from logicmarc.language.syntax import RuleFile
from logicmarc.wording import Phrase

_Symbol = tuple[RuleFile | None, str]


def own_names(file: RuleFile) -> list[str]:
    heads = [*(item.head for item in file.clauses), *(item.head for item in file.definitions), *file.tables]
    return list(dict.fromkeys([*(head.name for head in heads), *(item.name for item in file.parameters)]))


def _used_names(file: RuleFile) -> set[str]:
    return {node.name for node in syntax.walk(file.nodes()) if isinstance(node, syntax.Call)}


class Names:
    def __init__(
        self, files: Sequence[RuleFile], roots: Sequence[RuleFile], tables: Iterable[str], errors: Errors
    ) -> None:
        self._parent: dict[_Symbol, _Symbol] = {}
        self._visible: dict[RuleFile, dict[str, _Symbol]] = {
            file: {name: (file, name) for name in own_names(file)} for file in files
        }
        self._follow_imports(files)
        for file in files:
            for export in file.exports or []:
                with errors:
                    self._require_visible(file, export)
        public: dict[str, list[_Symbol]] = {}
        for root in roots:
            for name, symbol in self._exported(root).items():
                public.setdefault(name, []).append(symbol)
        # Parameters and supplied tables are set from outside by name, so each name is one thing.
        for file in files:
            for name in [*(item.name for item in file.parameters), *(item.name for item in file.tables)]:
                self._merge((None, name), (file, name))
        for name in tables:
            for symbol in public.setdefault(name, [(None, name)]):
                self._merge((None, name), symbol)
        for file in files:
            # A set's own `contains` is what its queries mean, but not what the other sets do.
            reserved = () if file.is_query else [*BUILTINS, "today"] if file.is_bundled else RESERVED
            for name in sorted(_used_names(file).difference(self._visible[file], reserved)):
                for symbol in public.get(name, []):
                    self._merge(self._visible[file].setdefault(name, symbol), symbol)
        self.public = sorted(public)
        self._final: dict[_Symbol, str] = {}
        self._taken = dict.fromkeys([*RECORD_FACTS, VIOLATION], 1)
        for symbols in public.values():
            self._name(symbols[0])

    def resolve(self, file: RuleFile, name: str) -> str | None:
        """The name that is unique in the program, or None where the file knows no such thing."""
        symbol = self._visible[file].get(name)
        return None if symbol is None else self._name(symbol)

    def supplied(self, name: str) -> str:
        return self._name((None, name))

    def known(self, file: RuleFile) -> list[str]:
        return [*self._visible[file], *self.public]

    def _follow_imports(self, files: Sequence[RuleFile]) -> None:
        changed = True
        while changed:  # more than twice only where imports form a ring
            changed = False
            for file in files:
                visible = self._visible[file]
                for imported in file.imported:
                    for name, symbol in self._exported(imported).items():
                        changed |= name not in visible
                        self._merge(visible.setdefault(name, symbol), symbol)

    def _require_visible(self, file: RuleFile, export: syntax.Call) -> None:
        if export.name not in self._visible[file]:
            remedy = suggestion(
                export.name, self._visible[file], Phrase("Define it, or take it off the list.")
            )
            cause = Phrase("`{name}` is exported, but neither defined nor imported")
            raise export.span.fault(cause, remedy, "unknown-name", name=export.name)

    def _exported(self, file: RuleFile) -> dict[str, _Symbol]:
        visible = self._visible[file]
        if file.exports is None:
            return dict(visible)
        return {export.name: visible[export.name] for export in file.exports if export.name in visible}

    def _find(self, symbol: _Symbol) -> _Symbol:
        while symbol in self._parent:
            symbol = self._parent[symbol]
        return symbol

    def _merge(self, one: _Symbol, other: _Symbol) -> None:
        one, other = self._find(one), self._find(other)
        if one != other:
            self._parent[other] = one

    def _name(self, symbol: _Symbol) -> str:
        symbol = self._find(symbol)
        if symbol not in self._final:
            name = symbol[1]
            self._taken[name] = count = self._taken.get(name, 0) + 1
            self._final[symbol] = name if count == 1 else f"{name}#{count}"
        return self._final[symbol]
