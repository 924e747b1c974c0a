"""The Czech form and the address of what a check's `@source` cites, from the `source` declarations."""

import re
from collections.abc import Iterable

from logicmarc.language import syntax
from logicmarc.wording import Phrase

_BETWEEN = "; "
_NUMBER = re.compile(r"\b[0-9]+\b")
# Plain enough to stand as it is in HTML, Markdown and a spreadsheet, which takes no longer one.
ADDRESS = re.compile(r"https?://(?=[^/?#])[^\s\x00-\x1f\x7f-\x9f\"<>\\^`|]{1,2000}")


class Citations:
    def __init__(self, files: Iterable[syntax.RuleFile]) -> None:
        """An importer comes after its imports, and so has the last word."""
        self._czech: dict[str, str] = {}
        self._links: dict[str, str] = {}
        for source in (source for file in files for source in file.sources):
            self._czech.setdefault(source.name, source.name)
            for name, kept in (("cs", self._czech), ("link", self._links)):
                kept.update((source.name, str(value.value)) for value in source.annotations.get(name, ()))

    def source(self, english: str | None, czech: str | None) -> Phrase | None:
        if not english:
            return Phrase.written(czech, cs=czech) if czech else None
        return Phrase.written(
            english, cs=czech or _BETWEEN.join(map(self._in_czech, english.split(_BETWEEN)))
        )

    def link(self, source: str) -> str | None:
        """That of the first citation that has one."""
        return next(filter(None, map(self._address, source.split(_BETWEEN))), None)

    def _names(self, citation: str) -> list[str]:
        """The declared names that it starts with, the longest first."""
        starts = (name for name in self._czech if citation.startswith(name))
        return sorted((name for name in starts if not citation[len(name) :][:1].isalnum()), key=len)[::-1]

    def _in_czech(self, citation: str) -> str:
        names = self._names(citation)
        return self._czech[names[0]] + citation[len(names[0]) :] if names else citation

    def _address(self, citation: str) -> str | None:
        names = self._names(citation)
        link = next((self._links[name] for name in names if name in self._links), None)
        if link is None:
            return citation if ADDRESS.fullmatch(citation) else None
        if "{}" not in link:
            return link
        number = _NUMBER.search(citation, len(names[0]))
        return link.replace("{}", number[0]) if number else None
