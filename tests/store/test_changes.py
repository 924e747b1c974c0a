"""What a load replaces and deletes."""

import pytest

import logicmarc
from logicmarc import Content
from tests.store.support import harvest, lines, marcxml, titles
from tests.support import run_cli


def test_an_update_replaces_by_003_and_001_and_keeps_its_own_duplicates(store):
    logicmarc.load(store, lines("A 1 a", "A 1 b", "B 1 c", "- 1 d", "- - e"))
    loaded = logicmarc.load(store, lines("A 1 f", "A 1 g", "- - h"))
    assert titles(store) == list("cdefgh")
    assert (loaded.read, loaded.replaced, loaded.stored) == (3, 2, 6)
    assert logicmarc.query("N = count { F : subfield(F, _, _, _) }", store).rows == [(6,)]


def test_deletions_act_on_what_came_before_them(store):
    logicmarc.load(store, harvest(("oai:x:1", "a"), ("oai:x:2", "b"), ("oai:x:3", "c")))
    update = harvest(
        ("oai:x:1", None), ("oai:x:2", None), ("oai:x:2", "d"), ("oai:x:4", "e"), ("oai:x:4", None)
    )
    logicmarc.load(store, update)
    assert titles(store) == ["c", "d"]
    loaded = logicmarc.load(store, harvest(("oai:x:3", None), ("oai:x:9", None)))
    assert (titles(store), loaded.deleted, loaded.unknown_deletions) == (["d"], 1, 1)


def cut_off(record, before="</record>"):
    return Content("cut.xml", marcxml(record).partition(before)[0])


def recovered(record):
    return Content(
        "bare.xml", marcxml(record).replace("</subfield>", '</subfield><subfield code="b">& co</subfield>')
    )


def aleph(*fields):
    return Content(
        "aleph", "".join(f"000000001 {field}\n" for field in ["LDR   L 00000nam^a2200000^i^4500", *fields])
    )


def gone(name):
    return harvest((name, None))


DUMP = lines("A 1 a", "B 1 b", "A 2 c")
SHOWS = harvest(("oai:x:SKC01-9", "A 9 h"))
LOADS = {
    "an identifier names its record": ([harvest(("o:1", "a")), harvest(("o:1", "b"))], "b"),
    "also within one load": ([[harvest(("o:1", "a")), harvest(("o:1", "b"), ("o:2", "c"))]], "bc"),
    "a bare 001 does not overrule it": ([harvest(("o:x:1", "- 5 a")), harvest(("o:y:1", "- 5 b"))], "ab"),
    "a 003 and 001 do": ([harvest(("o:x:1", "A 5 a")), harvest(("o:y:1", "A 5 b"))], "b"),
    "a harvest updates a dump": ([lines("- 5 a"), harvest(("o:1", "- 5 b"))], "b"),
    "a dump keeps the identifier": ([harvest(("o:7", "A 1 h")), DUMP, gone("o:7")], "bc"),
    "an ending alone deletes nothing": ([DUMP, gone("oai:x:2")], "abc"),
    "the store shows the prefix and agency": ([DUMP, SHOWS, gone("oai:x:SKC01-1")], "bch"),
    "but not for another base": ([DUMP, SHOWS, gone("oai:x:AUT01-1")], "abch"),
    "or another repository": ([DUMP, SHOWS, gone("oai:y:SKC01-1")], "abch"),
    "or where one record differs": (
        [DUMP, [SHOWS, harvest(("oai:x:SKC01-8", "A 7 i"))], gone("oai:x:SKC01-2")],
        "abchi",
    ),
    "or by a chance of digits": ([DUMP, harvest(("oai:x:19", "A 9 h")), gone("oai:x:12")], "abch"),
    "the leader deletes": ([DUMP, lines("A 1 x d")], "bc"),
    "what came before it": ([lines("A 1 a", "A 1 x d", "A 1 b")], "b"),
    "by its identifier too": ([harvest(("o:1", "a")), harvest(("o:1", "- - x d"))], ""),
    "and nothing without a 001": ([lines("- - a"), lines("- - x d")], "a"),
    "Aleph's DEL": ([lines("- 1 a", "- 2 b"), aleph("001   L 1", "DEL   L $$aY")], "b"),
    "Aleph's STA": ([lines("- 1 a", "- 2 b"), aleph("001   L 1", "STA   L $$aDELETED")], "b"),
    "a cut-off record is held back": ([DUMP, cut_off("A 1 x")], "abc"),
    "even if it has lost its 003": ([DUMP, cut_off("- 2 x")], "abc"),
    "so is a recovered one": ([DUMP, recovered("A 1 x")], "abc"),
    "and a damaged deletion": ([DUMP, cut_off("A 1 x d")], "abc"),
    "a damaged new record is kept": ([DUMP, cut_off("A 3 x")], "abcx"),
    "damage replaces damage, unless worse": ([recovered("A 1 a"), recovered("A 1 b"), cut_off("A 1 c")], "b"),
    "a whole record replaces a damaged one": ([cut_off("A 1 a"), lines("A 1 b")], "b"),
    "a deleted one holds nothing back": ([DUMP, [lines("A 1 x d"), cut_off("A 1 y")]], "bcy"),
}


@pytest.mark.parametrize("case", LOADS)
def test_what_stays(store, case):
    loads, expected = LOADS[case]
    for sources in loads:
        loaded = logicmarc.load(store, sources)
    assert (titles(store), loaded.stored) == (list(expected), len(expected))


def test_endings_are_matched_on_request_unless_they_are_ambiguous(store):
    logicmarc.load(store, lines("A 001 a", "A 002 b", "B 002 c"))
    deletions = harvest(("oai:x:SKC01-001", None), ("oai:x:002", None))
    assert "--oai-ends-in-001" in logicmarc.load(store, deletions).notices[-1]
    loaded = logicmarc.load(store, deletions, oai_ends_in_001=True)
    assert (titles(store), loaded.deleted, loaded.unknown_deletions) == (["b", "c"], 1, 1)


def test_a_load_names_what_it_deleted_held_back_and_did_not_find(store):
    logicmarc.load(store, [DUMP, harvest(("oai:x:7", "h"))])
    sources = [lines("B 1 x d", "C 1 y d"), gone("oai:x:7"), gone("oai:x:8"), cut_off("A 2 z")]
    loaded = logicmarc.load(store, sources)
    assert (loaded.deleted, loaded.held_back, loaded.unknown_deletions, loaded.replaced) == (2, 1, 2, 0)
    assert loaded.notices == [
        "Deleted: lines, record 2 (B 1; b)",
        "Deleted: harvest, record 1 (h; oai:x:7; h)",
        "cut.xml, record 1 (A 2; z) is damaged and was not stored; the record that was in the store stays.",
        "A deletion names no stored record: lines, record 2 (C 1)",
        "A deletion names no stored record: oai:x:8",
    ]


def test_the_command_says_so_in_czech(store):
    logicmarc.load(store, DUMP)
    result = run_cli("load", store, "-", "--lang", "cs", "--oai-ends-in-001", stdin=gone("oai:x:2").data)
    assert (result.returncode, "Smazáno: lines, záznam 3 (A 2; c)" in result.stderr) == (0, True)


def test_the_prompt_sees_deleted_and_repeated_records_as_a_query_does(tmp_path):
    (tmp_path / "a.xml").write_text(
        harvest(("o:1", "A 1 a"), ("o:1", "A 1 b d"), ("o:1", None)).data, "utf-8"
    )
    result = run_cli("query", tmp_path / "a.xml", "--format", "csv", stdin="T = _.245$a\n")
    assert result.stdout.split() == ["T", "a", "b"]
