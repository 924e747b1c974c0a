"""What is done on columns has no way to spill, so larger work is left to DuckDB."""

import sys
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

Result = TypeVar("Result")

ROWS = 4_000_000
CELLS = 20_000_000  # rows times variables
TEXT_BYTES = 200_000_000
PYTHON_CALLS = 50_000  # of a built-in that has no kernel, beyond which DuckDB is faster
CALLS_WITHOUT_SQL = 1_000_000  # of one that DuckDB would call in Python too
# Up to here, Python is done before one of Arrow's kernels has started.
FEW = 100
ROWS_A_KERNEL = 50
# Turning this many texts into Python's costs less than loading the kernels.
SHORT_POOL = 2_000
# A long step goes in parts of these sizes, and between them calls what raises if the run has been stopped.
CALLS_AT_ONCE = 200
BYTES_AT_ONCE = 4_000_000
RUNNING: ContextVar[Callable[[], None]] = ContextVar("running", default=lambda: None)


class TooLargeError(Exception):
    """Never reaches a user: DuckDB runs the rule, and says what is wrong if anything is."""


class _Spent:
    rows = 0


def is_for_python(rows: int) -> bool:
    """A run on a few records is over before the kernels have loaded, so Python does more until that would pay."""
    if rows <= FEW or "pyarrow.compute" in sys.modules:
        return rows <= FEW
    _Spent.rows += rows
    return rows <= SHORT_POOL and _Spent.rows <= 10 * SHORT_POOL


def require(holds: object) -> None:
    if not holds:
        raise TooLargeError


def required(result: Result | None) -> Result:
    if result is None:
        raise TooLargeError
    return result
