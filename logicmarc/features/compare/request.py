"""What is asked of a comparison, beyond its sides and records."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from logicmarc.facts.field import Field
from logicmarc.features.compare.opening import Behind
from logicmarc.features.compare.register import Identity
from logicmarc.features.compare.selection import Selection


@dataclass
class Request:
    by: Sequence[str] = ()
    selection: Selection = field(default_factory=Selection)
    truth: str | None = None
    pair: Sequence[str] = ()
    prove_seconds: float = 0
    witnesses: bool = True
    # The records behind a count go to one of the two.
    behind: Behind | None = None
    take_list: Callable[[Iterator[Identity]], object] | None = None
    take_records: Callable[[Iterator[list[Field]]], object] | None = None
