"""Shorthand that tests share."""

import os
import subprocess
import sys
from pathlib import Path

import logicmarc
from logicmarc import Content, RuleText
from tests import forking

ROOT = Path(__file__).parent.parent
ENGINES = ["duckdb", "pydatalog"]


def run_cli(*arguments, stdin=None, cwd=ROOT, **environment):
    """The real command, in a process of its own."""
    env = os.environ | {"LC_ALL": "C.UTF-8", "LANGUAGE": "", "PYTHONPATH": str(ROOT)} | environment
    if not environment and (done := forking.run([*map(str, arguments)], stdin or "", cwd, env)):
        return done
    command = [sys.executable, "-m", "logicmarc", *map(str, arguments)]
    return subprocess.run(command, input=stdin or "", capture_output=True, encoding="utf-8", cwd=cwd, env=env)


def ask(body, rules="", records=None, **options):
    """The rows of a query over rule text and records in line notation."""
    sources = [Content("records", records)] if records else []
    return logicmarc.query(body, sources, RuleText(rules), **options).rows


def invoke(*arguments):
    """The command in this process, which is quicker. Gives its status, `stdout` and `stderr`."""
    from typer.testing import CliRunner

    from logicmarc.cli.application import application

    words = [*map(str, arguments)]
    return CliRunner().invoke(application(words[:1]), words, env={"LC_ALL": "C"}, catch_exceptions=False)
