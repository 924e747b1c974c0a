"""Finding the fields of an ISO 2709 record, by its directory or in spite of it."""

from itertools import pairwise
from typing import NamedTuple

from logicmarc.marcio.spelling import LEADER_LENGTH

LONGEST_RECORD = 99_999
LONGEST_FIELD = 9_999
ENTRY_LENGTH = 12

_Place = tuple[bytes, int, int]  # tag, start and end in the body, without the terminator
_LOOK_AHEAD = 20 * ENTRY_LENGTH


class Located(NamedTuple):
    fields: list[_Place]
    exact: bool = False  # the directory is as right as its digits allow
    complete: bool = True  # no field and no text was lost
    leader_length: int = LEADER_LENGTH


def locate(head: bytes, body: bytes) -> Located:
    """`head` is the leader and the directory, and `body` what follows up to the record terminator."""
    entries = [head[at : at + ENTRY_LENGTH] for at in range(LEADER_LENGTH, len(head), ENTRY_LENGTH)]
    aligned = len(head) >= LEADER_LENGTH and (len(head) - LEADER_LENGTH) % ENTRY_LENGTH == 0
    stated = [
        (entry[:3], int(entry[7:]), int(entry[7:]) + int(entry[3:7]) - 1)
        for entry in entries
        if aligned and entry[3:].isdigit()
    ]
    if aligned and len(stated) == len(entries) and _tile(stated, body):
        return Located(stated, exact=all(body[end] == 0x1E for _, _, end in stated))
    spans = _spans(body)
    oversize = len(body) > LONGEST_RECORD or any(end - start >= LONGEST_FIELD for start, end in spans)
    if aligned and len(spans) == len(entries):
        if body.endswith(b"\x1e") or (stated and max(end for _, _, end in stated) <= len(body)):
            return Located(_paired(entries, spans, stated, oversize), exact=oversize)
        spans.pop()
    whole = set(spans)
    by_entry = list({place[1:]: place for place in stated if place[1:] in whole}.values())
    by_search, leader_length = _searched(head, spans)
    fields = max(by_entry, by_search, key=len)
    expected = (len(head) - leader_length) // ENTRY_LENGTH
    complete = len(fields) == len(spans) and (len(fields) >= expected or oversize)
    return Located(fields, oversize and complete, complete, leader_length)


def _tile(places: list[_Place], body: bytes) -> bool:
    """Whether the places cover the body end to end, with a terminator after nearly each."""
    position = 0
    for start, end in sorted(place[1:] for place in places):
        if start != position or end < start:
            return False
        position = end + 1
    return position == len(body) and sum(body[end] != 0x1E for _, _, end in places) <= (
        len(places) - body.count(b"\x1e") == 1
    )


def _spans(body: bytes) -> list[tuple[int, int]]:
    spans = []
    start = 0
    for span in body.removesuffix(b"\x1e").split(b"\x1e") if body else []:
        spans.append((start, start + len(span)))
        start += len(span) + 1
    return spans


def _paired(
    entries: list[bytes], spans: list[tuple[int, int]], stated: list[_Place], oversize: bool
) -> list[_Place]:
    """One span for each entry: in the directory's order, unless it shows the data to be in another."""
    order = list(range(len(entries)))
    if not oversize and len(stated) == len(entries) and any(a[1] > b[1] for a, b in pairwise(stated)):

        def misfit(candidate: list[int]) -> int:
            lengths = (stated[i][2] - stated[i][1] for i in candidate)
            return sum(abs(length - end + start) for length, (start, end) in zip(lengths, spans, strict=True))

        order = min(order, sorted(order, key=lambda i: stated[i][1]), key=misfit)
    return [(entries[i][:3], *span) for i, span in sorted(zip(order, spans, strict=True))]


def _searched(head: bytes, spans: list[tuple[int, int]]) -> tuple[list[_Place], int]:
    """Each span whose length and start stand somewhere in a shifted directory, and the leader's length."""
    fields: list[_Place] = []
    cursor, leader_length = 3, LEADER_LENGTH
    for start, end in spans:
        digits = b"%04d%05d" % (end - start + 1, start)
        at = head.find(digits, cursor, cursor + _LOOK_AHEAD)
        if at >= 0:
            leader_length = min(leader_length, at - 3)
            fields.append((head[at - 3 : at], start, end))
            cursor = at + len(digits) + 3
    return fields, leader_length
