"""One page of a list, read as any file is."""

from dataclasses import dataclass, replace
from hashlib import sha256

from logicmarc.facts.batch import Batch, Problem
from logicmarc.facts.combine import concatenate, raised
from logicmarc.features.harvest.client import ReplyError
from logicmarc.features.harvest.envelope import is_whole, token_of
from logicmarc.marcio import Content, read_batches
from logicmarc.marcio.forms.marcxml.reader import outline
from logicmarc.wording import Phrase

_CUT_SHORT = Phrase("a page of the list is cut short")
_UNUSABLE = Phrase("a page of the list cannot be read: {cause}")


@dataclass
class Page:
    batch: Batch
    count: int = 0  # records, the unreadable among them
    token: str | None = None
    list_size: int | None = None
    content: bytes = b""  # a digest of which records it has, and of their texts

    @property
    def losses(self) -> int:
        return sum(problem.severity == "error" for problem in self.batch.problems)


def read_page(data: bytes, name: str, before: int, encoding: str | None) -> Page:
    """Its ordinals go on from `before`. An unreadable record is known by its identifier, in place of a 001."""
    if not is_whole(data):
        raise ReplyError(_CUT_SHORT)
    batch = concatenate(read_batches([Content(name, data)], encoding=encoding))
    for problem in batch.problems:
        if problem.ordinal is None and problem.severity == "error" and problem.check != "input-damaged":
            raise ReplyError(_UNUSABLE.fill(cause=problem.message))
    lost = {problem.ordinal for problem in batch.problems if problem.unreadable}
    identifiers = outline(data).oai_ids if lost else {}

    def placed(problem: Problem) -> Problem:
        if problem.ordinal is None:
            return problem
        id = identifiers.get(problem.ordinal - 1, problem.id) if problem.ordinal in lost else problem.id
        return replace(problem, ordinal=problem.ordinal + before, id=id)

    batch.problems = [placed(problem) for problem in batch.problems if problem.check != "input-reply"]
    batch.records = raised(batch.records, "ordinal", before)
    return Page(
        batch,
        len(batch) + len(lost),
        *token_of(data),
        _digest(data) if len(batch) + len(lost) + len(batch.deletions) else b"",
    )


def _digest(data: bytes) -> bytes:
    return sha256(data[data.find(b"header") : data.rfind(b"record>")]).digest()
