"""Runs the examples of every page, in order, in a folder that has `fixtures/` and `rules.dl`.

- A `prolog` block must compile, and a `python` block must run.
- In a `console` block each `$ ` line is run, and must print what follows it; `...` stands for any text.
  Standard error comes after standard output, and is compared only where the example shows some of it.
- `<!-- file: NAME -->` before a block saves it. Other blocks, such as `sh`, are not run.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from logicmarc.runtime.rules import compile_rules
from tests.support import ROOT, run_cli

BLOCK = re.compile(r"(?ms)^(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)^```$")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = [
    page for page in PAGES if re.search(r"(?m)^```(prolog|python|console)", page.read_text("utf-8"))
]


def run(command, folder):
    unquoted = re.sub(r"'[^']*'", "", command)
    if command.startswith("logicmarc ") and re.fullmatch(r"[\w ,./:=+-]*", unquoted):  # it needs no shell
        return run_cli(*shlex.split(command)[1:], cwd=folder)
    script = f'logicmarc() {{ {shlex.quote(sys.executable)} -m logicmarc "$@"; }}\n{command}'
    env = os.environ | {"LC_ALL": "C.UTF-8", "LANGUAGE": "", "PYTHONPATH": str(ROOT)}
    return subprocess.run(
        ["bash", "-c", script], cwd=folder, env=env, input="", capture_output=True, encoding="utf-8"
    )


def tidy(text):
    return "\n".join(line.rstrip() for line in text.strip().splitlines())


def shows(expected, actual):
    pattern = ".*".join(re.escape(part.strip("\n")) for part in tidy(expected).split("..."))
    return re.fullmatch(pattern, tidy(actual), re.DOTALL)


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    shutil.copy(ROOT / "rules.dl", tmp_path)
    monkeypatch.chdir(tmp_path)
    names = {}
    for file, kind, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            (tmp_path / file).write_text(text, "utf-8")
        elif kind == "prolog":
            (tmp_path / "example.dl").write_text(text, "utf-8")
            compile_rules("example.dl")
        elif kind == "python":
            exec(text, names)
        elif kind == "console":
            for command, expected in re.findall(r"(?ms)^\$ ((?:[^\n]*\\\n)*[^\n]*)\n(.*?)(?=^\$ |\Z)", text):
                done = run(command, tmp_path)
                printed = done.stdout + done.stderr
                quiet = done.returncode < 2 and shows(expected, done.stdout)
                assert quiet or shows(expected, printed), f"$ {command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)\)", PAGES[0].read_text("utf-8")))
    assert listed == {page.name for page in PAGES[1:]}
