"""Why a check fired on a record, or did not."""

from typing import Unpack, overload

from logicmarc.features.explain.run import Explanation, Explanations, explain, explain_all
from logicmarc.runtime.rules import RulesLike, compile_rules
from logicmarc.runtime.run import Options, Run, Sources


@overload
def why(
    sources: Sources,
    check: str,
    *,
    record: str | None = None,
    ordinal: int | None = None,
    rules: RulesLike = None,
    **options: Unpack[Options],
) -> Explanation: ...
@overload
def why(
    sources: Sources,
    check: None = None,
    *,
    record: str | None = None,
    ordinal: int | None = None,
    rules: RulesLike = None,
    **options: Unpack[Options],
) -> Explanations: ...
def why(
    sources: Sources,
    check: str | None = None,
    *,
    record: str | None = None,
    ordinal: int | None = None,
    rules: RulesLike = None,
    **options: Unpack[Options],
) -> Explanation | Explanations:
    """Explains a check, or else every finding, for the records with this 001, this place in their file, or both.

    Neither is needed where there is only one record.
    """
    if check is None:
        return explain_all(sources, record, ordinal, compile_rules(rules), Run(**options))
    return explain(sources, check, record, ordinal, compile_rules(rules), Run(**options))
