"""The fields of one JSON record. An object comes as a tuple of pairs, and a number as text.

MARC-in-JSON      "fields": [{"245": {"ind1": "1", "ind2": "0", "subfields": [{"a": "Title"}]}}]
Melinda           "fields": [{"tag": "245", "ind1": …, "subfields": [{"code": "a", "value": "Title"}]}]
VuFind            "fields": [{"tag": "245", "i1": …, "subfields": [{"code": "a", "data": "Title"}]}]
the older JSON    "datafield": [{"tag": "245", "ind1": …, "subfield": [{"code": "a", "content": "Title"}]}]
Catmandu          "record": [["245", "1", "0", "a", "Title"]]
"""

import json
import re
from typing import Any, NoReturn

from logicmarc.facts.field import Field
from logicmarc.marcio import faults
from logicmarc.marcio.draft import Draft, is_control

_Object = tuple[tuple[str, Any], ...]
_MEANINGS = {
    **dict.fromkeys(["value", "data", "content"], "text"),
    **dict.fromkeys(["subfields", "subfield"], "subfields"),
    **{"i1": "ind1", "i2": "ind2"},
    **{name: name for name in ("tag", "code", "ind", "ind1", "ind2")},
}
# The members that each kind of object may have, and with each what makes the object whole.
_DATA_FIELD = {"ind1", "ind2", "subfields"}
_FIELD_SHAPES = dict.fromkeys(["tag", *_DATA_FIELD], _DATA_FIELD) | {
    "text": {"text"},
    "ind": {"ind", "subfields"},
}
_SUBFIELD_SHAPES = {"code": {"code", "text"}, "text": {"code", "text"}}
_MARC_NAME = re.compile(r"(?i)\d{3}|(?:control|data|sub|var|fix)_?fields?")


class _UnknownLayoutError(Exception):
    """With the first name or text of what is not understood."""


def draft_of(members: _Object, text: str) -> Draft:
    """`text` is the record as it is written, in which a fault's line is looked up."""
    record = _Record(text)
    try:
        record.read(members)
    except _UnknownLayoutError as error:
        record.draft.refuse(_shown(error.args[0]), record.line_of(error.args[0]))
    return record.draft


def _shown(value: Any) -> str:
    def plain(part: Any) -> Any:
        if isinstance(part, tuple):
            return {key: plain(inner) for key, inner in part[:9]}
        return [plain(inner) for inner in part[:9]] if isinstance(part, list) else part

    return json.dumps(plain(value), ensure_ascii=False)


def _unknown(value: Any) -> NoReturn:
    raise _UnknownLayoutError(value)


def _text(value: Any) -> str:
    return value or "" if isinstance(value, str | None) else _unknown(value)


def _objects(value: Any) -> list[_Object]:
    items = value if isinstance(value, list) else [] if value is None else [value]
    return [item if isinstance(item, tuple) else _unknown(item) for item in items]


class _Record:
    def __init__(self, text: str) -> None:
        self.draft = Draft()
        self._text = text

    def line_of(self, value: Any) -> int:
        while isinstance(value, tuple | list) and value:
            value = value[0]
        return self._text.count("\n", 0, max(self._text.find(_shown(value)), 0))

    def read(self, members: _Object) -> None:
        """Members that are no part of MARC, such as a database's `_id`, are the wrapper's."""
        others = []
        for key, value in members:
            if key == "leader":
                self.draft.add(Field("LDR", _text(value)))
            elif key in ("fields", "controlfield", "datafield"):
                for item in _objects(value):
                    self._add_fields(item)
            elif key == "record" and isinstance(value, list):
                for row in value:
                    self._add_row(row)
            elif _MARC_NAME.fullmatch(key):
                _unknown(((key, value),))
            elif isinstance(value, tuple | list):
                others.append((key, value))
        if others and all(field.tag == "LDR" for field in self.draft.fields):
            _unknown(tuple(others))

    def _add_fields(self, item: _Object) -> None:
        if "tag" in dict(item):
            self._add_field(_text(dict(item)["tag"]), item)
            return
        for tag, content in item:
            if isinstance(content, str | None):
                self.draft.add(Field(tag, content or ""))
            else:
                self._add_field(tag, content if isinstance(content, tuple) else _unknown(((tag, content),)))

    def _add_field(self, tag: str, item: _Object) -> None:
        parts = self._parts(item, _FIELD_SHAPES)
        if "text" in parts and not parts.get("subfields") and (is_control(tag) or len(item) <= 2):
            self.draft.add(Field(tag, _text(parts["text"])))
            return
        if parts.get("text"):
            _unknown(item)
        subfields: list[tuple[str, str]] = []
        for subfield in _objects(parts.get("subfields")):
            if "code" in dict(subfield):
                own = self._parts(subfield, _SUBFIELD_SHAPES)
                subfields.append((_text(own["code"]), _text(own.get("text"))))
                continue
            for code, text in subfield:
                subfields.append((code, _text(text)) if len(code) < 3 else _unknown(subfield))
        both = _text(parts.get("ind"))
        ind1, ind2 = _text(parts.get("ind1")) or both[:1], _text(parts.get("ind2")) or both[1:]
        self.draft.add(Field(tag, None, ind1, ind2, tuple(subfields)))

    def _parts(self, item: _Object, shapes: dict[str, set[str]]) -> dict[str, Any]:
        """The members by their meaning. An unknown one is stray only if no member is missing."""
        parts: dict[str, Any] = {}
        strange = []
        for key, value in item:
            if (meaning := _MEANINGS.get(key, "")) in shapes and meaning not in parts:
                parts[meaning] = value
            elif value not in (None, "", [], ()):
                strange.append((key, value))
        if strange and not any(shapes[meaning] <= parts.keys() for meaning in parts):
            _unknown(tuple(strange))
        if strange:
            place = self.line_of(strange) if len(self.draft.faults) < 10 else 0
            self.draft.report(faults.STRAY_TEXT.fill(text=faults.excerpt(_shown(tuple(strange)))), place)
        return parts

    def _add_row(self, row: Any) -> None:
        """Catmandu gives the text of a control field the code `_`, which is empty in a data field."""
        if not isinstance(row, list) or len(row) < 3 or len(row) % 2 == 0:
            _unknown(row)
        tag, ind1, ind2, *rest = map(_text, row)
        pairs = list(zip(rest[::2], rest[1::2], strict=True))
        if [code for code, _ in pairs] == ["_"] and not (ind1 + ind2).strip():
            self.draft.add(Field(tag, pairs[0][1]))
        else:
            self.draft.add(Field(tag, None, ind1, ind2, tuple(pair for pair in pairs if pair != ("_", ""))))
