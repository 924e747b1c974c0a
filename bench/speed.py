"""Times `logicmarc check` beside its peers, on every form and with every kind of output."""

import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from bench import peers
from bench.corpus import Corpus
from bench.measure import Timing, arguments, checking, heading, prepared, row, timed

CALL = "import logicmarc, sys; print(len(logicmarc.check(sys.argv[1]).findings))"
FORMS = {
    "marc8": "MARC-8",
    "cp1250": "Windows-1250",
    "marcxml": "MARCXML",
    "aleph": "Aleph sequential",
    "json": "MARC-in-JSON",
    "mrk": ".mrk",
    "line": "line notation",
}
READER = "marc21-rs, only reading"


class Work(NamedTuple):
    name: str
    count: int
    run: Callable[[], Timing]
    beside: str | None = None  # the work that it is a share of


def works(corpus: Corpus, scale: float) -> list[Work]:
    folder, few, many = corpus.folder, int(10_000 * scale), int(300_000 * scale)

    def peer(name: str, count: int, tool: Callable[[Path, Path], Timing], kind: str = "iso2709") -> Work:
        return Work(name, count, lambda: tool(corpus.file(count, kind), folder))

    def check(kind: str, *options: object) -> Timing:
        return checking(corpus.file(many, kind), many, folder, *options)

    def call() -> Timing:
        return timed([sys.executable, "-c", CALL, corpus.file(many)], folder, statuses=[0])

    plain = partial(check, "iso2709")
    found = [
        peer("marclint", few, peers.marclint),
        peer("marcvalidate", few, peers.marcvalidate),
        peer("marc-lint", few, peers.marc_lint),
        peer("pymarc, only reading MARCXML", few, peers.pymarc_xml, "marcxml"),
        peer("yaz-marcdump, only reading", many, peers.yaz),
        peer(READER, many, peers.marc21_rs),
        Work("handbook", many, plain),
        Work("handbook on one worker", many, partial(plain, "--workers", 1), READER),
        Work("handbook from Python", many, call, "handbook"),
        Work("handbook with 1% damaged", many, partial(check, "damaged"), "handbook"),
        *(Work(f"handbook on {name}", many, partial(check, kind)) for kind, name in FORMS.items()),
        Work("all", many, partial(plain, "--rules", "all")),
    ]
    for rules in ("handbook", "all"):
        for format in ("jsonl", "html", "xlsx"):
            run = partial(plain, "--rules", rules, "-o", folder / f"report.{format}")
            beside = None if format == "jsonl" else f"{rules} as jsonl"
            found.append(Work(f"{rules} as {format}", many, run, beside))
    return found


def rates(chosen: list[Work], rounds: int) -> dict[str, float]:
    """Records a second. The commands take turns, so that a slow spell falls on all alike."""
    timings = zip(*([work.run() for work in chosen] for _ in range(rounds)), strict=True)
    heading("Work", "Records a second", "Slowest to fastest", "Times marclint", "CPU µs a record", "Peak MB")
    rate, cpu = {}, {}
    for (name, count, _, _), runs in zip(chosen, timings, strict=True):
        each = sorted(count / run.seconds for run in runs)
        rate[name], cpu[name] = median(each), 1e6 * median(run.cpu_seconds for run in runs) / count
        ratio, peak = rate[name] / rate["marclint"], max(run.megabytes for run in runs)
        spread = f"{each[0]:,.0f} to {each[-1]:,.0f}"
        row(name, f"{rate[name]:,.0f}", spread, f"{ratio:.1f}", f"{cpu[name]:.1f}", f"{peak:,.0f}")
    print()
    heading("Work", "Beside", "Ratio of the rates", "Ratio of the CPU times")
    for name, _, _, other in chosen:
        if other in rate:
            row(name, other, f"{rate[name] / rate[other]:.2f}", f"{cpu[name] / cpu[other]:.2f}")
    return rate


def plot(found: dict[str, float], path: Path) -> None:
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "logicmarc"})
    shown = sorted(((rate, name) for name, rate in found.items() if " as " not in name))
    figure = Figure(figsize=(8, 5.5), layout="constrained")
    axes = figure.subplots()
    colours = ["#1f5fa8" if name.startswith(("handbook", "all")) else "#9aa0a6" for _, name in shown]
    bars = axes.barh([name for _, name in shown], [rate for rate, _ in shown], color=colours)
    axes.bar_label(bars, fmt="{:,.0f}", padding=3)
    axes.set(xlabel="Records a second, whole command; LogicMARC in blue", xticks=[])
    axes.margins(x=0.12)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--plot", type=Path, help="draws the rates into this file")
    parser.add_argument(
        "--only", default="", help="a pattern for the names of the rows; marclint always runs"
    )
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    every = works(prepared(options), options.scale)
    chosen = [work for work in every if work.name == "marclint" or re.search(options.only, work.name)]
    found = rates(chosen, options.rounds)
    if options.plot:
        plot(found, options.plot)


if __name__ == "__main__":
    main()
