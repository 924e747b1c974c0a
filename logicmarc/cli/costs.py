"""The options that bound a run and show what it cost."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from logicmarc.cli.stopping import ended_after
from logicmarc.cli.streams import remark

if TYPE_CHECKING:
    from logicmarc.analysis.plan import Plan
    from logicmarc.runtime.run import Run

Timeout = Annotated[
    float | None, typer.Option(min=0, metavar="SECONDS", help="Stop with status 2 after this long.")
]
MemoryLimit = Annotated[
    int | None,
    typer.Option(metavar="MB", help="What the rules may take in each worker; by default 1000."),
]
Profile = Annotated[
    bool, typer.Option("--profile", help="Show the time and rows of each predicate and check.")
]


@contextmanager
def bounded(run: "Run", profiled: "Plan | None" = None) -> Iterator[None]:
    """A run watches its own time, but cannot while it waits for input. A stopped run has a profile too."""
    from logicmarc.engines.faults import out_of_time

    try:
        with ended_after(run.timeout, lambda: remark(f"logicmarc: {out_of_time(run.timeout).say(run.lang)}")):
            yield
    finally:
        if profiled:
            from logicmarc.runtime.profile import profile_lines

            remark("\n".join(profile_lines(profiled, run.log, run.lang)))
