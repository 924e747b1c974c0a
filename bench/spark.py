"""Spark on a cluster of two executor processes: CPU time, shuffle sizes, and a run that loses an executor.

Usage: python bench/spark.py [--records FILE]... [--small N] [--large N]. Linux only, as it reads /proc.
Every run's findings are compared with DuckDB's. The difference between two sizes gives the cost of a record.
"""

import argparse
import hashlib
import json
import os
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from corpus import DEFAULT_SOURCES, Corpus

from logicmarc import Finding
from logicmarc.api.checking import Checking
from logicmarc.api.rules import compile_rules
from logicmarc.api.running import Run
from logicmarc.engines.spark.session import start_session

WITHIN_RECORDS = ["handbook"]
ALL_SETS = ["handbook", "nkp-core", "marc21", "consistency"]
ESTIMATED_RECORDS = 100_000_000
# Counted from a run's start: one while the input is read, and one among the cross-record joins.
JOBS_THAT_LOSE_AN_EXECUTOR = (2, 30)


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


@contextmanager
def repeating(action, seconds: float) -> Iterator[None]:
    finished = threading.Event()

    def repeat() -> None:
        while not finished.wait(seconds):
            action()

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


def digest(findings: Iterable[Finding]) -> tuple[int, str]:
    count, hashed = 0, hashlib.sha256()
    for finding in findings:
        count += 1
        hashed.update(repr(finding).encode())
    return count, hashed.hexdigest()


class Bench:
    def __init__(self, folder: Path) -> None:
        settings = {
            "spark.eventLog.enabled": "true",
            "spark.eventLog.dir": str(folder),
            "spark.eventLog.compress": "false",
            "spark.eventLog.rolling.enabled": "false",
            "spark.scheduler.minRegisteredResourcesRatio": "1",
        }
        self.session = start_session("local-cluster[2,1,1024]", settings)
        self._events = next(folder.glob("app-*")).open()

    def measure(self, sets: list[str], file: Path, records: int) -> Counter[str]:
        rules = compile_rules(sets)
        started = time.process_time()
        expected = digest(Checking(rules, Run(), detailed=False).findings(file))
        cost = Counter({"duckdb cpu s": time.process_time() - started, "findings": expected[0]})
        before, started = own_processes(), time.monotonic()
        used = dict(before)  # sampled, since a Python worker may end at any time
        with repeating(lambda: used.update(own_processes()), 1):
            found = digest(Checking(rules, Run("spark", spark=self.session), detailed=False).findings(file))
        used.update(own_processes())
        cost["cpu s"], cost["wall s"] = sum(used.values()) - sum(before.values()), time.monotonic() - started
        cost.update(self._logged())
        if found != expected:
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
            cost = self.measure(ALL_SETS, file, records)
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
                counts["stored bytes"] += metrics.get("Output Metrics", {}).get("Bytes Written", 0)
        return +counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=Path, action="append", help="real records to repeat")
    parser.add_argument("--small", type=int, default=5_000, help="best no more than there are real records")
    parser.add_argument("--large", type=int, default=105_000)
    arguments = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as name:
        corpus = Corpus(arguments.records or DEFAULT_SOURCES, Path(name))
        small, large = ((corpus.file(count), count) for count in (arguments.small, arguments.large))
        print(f"{large[0].stat().st_size / arguments.large:,.0f} bytes a record")
        bench = Bench(Path(name))
        try:
            bench.measure(ALL_SETS, *small)  # warms the JVMs up
            for sets in (WITHIN_RECORDS, ALL_SETS):
                few, many = bench.measure(sets, *small), bench.measure(sets, *large)
                rate = (arguments.large - arguments.small) / (many["cpu s"] - few["cpu s"])
                # Repeated records compress better than a catalogue would, so sizes come from the small file.
                shuffled = few["shuffled bytes"] / arguments.small
                print(
                    f"  {rate:,.0f} records a CPU second, {shuffled:,.0f} shuffled bytes a record; estimate for "
                    f"{ESTIMATED_RECORDS:,}: {ESTIMATED_RECORDS / rate / 3600:.1f} CPU hours, "
                    f"{ESTIMATED_RECORDS * shuffled / 1e9:.0f} GB shuffled"
                )
            bench.lose_executors(*small)
        finally:
            bench.session.stop()


if __name__ == "__main__":
    main()
