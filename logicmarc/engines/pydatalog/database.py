"""One pyDatalog `Logic`, used through its objects alone: its text interface would run the text as Python."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pyDatalog import pyEngine
from pyDatalog.Logic import Logic

from logicmarc.language.core import Value

Row = tuple[Value, ...]
_STATE = ("Tasks", "Recursive_Tasks", "Recursive", "Subgoals", "Goal")
_STEPS_AT_ONCE = 500


class Database:
    """All methods but `active` need the database to be active."""

    def __init__(self, watch: Callable[[], None] = lambda: None) -> None:
        """`watch` is called every few milliseconds of `ask`, and may raise to stop it."""
        self._watch, self._steps = watch, 0
        self._clauses: dict[str, list[Any]] = {}
        with _restoring():
            self.logic = Logic()

    @contextmanager
    def active(self) -> Iterator[None]:
        """pyDatalog works on the thread's current Logic; the caller's own is put back afterwards."""
        with _restoring():
            Logic.tl.logic = self.logic
            pyEngine.Fresh_var.tl.counter = getattr(pyEngine.Fresh_var.tl, "counter", 0)
            yield

    def declare(self, name: str, arity: int) -> Any:
        # pyDatalog raises on a predicate that it has never seen, even under negation.
        return pyEngine.insert(pyEngine.Pred(name, arity))

    def literal(self, name: str, terms: Sequence[Any], negated: bool = False) -> Any:
        self.declare(name, len(terms))
        return pyEngine.Literal("~" * negated + name, list(terms))

    def add_facts(self, name: str, rows: Iterable[Row]) -> None:
        for row in rows:
            self.add_clause(pyEngine.Literal(name, [pyEngine.Const(value) for value in row]), [])

    def add_clause(self, head: Any, body: list[Any]) -> None:
        clause = pyEngine.Clause(head, body)
        self._clauses.setdefault(head.pred.name, []).append(clause)
        pyEngine.assert_(clause)  # noqa: PT009

    def add_primitive(
        self, name: str, arity: int, solve: Callable[[list[Value | None]], Iterable[Row]]
    ) -> None:
        """`solve` gets the arguments, None for the open ones, and gives the rows that hold."""

        def primitive(literal: Any, subgoal: Any) -> None:
            asked = [term.id if term.is_const() else None for term in literal.terms]
            for row in solve(asked):
                if all(wanted in (None, value) for wanted, value in zip(asked, row, strict=True)):
                    subgoal.fact(pyEngine.Literal(literal.pred, [pyEngine.Const(value) for value in row]))

        self.declare(name, arity).prim = primitive

    def ask(self, name: str, asked: Sequence[Value | None]) -> list[Row]:
        terms = [
            pyEngine.Var(f"A{i}") if value is None else pyEngine.Const(value) for i, value in enumerate(asked)
        ]
        # pyDatalog's own `ask` is this loop, but compiled, and so deaf to other threads and to Ctrl-C.
        logic, goal = Logic.tl.logic, pyEngine.Subgoal(self.literal(name, terms))
        before = [getattr(logic, part) for part in _STATE]
        vars(logic).update(
            zip(_STATE, (pyEngine.TaskList(), pyEngine.TaskDeque(), False, {}, goal), strict=True)
        )
        logic.gc_uncollected = True
        try:
            step = pyEngine.SEARCH, (goal,)
            while step and step[0]:
                step = step[0](*step[1])
                self._steps += 1
                if not self._steps % _STEPS_AT_ONCE:
                    self._watch()
        finally:
            vars(logic).update(zip(_STATE, before, strict=True))
        assert goal.facts is not True, "only a clause with an unbound head answers so"
        facts = goal.facts.values() if isinstance(goal.facts, dict) else ()
        return [tuple(term.id for term in fact.terms) for fact in facts]

    def clear(self, name: str, arity: int) -> None:
        """Empties the predicate in place, since clauses hold on to it."""
        predicate = self.declare(name, arity)
        for clause in self._clauses.pop(name, ()):
            pyEngine.retract(clause)
        pyEngine.insert(predicate).recursive = False


@contextmanager
def _restoring() -> Iterator[None]:
    previous = getattr(Logic.tl, "logic", None)
    try:
        yield
    finally:
        if previous is not None:
            Logic.tl.logic = previous
        else:
            del Logic.tl.logic
