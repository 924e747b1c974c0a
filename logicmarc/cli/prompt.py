"""The prompt of `logicmarc query`, with history and completion."""

import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from logicmarc import sets
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.stopping import resumable
from logicmarc.cli.streams import remark, remark_problems
from logicmarc.errors import LogicMarcError
from logicmarc.facts.batch import Batch
from logicmarc.language.builtins import AGGREGATES, BUILTINS, USAGE
from logicmarc.language.source import RuleText
from logicmarc.runtime.reading import Reading
from logicmarc.runtime.rules import Rules, compile_rules, with_more_rules
from logicmarc.runtime.run import Run
from logicmarc.store.format import is_store
from logicmarc.store.load import copy_batches
from logicmarc.wording import Phrase

_HELP = Phrase(
    "Ask:         T = R.765$t, not R.240\n"
    "Add a rule:  original(R, T) :- T = R.765$t.\n"
    "Tab completes names. :rules lists what you added, :undo takes the last back, :quit leaves."
)
_COMMANDS = (":help", ":quit", ":rules", ":undo")
_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*"|%[^\n]*')
_STATEMENT = re.compile(r'@|(?!not\b)[a-z]\w*\s+("|(?!in\b|not\b|mod\b)[a-z])')
_HISTORY_LENGTH = 1000


class Prompt:
    def __init__(self, rules: Rules, run: Run, answer: Callable[[str, list[str], Rules], None]) -> None:
        self._base, self._run, self._answer = rules, run, answer
        self._added: list[str] = []
        self._names: list[str] = []
        self._interactive = sys.stdin.isatty()

    def converse(self, files: list[str]) -> int:
        """Lines from a pipe are a script: it goes on after a fault, and then ends with status 2."""
        if "-" in files:
            raise LogicMarcError(
                Phrase("the prompt reads standard input, so the records must come from files")
            )
        self._adopt([])
        failed = False
        with (
            _kept_ready(files, self._run) as sources,
            _line_editing(self._complete, self._interactive),
            ExitStack() as stack,
        ):
            if self._interactive:
                remark(_HELP.say(self._run.lang))
            stack.enter_context(resumable() if self._interactive else nullcontext())
            for entry in self._entries():
                try:
                    self._carry_out(entry, sources)
                except LogicMarcError as error:
                    failed = True
                    remark(error.say(self._run.lang))
                except KeyboardInterrupt:
                    if not self._interactive:
                        raise
        return 2 if failed and not self._interactive else 0

    def _entries(self) -> Iterator[str]:
        lines: list[str] = []
        while True:
            try:
                lines.append(input(("   " if lines else "?- ") if self._interactive else "").lstrip("\ufeff"))
            except KeyboardInterrupt:
                if not self._interactive:
                    raise
                lines = []
                print()
                continue
            except EOFError:
                yield from ["\n".join(lines)] if _code("\n".join(lines)) else []
                return
            entry = "\n".join(lines).strip()
            if entry in (":quit", ":q", "quit", "exit"):
                return
            if not lines[-1].strip() or _is_complete(_code(entry)):
                lines = []
                yield from [entry] if _code(entry) else []

    def _carry_out(self, entry: str, sources: list[str]) -> None:
        if entry == ":rules":
            print(*self._added, sep="\n")
        elif entry == ":undo":
            self._adopt(self._added[:-1])
        elif entry.startswith(":"):
            remark(_HELP.say(self._run.lang))
        elif _is_rule(_code(entry)):
            self._adopt([*self._added, entry])
        else:
            self._answer(entry, sources, self._rules(self._added))

    def _rules(self, added: list[str]) -> Rules:
        return with_more_rules(self._base, RuleText("\n".join(added), "prompt")) if added else self._base

    def _adopt(self, added: list[str]) -> None:
        """Keeps the rules only if they are sound."""
        program = compile_rules(self._rules(added)).plan.program
        self._added = added
        quoted = [*(clause.id for clause in program.checks), *sets.set_names()]
        builtins = [name for name in (*BUILTINS, *USAGE, *AGGREGATES) if name.isidentifier()]
        self._names = sorted({*program.public, *builtins, *quoted, *_COMMANDS})

    def _complete(self, start: str, index: int) -> str | None:
        return [*(name for name in self._names if name.startswith(start)), None][index]


def _code(entry: str) -> str:
    """The entry with its strings emptied and its comments gone."""
    return _STRING_OR_COMMENT.sub(lambda match: '""' if match[0][0] == '"' else "", entry).strip()


def _is_complete(code: str) -> bool:
    if not code or sum(map(code.count, "([{")) > sum(map(code.count, ")]}")):
        return False
    return code.endswith(".") if ":-" in code or code.startswith("@") else not code.endswith((",", ";"))


def _is_rule(code: str) -> bool:
    """With a full stop and no variable, one atom is a fact; without the stop it asks."""
    is_fact = re.fullmatch(r"(?!violation|record)[a-z]\w*(\([^()]*\))?\.", code) and not re.search(
        r"\b[A-Z_]", code
    )
    return bool(":-" in code or _STATEMENT.match(code) or is_fact)


@contextmanager
def _kept_ready(files: list[str], run: Run) -> Iterator[list[str]]:
    """Files are read once, into a temporary store, and not again for each query."""
    if not files or (len(files) == 1 and is_store(files[0])) or run.engine == "spark":
        yield files
        return
    with tempfile.TemporaryDirectory(prefix="logicmarc-") as folder:
        store, reading = Path(folder) / "prompt.duckdb", Reading(run)
        try:
            with progress_bar(files, run.lang) as run.progress:
                copy_batches(store, map(_without_problems, reading.batches(files)), run.threads)
        finally:
            remark_problems(reading.problems, run.lang)
        yield [str(store)]


def _without_problems(batch: Batch) -> Batch:
    """Their damage has been reported once already."""
    return replace(batch, problems=[])


@contextmanager
def _line_editing(complete: Callable[[str, int], str | None], wanted: bool) -> Iterator[None]:
    try:
        import readline
    except ImportError:  # on Windows the console itself keeps a history
        wanted = False
    if not wanted:
        yield
        return
    history = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "logicmarc" / "history"
    with suppress(OSError):
        readline.read_history_file(history)
    readline.set_history_length(_HISTORY_LENGTH)
    readline.set_completer(complete)
    readline.set_completer_delims(' \t\n"(),;=<>![]{}')
    readline.parse_and_bind(
        "bind ^I rl_complete" if "libedit" in (readline.__doc__ or "") else "tab: complete"
    )
    try:
        yield
    finally:
        with suppress(OSError):
            history.parent.mkdir(parents=True, exist_ok=True)
            readline.write_history_file(history)
