"""Loads batches into a store, in one transaction."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import pyarrow as pa

from logicmarc.errors import InputError
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.combine import renumbered
from logicmarc.facts.deleted import marked_deleted
from logicmarc.store.changes import INCOMING, Changes, Named, apply_changes
from logicmarc.store.creating import is_taken, new_store
from logicmarc.store.format import (
    ADDED_COLUMNS,
    DEFINITION,
    is_store,
    number_of,
    opened,
    require_known_format,
)
from logicmarc.wording import Language, Phrase, printable

_ADD_RECORDS = f"""
INSERT INTO stored_records
SELECT r, file, ordinal, id, oai_id, agency
FROM incoming_records LEFT JOIN (
    SELECT f >> {POSITION_BITS} AS r, trim(text) AS agency FROM incoming_fields WHERE tag = '003' AND occurrence = 1
) USING (r) ORDER BY r
"""
# What was wrong with a file goes when a file of that name is loaded again.
_FORGET_PROBLEMS = """
DELETE FROM stored_problems WHERE NOT recovered AND place < $place AND file IN (
    SELECT file FROM stored_records WHERE r >= $first UNION SELECT file FROM stored_problems WHERE place >= $place
)
"""
_NO_STORE = Phrase("{path}: this is no store, and is left as it is; name the store first, then the files")
_DELETED = Phrase("Deleted: {record}")
_HELD_BACK = Phrase("{record} is damaged and was not stored; the record that was in the store stays.")
_UNKNOWN = Phrase("A deletion names no stored record: {record}")
_ENDINGS = Phrase(
    "Identifiers of those that end in the 001 of a stored record: {count}. "
    "If the repository builds them from the 001, load again with --oai-ends-in-001."
)
_PLACE = Phrase("{file}, record {ordinal}")
_RECORD = Phrase("{place} ({names})")
_NO_NUMBER = Phrase("no 001")
_MOST_UNKNOWN = 20  # a harvest of deletions may know many records that a store never had


@dataclass
class Loaded:
    """What a load did, in records."""

    read: int = 0
    replaced: int = 0  # stored ones that had the OAI-PMH identifier, or the 003 and 001, of a new one
    deleted: int = 0
    unknown_deletions: int = 0  # deletions that named no stored record
    stored: int = 0  # in the store afterwards
    held_back: int = 0  # damaged ones that were not let in to replace a better one
    notices: list[str] = field(default_factory=list)  # name what was deleted, held back or not found


def load_batches(
    path: Path,
    batches: Iterable[Batch],
    threads: int,
    oai_ends_in_001: bool = False,
    language: Language = "en",
) -> Loaded:
    with _transaction(path, threads) as connection:
        first, read = _add_all(connection, batches)
        changes = apply_changes(connection, first, oai_ends_in_001)
        stored = number_of(connection, "SELECT count(*) FROM stored_records")
    notices = [printable(notice.say(language)) for notice in _notices(changes)]
    deleted, unknown, held_back = map(len, (changes.deleted, changes.unknown, changes.held_back))
    return Loaded(read, changes.replaced, deleted, unknown, stored, held_back, notices)


def copy_batches(path: Path, batches: Iterable[Batch], threads: int) -> None:
    """Makes a store that answers as the files do: no record replaces or deletes another."""
    with _transaction(path, threads) as connection:
        _add_all(connection, batches)


@contextmanager
def _transaction(path: Path, threads: int) -> Iterator[duckdb.DuckDBPyConnection]:
    is_new = not is_taken(path)
    if not is_new and not is_store(path):
        raise InputError(_NO_STORE.fill(path=path))
    with (
        new_store(path) if is_new else nullcontext(path) as file,
        opened(file, threads, writing=True, name=path) as connection,
    ):
        if not is_new:
            require_known_format(connection, path)
        # The commit then only writes the log, and so either fails or holds.
        connection.execute("USE store; SET checkpoint_threshold = '1TB'; BEGIN")
        if is_new:
            connection.execute(DEFINITION)
        connection.execute(ADDED_COLUMNS)
        yield connection
        connection.execute("COMMIT")
        # A new store is renamed, so it must not depend on its log. An old one can, until there is room.
        with suppress(*() if is_new else (duckdb.Error,)):
            connection.execute("CHECKPOINT store")


def _add_all(connection: duckdb.DuckDBPyConnection, batches: Iterable[Batch]) -> tuple[int, int]:
    """Gives the `r` of the first record, and how many there were."""
    first = max(
        number_of(connection, f"SELECT max(r) + 1 FROM stored_{table}") for table in ("records", "problems")
    )
    place = first_place = number_of(connection, "SELECT max(place) + 1 FROM stored_problems")
    connection.execute(INCOMING)
    read = 0
    for batch in batches:
        _add(connection, renumbered(batch, first), place)
        read += len(batch)
        place += len(batch.problems)
    connection.execute(_FORGET_PROBLEMS, {"first": first, "place": first_place})
    return first, read


def _notices(changes: Changes) -> Iterator[Phrase]:
    yield from (_DELETED.fill(record=_described(record)) for record in changes.deleted)
    yield from (_HELD_BACK.fill(record=_described(record)) for record in changes.held_back)
    yield from (_UNKNOWN.fill(record=_described(record)) for record in changes.unknown[:_MOST_UNKNOWN])
    if changes.unused_endings:
        yield _ENDINGS.fill(count=changes.unused_endings)


def _described(record: Named) -> Phrase | str:
    if record.file is None:
        return record.oai_id or "?"
    place = _PLACE.fill(file=record.file, ordinal=record.ordinal)
    number = record.id and " ".join(filter(None, [record.agency, record.id]))
    names = "; ".join(filter(None, [number, record.oai_id, record.title and record.title.rstrip(" /:;=,")]))
    return _RECORD.fill(place=place, names=names or _NO_NUMBER)


def _add(connection: duckdb.DuckDBPyConnection, batch: Batch, place: int) -> None:
    def insert(statement: str, **tables: pa.Table) -> None:
        for name, table in tables.items():
            connection.register(name, table.__arrow_c_stream__())
        connection.execute(statement)

    insert(_ADD_RECORDS, incoming_records=batch.records, incoming_fields=batch.fields)
    insert("INSERT INTO stored_fields FROM incoming ORDER BY tag, f", incoming=batch.fields)
    insert("INSERT INTO stored_subfields FROM incoming ORDER BY tag, code, f", incoming=batch.subfields)
    problems = [
        (
            number,
            p.r,
            p.check,
            p.severity,
            *map(p.message.say, ("en", "cs")),
            p.file,
            p.ordinal,
            p.recovered,
            p.unreadable,
            p.id,
            p.tag,
            p.occurrence,
        )
        for number, p in enumerate(batch.problems, place)
    ]
    for name, rows in (
        ("stored_problems", problems),
        ("headers", [(d.oai_id, d.r) for d in batch.deletions]),
        ("marks", [(r,) for r in marked_deleted(batch).tolist()]),
    ):
        if rows:
            columns = {f"c{index}": column for index, column in enumerate(zip(*rows, strict=True))}
            insert(f"INSERT INTO {name} FROM incoming", incoming=pa.table(columns))
