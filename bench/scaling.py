"""Times a cold start, and how a run grows with ten times the records and with twice the rules."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median

from bench.corpus import Corpus
from bench.measure import LOGICMARC, Timing, arguments, checking, heading, prepared, row, timed
from logicmarc import sets
from logicmarc.runtime.rules import compile_rules

EXAMPLE = Path(__file__).resolve().parent.parent / "fixtures" / "example.txt"
IMPORTS = "import duckdb, pyarrow, numpy"


def measure(corpus: Corpus, scale: float, rounds: int) -> None:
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
    compare(
        1,
        (f"`all`, {some:,} records", lambda: checking(corpus.file(some), some, folder, "--rules", "all")),
        (f"{most:,} records", lambda: checking(corpus.file(most), most, folder, "--rules", "all")),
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


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    measure(prepared(options), options.scale, options.rounds)


if __name__ == "__main__":
    main()
