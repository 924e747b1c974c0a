"""Changes to an input that is held in memory, one step at a time, as the page of `serve` makes them.

Each step gives the whole input anew. Its files keep their names, and its records their ordinals.
"""

import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping
from functools import partial
from io import BytesIO

from logicmarc.errors import InputError
from logicmarc.facts.batch import POSITION_BITS, Batch, Problem
from logicmarc.facts.field import Field
from logicmarc.features.fix.changes import changes_by_record
from logicmarc.features.fix.outcome import FixedRecord
from logicmarc.features.fix.revision import Revision, revisions_of
from logicmarc.features.fix.rewriting.locating import open_source
from logicmarc.features.fix.rewriting.original import Original
from logicmarc.features.fix.rounds import fix_clauses
from logicmarc.features.fix.run import Fixing
from logicmarc.features.fix.typed import retyped
from logicmarc.marcio import Content
from logicmarc.marcio.streams.archives import Stream, members
from logicmarc.results.baseline import Baseline
from logicmarc.runtime.executors.threads import rows_by_record
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run
from logicmarc.wording import Phrase

Place = tuple[str, int]  # of a record: its file and its ordinal
_Revised = Iterator[tuple[Batch, list[Revision]]]

_MOVED_ON = Phrase("The record has changed meanwhile. Look at it again.")
_NOT_WRITABLE = Phrase("{file} cannot be written in its own form.")
_NOT_REPACKED = Phrase("{file} cannot be packed again, since it would lose something: {cause}")
_SAME_NAME = Phrase("two files have this name.")
_WOULD_LOSE = Phrase("The records were not converted, since something would be lost. {causes}")


class Reworking(Fixing):
    """One step. `changed` and `remarks` say what it did."""

    def __init__(self, records: Content, rules: Compiled, run: Run, baseline: Baseline | None = None) -> None:
        self.changed: list[FixedRecord] = []
        self.remarks: list[str] = []
        super().__init__(rules, run, False, baseline, self.changed.append, self.remarks.append)
        self._records = records
        self._encoding = "utf-8" if isinstance(records.data, str) else run.encoding
        self._revise: Callable[[Iterable[Batch]], _Revised] = super()._revised

    def with_safe_fixes(self) -> bytes:
        return self._rewritten()

    def with_text(self, place: Place, seen: list[Field], text: str) -> bytes:
        """`seen` is the record as the user had it."""
        now = retyped(seen, text)

        def revise(batches: Iterable[Batch]) -> _Revised:
            for batch in batches:
                revisions = _at(batch, place, seen)
                for revision in revisions:
                    revision.now = now
                yield batch, [revision for revision in revisions if revision.fields != seen]

        self._revise = revise
        return self._rewritten()

    def with_fix(self, place: Place, seen: list[Field], check: str, position: int) -> bytes:
        """The fix of one finding, safe or not, as `proposed_fixes` shows it."""
        clauses = [clause for clause in fix_clauses(self._rules, unsafe=True) if clause.id == check]
        goals = [clause.predicate for clause in clauses]

        def revise(batches: Iterable[Batch]) -> _Revised:
            for batch, rows in rows_by_record(self._rules, goals, batches, self._run):
                revisions = _at(batch, place, seen)
                for revision in revisions:
                    changes = changes_by_record(rows, clauses).get(revision.r, ())
                    key = revision.r << POSITION_BITS | position
                    revision.advance((change for change in changes if change.place == key), None)
                yield batch, [revision for revision in revisions if revision.applied]

        self._revise = revise
        return self._rewritten()

    def is_writable(self) -> bool:
        """Whether each file of records can be written in its own form."""
        streams = members(self._records.name, Stream(open_source(self._records)))
        return not any(
            isinstance(stream, Stream) and self._is_foreign(name, stream) for name, stream in streams
        )

    def converted(self) -> bytes:
        """With MARCXML in place of each form that is only read."""
        self._revise = lambda batches: ((batch, []) for batch in batches)
        files = self._files()
        for name, data in files.items():
            if self._is_foreign(name, Stream(BytesIO(data))):
                self.write(Content(name, data), out := BytesIO(), "marcxml", changed_only=False)
                files[name] = out.getvalue()
        if self.summary.incomplete:
            raise InputError(_WOULD_LOSE.fill(causes=" ".join(self.remarks[:3])))
        return self._packed(files)

    def only(self, places: Collection[Place]) -> bytes:
        """These records as they lie in the input, without the others."""
        files = {}
        for name, data in self._files().items():
            if ordinals := sorted({ordinal for file, ordinal in places if file == name}):
                original = self._opened(name, data)
                original.write_alone(original.picked(ordinals), out := BytesIO())
                files[name] = out.getvalue()
        return self._packed(files)

    def _revised(self, batches: Iterable[Batch]) -> _Revised:
        return self._revise(batches)

    def _report(
        self, problems: Iterable[Problem], converting: bool, undecodable: Container[int] = ()
    ) -> None:
        """Damage that a step leaves as it is stands among the findings already."""
        if converting:
            super()._report(problems, converting, undecodable)

    def _tell(self, revision: Revision, cause: Phrase | None) -> None:
        """Without the advice to use --to, which only the command has."""
        super()._tell(
            revision, cause and Phrase.written(re.sub(r";[^;]*--to\b.*", "", cause.say(self._run.lang)))
        )

    def _rewritten(self) -> bytes:
        files, by_file = self._files(), defaultdict(list)
        for revision in self._revisions(self._records):
            by_file[revision.file].append(revision)
        for name, revisions in by_file.items():
            self._opened(name, files[name]).write_all(revisions, out := BytesIO(), self._tell)
            files[name] = out.getvalue()
        return self._packed(files)

    def _opened(self, name: str, data: bytes) -> Original:
        original = Original(name, Stream(BytesIO(data)), self._encoding, self._run.lang)
        if not original.can_be_copied:
            raise InputError(_NOT_WRITABLE.fill(file=name))
        return original

    def _is_foreign(self, name: str, stream: Stream) -> bool:
        try:
            return not Original(name, stream, self._encoding, self._run.lang).can_be_copied
        except InputError:  # it holds no records, and is only ever copied
            return False

    def _files(self) -> dict[str, bytes]:
        files: dict[str, bytes] = {}
        for name, stream in members(self._records.name, Stream(open_source(self._records))):
            if isinstance(stream, Stream) and name not in files:
                files[name] = b"".join(iter(partial(stream.read, 1 << 20), b""))
                if not stream.fault:
                    continue
            fault = stream.fault if isinstance(stream, Stream) else stream
            raise InputError(_NOT_REPACKED.fill(file=name, cause=fault.message if fault else _SAME_NAME))
        return files

    def _packed(self, files: Mapping[str, bytes]) -> bytes:
        """Any archive becomes a zip. Nothing is compressed, so that a step changes few bytes."""
        if self._records.name in files:
            return files[self._records.name]
        with zipfile.ZipFile(out := BytesIO(), "w") as archive:
            for name, data in files.items():
                archive.writestr(zipfile.ZipInfo(name.removeprefix(f"{self._records.name}/")), data)
        return out.getvalue()


def _at(batch: Batch, place: Place, seen: list[Field]) -> list[Revision]:
    """The record at the place, if it is in this batch."""
    rows = zip(*(batch.records[name].to_pylist() for name in ("r", "file", "ordinal")), strict=True)
    revisions = revisions_of(batch, [r for r, file, ordinal in rows if (file, ordinal) == place])
    if any(revision.before != seen for revision in revisions):
        raise InputError(_MOVED_ON)
    return revisions
