"""Finds the records that another tool's output speaks of, which names them by title, 001 or number.

The tools print in the order of their input. A block belongs to a record only if no other can take its place in
that order; the rest is reported.
"""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise

from logicmarc.features.compare.flags import Hit
from logicmarc.features.compare.model import Doubtful, Matching
from logicmarc.features.compare.register import Register
from logicmarc.features.compare.saved import Saved

Candidates = Callable[[str], Sequence[int]]  # the rising indexes of the records that a name fits


def by_title(titles: Iterable[str]) -> Candidates:
    """marclint prints MARC-8 and the like undecoded, so there the ASCII letters have to do."""
    exact: dict[str, list[int]] = defaultdict(list)
    plain: dict[str, list[int]] = defaultdict(list)
    for index, title in enumerate(titles):
        exact[_spaceless(title)].append(index)
        if not title.isascii():
            for key in {_ascii(unicodedata.normalize(form, title)) for form in ("NFC", "NFD")} - {""}:
                plain[key].append(index)

    @cache
    def candidates(title: str) -> Sequence[int]:
        found = exact.get(_spaceless(title), [])
        may_be_bytes = not title.isascii() and max(title) <= "\xff"
        return sorted({*found, *plain.get(_ascii(title), ())}) if may_be_bytes else found

    return candidates


def by_id_or_number(register: Register, lettered: Sequence[bool]) -> Candidates:
    """marcvalidate calls a record without a 001 by its number among those of the file that it could read.

    In ISO 2709, but not in XML, it skips a record that has a tag with letters; it may skip a damaged one too.
    """
    found: dict[str, list[int]] = defaultdict(list)
    for start, end in sorted(span for spans in register.spans.values() for span in spans):
        skipped = 0
        for index in range(start, end):
            _, ordinal, id = register[index]
            numbers = {n - less for n in (ordinal, index - start + 1) for less in (0, skipped)}
            for name in map(str, numbers) if id is None else [_spaceless(id)]:
                found[name].append(index)
            skipped += lettered[index]
    return lambda name: found.get(_spaceless(name), ())


def aligned_hits(
    findings: Callable[[], Iterator[Saved]], candidates: Candidates, register: Register, report: Matching
) -> Iterator[Hit]:
    def blocks() -> Iterator[list[Saved]]:
        return (list(block) for _, block in groupby(findings(), lambda finding: finding.record))

    choices = [candidates(block[0].id or "") for block in blocks()]
    settled = iter(_settled([choice for choice in choices if choice], register))
    for block, choice in zip(blocks(), choices, strict=True):
        index = next(settled) if choice else None
        if index is not None:
            yield from (Hit(index, *finding[4:]) for finding in block)
        else:
            doubts = report.undecided if choice else report.unmatched
            doubts.append(Doubtful(block[0].line, block[0].id, len(block)))


def _settled(choices: list[Sequence[int]], register: Register) -> list[int | None]:
    whole = _between(choices, -1, len(register))
    if whole is not None:
        return whole
    # The files came in another order. It still holds between two sure records of one file.
    claims = Counter(choice[0] for choice in choices if len(choice) == 1)
    found = [choice[0] if len(choice) == 1 and claims[choice[0]] == 1 else None for choice in choices]
    sure = [(n, index) for n, index in enumerate(found) if index is not None]
    for (start, low), (end, high) in pairwise(sure):
        if register[low][0] == register[high][0] and (part := _between(choices[start + 1 : end], low, high)):
            found[start + 1 : end] = part
    return found


def _between(choices: list[Sequence[int]], low: int, high: int) -> list[int | None] | None:
    """A block is settled where its earliest possible record is its latest. None if no order fits."""
    earliest = []
    for choice in choices:
        place = bisect_right(choice, low)
        if place == len(choice) or choice[place] >= high:
            return None
        earliest.append(low := choice[place])
    found: list[int | None] = []
    for choice, first in zip(reversed(choices), reversed(earliest), strict=True):
        high = choice[bisect_left(choice, high) - 1]
        found.append(first if first == high else None)
    return found[::-1]


def _spaceless(text: str) -> str:
    return "".join(unicodedata.normalize("NFC", text).split())


def _ascii(text: str) -> str:
    return re.sub(r"[^!-~]", "", text)
