"""Copies of a record that differ as the records of a catalogue do: in numbers, title and main heading.

A record is encoded once, with placeholders, and each copy fills them with as many bytes.
"""

import re
from collections.abc import Sequence
from itertools import count
from string import ascii_lowercase

from stdnum import ean, isbn

from logicmarc.facts.field import Field

NUMBER, _SUFFIX = "987654321", "qzxqj"
_TITLES_AND_HEADINGS = ("100", "110", "111", "130", "240", "245")
# The changed words change wherever else the record has them, so that its fields still agree.
_PROSE = re.compile(r"1..|24.|490|50.|520|6[01].|7..|8[0-3].")
_WORD = re.compile(r"[^\W_]+")
_ISBN = "978-0-9876543-{}-X"
_ISBNS = re.compile(rb"978(-?)0-?9876543-?(\d)-?X")


def with_placeholders(fields: Sequence[Field]) -> list[Field]:
    """Only numeric tags stay, which all the peers can read."""
    leader = [field for field in fields if field.tag == "LDR"][:1]
    rest = [field for field in fields if field.tag.isdigit() and field.tag != "001"]
    named = (text for f in rest if f.tag in _TITLES_AND_HEADINGS for code, text in f.subfields if code == "a")
    words = {max(found, key=len).lower() for text in named if (found := _WORD.findall(text))}
    places = count()

    def changed(tag: str, code: str, text: str) -> str:
        if (tag, code) == ("020", "a") and isbn.is_valid(number := text.split(" ")[0]):
            return text.replace(number, _ISBN.format(next(places) % 10).replace("-", "-" * ("-" in number)))
        if (tag, code) in (("015", "a"), ("035", "a")) or (tag[0] == "1" and code in "07"):
            return re.sub(r"\d+$", NUMBER + str(next(places)) * (tag == "035"), text)
        if _PROSE.fullmatch(tag) and code in "abcpt":
            return _WORD.sub(lambda word: word[0] + _SUFFIX * (word[0].lower() in words), text)
        return text

    rest = [f._replace(subfields=tuple((c, changed(f.tag, c, t)) for c, t in f.subfields)) for f in rest]
    return [*leader, Field("001", NUMBER), *rest]


def numbered(record: bytes, number: int) -> bytes:
    def fresh_isbn(match: re.Match[bytes]) -> bytes:
        parts = ["978", "0", f"{number:07}", match[2].decode()]
        return match[1].decode().join([*parts, ean.calc_check_digit("".join(parts))]).encode()

    letters = "".join(ascii_lowercase[number // 26**place % 26] for place in range(len(_SUFFIX)))
    record = _ISBNS.sub(fresh_isbn, record).replace(_SUFFIX.encode(), letters.encode())
    return record.replace(NUMBER.encode(), b"%09d" % number)


def damaged(record: bytes, number: int) -> bytes:
    """ISO 2709 with a wrong length, a bad byte, a wrong directory entry or a lost field terminator, in turn."""
    text = record.rindex(b"\x1f") + 2
    return (
        b"%05d" % (len(record) + 7) + record[5:],
        record[:text] + b"\xff" + record[text + 1 :],
        record[:43] + b"%05d" % (int(record[43:48]) + 1) + record[48:],
        record[:-2] + record[-1:],
    )[number % 4]
