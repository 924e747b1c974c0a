"""The store's format, and opening one. docs/store.md describes the views; the tables are private."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from logicmarc.errors import InputError
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

VERSION = 2
# Of version 1, from which a new store is migrated too.
DEFINITION = f"""
CREATE TABLE logicmarc_store AS SELECT 1 AS version;
CREATE TABLE stored_records (r BIGINT, file TEXT, ordinal BIGINT, id TEXT, oai_id TEXT, agency TEXT);
CREATE TABLE stored_fields (f BIGINT, tag TEXT, occurrence INTEGER, ind1 TEXT, ind2 TEXT, text TEXT);
CREATE TABLE stored_subfields (f BIGINT, tag TEXT, n INTEGER, code TEXT, text TEXT);
CREATE TABLE stored_problems (
    place BIGINT, r BIGINT, check_id TEXT, severity TEXT, message_en TEXT, message_cs TEXT,
    file TEXT, ordinal BIGINT, recovered BOOLEAN, unreadable BOOLEAN, id TEXT
);
CREATE VIEW records AS SELECT r, id, agency, file, ordinal, oai_id FROM stored_records;
CREATE VIEW fields AS
    SELECT f >> {POSITION_BITS} AS r, f, f & {POSITION_MASK} AS position, tag, occurrence, ind1, ind2, text
    FROM stored_fields;
CREATE VIEW subfields AS SELECT f >> {POSITION_BITS} AS r, f, tag, n, code, text FROM stored_subfields;
"""
# A store of version 1 is read as it is, and gets these at its next load. Some have the two columns already.
# A load is one transaction. A harvest may take several, whose `whole_from` is the `first` of the earliest.
# Fields and subfields are packed as layout.py tells, behind views with the names and columns of the old tables.
ADDED_IN_2 = """
UPDATE logicmarc_store SET version = 2;
CREATE TABLE stored_loads (number BIGINT, first BIGINT, whole_from BIGINT, time DOUBLE);
CREATE TABLE stored_harvests (
    url TEXT, set_spec TEXT, prefix TEXT, asked TEXT, since TEXT, started TEXT, token TEXT,
    received BIGINT, first BIGINT, list_first BIGINT
);
ALTER TABLE stored_problems ADD COLUMN IF NOT EXISTS tag TEXT;
ALTER TABLE stored_problems ADD COLUMN IF NOT EXISTS occurrence INTEGER;

CREATE TABLE kinds_of_fields AS SELECT kind: (row_number() OVER (ORDER BY tag, ind1, ind2) - 1)::INTEGER, *
FROM (SELECT DISTINCT tag, ind1, ind2 FROM stored_fields);
CREATE TABLE packed_fields AS SELECT f, occurrence, text, kind FROM stored_fields AS old JOIN kinds_of_fields AS new
ON old.tag = new.tag AND old.ind1 IS NOT DISTINCT FROM new.ind1 AND old.ind2 IS NOT DISTINCT FROM new.ind2;
DROP TABLE stored_fields;
CREATE VIEW stored_fields AS FROM packed_fields LEFT JOIN kinds_of_fields USING (kind);

CREATE TABLE kinds_of_subfields AS SELECT kind: (row_number() OVER (ORDER BY tag, code) - 1)::INTEGER, *
FROM (SELECT DISTINCT tag, code FROM stored_subfields);
CREATE TABLE packed_subfields AS SELECT f, n, text, kind
FROM stored_subfields JOIN kinds_of_subfields USING (tag, code);
DROP TABLE stored_subfields;
CREATE VIEW stored_subfields AS FROM packed_subfields LEFT JOIN kinds_of_subfields USING (kind);
"""
_MEMORY_LIMIT = "600MB"
_SHED_ABOVE, _SHED_TO = 120_000_000, 40_000_000  # bytes
_IN_USE = Phrase("{path}: the store is in use by another program; try again when that has finished")
_NO_STORE = Phrase("{path}: this DuckDB file is no LogicMARC store; make one with `logicmarc load`")
_OTHER_FORMAT = Phrase("{path}: the store has format {found}, and this LogicMARC reads {version}; upgrade it")
_UNUSABLE = Phrase("{path}: the store cannot be used: {cause}")
# DuckDB's words on POSIX, within one process, and on Windows.
_LOCKED = ("Could not set lock", "file handle conflict", "File is already open in", "used by another process")
# Pinned, so that a later DuckDB makes no store that an earlier one of the allowed versions cannot open.
_STORAGE_VERSION = "v2.0.0"
# On POSIX, closing any handle of a file gives up all the locks that the process holds on it.
_open_here: list[Path] = []


def is_store(source: object) -> bool:
    """Whether it is the path of a DuckDB file. A pipe is never opened here, since it can be read only once."""
    if not isinstance(source, str | os.PathLike) or source == "-" or not os.path.isfile(source):
        return False
    if _open_here and Path(source).resolve() in _open_here:
        return True
    try:
        with open(source, "rb") as file:
            return file.read(12)[8:] == b"DUCK"
    except PermissionError:
        # Windows lets nobody look into a store while it is being loaded.
        return Path(source).suffix.lower() == ".duckdb"
    except OSError:
        return False


def attach(
    connection: "DuckDBPyConnection", path: Path, writing: bool = False, name: Path | None = None
) -> None:
    """Attaches the file as `store`. Nothing in it can then reach another file. A draft has its store's `name`."""
    import duckdb

    quoted = str(path.resolve()).replace("'", "''")
    mode = (
        "READ_ONLY"
        if not writing
        else "READ_WRITE"
        if path.exists()
        else f"STORAGE_VERSION '{_STORAGE_VERSION}'"
    )
    try:
        connection.execute(f"ATTACH '{quoted}' AS store (TYPE duckdb, {mode})")
    except (duckdb.Error, UnicodeError, TypeError) as error:
        raise _failure(path, error, name) from None
    connection.execute("SET enable_external_access = false")


def require_known_format(connection: "DuckDBPyConnection", path: Path) -> int:
    """Gives the version."""
    import duckdb

    try:
        versions = connection.execute("SELECT version FROM store.logicmarc_store").fetchall()
    except duckdb.CatalogException:
        raise InputError(_NO_STORE.fill(path=path)) from None
    except duckdb.Error as error:
        raise _failure(path, error) from None
    if versions not in ([(1,)], [(VERSION,)]):
        found = versions[0][0] if versions else "?"
        raise InputError(_OTHER_FORMAT.fill(path=path, found=found, version=VERSION))
    return int(versions[0][0])


@contextmanager
def opened(
    path: Path, threads: int, writing: bool = False, name: Path | None = None
) -> Iterator["DuckDBPyConnection"]:
    import duckdb

    with tempfile.TemporaryDirectory(prefix="logicmarc-") as spill:
        connection = duckdb.connect(
            config={
                "threads": threads,
                "memory_limit": _MEMORY_LIMIT,
                "temp_directory": spill,
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
            }
        )
        _open_here.append(real := path.resolve())
        try:
            connection.execute("SET enable_progress_bar = false")
            attach(connection, path, writing, name)
            yield connection
        except duckdb.Error as error:
            raise _failure(path, error, name) from None
        finally:
            connection.close()
            _open_here.remove(real)


def shed_blocks(connection: "DuckDBPyConnection") -> None:
    """For rows that only pass through. DuckDB would keep their blocks up to its limit, and never use them again.

    A lasting low limit costs more: near it, DuckDB keeps handing the process's free memory back to the system.
    """
    import duckdb

    held = "SELECT sum(memory_usage_bytes) FROM duckdb_memory() WHERE tag = 'BASE_TABLE'"
    # On a cursor, so that a failure to make room cannot end the transaction.
    with connection.cursor() as other, suppress(duckdb.OutOfMemoryException):
        if number_of(other, held) > _SHED_ABOVE:
            other.execute(f"SET memory_limit = '{_SHED_TO}B'; SET memory_limit = '{_MEMORY_LIMIT}'")


def _failure(path: Path, error: Exception, name: Path | None = None) -> InputError:
    # Windows words its part of a message in the system's code page, which DuckDB then fails to decode.
    text = error.object.decode(errors="replace") if isinstance(error, UnicodeDecodeError) else str(error)
    name = name or path
    if any(words in text for words in _LOCKED):
        return InputError(_IN_USE.fill(path=name))
    return InputError(_UNUSABLE.fill(path=name, cause=text.partition("\n")[0].replace(path.name, name.name)))


def number_of(connection: "DuckDBPyConnection", select: str) -> int:
    """The one value that the statement gives; 0 for null."""
    return int(connection.execute(select).fetchall()[0][0] or 0)


def one_of(column: str, values: frozenset[str] | None) -> str:
    """A condition for WHERE; None stands for any value."""
    if values is None:
        return "true"
    quoted = ", ".join("'" + value.replace("'", "''") + "'" for value in sorted(values) if "\0" not in value)
    return f"{column} IN ({quoted})" if quoted else "false"
