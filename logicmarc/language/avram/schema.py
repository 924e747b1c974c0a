"""An Avram schema as it is read: values that know their place, and the constraints that are not enforced."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from logicmarc.causes import translated
from logicmarc.errors import RuleError
from logicmarc.wording import Phrase

# Schemas in use still have the older ways to say that something is deprecated.
_FORMER = ("deprecated", "historical")
_DESCRIPTIVE = {
    *("$schema", "categories", "code", "created", "description", "end", "examples", "label", "language"),
    *("modified", "name", "pica3", "profile", "start", "tag", "title", "unitLength", "uri", "url"),
}
_SHOWN_PLACES = 3
_NOT_JSON = Phrase("{origin}:{line}:{column}: not valid JSON: {cause}")
_TOO_DEEP = Phrase("{origin}: the JSON is nested too deeply, or has too long a number")
_NOT_AVRAM = Phrase('{origin}: not an Avram schema, which is an object with an object "fields"')
_FAULT = Phrase("{origin}: at {place}: {cause}")
_NO_OBJECT = Phrase("an object is expected")
_NO_FLAG = Phrase("true or false is expected")
_NO_STRING = Phrase("a string is expected")
_NOT_ENFORCED = Phrase("{origin}: not enforced: {what}, at {places}")
_AND_MORE = Phrase("{places} and {count} more")
_KEY = Phrase("the key “{key}”")
_ABSENT_LIST = Phrase("the code list “{name}”, which the schema does not hold")


@dataclass
class Schema:
    data: dict[str, Any]
    origin: str
    unenforced: dict[Phrase, dict[str, None]] = field(default_factory=dict)  # the places of each, in order

    def notices(self) -> Iterator[Phrase]:
        for what, places in self.unenforced.items():
            shown, more = ", ".join(list(places)[:_SHOWN_PLACES]), len(places) - _SHOWN_PLACES
            listed = _AND_MORE.fill(places=shown, count=more) if more > 0 else shown
            yield _NOT_ENFORCED.fill(origin=self.origin, what=what, places=listed)


@dataclass(frozen=True)
class Node:
    value: Any
    path: tuple[str, ...]
    schema: Schema

    @property
    def place(self) -> str:
        return json.dumps("/".join(self.path)[:200] or "/", ensure_ascii=False)

    def fault(self, cause: Phrase) -> RuleError:
        return RuleError(_FAULT.fill(origin=self.schema.origin, place=self.place, cause=cause))

    def leave(self, what: Phrase) -> None:
        """Notes a constraint here that is not enforced."""
        self.schema.unenforced.setdefault(what, {})[self.place] = None

    def leave_all_but(self, *enforced: str) -> None:
        """A key that starts with _ is private to the schema's maker."""
        for key, node in self.items():
            plain = key.partition("-")[2] if key.startswith(_FORMER) and "-" in key else key
            is_known = plain in enforced or key in _DESCRIPTIVE or key.startswith("_")
            if not is_known and node.value is not False and node.value not in (None, {}, []):
                self.leave(_KEY.fill(key=key[:60]))

    def child(self, key: str) -> "Node":
        if not isinstance(self.value, dict | None):
            raise self.fault(_NO_OBJECT)
        return Node((self.value or {}).get(key), (*self.path, key), self.schema)

    def items(self) -> list[tuple[str, "Node"]]:
        if not isinstance(self.value, dict | None):
            raise self.fault(_NO_OBJECT)
        return [(key, self.child(key)) for key in self.value or {}]

    def flag(self, key: str) -> bool:
        node = self.child(key)
        if not isinstance(node.value, bool | None):
            raise node.fault(_NO_FLAG)
        return bool(node.value)

    def text(self, key: str) -> str | None:
        node = self.child(key)
        if not isinstance(node.value, str | None):
            raise node.fault(_NO_STRING)
        return node.value

    def entries(self, key: str) -> Iterator[tuple[str, "Node", bool]]:
        """The fields, subfields or codes under a key, and whether each is deprecated."""
        current = dict(self.child(key).resolved().items())
        for name, node in current.items():
            yield name, node, isinstance(node.value, dict) and node.flag("deprecated")
        for prefix in _FORMER:
            for name, node in self.child(f"{prefix}-{key}").resolved().items():
                if name not in current:
                    yield name, node, True

    def resolved(self) -> "Node":
        """A code list that is given by its name. One that the schema does not hold is empty."""
        if not isinstance(self.value, str) or not self.path[-1].endswith(("codes", "flags")):
            return self
        found = Node(self.schema.data, (), self.schema).child("codelists").child(self.value)
        if found.child("codes").value is not None:
            found = found.child("codes")
        elif all(key in _DESCRIPTIVE and isinstance(node.value, str) for key, node in found.items()):
            found = found.child("codes")  # it is only described
        if not found.value:
            self.leave(_ABSENT_LIST.fill(name=self.value[:200]))
        return found


def read_schema(text: str, origin: str) -> Node:
    try:
        data = json.loads(text.removeprefix("\ufeff"))
    except json.JSONDecodeError as error:
        place = {"origin": origin, "line": error.lineno, "column": error.colno}
        raise RuleError(_NOT_JSON.fill(**place, cause=translated(error.msg))) from None
    except (RecursionError, ValueError):
        raise RuleError(_TOO_DEEP.fill(origin=origin)) from None
    if not isinstance(data, dict) or not isinstance(data.get("fields"), dict):
        raise RuleError(_NOT_AVRAM.fill(origin=origin))
    return Node(data, (), Schema(data, origin))
