"""Text for the user, in any language that has a catalogue."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from logicmarc.locale import translations

Language = str  # one of `locale.LANGUAGES`

UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_GROUPED = re.compile(r"\{(\w+):,\}")


class Phrase(NamedTuple):
    """A message in English, which is translated when it is said. Its text must be a literal, to be extracted."""

    text: str
    context: str | None = None  # tells apart two meanings of one text
    values: tuple[tuple[str, object], ...] = ()
    own: tuple[tuple[Language, str], ...] | None = None  # translations that are in no catalogue

    @classmethod
    def written(cls, en: str, **others: str) -> "Phrase":
        """Text that comes with its translations, as that of rules and stores does."""
        return cls(en, own=tuple(others.items()))

    def say(self, language: Language, /, **values: object) -> str:
        """With its `{names}` filled in when there are values. A value may itself be a phrase."""
        if language == "en":
            text = self.text
        elif self.own is None:
            text = translations(language).get((self.context, self.text), self.text)
        else:
            text = dict(self.own).get(language, self.text)
        if not values and not self.values:
            return text
        given = (*self.values, *values.items())
        filled = {name: v.say(language) if isinstance(v, Phrase) else v for name, v in given}
        if ":,}" in text:  # a Czech reader would take 2,000 for two
            filled |= {name: local_numbers(f"{filled[name]:,}", language) for name in _GROUPED.findall(text)}
            text = text.replace(":,}", "}")
        return text.format_map(filled)

    def __str__(self) -> str:
        return self.say("en")

    def fill(self, /, **values: object) -> "Phrase":
        plain = ((name, v if isinstance(v, Phrase | int | float) else str(v)) for name, v in values.items())
        return self._replace(values=(*self.values, *plain))


_THOUSANDS, _DECIMAL = Phrase(",", "thousands separator"), Phrase(".", "decimal separator")


def said(text: Phrase | str, language: Language) -> str:
    return text.say(language) if isinstance(text, Phrase) else text


def recognised(text: str, known: Iterable[Phrase]) -> Phrase:
    """A library's English message as the first of the known phrases that it fits, or else as it is."""
    for phrase in known:
        pattern = re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.*?)", re.escape(phrase.text))
        if match := re.fullmatch(pattern, text, re.DOTALL):
            return phrase.fill(**match.groupdict())
    return Phrase.written(text)


def local_numbers(text: str, language: Language) -> str:
    """Respells numbers that were formatted as in English."""
    return text.translate({ord(","): _THOUSANDS.say(language), ord("."): _DECIMAL.say(language)})


def printable(text: str) -> str:
    """Spell out control characters, so that text from a record cannot drive a terminal."""
    if text.isprintable():
        return text
    return UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def json_lines(value: object) -> Iterator[str]:
    """Indented, for a person or a program to read."""
    import json

    return map(printable_json, json.dumps(value, ensure_ascii=False, indent=2, allow_nan=False).split("\n"))


def printable_json(line: str) -> str:
    """JSON leaves some control characters bare, and a terminal would obey them."""
    return line if line.isprintable() else UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", line)
