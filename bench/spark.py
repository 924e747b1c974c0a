"""Spark on a cluster of two executor processes: rates, shuffle sizes, and an estimate for 100 million records.

Usage: python -m bench.spark [--records FILE]... [--small N] [--large N] [--lose-executors]
Every run's findings are compared with DuckDB's. Linux only, as it reads /proc.
"""

import argparse
import json
import os
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pyarrow.parquet as pq

import logicmarc
from bench.corpus import DEFAULT_SOURCES, FOLDER, Corpus
from bench.measure import repeating
from logicmarc.engines.spark.session import start_session
from logicmarc.results.finding import SCHEMA
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.executors.spark import into_parquet
from logicmarc.runtime.rules import compile_rules
from logicmarc.runtime.run import Run

WITHIN_RECORDS = ["handbook"]
ACROSS_RECORDS = ["handbook", "consistency"]
ESTIMATED_RECORDS = 100_000_000
ESTIMATED_CORES = 64
# Counted from a run's start: one while the input is read, and one among the cross-record joins.
JOBS_THAT_LOSE_AN_EXECUTOR = (1, 20)


def own_processes() -> dict[int, float]:
    """This process and its descendants, each with the CPU seconds that it has used."""
    stats = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            stats[int(path.parent.name)] = path.read_text().rpartition(")")[2].split()
    family = [os.getpid()]
    for parent in family:
        family += [pid for pid, stat in stats.items() if int(stat[1]) == parent]
    return {pid: (int(stats[pid][11]) + int(stats[pid][12])) / os.sysconf("SC_CLK_TCK") for pid in family}


def bytes_in(folder: Path) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):
                total += os.path.getsize(os.path.join(parent, name))
    return total


class Bench:
    def __init__(self, folder: Path) -> None:
        settings = {
            "spark.checkpoint.dir": str(folder / "scratch"),
            "spark.eventLog.enabled": "true",
            "spark.eventLog.dir": str(folder),
            "spark.eventLog.compress": "false",
            "spark.eventLog.rolling.enabled": "false",
            "spark.scheduler.minRegisteredResourcesRatio": "1",
        }
        self.session = start_session("local-cluster[2,1,1024]", settings)
        self._folder = folder
        self._events = next(folder.glob("app-*")).open()

    def measure(self, sets: list[str], file: Path, records: int) -> Counter[str]:
        expected = logicmarc.check(file, logicmarc.Rules(*sets)).to_arrow()
        checking = Checking(compile_rules(sets), Run("spark", spark=self.session), detailed=False)
        out = tempfile.mkdtemp(dir=self._folder)
        cost = Counter({"findings": len(expected)})
        before, started = own_processes(), time.monotonic()
        used = dict(before)

        def sample() -> None:  # since Python workers and scratch files come and go
            used.update(own_processes())
            cost["scratch bytes"] = max(cost["scratch bytes"], bytes_in(self._folder / "scratch"))

        with repeating(sample, 1), into_parquet(checking.run, [str(file)], out, SCHEMA) as executor:
            list(checking.on(executor))
        sample()
        cost["cpu s"], cost["wall s"] = sum(used.values()) - sum(before.values()), time.monotonic() - started
        cost.update(self._logged())
        if pq.read_table(out) != expected:
            sys.exit(f"{' '.join(sets)}: the findings differ from DuckDB's")
        figures = ", ".join(f"{name} {amount:,.1f}".removesuffix(".0") for name, amount in cost.items())
        print(f"{' '.join(sets)} on {records:,} records: equal; {figures}; load {os.getloadavg()[0]:.1f}")
        return cost

    def lose_executors(self, file: Path, records: int) -> None:
        tracker = self.session.sparkContext.statusTracker()
        last = max(tracker.getJobIdsForGroup(), default=-1)
        moments = [last + number for number in JOBS_THAT_LOSE_AN_EXECUTOR]

        def stop_a_busy_one() -> None:
            if not moments or max(tracker.getActiveJobsIds(), default=-1) < moments[0]:
                return
            for executor in self._executors():
                if self._is_busy(executor[1]):
                    os.kill(executor[0], signal.SIGKILL)
                    print(
                        f"stopped executor {executor[1]} (process {executor[0]}) in job {moments.pop(0) - last}"
                    )
                    return

        with repeating(stop_a_busy_one, 0.1):
            cost = self.measure(ACROSS_RECORDS, file, records)
        if not cost["lost executors"] or not cost["failed tasks"]:
            sys.exit("no executor was lost while it was at work, so this run shows nothing")

    def _executors(self) -> Iterator[tuple[int, str]]:
        """The process id and Spark's id of each executor that this process has started."""
        for pid in own_processes():
            with suppress(OSError):
                words = Path(f"/proc/{pid}/cmdline").read_text().split("\0")
                if "--executor-id" in words:
                    yield pid, words[words.index("--executor-id") + 1]

    def _is_busy(self, executor: str) -> bool:
        known = self.session.sparkContext._jsc.sc().statusStore().executorList(True)
        return any(
            known.apply(i).id() == executor and known.apply(i).activeTasks() for i in range(known.size())
        )

    def _logged(self) -> Counter[str]:
        """What Spark's event log has gained since the last call."""
        self.session.sparkContext._jsc.sc().listenerBus().waitUntilEmpty()
        counts: Counter[str] = Counter()
        for event in map(json.loads, self._events.readlines()):
            counts["jobs"] += event["Event"] == "SparkListenerJobStart"
            counts["lost executors"] += event["Event"] == "SparkListenerExecutorRemoved"
            if event["Event"] == "SparkListenerTaskEnd":
                counts["failed tasks"] += event["Task End Reason"]["Reason"] != "Success"
                metrics = event.get("Task Metrics", {})
                written = metrics.get("Shuffle Write Metrics", {})
                counts["shuffled bytes"] += written.get("Shuffle Bytes Written", 0)
                counts["shuffled rows"] += written.get("Shuffle Records Written", 0)
        return +counts


def estimate(bench: Bench, corpus: Corpus, small: int, large: int) -> None:
    # Repeated records compress better than a catalogue would, so sizes come from the small file.
    sizes = bench.measure(ACROSS_RECORDS, corpus.file(small), small)  # it also warms the JVMs up
    sizes["input bytes"] = corpus.file(small).stat().st_size
    costs = [
        (sets, bench.measure(sets, corpus.file(large), large)) for sets in (WITHIN_RECORDS, ACROSS_RECORDS)
    ]
    print(f"\nEstimate for {ESTIMATED_RECORDS:,} records")
    for sets, cost in costs:
        rate = large / cost["cpu s"]
        hours = ESTIMATED_RECORDS / rate / 3600
        print(
            f"{' '.join(sets)}: {rate:,.0f} records a CPU second; {hours:.1f} CPU hours; "
            f"{hours * 60 / ESTIMATED_CORES:.0f} min on {ESTIMATED_CORES} cores"
        )
    for name in ("input bytes", "shuffled bytes", "scratch bytes"):
        each = sizes[name] / small
        print(f"{name}: {each:,.0f} a record; {each * ESTIMATED_RECORDS / 1e9:,.0f} GB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=Path, action="append", help="real records to repeat")
    parser.add_argument("--small", type=int, default=5_000, help="no more than there are real records")
    parser.add_argument("--large", type=int, default=100_000)
    parser.add_argument("--lose-executors", action="store_true", help="instead, stop two in mid-run")
    arguments = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as name:
        corpus = Corpus(arguments.records or DEFAULT_SOURCES, FOLDER)
        bench = Bench(Path(name))
        try:
            if arguments.lose_executors:
                bench.lose_executors(corpus.file(arguments.small), arguments.small)
            else:
                estimate(bench, corpus, arguments.small, arguments.large)
        finally:
            bench.session.stop()


if __name__ == "__main__":
    main()
