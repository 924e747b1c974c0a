"""Loads batches into a store, in one transaction."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import pyarrow as pa

from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.combine import renumbered
from logicmarc.facts.deleted import TAGS, marked_deleted
from logicmarc.store import creating
from logicmarc.store.bookmarks import Bookmark, move_bookmark
from logicmarc.store.changes import INCOMING, Changes, Named, apply_changes, drop_unchanged
from logicmarc.store.format import (
    DEFINITION,
    number_of,
    opened,
    require_known_format,
    shed_blocks,
)
from logicmarc.store.history import last_written, migrate, note_load, now
from logicmarc.store.layout import SCHEMAS, Kinds, Packed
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
# A harvested record that could not be read has its identifier as `id`, and is forgotten when that comes again.
_FORGET_LOST = """
DELETE FROM stored_problems AS lost WHERE NOT recovered AND EXISTS (
    FROM (
        SELECT oai_id, r, NULL AS ordinal FROM stored_records WHERE r >= $first
        UNION ALL SELECT oai_id, r, NULL FROM headers
        UNION ALL SELECT id, r, ordinal FROM stored_problems WHERE unreadable AND r >= $first
    ) AS later
    WHERE later.oai_id = lost.id AND later.r >= lost.r AND coalesce(later.ordinal > lost.ordinal, true)
)
"""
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
        first, place, read = _add_all(connection, batches)
        connection.execute(_FORGET_PROBLEMS, {"first": first, "place": place})
        changes = apply_changes(connection, first, oai_ends_in_001)
        note_load(connection, first, first, now())
        return _loaded(connection, read, changes, _MOST_UNKNOWN, language)


def load_harvested(
    path: Path,
    batches: Iterable[Batch],
    old: Bookmark | None,
    new: Bookmark,
    is_last: bool,
    threads: int,
    oai_ends_in_001: bool,
    language: Language,
) -> tuple[Loaded, int, Bookmark]:
    """Adds some pages of a harvest. Also gives the number of unchanged records, and the bookmark as it was saved."""
    with _transaction(path, threads) as connection:
        first, _, read = _add_all(connection, batches)
        own, whole_from = (first if r is None else r for r in (new.first, new.list_first))
        new = new._replace(first=own, list_first=None if is_last else whole_from)
        move_bookmark(connection, path, old, new)
        connection.execute(_FORGET_LOST, {"first": first})
        unchanged = drop_unchanged(connection, first)
        changes = apply_changes(connection, first, oai_ends_in_001, own)
        note_load(connection, first, whole_from, now())
        return _loaded(connection, read, changes, 0, language), unchanged, new


def _loaded(
    connection: duckdb.DuckDBPyConnection, read: int, changes: Changes, most_unknown: int, language: Language
) -> Loaded:
    stored = number_of(connection, "SELECT count(*) FROM stored_records")
    notices = [printable(notice.say(language)) for notice in _notices(changes, most_unknown)]
    deleted, unknown, held_back = map(len, (changes.deleted, changes.unknown, changes.held_back))
    return Loaded(read, changes.replaced, deleted, unknown, stored, held_back, notices)


def copy_batches(path: Path, batches: Iterable[Batch], threads: int) -> None:
    """Makes a store that answers as the files do: no record replaces or deletes another."""
    with _transaction(path, threads) as connection:
        _add_all(connection, batches)


@contextmanager
def _transaction(path: Path, threads: int) -> Iterator[duckdb.DuckDBPyConnection]:
    is_new = creating.is_new(path)
    written = 0.0 if is_new else last_written(path)
    with (
        creating.new_store(path) if is_new else nullcontext(path) as file,
        opened(file, threads, writing=True, name=path) as connection,
    ):
        version = 1 if is_new else require_known_format(connection, path)
        # The commit then only writes the log, and so either fails or holds.
        connection.execute("USE store; SET checkpoint_threshold = '1TB'; BEGIN")
        if is_new:
            connection.execute(DEFINITION)
        if version == 1:
            migrate(connection, written)
        yield connection
        connection.execute("COMMIT")
        # A new store is renamed, so it must not depend on its log. An old one can, until there is room.
        with suppress(*() if is_new else (duckdb.Error,)):
            connection.execute("CHECKPOINT store")


def _add_all(connection: duckdb.DuckDBPyConnection, batches: Iterable[Batch]) -> tuple[int, int, int]:
    """Gives the `r` of the first record, the place of the first problem, and the number of records."""
    ends = (
        "max(r) + 1 FROM stored_records",
        "max(r) + 1 FROM stored_problems",
        "max(first) FROM stored_loads",
    )
    first = max(number_of(connection, f"SELECT {end}") for end in ends)
    place = first_place = number_of(connection, "SELECT max(place) + 1 FROM stored_problems")
    connection.execute(INCOMING)
    read, kinds = 0, {name: Kinds(connection, name) for name in SCHEMAS}
    # DuckDB takes longer over a batch than the reader does, so the next one is read meanwhile.
    with ThreadPoolExecutor(1) as writer:
        adding: Future[None] | None = None
        for batch in batches:
            batch = renumbered(batch, first)
            packed = {name: kinds[name].packed(getattr(batch, name), {"003", *TAGS}) for name in kinds}
            batch.fields, batch.subfields = packed["fields"].chosen, packed["subfields"].chosen
            if adding:
                adding.result()
            adding = writer.submit(_add, connection, batch, packed, place)
            read += len(batch)
            place += len(batch.problems)
        if adding:
            adding.result()
    return first, first_place, read


def _notices(changes: Changes, most_unknown: int) -> Iterator[Phrase]:
    yield from (_DELETED.fill(record=_described(record)) for record in changes.deleted)
    yield from (_HELD_BACK.fill(record=_described(record)) for record in changes.held_back)
    yield from (_UNKNOWN.fill(record=_described(record)) for record in changes.unknown[:most_unknown])
    if changes.unused_endings:
        yield _ENDINGS.fill(count=changes.unused_endings)


def _described(record: Named) -> Phrase | str:
    if record.file is None:
        return record.oai_id or "?"
    place = _PLACE.fill(file=record.file, ordinal=record.ordinal)
    number = record.id and " ".join(filter(None, [record.agency, record.id]))
    names = "; ".join(filter(None, [number, record.oai_id, record.title and record.title.rstrip(" /:;=,")]))
    return _RECORD.fill(place=place, names=names or _NO_NUMBER)


def _add(connection: duckdb.DuckDBPyConnection, batch: Batch, packed: dict[str, Packed], place: int) -> None:
    """Of its fields, the batch needs only 003 and those that mark a deletion."""

    def insert(statement: str, **tables: pa.Table) -> None:
        for name, table in tables.items():
            connection.register(name, table.__arrow_c_stream__())
        connection.execute(statement)

    insert(_ADD_RECORDS, incoming_records=batch.records, incoming_fields=batch.fields)
    for name, (table, new_kinds, _) in packed.items():
        insert(f"INSERT INTO kinds_of_{name} FROM incoming", incoming=new_kinds)
        insert(f"INSERT INTO packed_{name} FROM incoming", incoming=table)
    shed_blocks(connection)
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
