"""Times `logicmarc check` beside its peers, and prints the tables of docs/performance.md."""

import re
import sys
from pathlib import Path

import peers
from corpus import Corpus
from measure import LOGICMARC, arguments, checking, heading, prepared, row, timed

from logicmarc import sets

THREE_SETS = ("--rules", "handbook", "--rules", "nkp-core", "--rules", "marc21")
HANDBOOK = Path(__file__).resolve().parent.parent / "rules.dl"


def rates(corpus: Corpus, scale: float) -> dict[str, float]:
    """Records a second, by what was run."""
    folder, (few, some, many) = corpus.folder, (int(n * scale) for n in (30_000, 100_000, 300_000))
    small, large = corpus.file(few), corpus.file(many)
    found = {"marclint": peers.marclint_rate(small, folder)}
    heading("Command", "Records", "Records a second", "Times marclint", "Peak MB")
    row("marclint", f"{few:,}", f"{found['marclint']:,.0f}", 1, "")
    for name, count, measure in [
        ("marcvalidate", few, lambda: peers.marcvalidate(small, folder)),
        ("marc-lint", few, lambda: peers.marc_lint(small, folder)),
        ("yaz-marcdump -n (reads only)", many, lambda: peers.yaz(large, folder)),
        ("handbook", many, lambda: checking(large, many, folder)),
        ("handbook, as jsonl", many, lambda: checking(large, many, folder, "--format", "jsonl")),
        ("handbook, one worker", many, lambda: checking(large, many, folder, "--workers", 1)),
        ("handbook, nkp-core and marc21", many, lambda: checking(large, many, folder, *THREE_SETS)),
    ]:
        timing = measure()
        found[name] = rate = count / timing.seconds
        row(name, f"{count:,}", f"{rate:,.0f}", f"{rate / found['marclint']:.1f}", f"{timing.megabytes:.0f}")
    print()
    parsing = peers.pymarc_xml_rate(corpus.file(few, "marcxml"), folder)
    heading("Command", "Records", "Records a second", "Times pymarc", "Peak MB")
    row("pymarc, only parsing MARCXML", f"{few:,}", f"{parsing:,.0f}", 1, "")
    for name, form in [("handbook on MARCXML", "marcxml"), ("handbook on Aleph sequential", "aleph")]:
        timing = checking(corpus.file(some, form), some, folder)
        found[name] = rate = some / timing.seconds
        row(name, f"{some:,}", f"{rate:,.0f}", f"{rate / parsing:.1f}", f"{timing.megabytes:.0f}")
    print()
    return found


def growth(corpus: Corpus, scale: float) -> None:
    folder, some, most = corpus.folder, int(100_000 * scale), int(1_000_000 * scale)
    heading("Change", "From", "To", "Ratio")

    def change(name: str, before: float, after: float, unit: str) -> None:
        digits = 2 if unit == "s" else 0
        row(name, f"{before:.{digits}f} {unit}", f"{after:.{digits}f} {unit}", f"{after / before:.2f}")

    imports = timed([sys.executable, "-c", "import duckdb, pyarrow, numpy"], folder, runs=15)
    change(
        "The three imports, to one record",
        imports.seconds,
        checking(corpus.file(1), 1, folder, runs=15).seconds,
        "s",
    )
    uncached = ["env", "XDG_CACHE_HOME=/dev/null", LOGICMARC, "check", corpus.file(1), "--config", "none"]
    change(
        "The same, before the rules are cached", imports.seconds, timed(uncached, folder, runs=7).seconds, "s"
    )
    before, after = (checking(corpus.file(count), count, folder) for count in (some, most))
    change(f"{some:,} records to {most:,}: time", before.seconds, after.seconds, "s")
    change(f"{some:,} records to {most:,}: memory", before.megabytes, after.megabytes, "MB")
    twice = checking(corpus.file(some), some, folder, "--rules", "handbook", "--rules", _twin(folder))
    change("handbook, to handbook and a renamed copy", before.seconds, twice.seconds, "s")


def _twin(folder: Path) -> Path:
    """The handbook under other ids, with copies of its libraries, so that the two share no predicate."""
    (folder / "twin").mkdir(exist_ok=True)
    libraries = {name.removeprefix("lib/"): path for name, path in sets.bundled().items() if "/" in name}
    ids = re.findall(r'(?m)^(?:error|warning|note) "([^"]+)"', HANDBOOK.read_text("utf-8"))
    for name, path in {**libraries, "twin": HANDBOOK}.items():
        text = re.sub(r'(?m)^import "lib/([^"]+)"', r'import "./\1.dl"', path.read_text("utf-8"))
        text = re.sub(f'"({"|".join(ids)})"', r'"twin-\1"', text)
        (folder / "twin" / f"{name}.dl").write_text(text, "utf-8")
    return folder / "twin" / "twin.dl"


def plot(found: dict[str, float], path: Path) -> None:
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "logicmarc"})
    shown = sorted(((rate, name) for name, rate in found.items() if "jsonl" not in name))
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes = figure.subplots()
    colours = ["#1f5fa8" if name.startswith("handbook") else "#9aa0a6" for _, name in shown]
    bars = axes.barh([name for _, name in shown], [rate for rate, _ in shown], color=colours)
    axes.bar_label(bars, fmt="{:,.0f}", padding=3)
    axes.set(xlabel="Records a second, whole command; LogicMARC in blue", xticks=[])
    axes.margins(x=0.12)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--plot", type=Path, help="draws the rates into this file")
    parser.add_argument("--only", choices=["rates", "growth"])
    options = parser.parse_args()
    corpus = prepared(options)
    if options.only != "growth":
        found = rates(corpus, options.scale)
        if options.plot:
            plot(found, options.plot)
    if options.only != "rates":
        growth(corpus, options.scale)


if __name__ == "__main__":
    main()
