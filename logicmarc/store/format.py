"""The store's format, and opening one. docs/store.md describes the views; the tables are private."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from logicmarc.errors import InputError
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

VERSION = 1
# Rows lie batch by batch, and by tag within a batch, so DuckDB's zone maps skip both other records and other tags.
DEFINITION = f"""
CREATE TABLE logicmarc_store AS SELECT {VERSION} AS version;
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
_MEMORY_LIMIT = "600MB"
_IN_USE = Phrase("{path}: the store is in use by another program; try again when that has finished")


def is_store(source: object) -> bool:
    """Whether it is the path of a DuckDB file. A pipe is never opened here, since it can be read only once."""
    if not isinstance(source, str | os.PathLike) or source == "-" or not os.path.isfile(source):
        return False
    try:
        with open(source, "rb") as file:
            return file.read(12)[8:] == b"DUCK"
    except OSError:
        return False


def attach(connection: "DuckDBPyConnection", path: Path, writing: bool = False) -> None:
    """Attaches the file as `store`. Nothing in it can then reach another file."""
    import duckdb

    quoted = str(path.resolve()).replace("'", "''")
    try:
        connection.execute(f"ATTACH '{quoted}' AS store (TYPE duckdb{'' if writing else ', READ_ONLY'})")
    except (duckdb.Error, UnicodeError, TypeError) as error:
        raise failure(path, error) from None
    connection.execute("SET enable_external_access = false")


def require_known_format(connection: "DuckDBPyConnection", path: Path) -> None:
    import duckdb

    try:
        versions = connection.execute("SELECT version FROM store.logicmarc_store").fetchall()
    except duckdb.CatalogException:
        raise InputError(
            f"{path}: this DuckDB file is no LogicMARC store; make one with `logicmarc load`"
        ) from None
    except duckdb.Error as error:
        raise failure(path, error) from None
    if versions != [(VERSION,)]:
        found = versions[0][0] if versions else "none"
        raise InputError(
            f"{path}: the store has format {found}, and this LogicMARC reads {VERSION}; upgrade it"
        )


@contextmanager
def opened(path: Path, threads: int, writing: bool = False) -> Iterator["DuckDBPyConnection"]:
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
        try:
            connection.execute("SET enable_progress_bar = false")
            attach(connection, path, writing)
            yield connection
        except duckdb.Error as error:
            raise failure(path, error) from None
        finally:
            connection.close()


def failure(path: Path, error: Exception) -> InputError:
    cause = str(error).partition("\n")[0]
    if "lock" in cause.lower().split() or "file handle conflict" in cause:
        return InputError(_IN_USE.fill(path=path))
    return InputError(f"{path}: the store cannot be used: {cause}")


def one_of(column: str, values: frozenset[str] | None) -> str:
    """A condition for WHERE; None stands for any value."""
    if values is None:
        return "true"
    quoted = ", ".join("'" + value.replace("'", "''") + "'" for value in sorted(values) if "\0" not in value)
    return f"{column} IN ({quoted})" if quoted else "false"
