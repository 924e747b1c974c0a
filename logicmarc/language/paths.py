"""Reads a variable or a path such as `R.240$a` from its token."""

import re

from logicmarc.facts.tags import tags_matching
from logicmarc.language.source import Span
from logicmarc.language.syntax import Path, Variable
from logicmarc.wording import Phrase

_POSITIONS = r"/(?P<first>[0-9]{1,5})(?:-(?P<last>[0-9]{1,5}))?"
_TAGS = re.compile(r"(?P<low>[0-9]{3})-(?P<high>[0-9]{3})|[0-9A-Z][0-9A-Za-z]{2}")
_PATH = re.compile(
    r"(?P<root>\w+)(?:\.(?P<tags>\[[^\]]*\]|[0-9]{3}-[0-9]{3}|[0-9A-Z][0-9A-Za-z]{2}))?"
    rf"(?:\$(?P<code>\w)|\.ind(?P<indicator>[12])|{_POSITIONS})?"
)
_OF_A_VARIABLE = re.compile(rf"(?P<root>[^\W\d]\w*){_POSITIONS}")


def read_reference(span: Span) -> Variable | Path:
    match = _PATH.fullmatch(span.text)
    if not match:
        raise span.fault(
            Phrase("`{text}` is not a path"),
            Phrase("A tag has three characters and a code has one: R.245, R.7XX, F$a, F.ind1, R.008/35-37."),
            "path",
            text=span.text,
        )
    root = Variable(Span(span.source, span.start, span.start + match.end("root")), match["root"])
    if match["root"] == match[0]:
        return root
    tags = _tags(match["tags"], span) if match["tags"] else ()
    path = Path(span, root, tags, match["code"], int(match["indicator"]) if match["indicator"] else None)
    if match["first"]:
        path.characters = int(match["first"]), int(match["last"] or match["first"])
        require_rising(*path.characters, span)
        if all(tag.isdigit() and not is_control_tag(tag) for tag in tags):
            raise span.fault(
                Phrase("{tag} is no control field, so it has no positions"),
                Phrase("Take characters of a subfield with slice({root}.{tag}$a, 1, 3)."),
                "path",
                tag=match["tags"],
                root=root.name,
            )
    return path


def read_positions(span: Span) -> Path | None:
    """`F/06` or `F/35-37`, which the grammar reads as arithmetic."""
    match = _OF_A_VARIABLE.fullmatch(span.source.text, span.start, span.end)
    if not match or not (match["root"][0].isupper() or match["root"][0] == "_"):
        return None
    root = Variable(Span(span.source, *match.span("root")), match["root"])
    return Path(span, root, characters=(int(match["first"]), int(match["last"] or match["first"])))


def require_rising(first: int, last: int, span: Span) -> None:
    if first > last:
        raise span.fault(
            Phrase("the positions run backwards"),
            Phrase("Write the lower one first, as in R.008/35-37."),
            "path",
        )


def _tags(written: str, span: Span) -> tuple[str, ...]:
    tags: set[str] = set()
    for item in written.strip("[]").split(","):
        match = _TAGS.fullmatch(item.strip())
        if not match or (match["low"] and match["low"] > match["high"]):
            raise span.fault(
                Phrase("`{text}` is neither a tag nor a range of tags"),
                Phrase("Write tags without quotes, and the lower one first: R.[100, 6XX, 760-787]."),
                "path",
                text=item.strip(),
            )
        if match["low"]:
            tags.update(f"{number:03}" for number in range(int(match["low"]), int(match["high"]) + 1))
        else:
            many = tags_matching(match[0].upper())
            tags.update(many if len(many) > 1 else [match[0]])
    return tuple(sorted(tags))


def is_control_tag(tag: str) -> bool:
    return tag == "LDR" or tag.startswith("00")
