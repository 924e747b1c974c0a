"""Compiles rules to one SELECT.

A body becomes a pipeline of joins and filters. Nothing is left correlated: a negation, choice or aggregate that
needs the rows so far starts from them as a named subquery. No text from a rule is ever an identifier.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from logicmarc.engines.sql import conditions
from logicmarc.engines.sql.access import Access, Scan, Step, steps_of
from logicmarc.language import core
from logicmarc.language.builtins.arithmetic import OR_FAIL_SQL
from logicmarc.language.builtins.entry import sql_literal
from logicmarc.language.core import Aggregate, Choice, Const, Not, Rule

_LONGEST_INLINE = 200
_RUN = 1_000


@dataclass
class _Block:
    """A SELECT under construction."""

    sources: list[str] = field(default_factory=list)  # the first table, then its joins
    filters: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)  # the SQL for each variable
    has_product: bool = False

    def select(self, outputs: Iterable[str], distinct: bool = False) -> str:
        sql = f"SELECT {'DISTINCT ' * distinct}{', '.join(outputs) or '0 AS nothing'}"
        sql += f" FROM {' '.join(self.sources)}" if self.sources else ""
        return sql + (f" WHERE {' AND '.join(self.filters)}" if self.filters else "")

    def join(self, kind: str, source: str, on: Sequence[str]) -> None:
        if not self.sources and not kind:
            self.sources.append(source)
            self.filters += on
            return
        self.sources = self.sources or ["(SELECT 0) AS unit"]
        self.sources.append(f"{kind} JOIN {source} ON {' AND '.join(on) or 'true'}".lstrip())

    def assign(self, name: str, sql: str) -> None:
        if name in self.columns:
            self.filters.append(f"{self.columns[name]} = {sql}")
        else:
            self.columns[name] = sql


def select_rules(rules: Sequence[Rule], table_of: Callable[[Scan | str], str], quiet: bool = False) -> str:
    """The rows that the rules derive, perhaps more than once each, in the columns c0, c1 and so on.

    `table_of` gives the table for a relation that a rule reads. Unless `quiet`, a sum past 64 bits fails.
    """
    compiler = _Compiler(table_of, quiet)
    selects = []
    for rule in rules:
        block = compiler.body(_Block(), steps_of(rule.body), core.names(rule.head.arguments))
        values = [conditions.value(term, block.columns) for term in rule.head.arguments] or [sql_literal(0)]
        selects.append(block.select(f"{sql} AS c{index}" for index, sql in enumerate(values)))
    return (f"WITH {', '.join(compiler.named)} " if compiler.named else "") + " UNION ALL ".join(selects)


class _Compiler:
    def __init__(self, table_of: Callable[[Scan | str], str], quiet: bool) -> None:
        self._table_of, self._quiet = table_of, quiet
        self.named: list[str] = []
        self._aliases = 0
        self._column_names: dict[str, str] = {}

    def body(self, block: _Block, steps: Sequence[Step], wanted: set[str]) -> _Block:
        # What is still needed after each step; the rest is dropped as early as possible.
        later = [wanted]
        for step in reversed(steps[1:]):
            later.append(later[-1] | (step.names() if isinstance(step, Access) else core.interface(step)))
        for step, live in zip(steps, reversed(later), strict=False):
            block = (
                self._access(block, step, live)
                if isinstance(step, Access)
                else self._literal(block, step, live)
            )
        return block

    def _literal(self, block: _Block, literal: core.Literal, live: set[str]) -> _Block:
        if len(block.sources) > 1 and not block.has_product and conditions.is_costly(literal):
            # A barrier, or DuckDB would compute it on a whole table before the join that leaves few rows.
            # Not after a product, which a later equality may yet make a join.
            block = self._reopen(*self._name(block, live | core.interface(literal)))
        if tested := conditions.condition(literal, block.columns):
            block.filters.append(tested)
            return block
        if assigned := conditions.assignment(literal, block.columns):
            variable, term = assigned
            block.columns[variable.name] = sql = conditions.value(term, block.columns)
            if conditions.is_costly(literal) or len(sql) > _LONGEST_INLINE:
                block = self._reopen(*self._name(block, live | {variable.name}))
            if conditions.may_lack_value(term):
                block.filters.append(f"{block.columns[variable.name]} IS NOT NULL")
            return block
        match literal:
            case Not():
                block, inner = self._inner(block, literal, live, set())
                names = sorted(literal.shared)
                self._join(block, "ANTI", inner.select(self._outputs(inner, names)), names)
                return block
            case Aggregate():
                return self._aggregate(block, literal, live)
            case Choice():
                return self._choice(block, literal, live)
            case core.Generate(source=source) if conditions.is_range(source):
                # In runs, since DuckDB makes the lists of some thousand rows at once, and cannot spill them.
                first, last = conditions.range_ends(source, block.columns)
                block.columns |= {"#run": f"unnest(generate_series({first}, {last}, {_RUN}))", "#last": last}
                block = self._unnested(block, live | {"#run", "#last"})
                first, last = block.columns.pop("#run"), block.columns.pop("#last")
                values = f"generate_series({first}, {first} + least({last} - {first}, {_RUN - 1}))"
            case core.Generate():
                values = conditions.value(literal.source, block.columns)
            case core.OneOf():
                values = f"[{', '.join(map(sql_literal, literal.values))}]"
            case _:
                raise AssertionError(literal)
        block.columns[literal.variable.name] = f"unnest({values})"
        return self._unnested(block, live | {literal.variable.name})

    def _unnested(self, block: _Block, wanted: set[str]) -> _Block:
        names = sorted(block.columns.keys() & wanted)
        return self._reopen(f"({block.select(self._outputs(block, names))})", names)

    def _access(self, block: _Block, access: Access, live: set[str]) -> _Block:
        alias = self._alias()
        on = [f"{column.replace('@', alias)} IS NOT NULL" for column in access.present]
        new: dict[str, str] = {}
        for column, term in access.columns:
            sql = column.replace("@", alias)
            if isinstance(term, Const) or term.name in block.columns or term.name in new:
                on.append(f"{sql} = {conditions.value(term, block.columns | new)}")
            else:
                new[term.name] = sql
        new = {name: sql for name, sql in new.items() if name in live}
        only_tests = bool(block.sources) and not new
        block.has_product |= (
            bool(block.sources) and not only_tests and access.names().isdisjoint(block.columns)
        )
        block.join("SEMI" if only_tests else "", f"{self._table(access)} AS {alias}", on)
        block.columns.update(new)
        return block

    def _table(self, access: Access) -> str:
        table = self._table_of(access.relation)
        if not access.both_indicators:
            return table
        halves = (f"SELECT *, CAST({n} AS BIGINT) AS which, ind{n} AS value FROM {table}" for n in (1, 2))
        return f"({' UNION ALL '.join(halves)})"

    def _inner(
        self, block: _Block, literal: Not | Aggregate, live: set[str], wanted: set[str]
    ) -> tuple[_Block, _Block]:
        """The outer block, and the inner body's rows for at least the outer values of the shared variables."""
        steps, wanted = steps_of(literal.body), wanted | literal.shared
        accesses = [step for step in steps if isinstance(step, Access)]
        others = [step for step in steps if not isinstance(step, Access)]
        one_row = len(accesses) == 1 and literal.shared <= accesses[0].names()
        # Joining texts sorts them, which is not worth doing for rows that nobody asked about.
        one_row &= not (isinstance(literal, Aggregate) and literal.kind == "join")
        if one_row and not any(core.bodies(other) or conditions.is_costly(other) for other in others):
            return block, self.body(_Block(), [*accesses, *others], wanted)
        if not literal.shared:
            return block, self.body(_Block(), steps, wanted)
        table, names = self._name(block, live | core.interface(literal))
        shared = sorted(literal.shared)
        values = f"(SELECT DISTINCT {', '.join(map(self._column, shared))} FROM {table})"
        return self._reopen(table, names), self.body(self._reopen(values, shared), steps, wanted)

    def _aggregate(self, block: _Block, literal: Aggregate, live: set[str]) -> _Block:
        block, inner = self._inner(block, literal, live, core.names(literal.terms))
        groups = sorted(literal.shared)
        first, *keys = (self._column(term.name) for term in literal.terms)
        total = f"CAST(sum({first}) AS BIGINT)"
        computed = {
            "count": "count(*)",
            "sum": f"TRY_{total}" if self._quiet else OR_FAIL_SQL.format(f"TRY_{total}", total),
            "min": f"min({first})",
            "max": f"max({first})",
            "join": f"string_agg({first}, {sql_literal(literal.separator)} ORDER BY {', '.join([*keys, first])})",
        }[literal.kind]
        outputs = self._outputs(inner, sorted(literal.shared | core.names(literal.terms)))
        tuples = inner.select(outputs, distinct=literal.kind not in ("min", "max"))
        grouped = [*map(self._column, groups)]
        sql = f"SELECT {', '.join([*grouped, computed])} AS result, count(*) AS members FROM ({tuples}) AS tuples"
        has_zero = literal.kind in ("count", "sum")
        kind = "LEFT" if has_zero and groups else ""
        alias = self._join(block, kind, sql + (f" GROUP BY {', '.join(grouped)}" if groups else ""), groups)
        block.filters += [] if has_zero or groups else [f"{alias}.result IS NOT NULL"]
        if literal.kind == "sum":
            block.filters.append(f"({alias}.result IS NOT NULL OR coalesce({alias}.members, 0) = 0)")
        block.assign(literal.variable.name, f"coalesce({alias}.result, 0)" if has_zero else f"{alias}.result")
        return block

    def _choice(self, block: _Block, choice: Choice, live: set[str]) -> _Block:
        table, before = self._name(block, live | choice.shared)
        names = sorted(live & (choice.shared | set(before)))
        selects = []
        for branch in choice.branches:
            rows = self.body(self._reopen(table, before), steps_of(branch), set(names))
            selects.append(rows.select(self._outputs(rows, names)))
        return self._reopen(f"({' UNION '.join(selects)})", names)

    def _join(self, block: _Block, kind: str, select: str, names: Sequence[str]) -> str:
        alias = self._alias()
        on = [f"{alias}.{self._column(name)} = {block.columns[name]}" for name in names]
        block.join(kind, f"({select}) AS {alias}", on)
        return alias

    def _name(self, block: _Block, wanted: set[str]) -> tuple[str, list[str]]:
        """Finishes a block as a named subquery; gives its name and its variables."""
        table, names = self._alias(), sorted(block.columns.keys() & wanted)
        self.named.append(f"{table} AS MATERIALIZED ({block.select(self._outputs(block, names))})")
        return table, names

    def _reopen(self, table: str, names: Iterable[str]) -> _Block:
        alias = self._alias()
        return _Block([f"{table} AS {alias}"], [], {name: f"{alias}.{self._column(name)}" for name in names})

    def _outputs(self, block: _Block, names: Iterable[str]) -> list[str]:
        return [f"{block.columns[name]} AS {self._column(name)}" for name in names]

    def _column(self, name: str) -> str:
        return self._column_names.setdefault(name, f"v{len(self._column_names)}")

    def _alias(self) -> str:
        self._aliases += 1
        return f"s{self._aliases}"
