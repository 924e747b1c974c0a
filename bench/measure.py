"""Times whole commands."""

import argparse
import os
import platform
import re
import shutil
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bench.corpus import DEFAULT_SOURCES, FOLDER, Corpus

LOGICMARC = str(Path(sys.executable).with_name("logicmarc"))
# As a user's shell has it: with compiled modules kept, and output buffered.
_UNSET = ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED")
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in _UNSET}


@dataclass
class Timing:
    seconds: float
    megabytes: float  # the peak of resident memory, of all its processes together
    output: Path
    remarks: str
    cpu_seconds: float  # of all its processes, user and system

    @property
    def lines(self) -> int:
        with self.output.open("rb") as file:
            return sum(1 for _ in file)


def timed(
    command: Sequence[object], folder: Path, runs: int = 1, statuses: Collection[int] = (0, 1)
) -> Timing:
    """The median time and the highest memory of several runs. The output is written to a file."""
    output, remarks = folder / "output", folder / "remarks"
    # A forked child starts with its parent's peak of memory, so a small program stands between.
    wrapped = [required("time"), "--format=%U %S %M", f"--output={folder / 'peak'}", *map(str, command)]
    seconds, peaks, cpu = [], [], []
    for _ in range(runs):
        kilobytes: dict[str, int] = {}
        with output.open("wb") as out, remarks.open("wb") as err:
            start = time.perf_counter()
            process = subprocess.Popen(wrapped, stdout=out, stderr=err, env=_ENVIRONMENT)
            with repeating(partial(_note_peaks, process.pid, kilobytes), 0.05):
                status = process.wait()
                seconds.append(time.perf_counter() - start)
        if status not in statuses:
            sys.exit(
                f"{command[0]} failed with status {status}: {remarks.read_text(errors='replace')[-1000:]}"
            )
        user, system, largest = map(float, (folder / "peak").read_text().split()[-3:])
        cpu.append(user + system)
        peaks.append(max(largest, sum(kilobytes.values())) * 1024 / 1e6)
    said = remarks.read_text(errors="replace")
    return Timing(statistics.median(seconds), max(peaks), output, said, statistics.median(cpu))


@contextmanager
def repeating(action: Callable[[], None], seconds: float) -> Iterator[None]:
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


def _note_peaks(parent: object, kilobytes: dict[str, int]) -> None:
    """Of each process below this one. Their sum counts shared pages once for each, so it errs high."""
    with suppress(OSError):
        for child in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
            if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{child}/status").read_text()):
                kilobytes[child] = int(found[1])
            _note_peaks(child, kilobytes)


def checking(file: Path, count: int, folder: Path, *options: object, runs: int = 1) -> Timing:
    """`logicmarc check`, which must have read every record."""
    command = [LOGICMARC, "check", file, "--config", "none", "--lang", "en", *options]
    timing = timed(command, folder, runs)
    if f"Records read: {count}," not in timing.remarks:
        sys.exit(f"not all {count:,} records were read: {timing.remarks}")
    return timing


def required(program: str) -> str:
    found = shutil.which(program, path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    return found or sys.exit(f"{program} is not installed; docs/performance.md says what the benchmarks need")


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--records", type=Path, nargs="+", default=DEFAULT_SOURCES, help="files or folders")
    parser.add_argument("--folder", type=Path, default=FOLDER)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every number of records")
    return parser


def prepared(options: argparse.Namespace) -> Corpus:
    corpus = Corpus(options.records, options.folder)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n", flush=True)
    return corpus


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")
