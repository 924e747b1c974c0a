"""What a fix can do: the actions, and the values that their arguments take."""

import re
from itertools import chain, cycle, islice
from typing import NamedTuple

from logicmarc.language.builtins import FIELD, NUMBER, TEXT, Type
from logicmarc.language.core import Value
from logicmarc.wording import Phrase


class Argument(NamedTuple):
    name: str
    type: Type
    pattern: str = ""  # that a value must match
    rule: Phrase | str = ""  # the pattern in words

    def allows(self, value: Value) -> bool:
        return not self.pattern or re.fullmatch(self.pattern, str(value)) is not None


_F = Argument("F", FIELD)
_N = Argument("N", NUMBER, r"[1-9][0-9]*", Phrase("Subfields are counted from 1."))
_BEFORE = _N._replace(name="Before")
_TEXT = Argument("Text", TEXT)
_CODE = Argument("Code", TEXT, r"[!-#%-~]", Phrase('A subfield code is one character, such as "a".'))
_WHICH = Argument("N", NUMBER, r"[12]", Phrase("An indicator is number 1 or 2."))
_VALUE = Argument("Value", TEXT, r"[ -~]", Phrase('An indicator is one character; a blank is "#".'))
_BOTH = Argument("Indicators", TEXT, r"[ -~]{2}", Phrase('Give both indicators, such as "1#".'))
_TAG = Argument("Tag", TEXT, r"(?!00|LDR)[0-9A-Za-z]{3}", Phrase('A data field has a tag such as "246".'))
_CONTROL_TAG = Argument(
    "Tag", TEXT, r"00[1-9A-Z]|(?!LDR)[A-Z][0-9A-Z]{2}", Phrase('A control field has a tag such as "003".')
)

ACTIONS = {
    "set_text": (_F, _N, _TEXT),
    "set_code": (_F, _N, _CODE),
    "set_indicator": (_F, _WHICH, _VALUE),
    "set_tag": (_F, _TAG),
    "set_control": (_F, _TEXT),
    "add_subfield": (_F, _CODE, _TEXT),
    "insert_subfield": (_F, _BEFORE, _CODE, _TEXT),
    "move_subfield": (_F, _N, _BEFORE),
    "remove_subfield": (_F, _N),
    "add_field": (_TAG, _BOTH, _CODE, _TEXT),  # and any further subfields
    "add_control": (_CONTROL_TAG, _TEXT),
    "remove_field": (_F,),
}


def signature(action: str, count: int) -> tuple[Argument, ...] | None:
    """The action's arguments, or None if it cannot have so many."""
    fixed = ACTIONS[action]
    if action == "add_field" and count > len(fixed) and count % 2 == 0:
        return tuple(islice(chain(fixed, cycle([_CODE, _TEXT])), count))
    return fixed if count == len(fixed) else None


def usage(action: str) -> str:
    names = [argument.name for argument in ACTIONS[action]]
    return f"{action}({', '.join(names)}{', Code, Text, ...' if action == 'add_field' else ''})"
