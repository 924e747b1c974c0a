"""What is done on columns has no way to spill or to be stopped halfway, so larger work is left to DuckDB."""

ROWS = 4_000_000
TEXT_BYTES = 200_000_000
PYTHON_CALLS = 50_000  # of a built-in that has no kernel, beyond which DuckDB is faster
# Up to here, Python is done before one of Arrow's kernels has started.
FEW = 100
# Turning this many texts into Python's costs less than loading the kernels.
SHORT_POOL = 2_000


class TooLargeError(Exception):
    """Never reaches a user: DuckDB runs the rule, and says what is wrong if anything is."""


def require(holds: object) -> None:
    if not holds:
        raise TooLargeError
