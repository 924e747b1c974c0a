import json
import os
import pty
import select
import subprocess
import sys

import pytest

from tests.support import ROOT, run_cli


@pytest.fixture
def records(tmp_path):
    (tmp_path / "r.txt").write_text("001 a\n245 10 $aŽena\n765 0# $tWoman\n\n001 b\n245 10 $a=Muž\n", "utf-8")
    return tmp_path / "r.txt"


def test_formats(records):
    def shown(*options):
        return run_cli("query", "T = R.245$a, N = length(T)", records, *options).stdout

    assert shown() == "T     R  N\nŽena  a  4\n=Muž  b  4\n"
    assert shown("--format", "csv") == "T,R,N\nŽena,a,4\n'=Muž,b,4\n"
    assert json.loads(shown("--format", "jsonl").splitlines()[1]) == {"T": "=Muž", "R": "b", "N": 4}


def test_without_variables_the_answer_is_yes_or_no(records):
    assert [run_cli("query", body, records).stdout for body in ("_.765", "_.787")] == ["yes\n", "no\n"]


def test_the_default_set_is_there_to_be_asked(records):
    assert (
        run_cli("query", 'violation(I, "warning", _, _)', records).stdout == "I\n765-prefer-uniform-title\n"
    )


def test_the_prompt_takes_rules_and_goes_on_after_a_fault(records):
    script = """
        original(R, T) :-
            T = R.765$t.
        broken(X) :- nothing(X).
        wanted("Woman").
        ?- original(R, T),
           wanted(T).
        :undo
        :rules
    """
    result = run_cli("query", records, "--format", "csv", stdin=script)
    assert result.stdout == "R,T\na,Woman\noriginal(R, T) :-\n            T = R.765$t.\n"
    assert "unknown predicate `nothing`" in result.stderr
    assert result.returncode == 2


def test_the_prompt_completes_and_remembers(records, tmp_path):
    leader, follower = pty.openpty()
    env = os.environ | {"XDG_STATE_HOME": str(tmp_path), "TERM": "xterm", "LC_ALL": "C.UTF-8"}
    command = [sys.executable, "-m", "logicmarc", "query", records]

    def wait_for(text):
        seen = b""
        while text not in seen:
            assert select.select([leader], [], [], 60)[0], seen
            seen += os.read(leader, 4096)

    for keys in (b'subf\t(_, _, "t", T)\n', b"\x1b[A\x1b[A\n"):
        process = subprocess.Popen(
            command, stdin=follower, stdout=follower, stderr=follower, cwd=ROOT, env=env
        )
        try:
            wait_for(b"?- ")
            os.write(leader, keys)
            wait_for(b"Woman\r\n?- ")
            os.write(leader, b":quit\n")
            assert process.wait(60) == 0
        finally:
            process.kill()
