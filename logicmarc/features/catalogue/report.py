"""Checks as a list, one by one, as JSON and as a page of Markdown."""

import json
import re
import shutil
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TextIO

from logicmarc.features.catalogue.entries import Entry, Example
from logicmarc.features.explain.report import TALLY
from logicmarc.reports.terminal import SEVERITY_NAMES, Painter, padded
from logicmarc.wording import Language, Phrase, printable, printable_json

_SOURCE = Phrase("Source")
_FIRES = Phrase("Reported")
_NEAR_MISS = Phrase("Not reported")
_WITH_OTHERS = Phrase("beside the other records of that file")
_FROM_READERS = Phrase("It is found while the input is read, and comes from no rule.")
_TITLE = Phrase("Checks")
_INTRODUCTION = Phrase(
    "`logicmarc rules --format markdown` writes this page from the rule files; do not edit it by hand. "
    "`logicmarc rules ID` shows a check's clauses and examples."
)
_COLUMNS = Phrase("Check|Severity|Reason|Source")
_BUILDS_ON = Phrase("It also has the checks of {sets}.")
_DROPS = Phrase("It drops {ids}.")
INPUT_SECTION = Phrase("Faults of the input")
_NARROWEST_REASON = 20


class Section(NamedTuple):
    title: str
    entries: Sequence[Entry]
    builds_on: Sequence[str] = ()
    dropped: Sequence[str] = ()


def write_list(entries: Sequence[Entry], out: TextIO, language: Language) -> None:
    """A line for each. A terminal gets as much of the reason as fits."""
    rows = [
        (entry.id, _severity(entry, language), printable(_reason(entry, language) or "")) for entry in entries
    ]
    ids, severities = (max((len(row[n]) for row in rows), default=0) + 2 for n in (0, 1))
    room = max(shutil.get_terminal_size().columns - ids - severities, _NARROWEST_REASON)
    for id, severity, reason in rows:
        reason = reason[: room - 1] + "…" if out.isatty() and len(reason) > room else reason
        out.write(f"{padded(id, ids)}{padded(severity, severities)}{reason}".rstrip() + "\n")


def write_entry(entry: Entry, out: TextIO, language: Language) -> None:
    paint = Painter(out)
    lines = [paint(entry.id, "bold") + (f" ({_severity(entry, language)})" if entry.clauses else "")]
    lines += [printable(reason)] if (reason := _reason(entry, language)) else []
    lines += [printable(f"{_SOURCE.say(language)}: {entry.source.say(language)}")] if entry.source else []
    lines += [printable(entry.link)] if entry.link else []
    lines += [] if entry.clauses else [_FROM_READERS.say(language)]
    for clause in entry.clauses:
        lines += ["", paint(printable(clause.span.place), "dim"), *indented(clause.span.text)]
    for example in entry.examples:
        where = [f"{example.file}:{example.case.line}", *example.settings]
        where += [_WITH_OTHERS.say(language)] if entry.is_across_records else []
        title = paint((_FIRES if example.fires else _NEAR_MISS).say(language), "bold")
        lines += ["", f"{title} ({', '.join(where)}): {example.case.comment}".removesuffix(": ")]
        lines += indented(example.case.text)
    out.write("\n".join(lines) + "\n")


def write_jsonl(entries: Sequence[Entry], out: TextIO, language: Language) -> None:
    for entry in entries:
        clauses = [
            {"severity": c.severity, "file": c.span.source.name, "line": c.span.line, "text": c.span.text}
            for c in entry.clauses
        ]
        row = {
            "check": entry.id,
            "severity": next(iter(entry.severities), None),
            "reason": entry.reason.say(language) if entry.reason else None,
            "source": entry.source.say(language) if entry.source else None,
            "link": entry.link,
            "clauses": clauses,
            "examples": list(map(_example_dict, entry.examples)),
        }
        out.write(printable_json(json.dumps(row, ensure_ascii=False)) + "\n")


def write_markdown(sections: Sequence[Section], out: TextIO, language: Language) -> None:
    lines = [f"# {_TITLE.say(language)}", "", _INTRODUCTION.say(language)]
    for section in sections:
        lines += ["", f"## {escaped(section.title)}", ""]
        remarks = [_BUILDS_ON.say(language, sets=_codes(section.builds_on))] if section.builds_on else []
        remarks += [_DROPS.say(language, ids=_codes(section.dropped))] if section.dropped else []
        lines += [" ".join(remarks), ""] if remarks else []
        rows = [
            [
                f"`{e.id}`",
                _severity(e, language),
                escaped(_reason(e, language) or ""),
                _cited(e, language),
            ]
            for e in section.entries
        ]
        filled = [n for n in range(4) if n == 0 or any(row[n] for row in rows)]
        for row in (_COLUMNS.say(language).split("|"), ["---"] * 4, *rows):
            lines.append(f"| {' | '.join(row[n] for n in filled)} |")
    out.write("\n".join(lines) + "\n")


def _severity(entry: Entry, language: Language) -> str:
    return "/".join(SEVERITY_NAMES.get(name, TALLY).say(language) for name in entry.severities)


def _reason(entry: Entry, language: Language) -> str | None:
    """Or else the message, with a gap for each value."""
    if entry.reason:
        return entry.reason.say(language)
    message = next((clause.message.say(language) for clause in entry.clauses if clause.message), None)
    return message and message.format(*"…" * len(message))


def _cited(entry: Entry, language: Language) -> str:
    text = escaped(entry.source.say(language)) if entry.source else ""
    link = printable(entry.link or "").replace("(", "%28").replace(")", "%29")
    return f"[{text}]({link})" if link else text


def _example_dict(example: Example) -> dict[str, object]:
    case = example.case
    return {
        "fires": example.fires,
        "file": example.file,
        "line": case.line,
        "comment": case.comment,
        "text": case.text,
    }


def indented(text: str) -> Iterator[str]:
    return (f"    {printable(line.expandtabs(4))}".rstrip() for line in text.split("\n"))


def _codes(names: Sequence[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", printable(text))
