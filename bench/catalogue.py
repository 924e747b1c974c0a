"""Times a store of a million records: loading, the `consistency` set, and a selective query."""

import json
import sys

from bench import peers
from bench.measure import LOGICMARC, Timing, arguments, checking, heading, prepared, row, timed

QUERY = 'R.765$9 = "Česky", R.240'
SCRIPT = """
import pymarc, sys
for record in pymarc.MARCReader(open(sys.argv[1], "rb")):
    czech = any("Česky" in field.get_subfields("9") for field in record.get_fields("765"))
    if czech and record.get_fields("240"):
        print(record["001"].data)
"""


def main() -> None:
    options = arguments(__doc__).parse_args()
    corpus = prepared(options)
    few, count = int(30_000 * options.scale), int(1_000_000 * options.scale)
    folder, file, store = corpus.folder, corpus.file(count), corpus.folder / "store.duckdb"
    store.unlink(missing_ok=True)
    heading("Work", "Seconds", "Peak MB", "Peer", "Its seconds", "Times as fast")

    def compared(work: str, ours: Timing, peer: str, seconds: float) -> None:
        figures = f"{ours.seconds:.2f}", f"{ours.megabytes:,.0f}"
        row(work, *figures, peer, f"{seconds:,.0f}", f"{seconds / ours.seconds:.0f}")

    # A peer's time grows in proportion, so it gets only the first records.
    linting = peers.marclint(corpus.file(few), folder).seconds
    lint = f"marclint, scaled up from {few:,}", linting * count / few
    loading = timed([LOGICMARC, "load", store, file], folder)
    sizes = f"{file.stat().st_size / 1e6:,.0f} MB into {store.stat().st_size / 1e6:,.0f} MB"
    compared(f"`load`, {sizes}", loading, *lint)

    checked = checking(store, count, folder, "--rules", "consistency", "--format", "jsonl")
    compared(f"`consistency`, {checked.lines:,} findings", checked, *lint)

    asked = timed([LOGICMARC, "query", QUERY, store, "--format", "jsonl", "--config", "none"], folder, runs=5)
    answers = [json.loads(line)["R"] for line in asked.output.read_text("utf-8").splitlines()]
    scripted = timed([sys.executable, "-c", SCRIPT, corpus.file(count // 10)], folder, statuses=[0])
    if [id for id in answers if int(id) <= count // 10] != scripted.output.read_text("utf-8").split():
        sys.exit("the query and the script disagree")
    work = f"`{QUERY}`, {len(answers):,} answers"
    compared(work, asked, f"a pymarc script, scaled up from {count // 10:,}", 10 * scripted.seconds)


if __name__ == "__main__":
    main()
