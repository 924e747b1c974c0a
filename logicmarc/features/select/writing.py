"""Chosen records are copied where the output has the input's form, and converted where it has not."""

import os
import shutil
import tempfile
from collections.abc import Callable, Container, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING, cast

from logicmarc.errors import LogicMarcError
from logicmarc.facts.arrays import Numbers
from logicmarc.facts.batch import Batch
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import records_of
from logicmarc.features.fix.outcome import described, record_name
from logicmarc.features.fix.rewriting.converting import (
    LEFT_OUT,
    NAME_A_FORM,
    NOT_CONVERTIBLE,
    BadBytes,
    as_spelt,
    convert,
)
from logicmarc.features.fix.rewriting.locating import streams_of
from logicmarc.features.fix.rewriting.original import Original
from logicmarc.features.fix.rewriting.output import FORM_BY_ENDING, ending_of
from logicmarc.features.fix.rewriting.rereading import Rereading
from logicmarc.marcio import Content
from logicmarc.marcio.decoding.decoder import UTF8
from logicmarc.marcio.streams.sources import STANDARD_INPUT, require_readable, shown
from logicmarc.marcio.writing import FORMS
from logicmarc.runtime.choosing import chosen_records
from logicmarc.runtime.run import Run, Sources, each_source
from logicmarc.store.format import is_store
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from logicmarc.marcio import Source

_TEXT_FORMS = ("line", "aleph", "mrk")  # any of them may be called .txt
_REPORTS = (".xlsx", ".xls", ".csv", ".html", ".htm", ".parquet")
_NO_FORM = Phrase("{path}: records are written to files that end in {endings}")
_NAME_AN_ENDING = Phrase("this input has no one form to keep, so end the output's name in one of {endings}")
_MIXED = Phrase("These inputs cannot be joined as they are, so the records were written anew, in UTF-8.")
_ENDINGS = ", ".join([*FORM_BY_ENDING, ".txt"])


@dataclass
class Written:
    form: str
    records: int = 0
    damaged: int = 0  # of the chosen ones: those that were written, and those that could not be


def rereadable(sources: Sources) -> "list[Source]":
    """The input is read more than once, so what comes through a pipe is kept in memory."""

    def kept(source: "Source") -> "Source":
        if not isinstance(source, str | os.PathLike):
            return source
        path = os.fspath(source)
        if path != STANDARD_INPUT and (
            os.path.isfile(path) or os.path.isdir(path) or not os.path.exists(path)
        ):
            return source
        with open(0 if path == STANDARD_INPUT else path, "rb", closefd=path != STANDARD_INPUT) as pipe:
            return Content(shown(path), pipe.read())

    return list(map(kept, each_source(sources)))


class Copying:
    """Settles the form at once, so that a wrong name is refused before the long work."""

    def __init__(
        self,
        sources: "Sequence[Source]",
        path: Path | None,
        form: str | None,
        run: Run,
        remark: Callable[[str], None],
    ) -> None:
        self._sources, self._run, self._remark = sources, replace(run, progress=None), remark
        ending = ending_of(path) if path else ""
        if form is None and ending in _REPORTS:
            raise LogicMarcError(_NO_FORM.fill(path=path, endings=_ENDINGS))
        for source in sources:
            if isinstance(source, str | os.PathLike):
                require_readable(os.fspath(source))
        self._are_files = all(isinstance(s, str | os.PathLike | Content) and not is_store(s) for s in sources)
        with closing(self._originals(None)) as originals:
            first = next((original for _, original in originals if original), None)
        own = first.form.name if first and first.can_be_copied else None
        if ending == ".txt" and own not in _TEXT_FORMS:
            own = "line"
        chosen = form or FORM_BY_ENDING.get(ending) or own
        if chosen is None:
            raise LogicMarcError(
                _NAME_AN_ENDING.fill(endings=_ENDINGS) if path else NAME_A_FORM.fill(forms=", ".join(FORMS))
            )
        self._form = chosen

    def write(self, keys: Numbers, out: IO[bytes]) -> Written:
        return (self._are_files and self._copied(keys, out)) or self._converted(keys, out)

    def _originals(self, names: Container[str] | None) -> Generator[tuple[str, Original | None], None, None]:
        """The files that have these names, with None for one that holds no records."""
        for source in self._sources if self._are_files else ():
            is_text = isinstance(source, Content) and isinstance(source.data, str)
            for name, stream in streams_of(cast(str, source)):
                if names is None or name in names:
                    yield (
                        name,
                        Original.of(name, stream, UTF8 if is_text else self._run.encoding, self._run.lang),
                    )

    def _copied(self, keys: Numbers, out: IO[bytes]) -> Written | None:
        """None, with nothing written or said, where the records cannot stand together as they are."""
        ordinals: dict[str, set[int]] = {}
        batches = [batch for batch, _ in chosen_records(self._run, self._sources, keys, frozenset())]
        for batch in batches:
            for file, ordinal in zip(
                *batch.records.select(["file", "ordinal"]).to_pydict().values(), strict=True
            ):
                ordinals.setdefault(file, set()).add(ordinal)
        encodings: set[str] = set()
        seen: set[str] = set()

        def records(originals: Iterator[tuple[str, Original | None]]) -> Iterator[bytes]:
            for name, original in originals:
                # Each file of line notation has a style of its own, and a name given twice is no address.
                fits = original and original.can_be_copied and original.form.name == self._form
                if not original or not fits or name in seen or (seen and self._form == "line"):
                    raise _UnlikeError
                seen.add(name)
                yield from original.picked(sorted(ordinals[name]))
                encodings.update(original.encodings)
                if len(encodings) > 1:
                    raise _UnlikeError

        with closing(self._originals(ordinals or None)) as originals, tempfile.TemporaryFile() as draft:
            name, first = next(originals, ("", None))
            if not first or not first.can_be_copied or first.form.name != self._form:
                return None
            try:
                first.write_alone(records(chain([(name, first)], originals)) if ordinals else (), draft)
            except _UnlikeError:
                self._remark(_MIXED.say(self._run.lang))
                return None
            draft.seek(0)
            shutil.copyfileobj(draft, out)
        return Written(self._form, sum(map(len, batches)), sum(len(self._damaged(b)) for b in batches))

    def _converted(self, keys: Numbers, out: IO[bytes]) -> Written:
        written, language = Written(self._form), self._run.lang
        bad_bytes = BadBytes()

        def records() -> Iterator[list[Field]]:
            for batch, whole in chosen_records(self._run, self._sources, keys, None):
                undecodable = bad_bytes.records(replace(batch, problems=whole.problems))
                written.damaged += len(self._damaged(batch) | undecodable)
                names = batch.records.select(["r", "file", "ordinal", "id"]).to_pydict().values()
                for r, file, ordinal, id, fields in zip(*names, records_of(batch), strict=True):
                    spelt = rereading.stored(file, ordinal)
                    if r in undecodable:
                        place = record_name(file, ordinal, id, language)
                        self._remark(LEFT_OUT.say(language, place=place, cause=NOT_CONVERTIBLE))
                    else:
                        written.records += 1
                        yield as_spelt(fields, spelt())

        with closing(Rereading(self._run.encoding)) as rereading:
            # A store has no spelling but the composed one.
            rereading.sources += [] if all(map(is_store, self._sources)) else self._sources
            for notice in convert(records(), self._form, out, rereading):
                self._remark(notice.say(language))
        return written

    def _damaged(self, batch: Batch) -> set[int]:
        problems = [problem for problem in batch.problems if problem.severity != "note"]
        for problem in problems:
            self._remark(described(problem, self._run.lang))
        return {problem.r for problem in problems}


class _UnlikeError(Exception):
    """The files differ in form or encoding."""
