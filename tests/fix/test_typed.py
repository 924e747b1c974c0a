import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from logicmarc.facts.field import Field
from logicmarc.features.fix.typed import TypingError, as_text, retyped
from logicmarc.marcio.spelling import nfc

RECORD = [
    Field("LDR", "00000nam a2200000 i 4500"),
    Field("FMT", "BK"),
    Field("020", None, "#", "#", (("c", "$5.00 "),)),
    Field("245", None, "1", "0", (("a", "Kůň"),)),
    Field("500", None, "#", "#", ((" ", "odd\x1bcode"),)),
]
TEXT = as_text(RECORD)
PIECES = [
    "$",
    "{",
    "}",
    "{dollar}",
    "{U+0041}",
    "dollar",
    " ",
    "#",
    "\n",
    "\r",
    "\t",
    "\u2028",
    "\xa0",
    "č",
    "𝄞",
    "a",
]


def test_lines_that_are_left_alone_keep_their_fields():
    assert TEXT.splitlines()[:3] == ["LDR 00000nam#a2200000#i#4500", "FMT BK", "020 ## $c{dollar}5.00 "]
    assert retyped(RECORD, TEXT.replace("\n", "\r\n\r\n")) == [(field, n) for n, field in enumerate(RECORD)]


def test_changed_moved_new_and_removed_fields():
    leader, _, price, _, odd = TEXT.splitlines()
    now = retyped(
        RECORD, "\n".join([leader.replace("nam", "cam"), odd, "245 0  $aOr\u030c", price, "246 3_ $aX$b"])
    )
    assert now == [
        (Field("LDR", "00000cam a2200000 i 4500"), 0),
        (RECORD[4], 4),
        (Field("245", None, "0", "#", (("a", "Oř"),)), 3),
        (RECORD[2], 2),
        (Field("246", None, "3", "#", (("a", "X"), ("b", ""))), None),
    ]


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.lists(st.sampled_from(PIECES)).map("".join), min_size=1, max_size=3))
def test_any_text_comes_back_as_it_was(texts):
    fields = [Field("001", texts[0]), Field("500", None, "1", "#", tuple(("a", nfc(text)) for text in texts))]
    assert [item.field for item in retyped([Field("003", "x")], as_text(fields))] == fields


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("245 10", "24 10", "Line 4: a field starts with its tag"),
        ("245 10 $a", "245 10 ", "Line 4: after the tag come two indicators"),
        ("245 10 $a", "245 1 $a", "Line 4: after the tag come two indicators"),
        ("245 10 $a", "245 $a", "Line 4: after the tag come two indicators"),
        ("Kůň", "Kůň\npokračování", "Line 5: a field starts with its tag"),
        ("Kůň", "5 $ za kus", "Line 4: after `\\$` comes a subfield's code"),
        ("Kůň", "K{U+001E}", "Line 4: the character U\\+001E"),
        ("i#4500", "i#450", "Line 1: the leader has 23 characters"),
        ("FMT BK", TEXT[:28], "Line 2: a record has one leader"),
        (TEXT[:28], "", "Line 1: a record has one leader"),
        (TEXT[28:], "", "must keep a field"),
    ],
)
def test_slips_are_named_by_their_line(old, new, message):
    with pytest.raises(TypingError, match=message):
        retyped(RECORD, TEXT.replace(old, new))
