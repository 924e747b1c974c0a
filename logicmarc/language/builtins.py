"""What the language has without being told: the facts of records, and the built-ins' signatures."""

from enum import Enum
from typing import Literal, NamedTuple


class Type(Enum):
    TEXT = "text"
    NUMBER = "a number"
    RECORD = "a record"
    FIELD = "a field"


TEXT, NUMBER, RECORD, FIELD = Type

# Names with a # cannot be written in a rule; output uses these two.
RECORD_LABEL = "#record_label"
FIELD_LABEL = "#field_label"
RECORD_FACTS = {
    "record": (RECORD,),
    "field": (RECORD, FIELD, TEXT),
    "position": (FIELD, NUMBER),
    "control": (FIELD, TEXT),
    "indicator": (FIELD, NUMBER, TEXT),
    "subfield": (FIELD, NUMBER, TEXT, TEXT),
    RECORD_LABEL: (RECORD, TEXT),
    FIELD_LABEL: (FIELD, TEXT),
}
VIOLATION = "violation"
VIOLATION_TYPES = (TEXT, TEXT, RECORD, FIELD)
USAGE = {
    "record": "R",
    "field": "R, F, Tag",
    "position": "F, N",
    "control": "F, Text",
    "indicator": "F, N, Value",
    "subfield": "F, N, Code, Text",
    VIOLATION: "Id, Severity, R, F",
}


class Builtin(NamedTuple):
    parameters: tuple[Type | None, ...]  # None is text or a number
    result: Type | None  # None for a condition
    values: Literal["one", "maybe", "many"] = "one"
    takes_pattern: bool = False  # as its second argument


BUILTINS = {
    "+": Builtin((NUMBER, NUMBER), NUMBER),
    "-": Builtin((NUMBER, NUMBER), NUMBER),
    "*": Builtin((NUMBER, NUMBER), NUMBER),
    "/": Builtin((NUMBER, NUMBER), NUMBER, "maybe"),
    "%": Builtin((NUMBER, NUMBER), NUMBER, "maybe"),
    "abs": Builtin((NUMBER,), NUMBER),
    "range": Builtin((NUMBER, NUMBER), NUMBER, "many"),
    "number": Builtin((TEXT,), NUMBER, "maybe"),
    "text": Builtin((None,), TEXT),
    "length": Builtin((TEXT,), NUMBER),
    "slice": Builtin((TEXT, NUMBER, NUMBER), TEXT),
    "lower": Builtin((TEXT,), TEXT),
    "upper": Builtin((TEXT,), TEXT),
    "trim": Builtin((TEXT,), TEXT),
    "unaccent": Builtin((TEXT,), TEXT),
    "concat": Builtin((None,), TEXT),  # and any number more
    "replace": Builtin((TEXT, TEXT, TEXT), TEXT),
    "split": Builtin((TEXT, TEXT), TEXT, "many"),
    "piece": Builtin((TEXT, TEXT, NUMBER), TEXT, "maybe"),
    "extract": Builtin((TEXT, TEXT), TEXT, "maybe", takes_pattern=True),
    "extract_all": Builtin((TEXT, TEXT), TEXT, "many", takes_pattern=True),
    "substitute": Builtin((TEXT, TEXT, TEXT), TEXT, takes_pattern=True),
    "isbn13": Builtin((TEXT,), TEXT, "maybe"),
    "starts_with": Builtin((TEXT, TEXT), None),
    "ends_with": Builtin((TEXT, TEXT), None),
    "contains": Builtin((TEXT, TEXT), None),
    "matches": Builtin((TEXT, TEXT), None, takes_pattern=True),
    "valid_isbn": Builtin((TEXT,), None),
    "valid_issn": Builtin((TEXT,), None),
    "#characters": Builtin((TEXT, NUMBER, NUMBER), TEXT, "maybe"),
    "#record_of": Builtin((FIELD,), RECORD),
    "#whole": Builtin((RECORD,), FIELD),  # the F of a violation at a record
}
AGGREGATES = ("count", "sum", "min", "max", "join")
WHITE_SPACE = " \t\n\v\f\r\u00a0\u1680" + "".join(map(chr, range(0x2000, 0x200B))) + "\u202f\u205f\u3000"
