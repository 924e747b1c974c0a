"""How long the warm JSON route takes over one record, beside other ways to check that record on save.

From the project's root: python -m bench.serve [--records FILE] [--rules SET]... [--count N]
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from bench.corpus import DEFAULT_SOURCES, FOLDER, Corpus
from tests.web.support import Server, serving

WARM_UP = 5


def ways(server: Server, sets: list[str], path: Path) -> dict[str, Callable[[bytes], None]]:
    def route(record: bytes) -> None:
        reply = server.check(record)
        if reply.status != 200:
            sys.exit(f"the route answered {reply.status}: {reply.body.decode()}")

    def command(*words: str) -> Callable[[bytes], None]:
        def run(_: bytes) -> None:
            done = subprocess.run([*words, path], capture_output=True)
            if done.returncode > 1:
                sys.exit(f"{words[0]} failed: {done.stderr.decode(errors='replace')}")

        return run

    found = {
        "the route": route,
        "logicmarc check": command(sys.executable, "-m", "logicmarc", "check", *sets),
    }
    for peer in ("marclint", "marcvalidate"):
        if shutil.which(peer):
            found[peer] = command(peer)
        else:
            print(f"{peer} is not on PATH, and is left out", file=sys.stderr)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=Path, action="append", help="files or folders to draw records from")
    parser.add_argument("--rules", action="append", default=[], metavar="SET")
    parser.add_argument("--count", type=int, default=60, help="records, each checked on its own")
    arguments = parser.parse_args()
    sets = [f"--rules={name}" for name in arguments.rules]
    times: dict[str, list[float]] = {}
    with tempfile.TemporaryDirectory() as folder, serving(*sets) as server:
        corpus = Corpus(arguments.records or DEFAULT_SOURCES, FOLDER).file(arguments.count + WARM_UP)
        path = Path(folder) / "one.mrc"
        contenders = ways(server, sets, path)
        # Taking turns on each record, so that other load on the machine falls on all alike.
        for record in corpus.read_bytes().split(b"\x1d")[:-1]:
            path.write_bytes(record + b"\x1d")
            for name, way in contenders.items():
                started = time.perf_counter()
                way(record + b"\x1d")
                times.setdefault(name, []).append(1000 * (time.perf_counter() - started))
    own = statistics.median(times["the route"][WARM_UP:])
    print("| One record | Median, ms | 95th percentile, ms | Median over the route's |\n|---|---|---|---|")
    for name, taken in times.items():
        median, slow = statistics.median(taken[WARM_UP:]), statistics.quantiles(taken[WARM_UP:], n=20)[-1]
        print(f"| {name} | {median:.0f} | {slow:.0f} | {median / own:.1f} |")


if __name__ == "__main__":
    main()
