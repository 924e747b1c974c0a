"""A record on its way through rounds of fixes.

A round applies the fixes of one check, so that every other check's fixes see the record as it then is.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from logicmarc.errors import RuleError
from logicmarc.facts.arrays import to_numpy
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK, Batch
from logicmarc.facts.build import BatchBuilder, batch_of
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import fields_at
from logicmarc.facts.tags import TagSelection
from logicmarc.features.fix.changes import Change
from logicmarc.features.fix.edits import ActionError, Placed, apply
from logicmarc.language.program import FixClause
from logicmarc.results.baseline import Baseline, agency_of
from logicmarc.results.finding import Finding
from logicmarc.results.lookup import columns_at, titles_of
from logicmarc.wording import Phrase, printable

MOST_ROUNDS = 100
MOST_GROWTH = 100_000  # characters that fixes may add to a record
_ENDLESS = Phrase("After a fix, its check or its body must no longer hold. Mend it, or use --ignore {check}.")


@dataclass
class Revision:
    r: int
    file: str
    ordinal: int
    id: str | None
    before: list[Field]
    now: list[Placed]
    applied: Counter[str] = field(default_factory=Counter)  # by check
    _rounds: list[tuple[int, FixClause]] = field(default_factory=list)  # a hash of the record before each

    @property
    def fields(self) -> list[Field]:
        return [item.field for item in self.now]

    def attempt(self, changes: Sequence[Change]) -> tuple[list[Placed], list[Change]]:
        try:
            return apply(self.now, changes)
        except ActionError as error:
            cause = Phrase("in {record}, {cause}").fill(record=self._name, cause=error.cause)
            raise error.action.span.fault(cause, error.remedy) from None

    def advance(self, changes: Iterable[Change], baseline: Baseline | None) -> bool:
        """One round. False once no fix alters the record. Accepted findings are not fixed."""
        if baseline:
            changes = (change for change in changes if not self._is_accepted(change, baseline))
        for _, group in groupby(changes, lambda change: (change.clause.safe, change.clause.id)):
            result, applied = self.attempt(list(group))
            if applied:
                clause = applied[0].clause
                self._rounds.append((hash(tuple(self.fields)), clause))
                self.now = result
                self.applied[clause.id] += len(applied)
                self._require_progress()
                return True
        return False

    def _is_accepted(self, change: Change, baseline: Baseline) -> bool:
        """The baseline knows the field as it was read, whatever other fixes have done to it since."""
        position = change.place & POSITION_MASK
        origin = self.now[position - 1].origin if position else None
        finding = Finding(self.file, self.ordinal, self.id, change.clause.id, "", None, None, "", None)
        finding.field = None if origin is None else self.before[origin]
        finding.title = None if self.id else titles_of(batch_of([self.before]), [0]).get(0)
        return baseline.accepts(finding, agency_of(self.before))

    @property
    def _name(self) -> Phrase:
        number = f"{self.ordinal} ({self.id})" if self.id else str(self.ordinal)
        return Phrase("record {number} of {file}").fill(number=printable(number), file=printable(self.file))

    def _require_progress(self) -> None:
        states = [state for state, _ in self._rounds]
        state = hash(tuple(self.fields))
        if state in states:
            others = ", ".join(sorted({clause.id for _, clause in self._rounds[states.index(state) :]}))
            raise self._endless(Phrase("comes back to what it was, through {checks}").fill(checks=others))
        if len(states) > MOST_ROUNDS:
            raise self._endless(Phrase("still changes after {count} rounds").fill(count=MOST_ROUNDS))
        if _size(self.fields) - _size(self.before) > MOST_GROWTH:
            raise self._endless(Phrase("has grown by over {count:,} characters").fill(count=MOST_GROWTH))

    def _endless(self, cause: Phrase) -> RuleError:
        clause = self._rounds[-1][1]
        return clause.span.fault(
            Phrase("this fix does not converge: {record} {cause}").fill(record=self._name, cause=cause),
            _ENDLESS.fill(check=clause.id),
        )


def _size(fields: Iterable[Field]) -> int:
    return sum(len(str(field)) for field in fields)


def difference(before: Sequence[Field], now: Sequence[Placed]) -> tuple[list[Field], list[Field]]:
    """The fields that are gone and those that are new. A changed field is in both."""
    same = {origin for field, origin in now if origin is not None and field == before[origin]}
    removed = [field for index, field in enumerate(before) if index not in same]
    return removed, [field for field, origin in now if origin not in same]


def revisions_of(batch: Batch, records: Collection[int]) -> list[Revision]:
    """These records of a batch that has all their fields, in order and as yet unchanged."""
    rs = np.array(sorted(records), np.int64)
    keys = to_numpy(batch.fields["f"])
    fields: dict[int, list[Field]] = {r: [] for r in rs.tolist()}
    for f, found in fields_at(batch, keys[np.isin(keys >> POSITION_BITS, rs)].tolist()).items():
        fields[f >> POSITION_BITS].append(found)
    names = zip(*columns_at(batch.records, "r", rs, ["file", "ordinal", "id"]), strict=True)
    return [
        Revision(r, file, ordinal, id, own, [Placed(field, index) for index, field in enumerate(own)])
        for (r, own), (file, ordinal, id) in zip(fields.items(), names, strict=True)
    ]


def batch_of_revisions(revisions: Sequence[Revision], tags: TagSelection) -> Batch:
    builder = BatchBuilder(revisions[0].file, tags)
    for revision in revisions:
        builder.add(revision.fields, revision.r, revision.ordinal)
    return builder.batch()
