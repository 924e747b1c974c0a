"""Text for the user, in both languages."""

import re
from typing import Literal, NamedTuple

Language = Literal["en", "cs"]

UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class Phrase(NamedTuple):
    en: str
    cs: str

    def say(self, language: Language, /, **values: object) -> str:
        """The text in one language, with its `{names}` filled in when values are given."""
        text = self.cs if language == "cs" else self.en
        return text.format(**values) if values else text

    def fill(self, /, **values: object) -> "Phrase":
        return Phrase(self.en.format(**values), self.cs.format(**values))


def printable(text: str) -> str:
    """Spell out control characters, so that text from a record cannot drive a terminal."""
    if text.isprintable():
        return text
    return UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def printable_json(line: str) -> str:
    """JSON leaves some control characters bare, and a terminal would obey them."""
    return line if line.isprintable() else UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", line)
