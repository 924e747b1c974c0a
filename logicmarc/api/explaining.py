"""Why a check fired on a record, or did not."""

from typing import Unpack

from logicmarc.features.explain.run import Explanation, explain
from logicmarc.runtime.rules import RulesLike, compile_rules
from logicmarc.runtime.run import Options, Run, Sources


def why(
    sources: Sources,
    check: str,
    *,
    record: str | None = None,
    ordinal: int | None = None,
    rules: RulesLike = None,
    **options: Unpack[Options],
) -> Explanation:
    """Explains a check for the records with this 001, this place in their file, or both.

    Neither is needed where there is only one record.
    """
    return explain(sources, check, record, ordinal, compile_rules(rules), Run(**options))
