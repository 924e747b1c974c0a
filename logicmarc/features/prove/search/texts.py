"""Texts that are made up step by step, so that conditions come to hold for them."""

from collections.abc import Callable
from functools import lru_cache
from random import Random
from string import ascii_lowercase, ascii_uppercase, digits, punctuation

from logicmarc.features.prove.regex import Anchor, Character, Node, Repeat, parse

WORDS = ("Title", "Mill", "Weir", "River", "text", "The mill", "Mlýn", "1", "2020")
USUAL = {"LDR": "00000nam a2200000 i 4500", "008": "240101s2024    xr            000 0 cze d"}
_LONGEST = 10_000  # a text that is put into its own part doubles each time
_ALPHABET = f"{ascii_lowercase}{ascii_uppercase}{digits} {punctuation}áčšřžÁČŠ„“”–—…©\u00a0\u200e\tяЯα中"


class Text:
    """A text of the record, or a part or a measure of one. `get` and `put` reach through to it."""

    def __init__(self, get: Callable[[], str], put: Callable[[str], None]) -> None:
        self.get, self._put = get, put
        self.is_decided = False

    @classmethod
    def new(cls, start: str) -> "Text":
        held = [start]
        return cls(lambda: held[0], lambda text: held.__setitem__(0, text[:_LONGEST]))

    def put(self, text: str) -> None:
        self.is_decided = True
        self._put(text)

    def share(self, other: "Text") -> None:
        """From now on the two are changed together."""
        if self.is_decided and not other.is_decided:
            other.put(self.get())
        self.put(other.get())
        own, others, is_busy = self._put, other._put, False

        def put(text: str) -> None:
            nonlocal is_busy
            if not is_busy:  # one may be a part of the other, which leads back here
                is_busy = True
                own(text)
                others(text)
                is_busy = False

        self._put = other._put = put

    def window(self, first: int, last: int) -> "Text":
        """Its characters from `first` to `last`, counted from 1."""
        start, end = min(max(first, 1), 200) - 1, min(max(last, 0), 200)

        def put(part: str) -> None:
            text = self.get().ljust(end)
            self._put(text[:start] + part.ljust(end - start)[: max(end - start, 0)] + text[end:])

        self._put(self.get().ljust(end, "x"))
        return Text(lambda: self.get()[start:end], put)

    def part(self, old: str) -> "Text":
        """Where `old` stands in it now."""
        start, held = self.get().find(old), [old]
        if start < 0 or old == self.get():
            return self

        def put(new: str) -> None:
            text = self.get()
            self.put(text[:start] + new + text[start + len(held[0]) :])
            held[0] = new

        return Text(lambda: held[0], put)

    def length(self) -> "Text":
        def put(number: str) -> None:
            size = min(int(number), _LONGEST) if number.isdecimal() else 0
            self._put(self.get().ljust(size, "x")[:size])

        return Text(lambda: str(len(self.get())), put)

    def include(self, part: str, at_start: bool, at_end: bool, random: Random) -> None:
        old, gap = self.get(), random.choice((" ", " ", ""))
        if (at_start and at_end) or (not self.is_decided and random.random() < 0.3):
            self.put(part)
        elif at_start or (not at_end and random.random() < 0.3):
            self.put(old if old.startswith(part) else part + gap * part[-1:].isalnum() + old)
        else:
            self.put(old if old.endswith(part) else old + gap * part[:1].isalnum() + part)

    def match(self, pattern: str, random: Random) -> None:
        if tree := parse(pattern):
            parts = _sample(tree, random)
            at_start, at_end = (Anchor(side) in parts for side in (True, False))
            self.include("".join(part for part in parts if isinstance(part, str)), at_start, at_end, random)


def _sample(node: Node, random: Random) -> list[str | Anchor]:
    if isinstance(node, Anchor):
        return [node]
    if isinstance(node, Character):
        accepted = _accepted(node)
        return [random.choice(accepted[: random.choice((8, 80, None))])] if accepted else []
    if isinstance(node, Repeat):
        count = node.least + random.choice((0, 0, 1, 1, 2, 5))
        nodes = [node.node] * (count if node.most is None else min(count, node.most))
    else:
        nodes = random.choice(node.sequences)
    return [part for each in nodes for part in _sample(each, random)]


@lru_cache(maxsize=4096)
def _accepted(node: Character) -> str:
    return "".join(filter(node.accepts, dict.fromkeys(_ALPHABET + node.token)))
