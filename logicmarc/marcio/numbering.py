"""Chunks are parsed apart. Here their records get their numbers in the file and in the run."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from logicmarc.facts.batch import Batch, Problem
from logicmarc.facts.combine import concatenate, raised, renumbered
from logicmarc.marcio import faults
from logicmarc.marcio.parse import Parsed
from logicmarc.wording import Phrase


@dataclass
class FileState:
    """What has been said of one file so far."""

    name: str
    count: int = 0
    accounted_for: bool = False  # it has had a record, a deletion, an error or a server's word
    refused: bool = False
    remarks: set[Phrase] = field(default_factory=set)


def numbered(results: Iterable[tuple[FileState, Parsed, bool]], r: int = 0) -> Iterator[Batch]:
    for file, parsed, last in results:
        batch = parsed.batch
        if file.refused:
            yield replace(concatenate([]), input_bytes=batch.input_bytes)
            continue
        batch.records = raised(batch.records, "ordinal", file.count)
        batch.problems = list(_problems(file, batch.problems))
        file.count += parsed.count
        file.refused = parsed.refused
        file.accounted_for |= bool(parsed.count or batch.deletions)
        if last and not file.accounted_for:
            batch.problems.append(faults.NO_RECORDS.problem(file.name))
        yield renumbered(batch, r)
        r += len(batch)


def _problems(file: FileState, problems: list[Problem]) -> Iterator[Problem]:
    for problem in problems:
        file.accounted_for |= problem.check in ("input-file", "input-reply")
        if problem.ordinal is not None:
            yield replace(problem, ordinal=problem.ordinal + file.count)
        elif problem.check not in ("input-encoding", "input-layout"):
            yield problem
        elif problem.message not in file.remarks:
            file.remarks.add(problem.message)
            yield problem
