"""A run of the checks limited to what a store has got since some time."""

from datetime import date

from logicmarc.analysis.locality import Stage
from logicmarc.errors import LogicMarcError
from logicmarc.runtime.choosing import sole_store
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run, Sources
from logicmarc.store.history import first_since
from logicmarc.wording import Phrase

_ONE_STORE = Phrase("--since needs one store as the input, as only a store knows when its records came")
_ON_SPARK = Phrase("--since does not work on Spark")


def limit_to_recent(run: Run, rules: Compiled, sources: Sources, since: str | date) -> None:
    """A check across records still compares them with all the others."""
    if not (store := sole_store(sources)):
        raise LogicMarcError(_ONE_STORE)
    if run.engine == "spark":
        raise LogicMarcError(_ON_SPARK)
    run.first_checked = first_since(store, since)
    is_local = all(rules.plan.stages[c.predicate] is Stage.LOCAL for c in (*rules.clauses, *rules.tallies))
    run.first_read = run.first_checked if is_local else 0
