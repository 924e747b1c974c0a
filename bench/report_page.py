"""How quickly Chromium opens an HTML report of 100,000 findings, beside a plain table of the same findings.

From the project's root: python -m bench.report_page [--records FILE] [--findings N] [--no-peer]
"""

import argparse
import html
import statistics
import sys
import tempfile
import time
from pathlib import Path

import logicmarc
from bench.corpus import DEFAULT_SOURCES, Corpus
from tests import browser
from tests.support import run_cli

ROUNDS = 3
# One finding to a record, each with a message of its own, gives the largest page for the count.
RULES = """
warning "title" at F "Compare the title {T} of {Id} with the book." :- F = R.245, T = F$a, Id = text(R.001).
warning "no-title" at R "Record {Id} has no title." :- not R.245$a, Id = text(R.001).
"""
# Notes when the first finding has been painted, in milliseconds since the navigation began.
WATCH = """
window.painted = new Promise((resolve) => {
  const look = () => document.querySelector(".card, td")
    ? setTimeout(() => resolve(performance.now())) : requestAnimationFrame(look);
  requestAnimationFrame(look);
});
"""
OPENED = """
painted.then((first) => requestAnimationFrame(() => setTimeout(() => arguments[0]([first, performance.now()]))));
"""
SEARCH = """
const [term, done] = arguments, started = performance.now(), box = document.getElementById("search");
box.value = term;
box.dispatchEvent(new Event("input", { bubbles: true }));
const look = () => document.querySelector("[aria-busy=false]")
  ? setTimeout(() => done(performance.now() - started)) : requestAnimationFrame(look);
requestAnimationFrame(look);
"""


def write_table(records: Path, rules: Path, path: Path) -> None:
    with path.open("w", encoding="utf-8") as out:
        out.write('<!DOCTYPE html><meta charset="utf-8"><table>')
        for found in logicmarc.iter_findings(records, rules):
            cells = (found.id, found.title, found.check, found.field, found.message)
            out.write("<tr>" + "".join(f"<td>{html.escape(str(cell))}" for cell in cells))


def measure(path: Path, terms: list[str]) -> list[float]:
    with browser.start() as chromium:
        chromium.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": WATCH})
        chromium.driver.execute_cdp_cmd("Performance.enable", {})
        chromium.open(path.as_uri())
        times: list[float] = chromium.driver.execute_async_script(OPENED)
        metrics = chromium.driver.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
        times += [1000 * metric["value"] for metric in metrics if metric["name"] == "ProcessTime"]
        return times + [chromium.driver.execute_async_script(SEARCH, term) for term in terms]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=Path, action="append", help="files or folders to draw records from")
    parser.add_argument("--findings", type=int, default=100_000)
    parser.add_argument("--no-peer", action="store_true", help="leave out the plain table, which is slow")
    arguments = parser.parse_args()
    if reason := browser.missing():
        sys.exit(reason)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        records = Corpus(arguments.records or DEFAULT_SOURCES, folder).file(arguments.findings)
        rules, report, table = folder / "rules.dl", folder / "report.html", folder / "table.html"
        rules.write_text(RULES)
        started = time.perf_counter()
        written = run_cli("check", records, "--rules", rules, "--format", "html", "-o", report)
        if written.returncode != 1:
            sys.exit(written.stderr)
        print(f"{written.stderr}The report was written in {time.perf_counter() - started:.1f} s.\n")
        pages = [("The report", report, ["a", f"{arguments.findings:09}"], ROUNDS)]
        if not arguments.no_peer:
            write_table(records, rules, table)
            pages.append(("A plain table", table, [], 1))
        print(
            "| Page | MB | First finding, s | Loaded, s | Renderer CPU, s | First search, s | Later search, s |"
        )
        print("|---|---|---|---|---|---|---|")
        for label, path, terms, rounds in pages:
            columns = zip(*(measure(path, terms) for _ in range(rounds)), strict=True)
            medians = [f"{statistics.median(column) / 1000:.2f}" for column in columns]
            print(
                f"| {label} | {path.stat().st_size / 1e6:.0f} | {' | '.join([*medians, '', ''][:5])} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
