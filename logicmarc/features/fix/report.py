"""The changes that fixes make, and their counts."""

from typing import TextIO

from logicmarc.features.fix.outcome import FixedRecord, FixSummary, record_name
from logicmarc.reports.terminal import Painter
from logicmarc.wording import Language, Phrase, printable

_READ = Phrase("Records read")
_CHANGED = Phrase("changed")
_TO_CHANGE = Phrase("to be changed")
_HELD_BACK = Phrase("not fixed")
_UNREADABLE = Phrase("unreadable")
_FIXES = Phrase("Fixes: {count}")
_UNSAFE = Phrase("Fixes that change meaning were left out; see them with --unsafe --diff.")


class DiffWriter:
    def __init__(self, out: TextIO, language: Language) -> None:
        self._out, self._language, self._paint = out, language, Painter(out)
        self._gap = ""

    def write(self, fixed: FixedRecord) -> None:
        name = record_name(fixed.file, fixed.record, fixed.id, self._language)
        lines = [(f"{name}: {', '.join(fixed.checks)}", "bold")]
        lines += [(f"- {field}", "error") for field in fixed.removed]
        lines += [(f"+ {field}", "note") for field in fixed.added]
        self._out.write(
            self._gap + "".join(self._paint(printable(text), style) + "\n" for text, style in lines)
        )
        self._gap = "\n"


def summary_text(summary: FixSummary, language: Language, written: bool, has_unsafe: bool) -> str:
    counts = [(_READ, summary.records), (_CHANGED if written else _TO_CHANGE, summary.changed)]
    counts += [
        item for item in ((_HELD_BACK, summary.held_back), (_UNREADABLE, summary.unreadable)) if item[1]
    ]
    digits = len(str(max(summary.fixes.values(), default=0)))
    by_count = sorted(summary.fixes.items(), key=lambda item: (-item[1], item[0]))
    lines = [
        ", ".join(f"{name.say(language)}: {count}" for name, count in counts),
        _FIXES.say(language, count=summary.fixes.total()),
        *(f"  {count:>{digits}}  {check}" for check, count in by_count),
        *([_UNSAFE.say(language)] if has_unsafe else []),
    ]
    return "\n".join(lines) + "\n"
