"""Times `logicmarc check` beside its peers, and prints the tables of docs/performance.md."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median

from bench import peers
from bench.corpus import Corpus
from bench.measure import LOGICMARC, Timing, arguments, checking, heading, prepared, row, timed
from logicmarc import sets
from logicmarc.runtime.rules import compile_rules

THREE_SETS = ("--rules", "handbook", "--rules", "nkp-core", "--rules", "marc21")
HANDBOOK = Path(__file__).resolve().parent.parent / "rules.dl"
EXAMPLE = HANDBOOK.parent / "fixtures" / "example.txt"
# Equal texts in a batch are worked on once, so repeated records would flatter the engine.
UNREPEATED = ("--batch-size", 10_000)
CALL = "import logicmarc, sys; print(sum(1 for _ in logicmarc.iter_findings(sys.argv[1])))"
IMPORTS = "import duckdb, pyarrow, numpy"


def rates(corpus: Corpus, scale: float, rounds: int) -> dict[str, float]:
    """Records a second, by what was run. The commands take turns, so that a slow spell falls on all alike."""
    folder, (few, some, many) = corpus.folder, (int(n * scale) for n in (10_000, 100_000, 300_000))
    small, large = corpus.file(few), corpus.file(many)
    on_iso2709 = [
        ("marclint", few, lambda: peers.marclint(small, folder)),
        ("marcvalidate", few, lambda: peers.marcvalidate(small, folder)),
        ("marc-lint", few, lambda: peers.marc_lint(small, folder)),
        ("yaz-marcdump -n (reads only)", many, lambda: peers.yaz(large, folder)),
        ("handbook", many, lambda: checking(large, many, folder)),
        ("handbook, no record twice in a batch", many, lambda: checking(large, many, folder, *UNREPEATED)),
        (
            "handbook, called from Python",
            many,
            lambda: timed([sys.executable, "-c", CALL, large], folder, statuses=[0]),
        ),
        ("handbook, nkp-core and marc21", many, lambda: checking(large, many, folder, *THREE_SETS)),
    ]
    on_texts = [
        ("pymarc, only parsing MARCXML", few, lambda: peers.pymarc_xml(corpus.file(few, "marcxml"), folder)),
        ("handbook on MARCXML", some, lambda: checking(corpus.file(some, "marcxml"), some, folder)),
        ("handbook on Aleph sequential", some, lambda: checking(corpus.file(some, "aleph"), some, folder)),
    ]
    found = {}
    for peer, commands in (("marclint", on_iso2709), ("pymarc", on_texts)):
        timings = zip(*([run() for _, _, run in commands] for _ in range(rounds)), strict=True)
        heading("Command", "Records", "Records a second", "Slowest to fastest", f"Times {peer}", "Peak MB")
        for (name, count, _), runs in zip(commands, timings, strict=True):
            each = sorted(count / run.seconds for run in runs)
            found[name] = rate = median(each)
            ratio, peak = rate / found[commands[0][0]], max(run.megabytes for run in runs)
            spread = f"{each[0]:,.0f} to {each[-1]:,.0f}"
            row(name, f"{count:,}", f"{rate:,.0f}", spread, f"{ratio:.1f}", f"{peak:.0f}")
        print()
    return found


def growth(corpus: Corpus, scale: float, rounds: int) -> None:
    folder, some, most = corpus.folder, int(100_000 * scale), int(1_000_000 * scale)
    heading("From", "To", "Seconds", "Ratio", "Peak MB", "Ratio")

    def compare(rounds: int, *commands: tuple[str, Callable[[], Timing]]) -> None:
        timings = list(zip(*([run() for _, run in commands] for _ in range(rounds)), strict=True))
        seconds = [median(run.seconds for run in runs) for runs in timings]
        peaks = [max(run.megabytes for run in runs) for runs in timings]
        for (name, _), time, peak in list(zip(commands, seconds, peaks, strict=True))[1:]:
            times, memory = f"{seconds[0]:.2f} to {time:.2f}", f"{peaks[0]:.0f} to {peak:.0f}"
            row(commands[0][0], name, times, f"{time / seconds[0]:.2f}", memory, f"{peak / peaks[0]:.2f}")

    one, faulty = corpus.file(1), folder / "faulty.txt"
    faulty.write_text(EXAMPLE.read_text("utf-8").split("\n\n")[0], "utf-8")
    uncached = ["env", "XDG_CACHE_HOME=/dev/null", LOGICMARC, "check", one, "--config", "none"]
    compare(
        3 * rounds,
        (f"`{IMPORTS}`", lambda: timed([sys.executable, "-c", IMPORTS], folder)),
        ("One real record", lambda: checking(one, 1, folder)),
        ("One record with a faulty 246", lambda: checking(faulty, 1, folder)),
        ("One real record, rules not yet cached", lambda: timed(uncached, folder)),
    )
    twice = ("--rules", "handbook", "--rules", _twin(folder))
    compare(
        rounds,
        (f"{some:,} records", lambda: checking(corpus.file(some), some, folder)),
        (f"{most:,} records", lambda: checking(corpus.file(most), most, folder)),
        ("Twice the rules", lambda: checking(corpus.file(some), some, folder, *twice)),
    )


def _twin(folder: Path) -> Path:
    """The handbook under other ids, with copies of its libraries, so that the two share no predicate."""
    (folder / "twin").mkdir(exist_ok=True)
    program = compile_rules(sets.DEFAULT).plan.program
    loaded = {name: path for name, path in sets.bundled().items() if str(path) in program.hashes}
    ids = "|".join({clause.id for clause in program.checks})
    for name, path in loaded.items():
        text = re.sub(
            r'(?m)^import "([^"]+)"', lambda m: f'import "./{_flat(m[1])}"', path.read_text("utf-8")
        )
        (folder / "twin" / _flat(name)).write_text(re.sub(f'"({ids})"', r'"twin-\1"', text), "utf-8")
    return folder / "twin" / _flat(sets.DEFAULT)


def _flat(name: str) -> str:
    return f"{name.replace('/', '-')}.dl"


def plot(found: dict[str, float], path: Path) -> None:
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "logicmarc"})
    shown = sorted(((rate, name) for name, rate in found.items()))
    figure = Figure(figsize=(8, 4), layout="constrained")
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
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    corpus = prepared(options)
    if options.only != "growth":
        found = rates(corpus, options.scale, options.rounds)
        if options.plot:
            plot(found, options.plot)
    if options.only != "rates":
        growth(corpus, options.scale, options.rounds)


if __name__ == "__main__":
    main()
