"""Loads batches into a store, in one transaction."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa

from logicmarc.errors import InputError
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.combine import renumbered
from logicmarc.files import whole_or_nothing
from logicmarc.store.format import DEFINITION, is_store, opened, require_known_format

_ADD_RECORDS = f"""
INSERT INTO stored_records
SELECT r, file, ordinal, id, oai_id, agency
FROM incoming_records LEFT JOIN (
    SELECT f >> {POSITION_BITS} AS r, trim(text) AS agency FROM incoming_fields WHERE tag = '003' AND occurrence = 1
) USING (r) ORDER BY r
"""
_REPLACED = """
CREATE TEMP TABLE replaced AS
SELECT r FROM stored_records AS old SEMI JOIN (SELECT id, agency FROM stored_records WHERE r >= $first) AS new
    ON old.id = new.id AND coalesce(old.agency, '') = coalesce(new.agency, '')
WHERE r < $first AND id != ''
"""
# A record that came from a dump has no OAI identifier. It is known by the identifier's end (oai:host:SKC01-123 is
# 123), as long as that names the records of one agency only.
_DELETED = """
CREATE TEMP TABLE deleted AS
WITH present AS (FROM stored_records ANTI JOIN replaced USING (r)),
named AS (
    SELECT oai_id, r AS before, unnest([ending, regexp_replace(ending, '^[A-Z]{3}[0-9]{2}-', '')]) AS id
    FROM (SELECT *, regexp_extract(oai_id, '[^:/]*$') AS ending FROM deletions ANTI JOIN present USING (oai_id))
)
SELECT present.r, oai_id FROM present JOIN deletions USING (oai_id) WHERE present.r < deletions.r
UNION
SELECT r, named.oai_id FROM present JOIN named USING (id) WHERE present.oai_id IS NULL AND r < before
QUALIFY count(DISTINCT coalesce(agency, '')) OVER (PARTITION BY named.oai_id) = 1
"""
_REMOVE = f"""
CREATE TEMP TABLE gone AS SELECT r FROM replaced UNION SELECT r FROM deleted;
DELETE FROM stored_records WHERE r IN (FROM gone);
DELETE FROM stored_fields WHERE f >> {POSITION_BITS} IN (FROM gone);
DELETE FROM stored_subfields WHERE f >> {POSITION_BITS} IN (FROM gone);
DELETE FROM stored_problems WHERE recovered AND r IN (FROM gone);
"""
# What was wrong with a file goes when a file of that name is loaded again.
_FORGET_PROBLEMS = """
DELETE FROM stored_problems WHERE NOT recovered AND place < $place AND file IN (
    SELECT file FROM stored_records WHERE r >= $first UNION SELECT file FROM stored_problems WHERE place >= $place
)
"""


@dataclass
class Loaded:
    """What a load did, in records."""

    read: int = 0
    replaced: int = 0  # stored ones that had the 003 and 001 of a new one
    deleted: int = 0
    unknown_deletions: int = 0  # OAI-PMH deletions that named no stored record
    stored: int = 0  # in the store afterwards


def load_batches(path: Path, batches: Iterable[Batch], threads: int) -> Loaded:
    if path.exists() and (path.is_dir() or path.stat().st_size or not path.is_file()):
        if not is_store(path):
            raise InputError(
                f"{path}: this is no store, and is left as it is; name the store first, then the files"
            )
        return _load(path, batches, threads, new=False)
    with whole_or_nothing(path) as draft:
        draft.touch()  # fails with a plain cause where the folder is missing or read-only
        draft.unlink()
        try:
            return _load(draft, batches, threads, new=True)
        except InputError as error:
            raise InputError(str(error).replace(draft.name, path.name)) from None
        finally:
            Path(f"{draft}.wal").unlink(missing_ok=True)


def _load(path: Path, batches: Iterable[Batch], threads: int, new: bool) -> Loaded:
    with opened(path, threads, writing=True) as connection:
        if not new:
            require_known_format(connection, path)
        # The commit then only writes the log, and so either fails or holds.
        connection.execute("USE store; SET checkpoint_threshold = '1TB'; BEGIN")
        if new:
            connection.execute(DEFINITION)
        loaded = _add_all(connection, batches)
        connection.execute("COMMIT")
        # A new store is renamed, so it must not depend on its log. An old one can, until there is room.
        with suppress(*() if new else (duckdb.Error,)):
            connection.execute("CHECKPOINT store")
    return loaded


def _add_all(connection: duckdb.DuckDBPyConnection, batches: Iterable[Batch]) -> Loaded:
    def number(select: str) -> int:
        return int(connection.execute(select).fetchall()[0][0] or 0)

    first = max(
        number("SELECT max(r) + 1 FROM stored_records"), number("SELECT max(r) + 1 FROM stored_problems")
    )
    place = first_place = number("SELECT max(place) + 1 FROM stored_problems")
    connection.execute("CREATE TEMP TABLE deletions (oai_id TEXT, r BIGINT)")
    loaded = Loaded()
    for batch in batches:
        _add(connection, renumbered(batch, first), place)
        loaded.read += len(batch)
        place += len(batch.problems)
    connection.execute(_REPLACED, {"first": first})
    connection.execute(_DELETED)
    loaded.replaced = number("SELECT count(*) FROM replaced")
    loaded.deleted = number("SELECT count(DISTINCT r) FROM deleted")
    loaded.unknown_deletions = number("SELECT count(*) FROM deletions ANTI JOIN deleted USING (oai_id)")
    connection.execute(_FORGET_PROBLEMS, {"first": first, "place": first_place})
    if loaded.replaced or loaded.deleted:
        connection.execute(_REMOVE)
    loaded.stored = number("SELECT count(*) FROM stored_records")
    return loaded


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
        )
        for number, p in enumerate(batch.problems, place)
    ]
    for name, rows in (
        ("stored_problems", problems),
        ("deletions", [(d.oai_id, d.r) for d in batch.deletions]),
    ):
        if rows:
            columns = {f"c{index}": column for index, column in enumerate(zip(*rows, strict=True))}
            insert(f"INSERT INTO {name} FROM incoming", incoming=pa.table(columns))
