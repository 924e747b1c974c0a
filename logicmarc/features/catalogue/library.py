"""The names that rule files document: those of the standard library, and a user's own."""

from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import NamedTuple

from logicmarc import sets
from logicmarc.language.docs import Doc
from logicmarc.language.program import Program
from logicmarc.runtime.rules import compile_rules

LIBRARY = "std"
_WHOLE = "std/all"


class Example(NamedTuple):
    """The query holds for the record R that has these fields, beside these rules."""

    fields: list[str]
    rules: list[str]
    query: str


class Name(NamedTuple):
    doc: Doc
    library: str | None  # what a rule file imports to have it, if it is of the standard library

    @property
    def head(self) -> str:
        """A table of facts has no clause that names its columns, so a `Row:` line does."""
        rows = (line.removeprefix("Row: ") for line in self.doc.lines if line.startswith("Row: "))
        return next(rows, self.doc.head)

    @property
    def examples(self) -> list[Example]:
        found, fields, rules = [], [], []
        for line in self.doc.lines:
            label, _, text = line.partition(": ")
            if label == "Given":
                fields.append(text)
            elif label == "With":
                rules.append(text)
            elif label == "Example":
                found.append(Example(fields, rules, text))
                fields, rules = [], []
        return found


class Topic(NamedTuple):
    library: str
    introduction: str
    names: list[Name]


def files() -> list[str]:
    return [name for name in sets.bundled() if name.startswith(f"{LIBRARY}/")]


def is_library(name: str) -> bool:
    return name == LIBRARY or name in files()


def topics(library: str = LIBRARY) -> list[Topic]:
    """One file of the standard library, or all of them."""
    by_file: dict[str, list[Name]] = {}
    for name in _names(compile_rules(_WHOLE).plan.program.docs):
        if name.library and library in (LIBRARY, _WHOLE, name.library):
            by_file.setdefault(name.library, []).append(name)
    return [Topic(file, _introduction(names[0].doc), names) for file, names in sorted(by_file.items())]


def look_up(name: str, program: Program) -> Name | None:
    """A name of the loaded rules comes before one of the standard library, which need not be loaded."""
    own = [found for found in _names(program.docs) if found.doc.name == name]
    if own:
        return own[-1]  # a file is loaded after those that it imports
    return next((found for topic in topics() for found in topic.names if found.doc.name == name), None)


def library_names() -> list[str]:
    return [name.doc.name for topic in topics() for name in topic.names]


def _names(docs: Iterable[Doc]) -> Iterator[Name]:
    bundled, standard = sets.bundled(), files()
    for doc in docs:
        file = doc.span.source.name.removesuffix(".dl")
        if doc.exported or file not in bundled:
            yield Name(doc, file if file in standard else None)


def _introduction(doc: Doc) -> str:
    """The comment that opens the file."""
    lines = takewhile(lambda line: line.startswith("% "), doc.span.source.text.splitlines())
    return " ".join(line[2:] for line in lines)
