"""How far each harvest has come. It is saved in one transaction with the records, so neither can run ahead."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from logicmarc.errors import InputError
from logicmarc.store.creating import is_new
from logicmarc.store.format import opened, require_known_format
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OVERTAKEN = Phrase("{path}: another harvest of this repository is filling the store, so this one stops")
_THIS = "url = ? AND set_spec = ?"


class Bookmark(NamedTuple):
    """A row of `stored_harvests`. Its times are the repository's, written as in OAI-PMH."""

    url: str
    set_spec: str  # empty for the whole repository
    prefix: str
    asked: str | None = None  # the date that the user last gave
    since: str | None = None  # what has changed from then on is still to be fetched; None for all
    started: str | None = None  # the time before the first request of an unfinished list
    token: str | None = None  # at which that list goes on
    received: int = 0  # records that have come so far, which gives them their ordinals
    first: int | None = None  # the `r` at which the first harvest began
    list_first: int | None = None  # and the unfinished one


def bookmark_in(path: Path, url: str, set_spec: str) -> Bookmark | None:
    if is_new(path):
        return None
    with opened(path, 1) as connection:
        return None if require_known_format(connection, path) == 1 else _read(connection, url, set_spec)


def move_bookmark(connection: "DuckDBPyConnection", path: Path, old: Bookmark | None, new: Bookmark) -> None:
    if _read(connection, new.url, new.set_spec) != old:
        raise InputError(_OVERTAKEN.fill(path=path))
    connection.execute(f"DELETE FROM stored_harvests WHERE {_THIS}", [new.url, new.set_spec])
    connection.execute(f"INSERT INTO stored_harvests VALUES ({', '.join('?' * len(new))})", list(new))


def _read(connection: "DuckDBPyConnection", url: str, set_spec: str) -> Bookmark | None:
    row = connection.execute(f"FROM store.stored_harvests WHERE {_THIS}", [url, set_spec]).fetchone()
    return None if row is None else Bookmark(*row)
