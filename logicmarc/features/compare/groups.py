"""Rates by the value of a path."""

import re
from array import array
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from logicmarc.errors import LogicMarcError
from logicmarc.facts.arrays import Numbers
from logicmarc.features.compare.flags import Flags
from logicmarc.features.compare.model import Group, Grouping
from logicmarc.features.compare.statistics import rate, wilson
from logicmarc.language.paths import is_control_tag
from logicmarc.language.source import RuleText
from logicmarc.wording import Phrase

# Answers show a record as its 001, which may repeat. They come in order, so Value = First starts a record.
QUERY = (
    "record(R), (value(R, Value), First = min { V : value(R, V) }, Has = 1"
    ' ; not value(R, _), Value = "", First = "", Has = 0)'
)
_PATH = re.compile(
    r"(?:R\.)?(?P<tag>[0-9A-Za-z]{3}) ?(?P<part>\$\w|\.ind[12]|/[0-9]{1,5}(?:-[0-9]{1,5})?)?",
)


def value_rules(path: str) -> RuleText:
    """The rules that QUERY needs."""
    match = _PATH.fullmatch(path.strip())
    if not match:
        raise LogicMarcError(
            Phrase(
                "cannot group by `{path}`: give a path, such as '040$a', LDR/07, 008/35-37 or 245.ind1"
            ).fill(path=path)
        )
    tag, part = match["tag"].upper(), match["part"] or ""
    if is_control_tag(tag) and part[:1] in ("$", "."):
        raise LogicMarcError(
            Phrase("cannot group by `{path}`: {tag} has positions only, as in {tag}/07").fill(
                path=path, tag=tag
            )
        )
    if part:
        body = f"Value = R.{tag}{part}"
    elif is_control_tag(tag):
        body = f"Value = text(R.{tag})"
    elif tag.isalpha():
        body = f"F = R.{tag}, (control(F, Value) ; not control(F, _), field(R, F, Value))"
    else:
        body = f"F = R.{tag}, field(R, F, Value)"
    return RuleText(f"value(R, Value) :- {body}.", f"grouping by {path}")


class Members(NamedTuple):
    """A record with several values is in each of their groups."""

    values: dict[str | None, int]  # the number of each group
    records: Numbers
    groups: Numbers  # of each of `records`


def members_of(answers: Iterable[tuple[Any, ...]]) -> Members:
    """From the answers to QUERY."""
    numbers: dict[str | None, int] = {}
    records, groups = array("i"), array("i")
    index = -1
    for _, value, first, has in answers:
        index += value == first
        records.append(index)
        groups.append(numbers.setdefault(value if has else None, len(numbers)))
    return Members(numbers, np.asarray(records), np.asarray(groups))


def grouping(path: str, members: Members, sides: Mapping[str, Flags]) -> Grouping:
    def counts(mask: Numbers) -> list[int]:
        return list(
            np.bincount(members.groups[mask[members.records]], minlength=len(members.values)).tolist()
        )

    sizes = np.bincount(members.groups).tolist()
    found = [Group(value, sizes[n], {}) for value, n in members.values.items()]
    for name, flags in sides.items():
        columns = map(counts, (flags.flagged, flags.scope, flags.flagged & flags.scope))
        for group, flagged, scope, inside in zip(found, *columns, strict=True):
            group.sets[name] = wilson(flagged, group.records)
            group.scope[name], group.in_scope[name] = scope, rate(inside, scope)
    return Grouping(path, sorted(found, key=lambda g: (-g.records, g.value is None, g.value or "")))
