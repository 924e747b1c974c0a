"""From a scanner's layout to facts. This is the counterpart of `normalise` for regular records."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, column_of, offsets_of, to_arrow
from logicmarc.facts.batch import FIELDS, POSITION_BITS, RECORDS, SUBFIELDS, Batch
from logicmarc.facts.field import BLANK
from logicmarc.facts.tags import TagSelection, codes_of
from logicmarc.marcio import limits, recoding, spelling
from logicmarc.marcio.decoding.decoder import Decoder
from logicmarc.marcio.forms.form import Outline
from logicmarc.marcio.streams.chunks import Chunk
from logicmarc.marcio.vectorised import texts
from logicmarc.marcio.vectorised.layout import (
    LEADER,
    Layout,
    Records,
    is_code,
    is_indicator,
    is_letter,
    packed,
)

_VALID, _WANTED, _FIXED, _CONTROL, _DATA = 1, 2, 4, 8, 16
_ASCII_BLANKS = list(spelling.BLANKS.encode("ascii", "ignore"))
_AS_INDICATOR = np.arange(256, dtype=np.uint8)
_AS_INDICATOR[_ASCII_BLANKS] = ord(BLANK)
_IS_BLANK = np.zeros(256, bool)
_IS_BLANK[_ASCII_BLANKS] = True
_IS_BLANK[0x20] = False


@lru_cache(4)
def _tag_table(tags: TagSelection) -> Numbers:
    """Flags by packed tag. The table is sparse, so only a few of its pages are ever in memory."""
    table = np.zeros(1 << 24, np.uint8)
    alphabet = np.frombuffer(b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ", np.uint8).astype(np.int64)
    valid = alphabet[:, None, None] << 16 | alphabet[:, None] << 8 | alphabet
    table[valid] = _VALID if tags is not None else _VALID | _WANTED
    table[[packed(tag) for tag in tags or () if len(tag.encode()) == 3]] |= _WANTED
    table[[packed(tag) for tag in spelling.FIXED_TAGS]] |= _FIXED
    table[[packed(tag) for tag in spelling.CONTROL_TAGS]] |= _CONTROL
    table[[packed(f"{tag:03}") for tag in range(10, 900)]] |= _DATA
    return table


class Regular:
    """The regular records of a chunk. Which those are never depends on the tags that are wanted."""

    def __init__(
        self,
        chunk: Chunk,
        outline: Outline,
        scan: Callable[[Records], Layout],
        decoder: Decoder,
        tags: TagSelection,
    ) -> None:
        self._outline, self._codes = outline, codes_of(tags)
        self._records = records = Records(chunk.data, outline.starts, outline.ends)
        self.odd = odd = records.odd
        odd[list(outline.damage)] = True
        form = chunk.form
        odd |= records.ends - records.starts > (
            limits.LINE_BYTES if form.field_to_a_line else limits.RECORD_BYTES
        )
        encodings = recoding.other_encodings(records, form, decoder)
        if form.unit == "byte":  # its lengths count the bytes as they were
            layout = scan(records)
            for move in recoding.recode(records, form, encodings, decoder.census):
                layout = layout.moved(move)
        else:
            recoding.recode(records, form, encodings, decoder.census)
            layout = scan(records)
        self._layout = layout = self._with_leaders_first(layout)
        self._flags = _tag_table(tags).take(layout.tag)
        other_kind = _CONTROL << layout.is_control.view(np.uint8)
        wrong = self._flags & (other_kind | _VALID) != _VALID
        wrong |= ~layout.is_control & ~(is_indicator(layout.ind1) & is_indicator(layout.ind2))
        wrong |= layout.tag == packed("200")  # may be UNIMARC
        odd[layout.record[wrong]] = True
        self._check_leaders()
        self._reject_textless()
        records.reject_at(texts.maybe_encoded_twice(records))

    def _reject_textless(self) -> None:
        """Nearly always the field after the leader shows that a record has text."""
        records, layout = self._records, self._layout
        kept = np.flatnonzero(~self.odd)
        for step in range(1, 4):
            rows = np.minimum(self._firsts[kept] + step, self._firsts[kept + 1] - 1)
            starts, ends = layout.start[rows], np.where(layout.is_control[rows], layout.end[rows], 0)
            filled = np.flatnonzero(layout.subfield_count[rows] > 0)
            _, starts[filled], ends[filled] = layout.subfields(layout.first_subfield[rows[filled]])
            last = records.at(ends - 1)
            kept = kept[(starts >= ends) | ~is_code(last) | _IS_BLANK.take(last)]
            if not len(kept):
                return
        self.odd[kept] = True

    def _with_leaders_first(self, layout: Layout) -> Layout:
        self._firsts = np.searchsorted(layout.record, np.arange(len(self.odd) + 1))
        leaders = np.flatnonzero(layout.tag == LEADER)
        owners = layout.record[leaders]
        counts = np.diff(self._firsts)
        self.odd |= (np.bincount(owners, minlength=len(self.odd)) != 1) | (counts > limits.RECORD_FIELDS)
        if np.array_equal(leaders, self._firsts[owners]):
            return layout
        order = np.argsort(2 * layout.record + (layout.tag != LEADER), kind="stable")
        columns = {
            name: value[order] for name, value in vars(layout).items() if isinstance(value, np.ndarray)
        }
        return replace(layout, **columns)  # type: ignore[arg-type]

    def _check_leaders(self) -> None:
        records, layout = self._records, self._layout
        kept = np.flatnonzero(~self.odd)
        leaders = self._firsts[kept]
        start, end = layout.start[leaders], layout.end[leaders]
        words = records.words(start, 8) | records.words(start + 8, 8) | records.words(start + 16, 8)
        self.odd[kept] = ~layout.is_control[leaders] | (words & 0x8080_8080_8080_8080 != 0)
        self._material = np.zeros(len(self.odd), np.uint8)
        self._material[kept] = records.at(start + 6)
        unusual = (end - start != spelling.LEADER_LENGTH) | ~is_letter(records.at(start, 6))
        for i in np.flatnonzero(unusual & ~self.odd[kept]).tolist():
            raw = records.data[start[i] : end[i]].decode(errors="replace")
            text = spelling.leader_text(raw)
            if len(text) == spelling.LEADER_LENGTH and text.isascii() and text.strip():
                self._material[kept[i]] = ord(text[6])
            else:
                self.odd[kept[i]] = True

    def batch(self, file: str, rs: Numbers, ordinals: Numbers) -> Batch:
        """`rs` and `ordinals` number all records of the outline, the odd ones too."""
        layout = self._layout
        wanted = self._flags & _WANTED != 0
        rows = np.flatnonzero(wanted & ~self.odd[layout.record] if self.odd.any() else wanted)
        record, tag = layout.record.take(rows), layout.tag.take(rows)
        f = ((rs[:-1] << POSITION_BITS) - self._firsts[:-1] + 1).take(record) + rows
        return Batch(
            self._record_table(file, rs, ordinals),
            self._fields(rows, record, tag, f),
            self._subfields(rows, tag, f),
        )

    def _record_table(self, file: str, rs: Numbers, ordinals: Numbers) -> pa.Table:
        layout = self._layout
        kept = np.flatnonzero(~self.odd)
        numbers = np.flatnonzero(layout.tag == packed("001"))
        owners = layout.record[numbers]
        # The first 001 of each record, or any field where there is none.
        at = np.searchsorted(owners, kept)
        rows = np.append(numbers, 0)[at]
        present = (np.append(owners, -1)[at] == kept) & layout.is_control[rows]
        starts = layout.start[rows]
        ids = texts.spans(self._records.data, starts * present, layout.end[rows] * present)
        ids = ids.rewritten(ids.unstable_rows(), lambda _, text: spelling.nfc(text))
        oai_ids = self._outline.oai_ids
        name = file.encode()
        columns = [
            to_arrow(rs[kept], pa.int64()),
            texts.Texts(
                np.arange(len(kept) + 1, dtype=np.int32) * len(name),
                np.frombuffer(name * len(kept), np.uint8),
            ).arrow(),
            to_arrow(ordinals[kept], pa.int64()),
            ids.arrow(present),
            column_of(list(map(oai_ids.get, kept.tolist())), pa.string())
            if oai_ids
            else pa.nulls(len(kept), pa.string()),
        ]
        return pa.Table.from_arrays(columns, schema=RECORDS)

    def _fields(self, rows: Numbers, record: Numbers, tag: Numbers, f: Numbers) -> pa.Table:
        layout = self._layout
        is_control = layout.is_control.take(rows)
        controls = np.flatnonzero(is_control)
        text = self._control_texts(rows[controls], record[controls], tag[controls])
        lengths = np.zeros(len(rows), np.int32)
        lengths[controls] = np.diff(text.offsets)
        is_data = ~is_control
        columns = [
            to_arrow(f, pa.int64()),
            texts.fixed_width(tag, 3).arrow(),
            to_arrow(_occurrences(record, tag), pa.int32()),
            texts.fixed_width(_AS_INDICATOR.take(layout.ind1.take(rows)) & 0x7F, 1).arrow(is_data),
            texts.fixed_width(_AS_INDICATOR.take(layout.ind2.take(rows)) & 0x7F, 1).arrow(is_data),
            texts.Texts(offsets_of(lengths), text.utf8).arrow(is_control),
        ]
        return pa.Table.from_arrays(columns, schema=FIELDS)

    def _control_texts(self, rows: Numbers, record: Numbers, tag: Numbers) -> texts.Texts:
        records, layout = self._records, self._layout
        starts, ends = layout.start[rows], layout.end[rows]
        text = texts.spans(records.data, starts, ends)
        is_fixed = self._flags[rows] & _FIXED != 0
        blanks = np.flatnonzero(_IS_BLANK.take(text.utf8) & np.repeat(is_fixed, ends - starts))
        hyphenated = text.rows_at(blanks[text.utf8[blanks] == ord("-")])
        text.utf8 = text.utf8.copy()
        text.utf8[blanks] = 0x20
        # Python takes the few fields in which a hyphen may be meant, and those with more to mend than blanks.
        material = self._material[record]
        kind = np.where(tag == packed("008"), material, records.at(starts))[hyphenated]
        may_keep = np.zeros(256, bool)
        may_keep[list("".join([spelling.VISUAL_MATERIALS, *spelling.HYPHENS_IN_007]).encode())] = True
        special = [
            hyphenated[may_keep[kind]],
            text.rows_at(np.flatnonzero(text.utf8 > 0x7F)),
            np.flatnonzero((tag == LEADER) & (ends - starts != spelling.LEADER_LENGTH)),
        ]

        def respelt(row: int, _: str) -> str:
            name = int(tag[row]).to_bytes(3, "little").decode()
            return spelling.control_text(
                name, records.data[starts[row] : ends[row]].decode(), chr(material[row])
            )

        return text.rewritten(np.concatenate(special), respelt)

    def _subfields(self, rows: Numbers, tag: Numbers, f: Numbers) -> pa.Table:
        layout = self._layout
        counts, firsts = layout.subfield_count.take(rows), layout.first_subfield.take(rows)
        owner = np.repeat(np.arange(len(rows)), counts)
        n = np.arange(1, len(owner) + 1) - (np.cumsum(counts) - counts).take(owner)
        codes, starts, ends = layout.subfields((firsts - 1).take(owner) + n)
        if self._codes:
            kept = np.flatnonzero(_are_kept(self._codes, tag, owner, codes))
            owner, n, codes, starts, ends = (column.take(kept) for column in (owner, n, codes, starts, ends))
        text = texts.spans(self._records.data, starts, ends)
        text = text.rewritten(
            text.unstable_rows(layout.escapes), lambda _, old: spelling.nfc(layout.unescape(old))
        )
        columns = [
            to_arrow(f.take(owner), pa.int64()),
            texts.fixed_width(tag.take(owner), 3).arrow(),
            to_arrow(n, pa.int32()),
            texts.fixed_width(codes, 1).arrow(),
            text.arrow(),
        ]
        return pa.Table.from_arrays(columns, schema=SUBFIELDS)


def _are_kept(wanted: Mapping[str, frozenset[str]], tag: Numbers, owner: Numbers, codes: Numbers) -> Numbers:
    """For each subfield. `owner` is the index of its field in `tag`."""
    named = sorted((packed(name), kept) for name, kept in wanted.items() if len(name.encode()) == 3)
    known = np.array([*(number for number, _ in named), 1 << 24], tag.dtype)
    table = np.zeros((len(known), 256), bool)
    table[-1] = True  # any other tag
    for row, (_, kept) in zip(table, named, strict=False):
        row[[ord(code) for code in kept if len(code.encode()) == 1]] = True
    rows = np.searchsorted(known, tag)
    rows[known.take(rows) != tag] = len(named)
    found: Numbers = table.ravel().take((rows << 8).take(owner) + codes)
    return found


def _occurrences(record: Numbers, tag: Numbers) -> Numbers:
    keys = record << 24 | tag.byteswap() >> 8  # nearly sorted already, which the stable sort makes use of
    order = np.argsort(keys, kind="stable")
    keys = keys.take(order)
    places = np.arange(len(keys))
    firsts = places.copy()
    firsts[1:] *= keys[1:] != keys[:-1]
    occurrences = np.empty(len(keys), np.int32)
    occurrences[order] = places - np.maximum.accumulate(firsts) + 1
    return occurrences
