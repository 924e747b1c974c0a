"""The fast path takes what programs write, leaves only the damaged record, and never changes an answer."""

import os
from itertools import accumulate
from operator import methodcaller
from random import Random
from unittest.mock import patch

import numpy as np
import pytest

from logicmarc.facts.field import Field
from logicmarc.marcio import Content, parse, read_batches
from logicmarc.marcio.decoding.decoder import Decoder
from tests.marcio.layouts import LAYOUTS, in_marc8
from tests.marcio.support import FIXED, LEADER, book, data, read

SEEDS = range(*map(int, os.environ.get("LOGICMARC_SEEDS", "0:2").split(":")))
WORDS = ["Příliš", "žluťoučký", "kůň", "a", "day", "5", "25.00", "1,000", " ", " ", ":", "/", "(", "ódy"]
NASTY = [
    *"$$$&<>\"'\\{}[]|#_^;=-\t\n\xa0\x7f\x85\x1b\u2003\u3000\ufeff\ufffe\u0301ǂ‡„–ØæłŘŠ©Ж中😀",
    *(
        "$$",
        " $",
        " $b ",
        "$c",
        " $5 ",
        "$2",
        "$=",
        "$$9^",
        "{dollar}",
        "{caron}",
        "{esc}",
        "{amp}",
        "{U+0161}",
    ),
    *(
        "&#x0161;",
        "&#x",
        "&amp;",
        "]]>",
        "MlÃ½n",
        "MlĂ˝n",
        "RŮŽE",
        "ệ",
        "t\u0361s",
        "         ",
        '{"leader":',
    ),
]
ODD_TAGS = ["000", "001", "002", "008", "00A", "010", "200", "245", "24a", "899", "900", "999", "9XX"]
ODD_TAGS += ["LDR", "LAB", "SYS", "FMT", "DEL", "Z30", "ldr"]
ODD_MARKS = 'aAL8 $*=+-_^|#\\.&<"{é'
CODECS = ["utf-8", "cp1250", "iso8859-2", "cp1252", "cp1251"]
CONTROLS = [
    FIXED,
    FIXED[:38],
    FIXED + " ",
    "cr |||||",
    "m     o  d        ",
    "## x",
    "1a cde22fghijklmnopq",
    "--",
]
DAMAGE = [b"", b"", b"\n\n", b"\\u", b"\\ud83d", b"\xc3", b"\xe2", b"\xe2\xe8", b"&#9;", b"&#xD800;", b"</x>"]
DAMAGE += [bytes([byte]) for byte in b'\x00\t\n\r\x1d\x1e\x1f "$&,-/09:<=>A[]\\a{}\xcc\xff']


def nasty_record(random):
    odds = random.choice([0, 0.03, 0.3])

    def text():
        count = random.choice([0, 1, 2, 3, 5, 8])
        return "".join(random.choice(NASTY if random.random() < odds else WORDS) for _ in range(count))

    def usually(usual, odd):
        return random.choice(odd if random.random() < odds / 3 else usual)

    def field():
        if random.random() < 0.25:
            tag = usually(["001", "003", "006", "007", "008", "008", "009", "FMT"], ODD_TAGS)
            return Field(tag, random.choice(CONTROLS) if random.random() < 0.7 else text())
        tag = usually(["020", "072", "100", "245", "246", "500", "650", "856", "CAT"], ODD_TAGS)
        subfields = (usually("aaabcz02579", ODD_MARKS) + text() for _ in range(random.randint(1, 3)))
        return data(tag, [usually("#019", ODD_MARKS) for _ in range(2)], *subfields)

    leader = LEADER.replace("nam", random.choice(["nam", "nam", "ngm"]))
    return [Field("LDR", leader), *(field() for _ in range(random.randint(1, 5)))]


def by_path(content, is_fast, **options):
    """The batches, and how many records the careful reader took."""
    with (
        patch.object(parse, "FAST_PATH_BYTES", 0 if is_fast else 1 << 40),
        patch.object(parse, "_drafts", wraps=parse._drafts) as careful,
    ):
        batches = list(read_batches([Content("test", content)], **options))
    for batch in batches:
        batch.fields.validate(full=True)
        batch.subfields.validate(full=True)
    return batches, careful.call_count


@pytest.mark.parametrize("layout", LAYOUTS)
def test_what_programs_write_is_read_fast_and_right(layout, monkeypatch):
    books = [book(number, 'Příliš "žluťoučký" kůň & <ďábel> za 5°') for number in range(6)]
    content = LAYOUTS[layout](books)
    assert by_path(content, True) == (by_path(content, False)[0], 0)
    monkeypatch.setattr(parse, "FAST_PATH_BYTES", 0)
    assert [record[1:] for record in read(content).records] == [record[1:] for record in books]


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if "UTF-16" not in name])
def test_only_the_damaged_record_is_read_slowly(layout):
    content = LAYOUTS[layout]([book(number) for number in range(9)])
    for damaged in (b"k\x014", b"k\x98\x81", b'kn4\x02"'):
        (batch,), slow = by_path(content.replace(b"kn4", damaged), True)
        assert slow <= 1
        assert [batch] == by_path(content.replace(b"kn4", damaged), False)[0]
        assert batch.problems or b"\x98" in damaged


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_nasty_text_and_damage_read_alike(layout, seed):
    random = Random(f"{layout}{seed}")
    content = LAYOUTS[layout]([book(0), *(nasty_record(random) for _ in range(60))])
    for _ in range(random.choice([0, 3, 25])):
        at, new = random.randrange(300, len(content)), random.choice(DAMAGE)
        if random.random() < 0.3:  # a piece of the form's own markup, in the wrong place
            new = content[random.randrange(len(content)) :][: random.choice([2, 5, 12, 40, 90])]
        content = content[:at] + new + content[at + random.choice([0, 1, 3, len(new), len(new)]) :]
    encoding = random.choice([None] * 6 + ["utf-8", "marc-8", "cp1250", "cp1251", "shift_jis", "cp037"])
    options = {"encoding": encoding, "tags": random.choice([None, None, frozenset(["008", "245", "CAT"])])}
    assert by_path(content, True, **options)[0] == by_path(content, False, **options)[0]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("claim", [None, "utf-8", "marc-8", "cp1250"])
def test_records_of_a_kind_get_the_encoding_that_each_would_alone(claim, seed):
    random = Random(f"{claim}{seed}")
    encoders = [in_marc8, *(methodcaller("encode", name, "replace") for name in CODECS)]
    for _ in range(12):
        odds, words = [random.random() ** 5 for _ in encoders], [*WORDS, *random.sample(NASTY, 5), "книга"]
        texts = (" ".join(random.choices(words, k=random.choice([1, 3, 12, 40]))) for _ in range(40))
        raws = [random.choices(encoders, odds)[0](text) + b"\n" for text in texts]
        ends = list(accumulate(map(len, raws)))
        together, alone = (Decoder(b"".join(raws), [0, *ends[:-1]], ends) for _ in range(2))
        groups = together.encodings_of(np.arange(len(raws)), claim)
        found = {index: name for name, indexes in groups.items() for index in indexes.tolist()}
        assert found == {index: alone.encoding_of(raw, claim) for index, raw in enumerate(raws)}
        assert together.remarks == alone.remarks
