"""How worker processes can be started here."""

import sys
import threading


def can_fork() -> bool:
    """A fork starts at once, but is safe only on Linux, and while there is one thread: DuckDB has its own."""
    processes = sys.modules.get("multiprocessing")
    is_daemon = bool(processes and processes.current_process().daemon)  # which may have no children
    is_alone = threading.active_count() == 1 and "duckdb" not in sys.modules
    return sys.platform == "linux" and is_alone and not is_daemon
