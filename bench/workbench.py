"""How long each step on the page of `serve` takes in Chromium, with 10,000 findings.

From the project's root: python -m bench.workbench [--records FILE]
"""

import argparse
import tempfile
import time
from pathlib import Path

import logicmarc
from tests import browser
from tests.web.support import copies, serving
from tests.web.workbench import Workbench

COPIES = 2_000  # of six records with five findings


def steps(page: Workbench, records: Path):
    """Each step's name, once it is done."""
    page.load(records)
    yield f"Open the file, until the findings are drawn ({page.texts('#matching')[0]})"
    page.one("#search").send_keys("v")
    page.settled()
    yield "A letter of the search"
    page.use("[type=reset]")
    yield "Clear the filters"
    page.use(".pager .next")
    yield "Turn the page"
    actions = {
        "Accept a finding": lambda: page.accept(None, "It is so in the book"),
        "Apply a fix": lambda: page.use(".apply"),
        "Edit a record": lambda: page.edit(None, "\n245 ", "\n500 ## $aA note\n245 "),
    }
    for name, action in actions.items():
        page.awaited = "#bar[aria-busy=true]"
        action()
        yield f"{name}, until its card is drawn anew"
        del page.awaited
        page.settled()
        yield "… and then until the counts are"
    page.use("#fix-all")
    yield f"Apply all safe fixes ({page.texts('#outcome')[0]})"
    for kind in ("records", "changed", "html", "xlsx"):
        page.download(kind)
        yield f"Download: {kind}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=Path, help="by default, copies of fixtures/export.seq in ISO 2709")
    records = parser.parse_args().records
    with (
        tempfile.TemporaryDirectory() as name,
        serving("--rules", "all") as server,
        browser.start() as chromium,
    ):
        folder = Path(name)
        if records is None:
            records = folder / "export.mrc"
            logicmarc.fix(copies(COPIES), logicmarc.RuleText("none(1)."), output=records, to="iso2709")
        page = Workbench(chromium, server.address, folder)
        print(f"{records.stat().st_size / 1e6:.1f} MB\n\n| Step | Seconds |\n|---|--:|")
        started = time.perf_counter()
        for step in steps(page, records.resolve()):
            print(f"| {step} | {time.perf_counter() - started:.2f} |", flush=True)
            started = time.perf_counter()


if __name__ == "__main__":
    main()
