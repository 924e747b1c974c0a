"""What a run of fixes did."""

from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from logicmarc.errors import PLACED
from logicmarc.facts.batch import Problem
from logicmarc.facts.field import Field
from logicmarc.features.fix.revision import Revision, difference
from logicmarc.wording import Language, Phrase

if TYPE_CHECKING:
    import pymarc

_RECORD = Phrase("{file}, record {ordinal}")


@dataclass
class FixedRecord:
    """A record that fixes changed. A changed field is both removed and added."""

    file: str
    record: int  # its ordinal in the file
    id: str | None
    checks: list[str]  # whose fixes were applied
    removed: list[Field]
    added: list[Field]
    fields: list[Field]  # the whole record as it now is

    def to_pymarc(self) -> "pymarc.Record":
        import pymarc

        from logicmarc.marcio.forms.objects import as_pymarc

        record = as_pymarc(self.fields)
        record.force_utf8 = True
        if self.fields and self.fields[0].tag == "LDR":
            record.leader = pymarc.Leader(f"{self.fields[0].text:24.24}")
        return record


@dataclass
class FixSummary:
    records: int = 0  # read
    unreadable: int = 0
    changed: int = 0
    held_back: int = 0  # records that have fixes, but had to stay as they were
    incomplete: int = 0  # damaged records and files of which another form has only a part, or nothing
    fixes: Counter[str] = field(default_factory=Counter)  # by check


def record_name(file: str, ordinal: int | None, id: str | None, language: Language) -> str:
    if ordinal is None:
        return file
    return _RECORD.say(language, file=file, ordinal=ordinal) + (f" ({id})" if id else "")


def described(problem: Problem, language: Language) -> str:
    place = record_name(problem.file, problem.ordinal, problem.id, language)
    return PLACED.say(language, place=place, cause=problem.message)


def fixed_record(revision: Revision) -> FixedRecord:
    removed, added = difference(revision.before, revision.now)
    checks = list(revision.applied)
    return FixedRecord(revision.file, revision.ordinal, revision.id, checks, removed, added, revision.fields)
