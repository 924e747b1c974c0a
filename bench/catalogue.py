"""Times a store of a million records: loading, the `consistency` set, and a selective query."""

import json
import sys

from bench import peers
from bench.measure import LOGICMARC, arguments, checking, heading, prepared, row, timed

QUERY = 'R.765$9 = "Česky", not R.240, not R.130'
SCRIPT = """
import pymarc, sys
for record in pymarc.MARCReader(open(sys.argv[1], "rb")):
    czech = any("Česky" in field.get_subfields("9") for field in record.get_fields("765"))
    if czech and not record.get_fields("240", "130"):
        print(record["001"].data)
"""


def main() -> None:
    options = arguments(__doc__).parse_args()
    corpus = prepared(options)
    few, count = int(30_000 * options.scale), int(1_000_000 * options.scale)
    folder, file, store = corpus.folder, corpus.file(count), corpus.folder / "store.duckdb"
    store.unlink(missing_ok=True)
    heading("Work", "Seconds", "Peak MB", "Peer", "Its seconds", "Ratio")
    loading = timed([LOGICMARC, "load", store, file], folder)
    sizes = f"{file.stat().st_size / 1e6:,.0f} MB into {store.stat().st_size / 1e6:,.0f} MB"
    row(f"`load`, {sizes}", f"{loading.seconds:.1f}", f"{loading.megabytes:.0f}", "", "", "")

    def compared(work: str, ours: tuple[float, float], peer: str, seconds: float) -> None:
        row(work, f"{ours[0]:.2f}", f"{ours[1]:.0f}", peer, f"{seconds:.1f}", f"{ours[0] / seconds:.3f}")

    linting = peers.marclint(corpus.file(few), folder).seconds
    checked = checking(store, count, folder, "--rules", "consistency", "--format", "jsonl")
    work = f"`consistency`, {checked.lines:,} findings"
    compared(work, (checked.seconds, checked.megabytes), f"marclint on {few:,}", linting)

    asked = timed([LOGICMARC, "query", QUERY, store, "--format", "jsonl", "--config", "none"], folder, runs=5)
    answers = [json.loads(line)["R"] for line in asked.output.read_text("utf-8").splitlines()]
    # The script's time grows in proportion, so it gets the first tenth of the records.
    scripted = timed([sys.executable, "-c", SCRIPT, corpus.file(count // 10)], folder, statuses=[0])
    if [id for id in answers if int(id) <= count // 10] != scripted.output.read_text("utf-8").split():
        sys.exit("the query and the script disagree")
    work = f"`{QUERY}`, {len(answers):,} answers"
    compared(
        work, (asked.seconds, asked.megabytes), "a pymarc script, 10 times a tenth", 10 * scripted.seconds
    )


if __name__ == "__main__":
    main()
