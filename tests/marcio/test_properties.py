import unicodedata
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from logicmarc.facts.build import batch_of
from logicmarc.facts.combine import concatenate, renumbered, sliced
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import fields_at, records_of
from logicmarc.marcio import parse
from logicmarc.marcio.writing import FORMS
from tests.marcio.support import BOOKS, FIXED, LEADER, clean, read, written

TEXTS = (
    st.text("ab1 řŮß\u0301Ж中😀$&<>\"'\\{}|#_^;/", max_size=12)
    .map(lambda text: unicodedata.normalize("NFC", text).strip())
    .filter(lambda text: "$$" not in text)
)
MARKS = st.sampled_from("#019")
DATA_FIELDS = st.builds(
    Field,
    st.sampled_from(["020", "245", "500", "650", "740", "CAT"]),
    st.none(),
    MARKS,
    MARKS,
    st.lists(st.tuples(st.sampled_from("abz047"), TEXTS), min_size=1, max_size=3).map(tuple),
)
CONTROL_FIELDS = st.sampled_from([Field("001", "a-1"), Field("008", FIXED), Field("FMT", "BK")])
RECORDS = st.lists(
    st.lists(DATA_FIELDS | CONTROL_FIELDS, min_size=1, max_size=5).map(
        lambda rest: [Field("LDR", LEADER), *rest, Field("005", "1")]
    ),
    min_size=1,
    max_size=4,
)
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 3),
        st.sampled_from([b"", *(bytes([byte]) for byte in b'\x00\n\x1d\x1e\x1f "$&-/09<>A\\a\xcc\xff')]),
    ),
    min_size=1,
    max_size=3,
)


def by_both_paths(reader, content):
    for threshold in (0, 1 << 40):
        with patch.object(parse, "FAST_PATH_BYTES", threshold):
            yield reader(content)


@pytest.mark.parametrize("form", FORMS)
@given(RECORDS)
def test_round_trip(form, records):
    assert list(by_both_paths(clean, written(records, form))) == [records, records]


@pytest.mark.parametrize("form", FORMS)
@given(EDITS)
def test_damage_reads_alike_by_both_paths_and_every_record_is_accounted_for(form, edits):
    content = written(BOOKS, form)
    for share, length, new in edits:
        at = int(share * len(content))
        content = content[:at] + new + content[at + length :]
    fast, careful = by_both_paths(read, content)
    assert fast == careful
    ordinals = [row["ordinal"] for row in fast.rows] + [p.ordinal for p in fast.problems if p.unreadable]
    assert sorted(ordinals) == list(range(1, len(ordinals) + 1))
    assert ordinals or fast.problems


@given(RECORDS, st.integers(1, 3))
def test_batches_give_back_their_records(records, size):
    batch = concatenate([batch_of(records), renumbered(batch_of(records), len(records))])
    assert [record for part in sliced(batch, size) for record in records_of(part)] == records * 2
    last = (2 * len(records) - 1) << 20
    assert fields_at(batch, [last + 2, last, 1, last + 99]) == {1: records[0][0], last + 2: records[-1][1]}


def test_fields_are_found_in_a_large_batch():
    batch = concatenate(renumbered(batch_of(BOOKS * 50), offset) for offset in (0, 150))
    assert fields_at(batch, [(200 << 20) + 5, 2]) == {2: BOOKS[0][1], (200 << 20) + 5: BOOKS[2][4]}
