"""A record as text that a person edits, and back.

The reader of line notation guesses, trims spaces and takes some `$` for prices. Here every character counts, and a
line that was left alone keeps its field.
"""

import re
from collections import defaultdict, deque
from collections.abc import Sequence

from logicmarc.errors import InputError
from logicmarc.facts.field import BLANK, Field
from logicmarc.features.fix.edits import Placed
from logicmarc.marcio.draft import is_control
from logicmarc.marcio.spelling import FIXED_TAGS, LEADER_LENGTH, control_text, nfc
from logicmarc.wording import UNPRINTABLE, Phrase

_ESCAPE = re.compile(r"\{(?:dollar|U\+([0-9A-F]{4}))\}")
_ESCAPED = re.compile(rf"(?={_ESCAPE.pattern})\{{|{UNPRINTABLE.pattern}")
_DATA = re.compile(r"([!-#%-~ ])([!-#%-~ ]) (\$.*)")  # a lone indicator could be either one
_AT_LINE = Phrase("Line {line}: {cause}")
_NO_TAG = Phrase("a field starts with its tag and a space, as in `245 10 $aTitle`.")
_NO_SUBFIELDS = Phrase("after the tag come two indicators and the subfields, as in `{tag} 1# $aText`.")
_NO_CODE = Phrase("after `$` comes a subfield's code. Write the sign itself as {sign}.")
_CONTROL = Phrase("the character U+{code:04X} cannot stand in a record.")
_LEADER_LENGTH = Phrase("the leader has {found} characters, and must have {length}.")
_LEADER_PLACE = Phrase("a record has one leader, on its first line.")
_NO_FIELDS = Phrase("the record must keep a field. Records cannot be deleted here.")


class TypingError(InputError):
    def __init__(self, line: int, cause: Phrase) -> None:
        super().__init__(_AT_LINE.fill(line=line, cause=cause))
        self.line = line


def as_text(fields: Sequence[Field]) -> str:
    return "\n".join(map(_line, fields))


def retyped(before: Sequence[Field], text: str) -> list[Placed]:
    """What the record has become. A changed field comes from the first vanished one with its tag."""
    lines = [(number, line) for number, line in enumerate(re.split(r"\r\n?|\n", text), 1) if line.strip()]
    same: dict[str, deque[int]] = defaultdict(deque)
    for index, field in enumerate(before):
        same[_line(field)].append(index)
    origins = [same[line].popleft() if same[line] else None for _, line in lines]
    vanished: dict[str, deque[int]] = defaultdict(deque)
    for index in sorted(set(range(len(before))) - set(origins)):
        vanished[before[index].tag].append(index)
    material = next((line[10:11] for _, line in lines if line.startswith("LDR ")), "")
    now: list[Placed] = []
    for (number, line), origin in zip(lines, origins, strict=True):
        field = _field(number, line, material) if origin is None else before[origin]
        if origin is None and vanished[field.tag]:
            origin = vanished[field.tag].popleft()
        if field.tag == "LDR" and now:
            raise TypingError(number, _LEADER_PLACE)
        now.append(Placed(field, origin))
    if all(item.field.tag == "LDR" for item in now):
        raise TypingError(1, _NO_FIELDS)
    if before[0].tag == "LDR" != now[0].field.tag:
        raise TypingError(1, _LEADER_PLACE)
    return now


def _line(field: Field) -> str:
    if field.text is not None:
        text = _escaped(field.text)
        return f"{field.tag} {text.replace(' ', BLANK) if field.tag in FIXED_TAGS else text}"
    subfields = "".join(f"${_escaped(code)}{_escaped(text)}" for code, text in field.subfields)
    return f"{field.tag} {_escaped(f'{field.ind1}{field.ind2}')} {subfields}"


def _escaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: f"{{U+{ord(match[0]):04X}}}", text).replace("$", "{dollar}")


def _field(number: int, line: str, material: str) -> Field:
    def plain(text: str) -> str:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)) if match[1] else "$", text)
        if control := re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", text):
            raise TypingError(number, _CONTROL.fill(code=ord(control[0])))
        return nfc(text)

    tagged = re.fullmatch(r"\s*(?!000)([0-9A-Za-z]{3}) (.*)", line)
    if not tagged:
        raise TypingError(number, _NO_TAG)
    tag, rest = tagged.groups()
    data = None if tag == "LDR" or tag.startswith("00") else _DATA.fullmatch(rest)
    if data:
        parts = data[3].split("$")[1:]
        if not all(re.match("[!-~]", part) for part in parts):
            raise TypingError(number, _NO_CODE.fill(sign="{dollar}"))
        ind1, ind2 = (BLANK if mark in " _\\^-" else mark for mark in data.group(1, 2))
        return Field(tag, None, ind1, ind2, tuple((part[0], plain(part[1:])) for part in parts))
    if not is_control(tag):
        raise TypingError(number, _NO_SUBFIELDS.fill(tag=tag))
    text = control_text(tag, plain(rest), material)
    if tag == "LDR" and len(text) != LEADER_LENGTH:
        raise TypingError(number, _LEADER_LENGTH.fill(found=len(text), length=LEADER_LENGTH))
    return Field(tag, text)
