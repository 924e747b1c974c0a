"""What the language has without being told: the facts of records, and the registry of built-ins.

A built-in is one entry in one file of this folder, and every engine reads it from here.
"""

from logicmarc.language.builtins import arithmetic, dates, identifiers, matching, texts
from logicmarc.language.builtins.entry import FIELD as FIELD
from logicmarc.language.builtins.entry import NUMBER as NUMBER
from logicmarc.language.builtins.entry import RECORD as RECORD
from logicmarc.language.builtins.entry import TEXT as TEXT
from logicmarc.language.builtins.entry import Builtin as Builtin
from logicmarc.language.builtins.entry import Type as Type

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
# The parameter `today`, which every program has unless it gives the name to something of its own.
TODAY = "today#given"
USAGE = {
    "record": "R",
    "field": "R, F, Tag",
    "position": "F, N",
    "control": "F, Text",
    "indicator": "F, N, Value",
    "subfield": "F, N, Code, Text",
    VIOLATION: "Id, Severity, R, F",
}

BUILTINS = arithmetic.BUILTINS | texts.BUILTINS | matching.BUILTINS | identifiers.BUILTINS | dates.BUILTINS
# These have been built-ins from the start. Any other name may be one that a set already takes from its neighbour.
RESERVED = {
    *("abs", "range", "number", "text", "length", "slice", "lower", "upper", "trim", "unaccent", "concat"),
    *("replace", "split", "piece", "extract", "extract_all", "substitute", "isbn13"),
    *("starts_with", "ends_with", "contains", "matches", "valid_isbn", "valid_issn"),
}
AGGREGATES = ("count", "sum", "min", "max", "join")
