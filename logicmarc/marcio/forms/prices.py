"""A dollar sign that leads an amount, in the forms where the same sign leads a subfield."""

import re

PRICE_FIELDS = {"020": "c", "024": "c", "037": "c", "350": "ab", "365": "b", "938": "c"}
_AMOUNT = re.compile(r"\d{1,7}(?:[.,]\d+)*(?![\w\\/:(-])")
# What follows $0, $2, $5 and their like is one code, never words.
_WORDS = re.compile(r"\s+[a-z]+\s+[^\s$]")


def is_price(tag: str, code: str, text: str, start: int, end: int, spaced: bool = False) -> bool:
    """Whether the sign from `start` to `end`, in subfield `code`, is text rather than a digit's delimiter.

    `spaced` says that a space follows each code in this field.
    """
    after = text[end : end + 24]
    amount = _AMOUNT.match(after)
    if not amount:
        return False
    number, rest = amount[0], after[amount.end() :]
    is_title = tag[:2] in ("24", "74")
    is_prose = tag[0] == "5" or is_title
    if spaced and len(number) == 1 and rest[:1].isspace():
        if code in PRICE_FIELDS.get(tag, ""):
            return number not in "2689"
        if tag == "245" and number < "6" and text[start - 2].isalpha():  # 245 has no such subfield
            return bool(re.match(r"\s+\w+\s+[^\s$]", rest))
        return is_prose and number not in ("9" if is_title else "39") and bool(_WORDS.match(rest))
    if code in PRICE_FIELDS.get(tag, ""):
        return True
    if tag[0] in "089" or not tag.isdigit():  # codes, links and shelf marks, which are often numbers
        return False
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d\d)?|[1-79]\d*\.\d\d", number):
        return True
    return is_prose and text[start - 1] in " (" and (spaced or not re.match(r"\s*(\$|$)", rest))
