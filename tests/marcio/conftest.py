import pytest

from logicmarc.marcio import parse
from logicmarc.marcio.streams import chunks


@pytest.fixture(params=["careful", "vectorised"])
def both_paths(request, monkeypatch):
    """Runs a test once by each path. Small input would otherwise never reach the fast one."""
    monkeypatch.setattr(parse, "FAST_PATH_BYTES", 0 if request.param == "vectorised" else 1 << 40)


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 4000)
    monkeypatch.setattr(chunks, "HEAD_BYTES", 2000)
