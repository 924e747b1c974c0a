"""What a run has to tell besides its answers: the cost of each predicate, and where numbers overflowed."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import perf_counter_ns


@dataclass
class Log:
    """By predicate. A workspace keeps one of its own, and a run adds them up."""

    nanoseconds: Counter[str] = field(
        default_factory=Counter
    )  # without those of the predicates that it reads
    rows: Counter[str] = field(default_factory=Counter)
    static_rows: dict[str, int] = field(default_factory=dict)  # the same in every workspace
    overflows: set[str] = field(default_factory=set)
    under_way: list[str] = field(default_factory=list)  # the innermost last

    @contextmanager
    def deriving(self, predicate: str) -> Iterator[None]:
        self.under_way.append(predicate)
        start = perf_counter_ns()
        try:
            yield
        finally:
            spent = perf_counter_ns() - start
            self.nanoseconds[self.under_way.pop()] += spent
            if self.under_way:
                self.nanoseconds[self.under_way[-1]] -= spent

    def derived(self, predicate: str, rows: int, is_static: bool) -> None:
        """Both columns and DuckDB may derive it for one batch, so the count is set and not added."""
        (self.static_rows if is_static else self.rows)[predicate] = rows

    def take(self, other: "Log") -> None:
        """Adds the other's entries, and empties it."""
        for name in ("nanoseconds", "rows", "static_rows", "overflows"):
            getattr(self, name).update(getattr(other, name))
            getattr(other, name).clear()
