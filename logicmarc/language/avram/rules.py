"""Turns an Avram schema into rule text: facts for the tables that `lib/avram` holds records to."""

import re
from hashlib import sha256

from logicmarc.errors import RuleError
from logicmarc.language.avram.schema import Node, read_schema
from logicmarc.language.patterns import translate
from logicmarc.language.source import RuleText, Span
from logicmarc.wording import Phrase

_TAG = re.compile(r"[0-9A-Za-z]{3}")
_POSITION = re.compile(r"([0-9]{1,4})(?:-([0-9]{1,4}))?")
_CODE_RANGE = re.compile(r"([0-9]{1,3})-([0-9]{1,3})")
_SUBFIELD_RANGE = re.compile(r"[0-9]-[0-9]|[a-z]-[a-z]|[A-Z]-[A-Z]")
_ESCAPED = re.compile(r'["\\\x00-\x1f\x7f-\x9f\u2028\u2029]')
_ECMA_ESCAPE = re.compile(r"\\u([0-9A-Fa-f]{4})|\\u\{([0-9A-Fa-f]+)\}|\\.", re.DOTALL)
_INDICATOR_VALUES = "#0123456789abcdefghijklmnopqrstuvwxyz"
_WHOLE = (0, -1)  # in place of a first and last position

_COMMON_TYPES = ("all materials", "common")
# The types of each field as `field_type` of lib/avram names them, by the codes that schemas also use for them.
_MATERIALS = {
    **{"bk": "books", "cf": "computer files", "cr": "continuing resources", "mp": "maps", "mu": "music"},
    **{"mx": "mixed materials", "vm": "visual materials", "se": "continuing resources"},
}
_CATEGORIES = {
    **{"007a": "map", "007c": "electronic resource", "007d": "globe", "007f": "tactile material"},
    **{
        "007g": "projected graphic",
        "007h": "microform",
        "007k": "nonprojected graphic",
        "007m": "motion picture",
    },
    **{"007o": "kit", "007q": "notated music", "007r": "remote-sensing image", "007s": "sound recording"},
    **{"007t": "text", "007v": "videorecording", "007z": "unspecified"},
}
_TYPES = {"006": _MATERIALS, "007": _CATEGORIES, "008": _MATERIALS}

_NOT_MARC = Phrase("only schemas of the family “marc” can be used")
_BAD_TAG = Phrase("a MARC tag has three digits or letters")
_BAD_CODE = Phrase("a subfield code is one character, or a range such as a-z")
_BAD_POSITION = Phrase("a position is a number below 100, or a range such as 07-10")
_UNKNOWN_TYPE = Phrase("the type “{name}”, which is none of MARC 21's for that field")
_NOT_RE2 = Phrase("a pattern that is not valid RE2, which has no look-around or back-references")
_MISFIT = Phrase("codes that do not fit the width of their position")
_LINKED = Phrase("the indicators of 880, which are those of the field that it stands for")
_REQUIRED_RANGE = Phrase("a required range of subfields")


def rules_from_avram(text: str, origin: str) -> tuple[str, list[Phrase]]:
    """The rule text for a schema in JSON, and a notice for each kind of constraint that it does not enforce."""
    root = read_schema(text, origin)
    if root.child("family").value not in (None, "marc"):
        raise root.child("family").fault(_NOT_MARC)
    root.leave_all_but("family", "fields", "codelists")
    writer = _Writer()
    for tag, field, obsolete in root.entries("fields"):
        writer.field("LDR" if tag.lower() == "leader" else tag, field, obsolete)
    return "\n".join(writer.lines) + "\n", list(root.schema.notices())


class _Writer:
    """Published schemas repeat one long list, or one pattern, in hundreds of places. Each is written once."""

    def __init__(self) -> None:
        self.lines = dict.fromkeys(['import "lib/avram".', 'import "avram/tables".'])
        self._named_lists: dict[str, str | None] = {}

    def field(self, tag: str, field: Node, obsolete: bool) -> None:
        if not _TAG.fullmatch(tag):
            raise field.fault(_BAD_TAG)
        self._fact("defined_tag", tag)
        if obsolete:
            self._fact("obsolete_tag", tag)
        if not field.flag("repeatable"):
            self._fact("unrepeatable_tag", tag)
        if field.flag("required"):
            self._fact("required_tag", tag)
        enforced = ["deprecated", "repeatable", "required"]
        # A tag with a letter may be either kind of field.
        if not tag.isdigit() or tag < "010":
            enforced += ["codes", "pattern", "positions", "types"]
            self._content(tag, "", field, tag, _WHOLE)
            self._positions(tag, "all", field)
            for name, node in field.child("types").items():
                self._type(tag, name, node)
        if tag != "LDR" and not tag.startswith("00"):
            enforced += ["indicator1", "indicator2", "subfields"]
            for number in (1, 2):
                if f"indicator{number}" in (field.value or {}):
                    self._indicator(tag, number, field.child(f"indicator{number}"))
            self._subfields(tag, field)
        field.leave_all_but(*enforced)

    def _indicator(self, tag: str, number: int, indicator: Node) -> None:
        if isinstance(indicator.value, str):
            indicator = Node({"codes": indicator.value}, indicator.path, indicator.schema)
        indicator.leave_all_but("codes", "pattern")
        codes = {" ": False} if indicator.value is None else _codes(indicator, "codes", 1)
        pattern = _pattern(indicator)
        if tag == "880":
            if indicator.value and (codes or pattern):
                indicator.leave(_LINKED)
            return
        for code, obsolete in (codes or dict.fromkeys(_INDICATOR_VALUES if pattern else "", False)).items():
            table, value = "obsolete_indicator" if obsolete else "defined_indicator", code.replace(" ", "#")
            test = pattern and f"matches({_literal(value.replace('#', ' '))}, {pattern})"
            self._fact(table, tag, number, value, body=test)

    def _subfields(self, tag: str, field: Node) -> None:
        entries = list(field.entries("subfields"))
        # 886 says that $a is not repeatable, and that a-z are, as subfields of the foreign field.
        repeatable = {
            code for key, node, _ in entries if node.flag("repeatable") for code in _each(key, node)
        }
        own = {key for key, _, _ in entries}
        for key, subfield, obsolete in entries:
            subfield.leave_all_but("codes", "deprecated", "pattern", "positions", "repeatable", "required")
            is_range = len(key) > 1
            if subfield.flag("required"):
                if is_range:
                    subfield.leave(_REQUIRED_RANGE)
                else:
                    self._fact("required_subfield", tag, key)
            for code in _each(key, subfield):
                if is_range and code in own:
                    continue
                self._fact("obsolete_subfield" if obsolete else "defined_subfield", tag, code)
                # A range in 880 stands for the subfields of the linked field, and repeats as they do.
                if code not in repeatable and not obsolete and not (is_range and tag == "880"):
                    self._fact("unrepeatable_subfield", tag, code)
                self._content(tag, code, subfield, f"{tag} ${code}", _WHOLE)
                for name, position in subfield.child("positions").items():
                    position.leave_all_but("codes", "pattern")
                    self._content(tag, code, position, f"{tag} ${code}/{name}", _span(name, position))

    def _type(self, tag: str, name: str, node: Node) -> None:
        types, key = _TYPES.get(tag, {}), name.lower()
        material = "all" if key in _COMMON_TYPES else key if key in types.values() else types.get(key)
        if material is None:
            if node.value:
                node.leave(_UNKNOWN_TYPE.fill(name=name[:60]))
            return
        node.leave_all_but("pattern", "positions")
        self._fixed_pattern(tag, material, node, tag, _WHOLE)
        self._positions(tag, material, node)

    def _positions(self, tag: str, material: str, parent: Node) -> None:
        for key, position in parent.child("positions").items():
            first, last = span = _span(key, position)
            kind = "codes" if position.child("flags").value is None else "flags"
            position.leave_all_but(kind, "pattern", "repeatableContent")
            self._fixed_pattern(tag, material, position, f"{tag}/{key}", span)
            label = position.child("label").value
            name = label if isinstance(label, str) else key
            width, codes = _units(position, kind, last - first + 1)
            for start in range(first, last + 1, width) if codes else ():
                self._fact("coded_position", tag, material, start, width, name, name)
                for table, wanted in (("defined_code", False), ("obsolete_code", True)):
                    if listed := [code for code, obsolete in codes.items() if obsolete == wanted]:
                        self._fact(table, tag, material, start, listed)

    def _fixed_pattern(self, tag: str, material: str, node: Node, place: str, span: tuple[int, int]) -> None:
        if pattern := _pattern(node):
            self._fact("avram_fixed_pattern", tag, material, *span, place, self._pattern_name(pattern))

    def _content(self, tag: str, code: str, node: Node, place: str, span: tuple[int, int]) -> None:
        """The code list and pattern for a subfield or a control field (no code), or for a part of one."""
        if name := self._list_name(node):
            self._fact("listed_part", tag, code, *span, place)
            self._fact("avram_list_at", place, name)
        if pattern := _pattern(node):
            self._fact("avram_pattern", tag, code, *span, place, self._pattern_name(pattern))

    def _list_name(self, node: Node) -> str | None:
        """Made from its codes, so that the lists of two schemas do not mix."""
        reference = node.child("codes").value
        is_named = isinstance(reference, str) and not any(key.endswith("-codes") for key in node.value)
        if is_named and (name := self._named_lists.get(reference)):
            return name
        codes = _codes(node, "codes", 0)
        name = sha256(ascii(codes).encode()).hexdigest()[:16] if codes else None
        if name:
            self._fact("avram_listed", name, list(codes))
            if former := [code for code, obsolete in codes.items() if obsolete]:
                self._fact("avram_deprecated", name, former)
        if is_named:
            self._named_lists[reference] = name
        return name

    def _pattern_name(self, pattern: str) -> str:
        """As a constant in a clause of its own, a pattern may use all of the dialect."""
        name = sha256(pattern.encode()).hexdigest()[:16]
        head = f"mismatch(F, Place, Value, {pattern})"
        self.lines[f'{head} :- avram_value(F, Place, Value, "{name}"), not matches(Value, {pattern}).'] = None
        return name

    def _fact(self, table: str, *values: str | int | list[str], body: str | None = None) -> None:
        self.lines[f"{table}({', '.join(map(_literal, values))}){f' :- {body}' if body else ''}."] = None


def _each(key: str, subfield: Node) -> str:
    """The codes that a key of `subfields` stands for."""
    if len(key) == 1:
        return key
    if not _SUBFIELD_RANGE.fullmatch(key) or key[0] > key[2]:
        raise subfield.fault(_BAD_CODE)
    return "".join(map(chr, range(ord(key[0]), ord(key[2]) + 1)))


def _span(key: str, position: Node) -> tuple[int, int]:
    match = _POSITION.fullmatch(key)
    if not match or not int(match[1]) <= int(match[2] or match[1]) < 100:
        raise position.fault(_BAD_POSITION)
    return int(match[1]), int(match[2] or match[1])


def _units(position: Node, kind: str, length: int) -> tuple[int, dict[str, bool]]:
    """The width of one code, and the codes. Shorter ones than the position are repeated, flagged so or not."""
    written = [code for code, _, obsolete in position.entries(kind) if not obsolete]
    widths = (
        len(match[1]) if (match := _CODE_RANGE.fullmatch(code)) and len(code) != length else len(code)
        for code in written
    )
    width = min(widths, default=length) or 1
    codes: dict[str, bool] = {}
    for code, obsolete in _codes(position, kind, width).items():
        unit = code[:width]
        if (
            length % width == 0
            and len(code) <= length
            and code == unit * max(len(code) // width, 1)
            and len(unit) == width
        ):
            codes.setdefault(unit.replace("#", " "), obsolete)
        elif not obsolete:
            position.leave(_MISFIT)
            return length, {}
    return width, codes


def _codes(node: Node, key: str, width: int) -> dict[str, bool]:
    """Each code and whether it is deprecated. "1-9" is a range where the codes are one character wide."""
    codes: dict[str, bool] = {}
    for code, _, obsolete in node.entries(key):
        match = _CODE_RANGE.fullmatch(code)
        is_range = match and len(match[1]) == len(match[2]) == width
        for each in (
            (f"{n:0{width}}" for n in range(int(match[1]), int(match[2]) + 1))
            if match and is_range
            else [code]
        ):
            codes[each] = obsolete and codes.get(each, True)
    return codes


def _pattern(node: Node) -> str | None:
    """The node's pattern as a string of the rule language."""
    if (written := node.text("pattern")) is None:
        return None
    pattern = _ECMA_ESCAPE.sub(lambda m: f"\\x{{{m[1] or m[2]}}}" if m[1] or m[2] else m[0], written)
    try:
        translate(pattern, "matches", Span(RuleText(pattern, node.schema.origin), 0, len(pattern)))
    except (RuleError, UnicodeError):
        node.leave(_NOT_RE2)
        return None
    return _literal(pattern)


def _literal(value: str | int | list[str]) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, int):
        return str(value)
    text = value.encode(errors="replace").decode()  # JSON can spell half of a surrogate pair
    return '"' + _ESCAPED.sub(lambda m: "\\" + m[0] if m[0] in '"\\' else f"\\u{ord(m[0]):04x}", text) + '"'
