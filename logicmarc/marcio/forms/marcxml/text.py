"""The text inside an XML element."""

import re

PREFIX = rb"(?:[\w.-]{1,40}:)?"  # of an element's name
FOLD_MARKS = "-−▼"  # what a browser shows before an element that can be folded
ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
REFERENCE = r"&(amp|lt|gt|quot|apos|#[0-9]{1,8}|#x[0-9A-Fa-f]{1,8});"

_REFERENCE = re.compile(REFERENCE)


def code_point(name: str) -> int:
    """The character that `&name;` stands for."""
    if name in ENTITIES:
        return ord(ENTITIES[name])
    return int(name[2:], 16) if name[1] == "x" else int(name[1:])


def is_allowed(code: int) -> bool:
    return (
        code in (9, 10, 13) or 0x20 <= code < 0xD800 or 0xE000 <= code < 0xFFFE or 0xFFFF < code <= 0x10FFFF
    )


def unescaped(text: str) -> str:
    def character(match: re.Match[str]) -> str:
        code = code_point(match[1])
        return chr(code) if is_allowed(code) else "\ufffd"

    return _REFERENCE.sub(character, text) if "&" in text else text


def unwrapped(text: str) -> str:
    """The text without the line breaks and indentation that a pretty-printer put into it."""
    if "\n" not in text:
        return text
    first, *middle, last = text.split("\n")
    lines = [first.rstrip(" \t"), *(line.strip(" \t") for line in middle), last.lstrip(" \t")]
    return " ".join(line for line in lines if line)
