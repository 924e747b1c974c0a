import os
import threading

import pytest

from logicmarc.features.harvest import client
from tests.harvest.server import Server


@pytest.fixture
def server(monkeypatch):
    """With five records, in pages of two."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        for name in "abcde":
            server.catalogue.put(name, f"CZ {name} {name.upper()}")
        yield server
        server.released.set()
        server.shutdown()


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The seconds that a harvest would have waited."""
    waited = []
    monkeypatch.setattr(client, "pause", waited.append)
    return waited


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store.duckdb"
