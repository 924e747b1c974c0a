"""One run of the fixes, from the input to the output."""

import os
import shutil
import tempfile
from collections.abc import Callable, Container, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from itertools import chain, islice, repeat
from typing import IO, TYPE_CHECKING

from logicmarc.errors import PLACED, InputError, LogicMarcError
from logicmarc.facts.batch import Batch, Problem
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import records_of
from logicmarc.features.fix.outcome import FixedRecord, FixSummary, fixed_record, record_name
from logicmarc.features.fix.revision import Revision
from logicmarc.features.fix.rewriting.converting import (
    LEFT_OUT,
    NAME_A_FORM,
    NOT_CONVERTIBLE,
    BadBytes,
    as_spelt,
    convert,
)
from logicmarc.features.fix.rewriting.locating import open_source
from logicmarc.features.fix.rewriting.original import Original
from logicmarc.features.fix.rewriting.rereading import Rereading
from logicmarc.features.fix.rewriting.spellings import respelt
from logicmarc.features.fix.rewriting.stored import DAMAGED, UNDECODABLE
from logicmarc.features.fix.rounds import fix_clauses, revised
from logicmarc.marcio import Content
from logicmarc.marcio.streams.archives import Stream, members
from logicmarc.marcio.streams.sources import STANDARD_INPUT, require_readable, shown
from logicmarc.marcio.writing import FORMS
from logicmarc.results.baseline import Baseline
from logicmarc.results.summary import NOTHING_READ, Summary, count_input, nothing_was_read
from logicmarc.runtime.executors import read
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run, Sources, each_source
from logicmarc.store.format import is_store
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from logicmarc.marcio import Source

_HELD_BACK = Phrase("{place} was not fixed: {cause}.")
_NO_DELETIONS = Phrase("Deleted OAI-PMH headers are no records, and are not in the output: {count}.")


class Fixing:
    """`changed` is given each record that is fixed, and `remark` what the user must know, as the run goes."""

    def __init__(
        self,
        rules: Compiled,
        run: Run,
        unsafe: bool,
        baseline: Baseline | None,
        changed: Callable[[FixedRecord], None] | None,
        remark: Callable[[str], None],
    ) -> None:
        self.summary = FixSummary()
        self._rules, self._run, self._clauses = rules, run, fix_clauses(rules, unsafe)
        self._baseline, self._changed, self._remark = baseline, changed, remark
        self._aliases: dict[str, str] = {}  # the names of the inputs that are read from copies

    def rehearse(self, sources: Sources) -> None:
        """Fixes the records and writes nothing."""
        for revision in self._revisions(sources):
            self._tell(revision, None)

    def write(
        self,
        sources: Sources,
        out: IO[bytes],
        form: str | None,
        changed_only: bool,
        fallback: str | None = None,
    ) -> str:
        """Returns the form that was written. `fallback` serves an input that has none of its own."""
        with ExitStack() as stack:
            given = iter(each_source(sources))
            first = list(islice(given, 2))
            original = None
            if len(first) == 1 and isinstance(first[0], str | os.PathLike | Content):
                first[0] = source = stack.enter_context(self._rereadable(first[0]))
                original = self._original(source, stack)
            if original and original.can_be_copied and form in (None, original.form.name):
                write = original.write_changed if changed_only else original.write_all
                write(self._revisions(first), out, self._tell)
                return original.form.name
            form = form or fallback
            if form is None:
                raise LogicMarcError(NAME_A_FORM.say(self._run.lang, forms=", ".join(FORMS)))
            rereading = stack.enter_context(closing(Rereading(self._run.encoding)))

            def announced() -> "Iterator[Source]":
                for source in chain(first, given):
                    if isinstance(source, str | os.PathLike):
                        source = stack.enter_context(self._rereadable(source))
                    rereading.sources.append(source)
                    yield source

            records = self._converted(announced(), rereading, changed_only)
            for notice in convert(records, form, out, rereading):
                self._remark(notice.say(self._run.lang))
            return form

    @contextmanager
    def _rereadable(self, source: "str | os.PathLike[str] | Content") -> Iterator[str | Content]:
        """The input is read twice, which a pipe does not allow."""
        if isinstance(source, Content):
            yield source
            return
        path = os.fspath(source)
        require_readable(path)
        if path != STANDARD_INPUT and (os.path.isfile(path) or os.path.isdir(path)):
            yield path
            return
        with tempfile.TemporaryDirectory(prefix="logicmarc-") as folder:
            copy = os.path.join(folder, "input")
            with open(copy, "wb") as file, open_source(path) as pipe:
                shutil.copyfileobj(pipe, file)
            self._aliases[shown(copy)] = shown(path)
            yield copy

    def _original(self, source: str | Content, stack: ExitStack) -> Original | None:
        """None unless the input is one file of records, packed or not."""
        if isinstance(source, str) and (os.path.isdir(source) or is_store(source)):
            return None
        name = self._name(shown(source) if isinstance(source, str) else source.name)

        def streams() -> Generator[Stream, None, None]:
            for member, stream in members(name, Stream(stack.enter_context(open_source(source)))):
                if not isinstance(stream, Stream):
                    raise InputError(PLACED.say(self._run.lang, place=member, cause=stream.message))
                yield stream

        if len(list(islice(streams(), 2))) != 1:
            return None
        is_text = isinstance(source, Content) and isinstance(source.data, str)
        unpacking = streams()
        stack.callback(unpacking.close)
        return Original(name, next(unpacking), "utf-8" if is_text else self._run.encoding, self._run.lang)

    def _revised(self, batches: Iterable[Batch]) -> Iterator[tuple[Batch, list[Revision]]]:
        return revised(self._rules, self._clauses, batches, self._run, self._baseline)

    def _batches(
        self, sources: Sources, converting: bool
    ) -> Iterator[tuple[Batch, list[Revision], set[int]]]:
        """Each with the revisions that may be written, and the records that have bad bytes."""
        summary, seen = self.summary, Summary()
        batches = read(self._run, sources, None)
        bad_bytes = BadBytes()
        for batch, revisions in self._revised(batches):
            count_input(seen, batch)
            summary.records, summary.unreadable = seen.records, seen.unreadable
            undecodable = bad_bytes.records(batch)
            self._report(batch.problems, converting, undecodable - {revision.r for revision in revisions})
            cut_short = {p.r for p in batch.problems if p.recovered and p.severity == "error"}
            sound = []
            for revision in revisions:
                if revision.r in undecodable or revision.r in cut_short:
                    self._tell(revision, UNDECODABLE if revision.r in undecodable else DAMAGED)
                else:
                    sound.append(revision)
            yield batch, sound, undecodable
        if converting and seen.deleted:
            self._remark(_NO_DELETIONS.say(self._run.lang, count=seen.deleted))
        if nothing_was_read(seen):
            raise InputError(NOTHING_READ.say(self._run.lang))

    def _revisions(self, sources: Sources) -> Iterator[Revision]:
        return (revision for _, revisions, _ in self._batches(sources, False) for revision in revisions)

    def _converted(self, sources: Sources, rereading: Rereading, changed_only: bool) -> Iterator[list[Field]]:
        for batch, revisions, undecodable in self._batches(sources, not changed_only):
            for revision in revisions:
                self._tell(revision, None)
            fixed = {revision.r: revision for revision in revisions}
            if changed_only:
                self._report([p for p in batch.problems if p.recovered and p.r in fixed], True)
            unfixed = repeat([]) if changed_only else records_of(batch)
            names = (batch.records[name].to_pylist() for name in ("r", "file", "ordinal", "id"))
            for r, file, ordinal, id, fields in zip(*names, unfixed, strict=False):
                stored = rereading.stored(file, ordinal)
                if r in fixed:
                    yield respelt(fixed[r].before, fixed[r].now, stored())
                elif changed_only:
                    continue
                elif r in undecodable:
                    self.summary.incomplete += 1
                    place = self._place(file, ordinal, id)
                    self._remark(LEFT_OUT.say(self._run.lang, place=place, cause=NOT_CONVERTIBLE))
                else:
                    yield as_spelt(fields, stored())

    def _report(
        self, problems: Iterable[Problem], converting: bool, undecodable: Container[int] = ()
    ) -> None:
        """A copy keeps damage as it is. Another form has only what could be read, so there each is named."""
        language = self._run.lang
        for problem in problems:
            is_damage = problem.severity != "note"
            of_the_file = problem.ordinal is None and (problem.check != "input-damaged")
            is_bad_byte = problem.check == "input-encoding" and problem.r in undecodable
            if of_the_file or is_bad_byte or (converting and is_damage):
                is_loss = problem.severity == "error" or not problem.recovered
                self.summary.incomplete += converting and is_damage and is_loss
                place = self._place(problem.file, problem.ordinal, problem.id)
                phrase = LEFT_OUT if problem.unreadable else PLACED
                self._remark(phrase.say(language, place=place, cause=problem.message.say(language)))

    def _tell(self, revision: Revision, cause: Phrase | None) -> None:
        if cause:
            self.summary.held_back += 1
            place = self._place(revision.file, revision.ordinal, revision.id)
            self._remark(_HELD_BACK.say(self._run.lang, place=place, cause=cause.say(self._run.lang)))
            return
        self.summary.changed += 1
        self.summary.fixes += revision.applied
        if self._changed:
            self._changed(replace(fixed_record(revision), file=self._name(revision.file)))

    def _place(self, file: str, ordinal: int | None, id: str | None) -> str:
        return record_name(self._name(file), ordinal, id, self._run.lang)

    def _name(self, file: str) -> str:
        copy = next((copy for copy in self._aliases if file.startswith(copy)), None)
        return self._aliases[copy] + file.removeprefix(copy) if copy else file
