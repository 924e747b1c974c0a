"""The structure of an RE2 pattern. What one character of it matches is asked of RE2 itself."""

import re
from functools import lru_cache
from typing import NamedTuple

from logicmarc.language.patterns import compiled

_TOKEN = re.compile(
    r"\\[pPx]\{[^}]*\}|\\[pP].|\\x..|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]|\(\?[a-zA-Z-]*[:)]|\(\?P?<\w+>"
    r"|(?:[*+?]|\{(?:0|[1-9][0-9]*)(?:,(?:0|[1-9][0-9]*)?)?\})\??|.",
    re.DOTALL,
)
_REPEAT = re.compile(r"([*+?])\??|\{([0-9]+)(,?)([0-9]*)\}\??")
_FLAGS, _ANY_CASE = re.compile(r"\(\?([a-zA-Z-]+)[:)]"), "(?i)"
_SIGNS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
# Quoted text, octal codes and word boundaries are not taken apart.
_UNREAD = re.compile(r"\\[QEbBC0-9]")


class Character(NamedTuple):
    token: str
    flags: str

    def accepts(self, character: str) -> bool:
        return compiled(f"{self.flags}{self.token}").fullmatch(character) is not None


class Anchor(NamedTuple):
    at_start: bool


class Repeat(NamedTuple):
    node: "Node"
    least: int
    most: int | None


class Alternatives(NamedTuple):
    sequences: list[list["Node"]]


Node = Character | Anchor | Repeat | Alternatives


def has_local_flags(pattern: str) -> bool:
    """Whether it sets any flag but a `(?i)` at its very start, which holds throughout."""
    return any(_FLAGS.fullmatch(token) for token in _TOKEN.findall(pattern.removeprefix(_ANY_CASE)))


def alternatives(pattern: str) -> list[str]:
    """Patterns of which one is found in a text just where this one is."""
    if has_local_flags(pattern) or "\\Q" in pattern:
        return [pattern]
    flags = _ANY_CASE if pattern.startswith(_ANY_CASE) else ""
    parts, depth = [flags], 0
    for token in _TOKEN.findall(pattern.removeprefix(flags)):
        depth += token.startswith("(") - (token == ")")
        if token == "|" and not depth:
            parts.append(flags)
        else:
            parts[-1] += token
    return parts


@lru_cache(maxsize=4096)
def parse(pattern: str) -> Alternatives | None:
    """None for what is not understood. Flags are kept in the characters, and may reach too far."""
    stack, flags = [Alternatives([[]])], ""
    for token in _TOKEN.findall(pattern):
        sequence, repeat = stack[-1].sequences[-1], _REPEAT.fullmatch(token)
        if _UNREAD.fullmatch(token) or (repeat and not sequence) or (token == ")" and len(stack) == 1):
            return None
        if token.startswith("("):
            if setting := _FLAGS.fullmatch(token):
                if "m" in setting[1]:  # it changes what the anchors mean
                    return None
                flags += f"(?{setting[1]})"
            stack += [] if token.endswith(")") else [Alternatives([[]])]
        elif token == ")":
            group = stack.pop()
            stack[-1].sequences[-1].append(group)
        elif token == "|":
            stack[-1].sequences.append([])
        elif repeat:
            sign, least, comma, most = repeat.groups()
            bounds = (
                _SIGNS[sign] if sign else (int(least), int(most) if most else None if comma else int(least))
            )
            sequence[-1] = Repeat(sequence[-1], *bounds)
        elif token in ("^", r"\A", "$", r"\z"):
            sequence.append(Anchor(token in ("^", r"\A")))
        else:
            sequence.append(Character(token, flags))
    return stack[0] if len(stack) == 1 else None
