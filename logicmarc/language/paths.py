"""Reads a variable or a path such as `R.240$a` from its token."""

import re

from logicmarc.facts.tags import is_wildcard
from logicmarc.language.source import Span
from logicmarc.language.syntax import Path, Variable

_PATH = re.compile(
    r"(?P<root>\w+)(?:\.(?P<tag>[0-9A-Z][0-9A-Za-z]{2}))?"
    r"(?:\$(?P<code>\w)|\.ind(?P<indicator>[12])|/(?P<first>[0-9]{1,5})(?:-(?P<last>[0-9]{1,5}))?)?"
)


def read_reference(span: Span) -> Variable | Path:
    match = _PATH.fullmatch(span.text)
    if not match:
        raise span.fault(
            f"`{span.text}` is not a path",
            "A tag has three characters and a code has one: R.245, R.7XX, F$a, F.ind1, R.008/35-37.",
        )
    root = Variable(Span(span.source, span.start, span.start + match.end("root")), match["root"])
    if match["root"] == match[0]:
        return root
    tag = match["tag"]
    if tag and is_wildcard(tag.upper()):
        tag = tag.upper()
    path = Path(span, root, tag, match["code"], int(match["indicator"]) if match["indicator"] else None)
    if match["first"]:
        path.characters = int(match["first"]), int(match["last"] or match["first"])
        if path.characters[0] > path.characters[1]:
            raise span.fault("the positions run backwards", "Write the lower one first, as in R.008/35-37.")
        if tag.isdigit() and not is_control_tag(tag):
            raise span.fault(
                f"{tag} is no control field, so it has no positions",
                f"Take characters of a subfield with slice({root.name}.{tag}$a, 1, 3).",
            )
    return path


def is_control_tag(tag: str) -> bool:
    return tag == "LDR" or tag.startswith("00")
