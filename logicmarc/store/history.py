"""When the records of a store were loaded. `r` rises from load to load, so a time is a first `r`."""

import re
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from logicmarc.errors import LogicMarcError
from logicmarc.store.format import ADDED_IN_2, opened, require_known_format
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_NO_TIME = Phrase(
    "--since takes a date such as 2026-01-31 or 2026-01-31T18:00, or today, yesterday or last; not `{text}`"
)
_DAYS_AGO = {"today": 0, "yesterday": 1}
PAST_ALL = 1 << 41  # an r that no record has


def now() -> float:
    return datetime.now(UTC).timestamp()


def migrate(connection: "DuckDBPyConnection", written: float) -> None:
    """From version 1, which kept no times. Its records count as loaded when its file was last written."""
    connection.execute(ADDED_IN_2)
    note_load(connection, 0, 0, written)


def note_load(connection: "DuckDBPyConnection", first: int, whole_from: int, time: float) -> None:
    connection.execute(
        "INSERT INTO stored_loads SELECT count(*), ?, ?, ? FROM stored_loads", [first, whole_from, time]
    )


def last_written(path: Path) -> float:
    log = Path(f"{path}.wal")
    return max(file.stat().st_mtime for file in (path, log) if file.exists())


def first_since(path: Path, since: str | date) -> int:
    """The records from this `r` on were loaded at that time or later. A time without a zone is local."""
    moment = None if since == "last" else _moment(since)
    with opened(path, 1) as connection:
        if require_known_format(connection, path) == 1:
            return 0 if moment is None or moment <= last_written(path) else PAST_ALL
        if moment is None:
            found = connection.execute("SELECT arg_max(whole_from, number) FROM store.stored_loads")
        else:
            found = connection.execute("SELECT min(first) FROM store.stored_loads WHERE time >= ?", [moment])
        [(first,)] = found.fetchall()
    return PAST_ALL if first is None else int(first)


def _moment(since: str | date) -> float:
    try:
        if isinstance(since, str) and since in _DAYS_AGO:
            since = date.today() - timedelta(_DAYS_AGO[since])
        elif isinstance(since, str):
            since = datetime.fromisoformat(since if re.match(r"\d{4}-\d\d-\d\d", since) else "")
        moment = since if isinstance(since, datetime) else datetime.combine(since, time())
        return moment.timestamp() if moment.year > 1970 else 0  # Windows has no earlier times
    except (ValueError, OverflowError, OSError):
        raise LogicMarcError(_NO_TIME.fill(text=since)) from None
