"""Finds the record that a saved finding speaks of: by its 001, and by file and ordinal where that is not enough."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property, lru_cache

from logicmarc.features.compare.flags import Hit
from logicmarc.features.compare.model import Doubtful, Matching
from logicmarc.features.compare.register import Register
from logicmarc.features.compare.saved import Saved

_Index = dict[str, int | list[int]]  # most ids are unique, and a list for each would double the memory


class Matcher:
    """`named` has the files that the findings mention. `report` is complete after `hits`."""

    def __init__(self, register: Register, named: Collection[str | None]) -> None:
        self.report = Matching()
        self._register = register
        self._files = _corresponding_files([name for name in named if name], register.spans.keys())
        self._by_id = self._index(str.strip)

    def hits(self, findings: Iterable[Saved]) -> Iterator[Hit]:
        locate = lru_cache(1024)(self._locate)
        unmatched: dict[str | None, Doubtful] = {}
        ambiguous: dict[str | None, Doubtful] = {}
        spread: set[tuple[object, ...]] = set()
        for saved in findings:
            if saved.check.startswith("input-"):
                self.report.input_findings += 1
                continue
            indexes, loosely = locate(saved.file, saved.record, saved.id)
            self.report.loosely_matched += loosely
            if len(indexes) != 1:
                doubts = ambiguous if indexes else unmatched
                doubts.setdefault(saved.id, Doubtful(saved.line, saved.id, 0)).findings += 1
            if len(indexes) > 1:
                key = indexes[0], len(indexes), saved.check
                indexes = indexes[:1] if key in spread else indexes
                spread.add(key)
            for index in indexes:
                yield Hit(index, *saved[4:], index == indexes[0])
        self.report.unmatched, self.report.ambiguous = list(unmatched.values()), list(ambiguous.values())

    def _locate(self, file: str | None, ordinal: int | None, id: str | None) -> tuple[list[int], bool]:
        """The records, and whether the id had to be mended."""
        files = self._files[file] if file else self._register.spans.keys()
        if id is None:
            return [index for index in self._at(files, ordinal) if not self._id_of(index)], False
        mended = id not in self._by_id
        found = self._by_loose_id.get(_loose(id), []) if mended else self._by_id[id]
        if isinstance(found, int):
            return ([found], mended) if self._register[found][0] in files else ([], False)
        if not found and (label := re.fullmatch(r"(.+)#([0-9]{1,18})", id)):  # as a query shows a record
            return self._register.at(label[1], int(label[2])), False
        placed = [index for index in self._at(files, ordinal) if _loose(self._id_of(index)) == _loose(id)]
        found = placed or [index for index in found if self._register[index][0] in files]
        return found, mended and bool(found)

    def _at(self, files: Collection[str], ordinal: int | None) -> list[int]:
        return sorted(i for file in files for i in self._register.at(file, ordinal)) if ordinal else []

    def _id_of(self, index: int) -> str:
        return (self._register.ids[index] or "").strip()

    @cached_property
    def _by_loose_id(self) -> _Index:
        return self._index(_loose)

    def _index(self, key_of: Callable[[str], str]) -> _Index:
        found: _Index = {}
        for index, id in enumerate(self._register.ids):
            if id and (known := found.setdefault(key := key_of(id), index)) != index:
                if isinstance(known, list):
                    known.append(index)
                else:
                    found[key] = [known, index]
        return found


def _loose(id: str) -> str:
    """A spreadsheet takes 000123 for the number 123, and an apostrophe or ="..." keeps it from doing so."""
    id = id.strip().removeprefix("'")
    id = id[2:-1] if id.startswith('="') and id.endswith('"') else id
    number = re.fullmatch(r"0*([0-9]+)(?:[.,]0+)?", id) if len(id) < 100 else None
    return number[1] if number else id


def _corresponding_files(named: list[str], given: Collection[str]) -> dict[str, Collection[str]]:
    """A name means the input of that name, else those whose paths end most alike, else any that is left."""

    def endings(name: str) -> list[tuple[str, ...]]:
        parts = re.split(r"[\\/]", name)
        return [tuple(parts[start:]) for start in range(len(parts))]

    found: dict[str, Collection[str]] = {name: {name} for name in named if name in given}
    waiting = {name: endings(name) for name in named if name not in found}
    left = set(given) - found.keys()
    for length in range(max(map(len, waiting.values()), default=0), 0, -1):
        by_ending: dict[tuple[str, ...], set[str]] = {}
        for file in left:
            by_ending.setdefault(tuple(re.split(r"[\\/]", file)[-length:]), set()).add(file)
        for name, own in waiting.items():
            if name not in found and len(own) >= length and own[-length] in by_ending:
                found[name] = by_ending[own[-length]]
                left.difference_update(found[name])
    return {name: found.get(name, left) for name in named}
