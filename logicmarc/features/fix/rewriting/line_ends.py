"""The readers make every line end a line feed. These are the line ends that the file really had."""

import re
from collections import deque
from itertools import groupby

_LINE_END = re.compile(rb"\r\r\n|\r\n|\r|\n")


class LineEnds:
    """Notes them as the file is read, and gives them out again in the same order."""

    def __init__(self) -> None:
        self._runs: deque[tuple[bytes, int]] = deque()
        self._held = b""  # carriage returns that a line feed may yet follow
        self.usual = b"\n"  # the nearest one

    def note(self, block: bytes) -> None:
        """An empty block ends the file."""
        data = self._held + block
        whole = data.rstrip(b"\r") if block else data
        self._held = data[len(whole) :]
        returns, feeds = whole.count(b"\r"), whole.count(b"\n")
        if not returns or returns == feeds == whole.count(b"\r\n"):
            self._runs.append((b"\r\n" if returns else b"\n", feeds))
        else:
            self._runs += [(end, len(list(run))) for end, run in groupby(_LINE_END.findall(whole))]

    def restored(self, data: bytes) -> bytes:
        """The next bytes of the file as they were."""
        runs = self._take(data.count(b"\n"))
        if len(runs) <= 1:
            return data.replace(b"\n", self.usual)
        ends = [end for end, count in runs for _ in range(count)]
        return b"".join(line + end for line, end in zip(data.split(b"\n"), [*ends, b""], strict=True))

    def replaced(self, old: bytes, new: bytes) -> bytes:
        """`new` in place of the next bytes of the file. A line that stays keeps its end."""
        self.usual = next((end for end, count in self._runs if count), self.usual)
        lines = old.split(b"\n")[:-1]
        ends = [end for end, count in self._take(len(lines)) for _ in range(count)]
        own = dict(zip(lines, ends, strict=True))
        *whole, rest = new.split(b"\n")
        return b"".join(line + own.get(line, self.usual) for line in whole) + rest

    def _take(self, wanted: int) -> list[tuple[bytes, int]]:
        taken = []
        while wanted:
            end, count = self._runs.popleft()
            if count > wanted:
                self._runs.appendleft((end, count - wanted))
            if count:
                taken.append((end, min(count, wanted)))
                self.usual, wanted = end, wanted - taken[-1][1]
        return taken
