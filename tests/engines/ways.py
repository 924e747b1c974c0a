"""The default engine chooses how to run a rule by its size. These make it choose one way on small inputs."""

from contextlib import contextmanager

import pytest

from logicmarc.engines.columns import limits
from logicmarc.engines.hybrid import HybridWorkspace

WAYS = ["columns", "kernels", "sql", "pydatalog"]


@contextmanager
def working(way):
    """Gives the engine's name. In the way `mixed`, columns and SQL take turns."""
    with pytest.MonkeyPatch.context() as patch:
        if way == "kernels":
            patch.setattr(limits, "FEW", 0)
            patch.setattr(limits, "SHORT_POOL", 0)
        elif way == "sql":
            patch.setattr(HybridWorkspace, "_on_columns", lambda self, predicate: None)
        elif way == "mixed":
            patch.setattr(limits, "ROWS", 20)
            patch.setattr(limits, "PYTHON_CALLS", 10)
        yield "pydatalog" if way == "pydatalog" else "duckdb"


@contextmanager
def without_sql():
    """So that a fault of the columns cannot hide behind DuckDB."""

    def refuse(self):
        pytest.fail("DuckDB was asked")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(HybridWorkspace, "_loaded_database", refuse)
        yield
