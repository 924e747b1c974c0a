"""Proving how rule sets relate."""

from collections.abc import Iterable, Mapping

from logicmarc.features.prove.model import Proof
from logicmarc.features.prove.run import SECONDS, compiled_sets, prove_sets
from logicmarc.language.core import Value
from logicmarc.language.source import RuleSource
from logicmarc.runtime.rules import Rules, TableSource
from logicmarc.runtime.run import Run, Sources
from logicmarc.runtime.settings import Given
from logicmarc.wording import Language


def prove(
    a: Rules | RuleSource,
    b: Rules | RuleSource,
    *,
    checks: Iterable[str] = (),
    on: Sources = None,
    params: Mapping[str, Value] | None = None,
    facts: Mapping[str, TableSource] | None = None,
    timeout: float = SECONDS,
    lang: Language = "en",
) -> Proof:
    """Says how the checks of two sets relate on every possible record.

    `checks` takes "ID" or "ID:ID", records `on` help to find differences, and `timeout` is the seconds for a pair.
    """
    one, other = compiled_sets([a, b], Given(params or {}, facts or {}))
    return prove_sets(
        one, other, [checks] if isinstance(checks, str) else checks, on, timeout, Run(lang=lang)
    )
