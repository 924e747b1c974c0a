"""A request as a worker process gets it, and what all kinds of work share."""

import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from logicmarc.language.source import RuleText
from logicmarc.marcio import Content
from logicmarc.marcio.streams.archives import Stream, members
from logicmarc.results.baseline import Baseline
from logicmarc.results.baseline_file import Acceptance, Entry, entries_in
from logicmarc.results.finding import Finding
from logicmarc.results.summary import Summary
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.rules import Compiled, Rules, compile_rules
from logicmarc.runtime.run import Options, Run
from logicmarc.web.asked import Asked
from logicmarc.web.choices import chosen_rules
from logicmarc.web.limits import MEGABYTE, Limits, Refusal
from logicmarc.wording import Language

Answer = dict[str, Any]
POSTED_RULES = "<rules>"


@dataclass(frozen=True)
class Setup:
    """What the server was started with."""

    rules: Rules
    set_names: tuple[str, ...]
    language: Language
    baseline: str | None = None
    limits: Limits = field(default_factory=Limits)


@dataclass(frozen=True)
class Call:
    work: Callable[["Call", Setup], Answer | bytes]  # bytes are a file to download
    records: Content
    language: Language
    encoding: str | None = None
    sets: tuple[str, ...] = ()  # names of bundled sets, in place of the server's rules
    rules: str = ""  # posted text, in place of either
    query: str = ""
    accepted: bytes = b""  # a posted baseline, which adds to the server's
    asked: Asked = field(default_factory=Asked)
    is_long: bool = False  # it rewrites or reports all records, by the server's own rules

    def seconds(self, limits: Limits) -> float:
        """A slow computer must get through a file within the upload limit. Only posted rules can be endless."""
        is_large = len(self.records.data) > MEGABYTE and not (self.rules or self.query)
        return limits.whole_file_seconds if self.is_long or is_large else limits.seconds

    def do(self, setup: Setup) -> Answer | bytes:
        _refuse_bombs(self.records, setup.limits)
        if self.rules:
            setup = replace(setup, rules=Rules(RuleText(self.rules, POSTED_RULES)), baseline=None)
        elif self.sets:
            setup = replace(setup, rules=_bundled(self.sets))
        else:
            setup = replace(setup, rules=chosen_rules(setup.rules, setup.set_names, self.asked))
        if not self.rules and (compiled := compile_rules(setup.rules)).spare is None:
            compiled.spare = []
        return self.work(self, setup)

    def checking(self, setup: Setup) -> Checking:
        return Checking(*self.rules_and_run(setup), baseline=self.baseline(setup))

    def rules_and_run(self, setup: Setup) -> tuple[Compiled, Run]:
        return compile_rules(setup.rules), Run(**self.options(setup.limits))

    def baseline(self, setup: Setup) -> Baseline | None:
        if not (setup.baseline or self.accepted):
            return None
        own = _entries(Path(setup.baseline)) if setup.baseline else {}
        posted = entries_in(self.accepted, self.asked.baseline_name, [])
        return Baseline(Path(), entries=own | posted if posted else own)

    def options(self, limits: Limits) -> Options:
        return Options(lang=self.language, encoding=self.encoding, workers=1, timeout=self.seconds(limits))


def require_records(summary: Summary, problems: Iterable[Finding]) -> None:
    if not summary.records:
        raise Refusal("no-records", cause=next((problem.message for problem in problems), ""))


@lru_cache(maxsize=16)
def _bundled(names: tuple[str, ...]) -> Rules:
    return Rules(*names)


def _entries(path: Path) -> dict[Entry, Acceptance]:
    """Read again when the file changes, so that findings can be accepted while the server runs."""
    return _entries_as_of(path, path.stat().st_mtime_ns if path.exists() else None)


@lru_cache(maxsize=1)
def _entries_as_of(path: Path, _changed: int | None) -> dict[Entry, Acceptance]:
    return Baseline(path).entries


def _refuse_bombs(records: Content, limits: Limits) -> None:
    if isinstance(records.data, str):
        return
    room = limits.upload_bytes
    for _, member in members(records.name, Stream(io.BytesIO(records.data))):
        while isinstance(member, Stream) and (part := member.read(MEGABYTE)):
            room -= len(part)
            if room < 0:
                raise Refusal("too-large", megabytes=limits.upload_bytes / MEGABYTE)
