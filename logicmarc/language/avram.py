"""Turns an Avram schema into rule text: facts for the tables that `lib/avram` holds records to."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from logicmarc.errors import RuleError
from logicmarc.language.patterns import translate
from logicmarc.language.source import RuleText, Span

_TAG = re.compile(r"[0-9A-Za-z]{3}")
_POSITION = re.compile(r"([0-9]{1,4})(?:-([0-9]{1,4}))?")
_CODE_RANGE = re.compile(r"([0-9]{1,3})-([0-9]{1,3})")
_ESCAPED = re.compile(r'["\\\x00-\x1f\x7f-\x9f\u2028\u2029]')
_ECMA_ESCAPE = re.compile(r"\\u([0-9A-Fa-f]{4})|\\u\{([0-9A-Fa-f]+)\}|\\.", re.DOTALL)
_INDICATOR_VALUES = "#0123456789abcdefghijklmnopqrstuvwxyz"
# Schemas in use still have the older ways to say that something is deprecated.
_FORMER = ("deprecated", "historical")
_COMMON_TYPES = ("all materials", "common")


def rules_from_avram(text: str, origin: str) -> str:
    """The rule text for a schema in JSON. `origin` names the schema in errors."""
    try:
        data = json.loads(text.removeprefix("\ufeff"))
    except json.JSONDecodeError as error:
        raise RuleError(f"{origin}:{error.lineno}:{error.colno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise RuleError(f"{origin}: the JSON is nested too deeply, or has too long a number") from None
    if not isinstance(data, dict) or not isinstance(data.get("fields"), dict):
        raise RuleError(f'{origin}: not an Avram schema, which is an object with an object "fields"')
    schema = _Node(data, origin, (), data)
    if data.get("family", "marc") != "marc":
        raise schema.child("family").fault("only schemas of the family “marc” can be used")
    lines = ['import "lib/avram".']
    for tag, field, obsolete in schema.entries("fields"):
        lines.extend(_field(tag, field, obsolete))
    return "\n".join(dict.fromkeys(lines)) + "\n"


@dataclass(frozen=True)
class _Node:
    """A value in the schema that knows its place."""

    value: Any
    origin: str
    path: tuple[str, ...]
    schema: dict[str, Any]

    def fault(self, cause: str) -> RuleError:
        place = json.dumps("/".join(self.path)[:200], ensure_ascii=False)
        return RuleError(f"{self.origin}: at {place}: {cause}")

    def child(self, key: str) -> "_Node":
        if not isinstance(self.value, dict | None):
            raise self.fault("an object is expected")
        return _Node((self.value or {}).get(key), self.origin, (*self.path, key), self.schema)

    def items(self) -> list[tuple[str, "_Node"]]:
        if not isinstance(self.value, dict | None):
            raise self.fault("an object is expected")
        return [(key, self.child(key)) for key in self.value or {}]

    def flag(self, key: str) -> bool:
        node = self.child(key)
        if not isinstance(node.value, bool | None):
            raise node.fault("true or false is expected")
        return bool(node.value)

    def entries(self, key: str) -> Iterator[tuple[str, "_Node", bool]]:
        """The fields, subfields or codes under a key, and whether each is deprecated."""
        current = dict(self.child(key).resolved().items())
        for name, node in current.items():
            yield name, node, isinstance(node.value, dict) and node.flag("deprecated")
        for prefix in _FORMER:
            for name, node in self.child(f"{prefix}-{key}").resolved().items():
                if name not in current:
                    yield name, node, True

    def resolved(self) -> "_Node":
        """A code list that is given by its name. One that the schema does not hold is empty."""
        if not isinstance(self.value, str) or not self.path[-1].endswith(("codes", "flags")):
            return self
        found = _Node(self.schema, self.origin, (), self.schema).child("codelists").child(self.value)
        return found.child("codes") if found.child("codes").value is not None else found


def _field(tag: str, field: _Node, obsolete: bool) -> Iterator[str]:
    if not _TAG.fullmatch(tag):
        raise field.fault("a MARC tag has three digits or letters")
    yield _fact("defined_tag", tag)
    if obsolete:
        yield _fact("obsolete_tag", tag)
    if not field.flag("repeatable"):
        yield _fact("unrepeatable_tag", tag)
    if field.flag("required"):
        yield _fact("required_tag", tag)
    for number in (1, 2):
        # An 880 has the indicators of the field that it stands for.
        if f"indicator{number}" in (field.value or {}) and tag != "880":
            yield from _indicator(tag, number, field.child(f"indicator{number}"))
    for code, subfield, former in field.entries("subfields"):
        yield from _subfield(tag, code, subfield, former)
    yield from _content(tag, "", field, tag, 0, -1)
    for name, node in [("all", field), *field.child("types").items()]:
        material = "all" if name.lower() in _COMMON_TYPES else name.lower()
        for key, position in node.child("positions").items():
            yield from _position(tag, material, key, position)


def _indicator(tag: str, number: int, indicator: _Node) -> Iterator[str]:
    if indicator.value is None:
        yield _fact("defined_indicator", tag, number, "#")
        return
    if isinstance(indicator.value, str):
        indicator = _Node({"codes": indicator.value}, indicator.origin, indicator.path, indicator.schema)
    for code, obsolete in _codes(indicator, "codes", 1):
        table = "obsolete_indicator" if obsolete else "defined_indicator"
        yield _fact(table, tag, number, code.replace(" ", "#"))
    if pattern := _pattern(indicator):
        yield (
            f'defined_indicator("{tag}", {number}, Value) :- '
            f'Value = extract_all("{_INDICATOR_VALUES}", "."), '
            f'matches(replace(Value, "#", " "), {pattern}).'
        )


def _subfield(tag: str, code: str, subfield: _Node, obsolete: bool) -> Iterator[str]:
    if len(code) != 1:
        raise subfield.fault("a subfield code is one character")
    yield _fact("obsolete_subfield" if obsolete else "defined_subfield", tag, code)
    if not subfield.flag("repeatable") and not obsolete:
        yield _fact("unrepeatable_subfield", tag, code)
    if subfield.flag("required"):
        yield _fact("required_subfield", tag, code)
    yield from _content(tag, code, subfield, f"{tag} ${code}", 0, -1)
    for key, position in subfield.child("positions").items():
        yield from _content(tag, code, position, f"{tag} ${code}/{key}", *_span(key, position))


def _position(tag: str, material: str, key: str, position: _Node) -> Iterator[str]:
    first, last = _span(key, position)
    label = position.child("label").value
    name = label if isinstance(label, str) else key
    width, codes = last - first + 1, "codes"
    if position.child("flags").value is not None:
        codes = "flags"
        width = min((len(code) for code, _, _ in position.entries(codes)), default=1) or 1
    elif position.flag("repeatableContent"):
        width = min((len(code) for code, _, _ in position.entries(codes)), default=1) or 1
    listed = list(_codes(position, codes, width))
    for start in range(first, last + 1, width) if listed else ():
        yield _fact("coded_position", tag, material, start, width, name, name)
        for code, obsolete in listed:
            table = "obsolete_code" if obsolete else "defined_code"
            yield _fact(table, tag, material, start, code[:width].replace("#", " "))
    if pattern := _pattern(position):
        source = f'fixed_field(_, F, "{tag}", {_literal(material)}, Text)'
        yield _mismatch(f"{tag}/{key}", source, first, last, pattern)


def _content(tag: str, code: str, node: _Node, place: str, first: int, last: int) -> Iterator[str]:
    """The code list and pattern for a subfield or a control field (no code), or for a part (last >= 0)."""
    for value, _ in _codes(node, "codes", 0):
        yield _fact("listed_part", tag, code, first, last, place)
        yield _fact("listed_value", place, value)
    if pattern := _pattern(node):
        text = f"subfield(F, _, {_literal(code)}, Text)" if code else "control(F, Text)"
        yield _mismatch(place, f'read_as(_, F, "{tag}"), {text}', first, last, pattern)


def _mismatch(place: str, source: str, first: int, last: int, pattern: str) -> str:
    value = f"slice(Text, {first + 1}, {last + 1})" if last >= 0 else "Text"
    return (
        f"mismatch(F, {_literal(place)}, Value, {pattern}) :- "
        f"{source}, Value = {value}, not matches(Value, {pattern})."
    )


def _span(key: str, position: _Node) -> tuple[int, int]:
    match = _POSITION.fullmatch(key)
    if not match or not int(match[1]) <= int(match[2] or match[1]) < 100:
        raise position.fault("a position is a number below 100, or a range such as 07-10")
    return int(match[1]), int(match[2] or match[1])


def _codes(node: _Node, key: str, width: int) -> Iterator[tuple[str, bool]]:
    """Each code and whether it is deprecated. "1-9" is a range where the codes are one character wide."""
    for code, _, obsolete in node.entries(key):
        match = _CODE_RANGE.fullmatch(code)
        if match and len(match[1]) == len(match[2]) == width:
            yield from ((f"{n:0{width}}", obsolete) for n in range(int(match[1]), int(match[2]) + 1))
        else:
            yield code, obsolete


def _pattern(parent: _Node) -> str | None:
    """The node's pattern as a string of the rule language."""
    node = parent.child("pattern")
    if node.value is None:
        return None
    if not isinstance(node.value, str):
        raise node.fault("a string is expected")
    pattern = _ECMA_ESCAPE.sub(lambda m: f"\\x{{{m[1] or m[2]}}}" if m[1] or m[2] else m[0], node.value)
    try:
        translate(pattern, "matches", Span(RuleText(pattern, node.origin), 0, len(pattern)))
    except (RuleError, UnicodeError):
        raise node.fault(
            "the pattern is not valid RE2, which has no look-around or back-references"
        ) from None
    return _literal(pattern)


def _fact(table: str, *values: str | int) -> str:
    return f"{table}({', '.join(_literal(v) if isinstance(v, str) else str(v) for v in values)})."


def _literal(text: str) -> str:
    text = text.encode(errors="replace").decode()  # JSON can spell half of a surrogate pair
    return '"' + _ESCAPED.sub(lambda m: "\\" + m[0] if m[0] in '"\\' else f"\\u{ord(m[0]):04x}", text) + '"'
