"""The records behind a count. Every count is that of the records that meet a few conditions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from logicmarc.errors import LogicMarcError
from logicmarc.facts.arrays import Numbers
from logicmarc.features.compare.flags import Flags
from logicmarc.features.compare.groups import Members
from logicmarc.features.compare.places import Places, common, merged, records_at, tags_at
from logicmarc.features.compare.sides import Side, side_named
from logicmarc.language.source import suggestion
from logicmarc.wording import Phrase

ANY_FIELD = "any"
_NO_CHECK = Phrase("{set} has no check or tally `{check}` in this comparison. {remedy}")
_NO_GROUP = Phrase("--group takes PATH=VALUE, such as '040$a=ABA001', not `{text}`")
_NO_VALUE = Phrase("no record has `{value}` at {path}. {remedy}")
_NO_TAG = Phrase("--field takes a tag or `any`, and needs --flagged-by")

_Term = tuple[str, str | None]  # a side, and one of its checks or tallies


@dataclass
class Behind:
    """Each of `flagged_by` and `passed_by` is `SET` or `SET:CHECK`. With `field`, they hold at one field."""

    flagged_by: Sequence[str] = ()
    passed_by: Sequence[str] = ()
    in_scope: Sequence[str] = ()
    group: Sequence[str] = ()
    field: str | None = None


class Opening:
    """A slip in a name is told here, before the records are read."""

    def __init__(self, behind: Behind, sides: Collection[Side]) -> None:
        self._flagged = [_term(text, sides) for text in behind.flagged_by]
        self._passed = [_term(text, sides) for text in behind.passed_by]
        self._scopes = [side_named(name, sides).name for name in behind.in_scope]
        self._field = behind.field
        if self._field is not None and not (len(self._field) == 3 and self._flagged):
            raise LogicMarcError(_NO_TAG)
        for text in behind.group:
            if "=" not in text:
                raise LogicMarcError(_NO_GROUP.fill(text=text))
        self.groups = [text.partition("=")[::2] for text in behind.group]

    def records(
        self, flags: Mapping[str, Flags], members: Mapping[str, Members], places: Places, size: int
    ) -> Numbers:
        """Their indexes, rising."""
        chosen = np.ones(size, bool)
        if self._field is None:
            for name, check in self._flagged:
                chosen &= flags[name].mask(check)
            for name, check in self._passed:
                chosen &= ~flags[name].mask(check)
        else:
            chosen &= np.isin(np.arange(size), records_at(self._fields(flags, places)))
        for name in self._scopes:
            chosen &= flags[name].scope
        for path, value in self.groups:
            chosen &= np.isin(np.arange(size), _group(members[path], path, value))
        return np.flatnonzero(chosen)

    def _fields(self, flags: Mapping[str, Flags], places: Places) -> Numbers:
        exact = all(flags[name].exact for name, _ in (*self._flagged, *self._passed))

        def keys(name: str, check: str | None) -> Numbers:
            return merged((own for id, own in flags[name].places.items() if check in (None, id)), exact)

        found = keys(*self._flagged[0])
        for term in self._flagged[1:]:
            found = common(found, keys(*term))
        for term in self._passed:
            found = np.setdiff1d(found, keys(*term), assume_unique=True)
        if self._field == ANY_FIELD:
            return found
        at_tag: Numbers = found[tags_at(found) == places.tags.get(self._field or "", -1)]
        return at_tag


def _term(text: str, sides: Collection[Side]) -> _Term:
    """A name may itself hold a colon."""
    fitting = [side for side in sides if f"{text}:".startswith(f"{side.name}:")]
    side = max(fitting, key=lambda s: len(s.name)) if fitting else side_named(text.partition(":")[0], sides)
    if text == side.name:
        return side.name, None
    check = text[len(side.name) + 1 :]
    known = {*side.counted, *(tally.id for tally in (side.rules.tallies if side.rules else ()))}
    # Saved findings do not say which checks found nothing, but another side may have the id.
    known |= set() if side.rules else {id for other in sides for id in other.counted}
    if check not in known:
        raise LogicMarcError(_NO_CHECK.fill(set=side.name, check=check, remedy=suggestion(check, known, "")))
    return side.name, check


def _group(members: Members, path: str, value: str) -> Numbers:
    """The report writes blanks as #, and no value at all stands for the records that have none."""
    spellings = (value, value.replace("#", " "), "" if value == '""' else value) if value else (None,)
    for spelling in spellings:
        if spelling in members.values:
            found: Numbers = members.records[members.groups == members.values[spelling]]
            return found
    remedy = suggestion(value, [known for known in members.values if known], "")
    raise LogicMarcError(_NO_VALUE.fill(value=value, path=path, remedy=remedy))
