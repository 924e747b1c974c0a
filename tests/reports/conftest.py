from tests.browser import browser_fixture  # noqa: F401
