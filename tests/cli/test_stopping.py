"""A signal ends a command quietly, with its status and no file left, wherever the command is."""

import os
import signal
import subprocess
import sys

import pytest

from tests.support import ROOT

# Sends the signal from within, at a known place. `stall` then stands for a call that Python cannot interrupt.
SCRIPT = """
import os, signal, sys, time
number, place = int(sys.argv.pop(1)), sys.argv.pop(1)
signal.signal(signal.SIGINT, signal.default_int_handler)

def press(*_):
    os.kill(os.getpid(), number)

def stall(*_):
    signal.pthread_sigmask(signal.SIG_BLOCK, [number])
    press()
    time.sleep(600)

class AtImport:
    def find_spec(self, name, *_):
        if name == place:
            try:
                press()
                time.sleep(600)
            except KeyboardInterrupt:
                raise ImportError("as NumPy words it")

sys.meta_path.insert(0, AtImport())
if place in ("batch", "stall"):
    from logicmarc.runtime.run import Run
    Run.done = press if place == "batch" else stall
from logicmarc.cli.main import main
main()
"""
EXAMPLE = str(ROOT / "fixtures/example.txt")


@pytest.mark.parametrize(
    ("number", "place", "command"),
    [
        (signal.SIGINT, "typer", ["rules"]),
        (signal.SIGTERM, "numpy", ["check", EXAMPLE]),
        (signal.SIGTERM, "batch", ["check", EXAMPLE, "-o", "r.xlsx"]),
        (signal.SIGINT, "stall", ["fix", EXAMPLE, "-o", "fixed.txt"]),
        (signal.SIGTERM, "stall", ["load", "s.duckdb", EXAMPLE]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else str(value),
)
def test_a_signal(number, place, command, tmp_path):
    env = os.environ | {"TMPDIR": str(tmp_path), "PYTHONPATH": str(ROOT)}
    arguments = [sys.executable, "-c", SCRIPT, str(int(number)), place, *command]
    result = subprocess.run(arguments, cwd=tmp_path, env=env, capture_output=True, timeout=120)
    assert (result.returncode, result.stderr, os.listdir(tmp_path)) == (128 + number, b"", [])
