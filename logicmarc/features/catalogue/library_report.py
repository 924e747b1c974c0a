"""Documented names as a list, one by one, as JSON and as a page of Markdown."""

import json
from collections.abc import Iterator, Sequence
from typing import TextIO

from logicmarc.features.catalogue.library import Example, Name, Topic
from logicmarc.features.catalogue.report import escaped, indented
from logicmarc.reports.terminal import Painter, padded
from logicmarc.wording import Language, Phrase, printable, printable_json

_KINDS = {
    "predicate": Phrase("predicate"),
    "definition": Phrase("definition"),
    "table": Phrase("table"),
    "parameter": Phrase("parameter"),
}
_HOLDS = Phrase("This holds:")
_IN_RECORD = Phrase("In a record R with these fields:")
_WITH_RULE = Phrase("With this rule:")
_TITLE = Phrase("The standard library")
_INTRODUCTION = Phrase(
    'A rule file imports one topic, as in `import "std/kinds".`, or all of them with `import "std/all".`, and a '
    "query has them with `--rules std/all`. `logicmarc rules NAME` shows one name, and `logicmarc rules std` "
    "lists them. The [cookbook](cookbook.md) has policies that use them."
)
_CONVENTIONS = Phrase(
    "`R` is a record and `F` a field. A predicate holds for every record of which it is true, whatever rules "
    "that was made under. A definition, marked †, works on the values that it is given and cannot list them. "
    "A clause of your own for an imported name adds to it, which is how a table gets more rows; so give "
    "your own predicates other names. Each example holds for a record `R` with the fields before it."
)
_GENERATED = Phrase(
    "`logicmarc rules std --format markdown` writes this page from the comments in the library's files, and "
    "the tests run every example; do not edit it by hand."
)
_COLUMNS = Phrase("Name|Meaning|Example")


def write_topics(topics: Sequence[Topic], out: TextIO) -> None:
    paint, blocks = Painter(out), []
    for topic in topics:
        width = max(len(name.head) for name in topic.names) + 2
        lines = [f"  {padded(name.head, width)}{name.doc.text}" for name in topic.names]
        blocks.append("\n".join([f"{paint(topic.library, 'bold')}: {topic.introduction}", *lines]))
    out.write("\n\n".join(blocks) + "\n")


def write_name(name: Name, out: TextIO, language: Language) -> None:
    paint, doc = Painter(out), name.doc
    lines = [f"{paint(printable(name.head), 'bold')} ({_KINDS[doc.kind].say(language)})", printable(doc.text)]
    lines += ["", paint(printable(doc.span.place), "dim")]
    lines += [f'    import "{name.library}".'] if name.library else []
    for example in name.examples:
        lines += ["", *_example_lines(example, language)]
    out.write("\n".join(lines) + "\n")


def _example_lines(example: Example, language: Language) -> Iterator[str]:
    for title, lines in (
        (_IN_RECORD, example.fields),
        (_WITH_RULE, example.rules),
        (_HOLDS, [example.query]),
    ):
        if lines:
            yield title.say(language)
            yield from indented("\n".join(lines))


def write_jsonl(topics: Sequence[Topic], out: TextIO) -> None:
    for name in (name for topic in topics for name in topic.names):
        row = {
            "name": name.doc.name,
            "kind": name.doc.kind,
            "head": name.head,
            "meaning": name.doc.text,
            "import": name.library,
            "examples": [example._asdict() for example in name.examples],
        }
        out.write(printable_json(json.dumps(row, ensure_ascii=False)) + "\n")


def write_markdown(topics: Sequence[Topic], out: TextIO, language: Language) -> None:
    lines = [f"# {_TITLE.say(language)}"] if len(topics) > 1 else []
    for paragraph in (_INTRODUCTION, _CONVENTIONS, _GENERATED) if lines else ():
        lines += ["", paragraph.say(language)]
    for topic in topics:
        lines += ["", f"## {escaped(topic.library)}", "", escaped(topic.introduction), ""]
        for row in (_COLUMNS.say(language).split("|"), ["---"] * 3, *map(_row, topic.names)):
            lines.append(f"| {' | '.join(row)} |")
    out.write("\n".join(lines).lstrip() + "\n")


def _row(name: Name) -> list[str]:
    examples = (
        "<br>".join(map(_code, [*example.fields, *example.rules, example.query])) for example in name.examples
    )
    mark = " †" if name.doc.kind == "definition" else ""
    return [_code(name.head) + mark, escaped(name.doc.text), "<br><br>".join(examples)]


def _code(text: str) -> str:
    return "`" + printable(text).replace("`", "'").replace("|", r"\|") + "`"
