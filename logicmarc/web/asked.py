"""What the page says beside the records. The server remembers nothing, so each request says it all."""

import json
from dataclasses import dataclass
from typing import Any

from logicmarc.facts.field import Field
from logicmarc.web.limits import Refusal
from logicmarc.wording import Phrase

_MISSHAPEN = Phrase("the page and the server do not agree. Load the page again.")


@dataclass(frozen=True)
class Asked:
    name: str = ""  # of the input
    baseline_name: str = ""
    # The choice of rules.
    sets: tuple[str, ...] = ()
    params: tuple[tuple[str, str], ...] = ()
    listed: tuple[str, ...] = ()  # tallies and folded checks, to be listed in full
    # Records, each by its file and ordinal.
    changed: tuple[tuple[str, int], ...] = ()  # shown even without findings
    watched: tuple[tuple[str, int], ...] = ()  # and even past the limit
    known: tuple[tuple[str, int], ...] = ()  # the page has their fields and fixes
    # One record, and one finding of it.
    place: tuple[str, int] = ("", 0)
    id: str | None = None
    title: str | None = None
    fields: tuple[Field, ...] = ()
    check: str = ""
    position: int = 0  # of the field, from 1; 0 is the record
    text: str = ""  # the edited record, or the reason of an acceptance


# A list stands for any number of its item, and a tuple for exactly its items.
_PLACE, _TEXT = (str, int), str | None
_SHAPES: dict[str, Any] = {
    **dict.fromkeys(["name", "baseline_name", "check", "text"], str),
    **{name: [_PLACE] for name in ("changed", "watched", "known")},
    "sets": [str],
    "listed": [str],
    **dict.fromkeys(["id", "title"], _TEXT),
    "params": [(str, str)],
    "place": _PLACE,
    "fields": [(str, _TEXT, _TEXT, _TEXT, [(str, str)])],
    "position": int,
}


def read_asked(data: bytes) -> Asked:
    try:
        values = {name: _shaped(value, _SHAPES[name]) for name, value in json.loads(data).items()}
    except (ValueError, KeyError, AttributeError, RecursionError):
        raise misshapen() from None
    values["fields"] = tuple(map(Field._make, values.get("fields", ())))
    if not 0 <= values.get("position", 0) <= len(values["fields"]):
        raise misshapen()
    return Asked(**values)


def misshapen() -> Refusal:
    return Refusal("bad-request", cause=_MISSHAPEN)


def _shaped(value: Any, shape: Any) -> Any:
    if isinstance(shape, list | tuple) and isinstance(value, list):
        shapes = shape * len(value) if isinstance(shape, list) else shape
        return tuple(_shaped(*pair) for pair in zip(value, shapes, strict=True))
    if isinstance(shape, list | tuple) or not isinstance(value, shape):
        raise ValueError(value)
    # Half of a surrogate pair is no text.
    return value.encode(errors="replace").decode() if isinstance(value, str) else value
