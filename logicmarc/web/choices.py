"""The sets and parameters that the page offers."""

import os
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from logicmarc import sets
from logicmarc.runtime.rules import Compiled, Rules, varied
from logicmarc.web.asked import Asked
from logicmarc.web.limits import Refusal

_FOR_EVERYONE = (*sets.named(sets.ALL), "consistency")


class Offer(NamedTuple):
    key: str  # what the page sends, which is never a path
    source: str
    label: str
    is_chosen: bool  # the server was started with it


def offered(started_with: Sequence[str]) -> list[Offer]:
    own = [each for name in started_with for each in ([name] if os.path.isfile(name) else sets.named(name))]
    return [
        Offer(
            source if source in _FOR_EVERYONE else f"own-{number}", source, Path(source).name, source in own
        )
        for number, source in enumerate(dict.fromkeys([*_FOR_EVERYONE, *own]))
    ]


def chosen_rules(rules: Rules, started_with: Sequence[str], asked: Asked) -> Rules:
    """The server's rules, as the page has varied them."""
    if not (asked.sets or asked.params or asked.listed):
        return rules
    offers = {offer.key: offer for offer in offered(started_with)}
    for name in sorted(set(asked.sets) - set(offers)):
        raise Refusal("unknown-set", name=name, known=", ".join(offers))
    is_same = set(asked.sets) == {key for key, offer in offers.items() if offer.is_chosen}
    sources = () if is_same else tuple(offer.source for key, offer in offers.items() if key in asked.sets)
    return _varied(rules, sources, asked.params, asked.listed)


def parameters_of(compiled: Compiled) -> list[dict[str, Any]]:
    """Those that have a list of values, such as the scope."""
    return [
        {
            "name": name,
            "value": str(compiled.given[item.predicate][0][0]),
            "choices": [*map(str, item.choices)],
        }
        for name, item in compiled.plan.program.parameters.items()
        if item.choices
    ]


@lru_cache(maxsize=8)
def _varied(
    rules: Rules, sources: tuple[str, ...], params: tuple[tuple[str, str], ...], listed: tuple[str, ...]
) -> Rules:
    return varied(rules, sources, dict(params), listed)
