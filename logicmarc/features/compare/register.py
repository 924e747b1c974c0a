"""The records of a comparison. Each is known by its index, as a 001 may be missing or repeated."""

from array import array
from bisect import bisect_left
from collections.abc import Iterable

Identity = tuple[str, int, str | None]  # file, ordinal, 001


class Register:
    def __init__(self) -> None:
        self.ids: list[str | None] = []
        self.spans: dict[str, list[list[int]]] = {}  # start and end, for each time that a file is given
        self._files: list[str] = []
        self._ordinals = array("q")

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, index: int) -> Identity:
        return self._files[index], self._ordinals[index], self.ids[index]

    def extend(self, records: Iterable[Identity]) -> None:
        for file, ordinal, id in records:
            if self.ids and file == self._files[-1] and ordinal > self._ordinals[-1]:
                file = self._files[-1]  # one string for all its records
                self.spans[file][-1][1] += 1
            else:
                self.spans.setdefault(file, []).append([len(self), len(self) + 1])
            self._files.append(file)
            self._ordinals.append(ordinal)
            self.ids.append(id)

    def at(self, file: str, ordinal: int) -> list[int]:
        spans = self.spans.get(file, [])
        found = ((bisect_left(self._ordinals, ordinal, start, end), end) for start, end in spans)
        return [index for index, end in found if index < end and self._ordinals[index] == ordinal]
