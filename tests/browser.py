"""Headless Chromium, for the tests and benchmarks of the pages."""

import os
import shutil
from importlib.util import find_spec

import pytest

_QUIET = "disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"


def missing():
    """Why there can be no browser, or None."""
    if not find_spec("selenium"):
        return "selenium is not installed"
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        return "chromium or chromedriver is not installed"
    return None


def start(page_load="normal"):
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.page_load_strategy = page_load
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in ["headless", "window-size=1360,1000", *_QUIET.split()]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    return Browser(webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))))


class Browser:
    def __init__(self, driver):
        self.driver = driver

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.driver.quit()

    def open(self, address):
        self.complaints()
        self.driver.get(address)

    def until(self, condition, seconds=30):
        from selenium.webdriver.support.wait import WebDriverWait

        return WebDriverWait(self.driver, seconds, 0.02).until(lambda _: condition())

    def one(self, selector):
        """The first such element, once there is one."""
        return self.until(lambda: self.driver.find_elements("css selector", selector))[0]

    def texts(self, selector):
        """Of the visible elements."""
        script = "return [...document.querySelectorAll(arguments[0])]"
        script += ".filter((e) => e.checkVisibility()).map((e) => e.textContent)"
        return self.driver.execute_script(script, selector)

    def press(self, *keys):
        self.driver.switch_to.active_element.send_keys(*keys)

    def tab_to(self, selector):
        for _ in range(60):
            if self.driver.execute_script("return document.activeElement.matches(arguments[0])", selector):
                return
            self.press(TAB)
        raise AssertionError(f"the Tab key does not reach {selector}")

    def complaints(self):
        """Script errors and breaches of the content security policy since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["source"] != "network"]


# WebDriver's codes.
TAB, ENTER, CONTROL, LEFT, RIGHT = "\ue004", "\ue007", "\ue009", "\ue012", "\ue014"
DOWN, ESCAPE = "\ue015", "\ue00c"


@pytest.fixture(scope="module", name="browser")
def browser_fixture():
    if reason := missing():
        pytest.skip(reason)
    with start() as started:
        yield started
