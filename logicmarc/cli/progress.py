"""A progress bar on the terminal, once a run has turned out to be long."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from logicmarc.wording import Language, Phrase

_PATIENCE = 1.0  # seconds
_RECORDS = Phrase("Records: {count}")


@contextmanager
def progress_bar(files: Sequence[str], language: Language) -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    bar = _Bar(files, language)
    stdout = sys.stdout
    if stdout.isatty():
        sys.stdout = _Clearing(stdout, bar)
    try:
        yield bar.advance
    finally:
        sys.stdout = stdout
        bar.hide()


@contextmanager
def counting_bar(language: Language, label: Phrase = _RECORDS) -> Iterator["_Bar"]:
    """For records whose bytes are not known, or for what `label` counts."""
    bar = _Bar((), language, label)
    try:
        yield bar
    finally:
        bar.hide()


class _Bar:
    def __init__(self, files: Sequence[str], language: Language, label: Phrase = _RECORDS) -> None:
        self._files, self._language, self._label = files, language, label
        self._started = time.monotonic()
        self._records = self._bytes = 0
        self._display: Any = None

    def advance(self, records: int, size: int) -> None:
        self._records += records
        self._bytes += size
        self._show(completed=self._bytes)

    def count(self, records: int, total: int | None) -> None:
        self._records = records
        self._show(completed=records, total=total)

    def _show(self, **state: int | None) -> None:
        if time.monotonic() - self._started < _PATIENCE:
            return
        if self._display is None:
            from rich.console import Console
            from rich.progress import Progress

            from logicmarc.marcio import input_size

            self._display = Progress(
                console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False
            )
            self._display.add_task("", total=input_size(self._files) if self._files else None)
        description = self._label.say(self._language, count=self._records)
        self._display.update(self._display.task_ids[0], description=description, **state)
        self._display.start()

    def hide(self) -> None:
        if self._display is not None and self._display.live.is_started:
            self._display.stop()


class _Clearing:
    """Standard output on the same terminal, which takes the bar down before it writes."""

    def __init__(self, stream: Any, bar: _Bar) -> None:
        self._stream, self._bar = stream, bar

    def write(self, text: str) -> Any:
        self._bar.hide()
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
