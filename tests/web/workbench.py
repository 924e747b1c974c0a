"""The page as its user handles it, for the tests, the pictures and the benchmark."""

from tests.browser import CONTROL, ENTER


class Workbench:
    awaited = "[aria-busy=true]"

    def __init__(self, browser, address, folder):
        self.browser, self.driver, self.folder = browser, browser.driver, folder
        self.one, self.texts, self.press = browser.one, browser.texts, browser.press
        self.driver.execute_cdp_cmd(
            "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(folder)}
        )
        browser.open(address)

    def settled(self):
        """Waits for the actions that are under way, and as a rule for the check that follows them."""
        script = "setTimeout(() => arguments[1](!document.querySelector(arguments[0])))"
        self.browser.until(lambda: self.driver.execute_async_script(script, self.awaited), 200)
        return self

    def load(self, path):
        self.one("#file").send_keys(str(path))
        self.browser.until(lambda: self.texts("#file-name") == [path.name])
        return self.settled()

    def open_baseline(self, path):
        self.one("#baseline-file").send_keys(str(path))
        return self.settled()

    def use(self, selector, record=None):
        """Presses a button, or ticks a box. `record` is the 001 of the card that it is in."""
        control = self.find(selector, record)
        control.send_keys(" " if control.tag_name == "input" else ENTER)
        return self.settled()

    def find(self, selector, record=None):
        if record is None:
            return self.one(selector)
        card = self.driver.find_element("xpath", f"//article[header/code='{record}']")
        return card.find_element("css selector", selector)

    def type(self, text):
        self.driver.execute_cdp_cmd("Input.insertText", {"text": text})

    def retype(self, old, new):
        """In the text area that has the focus."""
        script = "const area = document.activeElement, at = area.value.indexOf(arguments[0]);"
        script += "area.setSelectionRange(at, at + arguments[0].length); return at"
        assert self.driver.execute_script(script, old) >= 0
        self.type(new)

    def edit(self, record, old, new):
        self.use(".edit", record).retype(old, new)
        self.press(CONTROL, ENTER)
        return self.settled()

    def accept(self, record, reason):
        self.use(".accept_it", record).type(reason)
        self.press(ENTER)
        return self.settled()

    def download(self, kind):
        before = set(self.folder.iterdir())
        self.use("#downloads summary").use(f"#downloads [value={kind}]")

        def arrived():
            new = set(self.folder.iterdir()) - before
            return len(new) == 1 and [
                path for path in new if path.suffix != ".crdownload" and path.name[0] != "."
            ]

        return self.browser.until(arrived)[0]

    def checks(self):
        return self.texts(".verdict code")

    def warns_on_leaving(self):
        return not self.driver.execute_script(
            "return dispatchEvent(new Event('beforeunload', { cancelable: true }))"
        )
