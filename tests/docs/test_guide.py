"""What `test_examples` cannot hold of the two guides: the lines for Windows, the page's labels, and their likeness."""

import re
import shlex
import subprocess

import pytest

from logicmarc.web.words import WORDS
from tests.support import ROOT, invoke

GUIDES = {
    language: (ROOT / "docs" / name).read_text("utf-8")
    for language, name in (("en", "guide.md"), ("cs", "pruvodce.md"))
}
QUERY = 'T = R.765$t, R.041$h = "fre"'
# The line that gives a program the query. PowerShell 5.1 hands its text on with no escaping of its own.
QUOTED = {
    "cmd": subprocess.list2cmdline([QUERY]),
    "PowerShell 5.1": f"'{subprocess.list2cmdline([QUERY])[1:-1]}'",
    "PowerShell 7.3": f"'{QUERY}'",
}


def windows_commands(language, name):
    lines = re.findall(rf"(?m)^(?:py -m )?logicmarc ({name} .*)", GUIDES[language])
    return [shlex.split(line) for line in lines]


@pytest.mark.parametrize("language", GUIDES)
def test_each_shell_hands_on_the_query_of_the_file(language):
    lines = dict(re.findall(r"<!-- shell: (.*) -->\n```\w+\n(.*)\n", GUIDES[language]))
    assert lines == {shell: f"logicmarc query {text} fixtures/export.seq" for shell, text in QUOTED.items()}
    assert f"```prolog\n{QUERY}\n```" in GUIDES[language]


@pytest.mark.parametrize("language", GUIDES)
def test_the_page_is_started(language, monkeypatch):
    pytest.importorskip("flask")
    started = []
    monkeypatch.setattr("logicmarc.web.server.run_server", lambda setup, *_: started.append(setup.language))
    [serve] = windows_commands(language, "serve")
    assert (invoke(*serve).exit_code, started) == (0, [language])


@pytest.mark.parametrize("language", GUIDES)
def test_what_is_bold_is_on_the_page(language):
    labels = {phrase.say(language) for phrase in WORDS.values()}
    named = set(re.findall(r"\*\*(.+?)\*\*", GUIDES[language]))
    assert len(named) > 20
    assert named - labels == set()


def test_the_guides_are_twins():
    marks = r"(?m)^#+ |^\||^```\w+|^\$ logicmarc \w+|pictures/\w+|\*\*"
    assert re.findall(marks, GUIDES["cs"]) == re.findall(marks, GUIDES["en"])
