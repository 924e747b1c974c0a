import pytest

from tests.browser import browser_fixture  # noqa: F401
from tests.web.support import serving


@pytest.fixture(scope="session", autouse=True)
def extra():
    for module in ("flask", "waitress"):
        pytest.importorskip(module, reason="the extra `serve` is not installed")


@pytest.fixture(scope="session")
def server():
    with serving() as started:
        yield started
