"""The tables of the format agree with themselves and with the Library of Congress, and real records with them."""

from functools import cache

import pytest

import logicmarc
from tests.sets.field_list import read_field_list
from tests.support import ROOT, ask

LIBRARIES = ["lib/schema", "lib/format", "lib/fields", "lib/positions", "lib/codes"]
TABLES = ["marc21/tables/meanings", "marc21/tables/values", "marc21/tables/areas"]
FORMAT = " ".join(f'import "{name}".' for name in LIBRARIES + TABLES)
FIELD_LIST = ROOT.parent / "shared" / "standards" / "bibliographic.html"

# What the tables have beyond the copy of April 2026, from Update 42.
NEWER_SUBFIELDS = {("341", "7"), ("341", "h"), ("507", "3")}
NEWER_CODES = {("008", "continuing resources", 21, code) for code in "aiq"}
# The list leaves out the blank and the fill character here, and does not say that the old ISSN centre is now blank.
OMITTED_CODES = {("008", "computer files", 23, code) for code in " |"} | {
    ("008", "continuing resources", 20, " ")
}
# Where the list and MARC::Schema disagree, or an update is newer than both, repeating is allowed.
REPEATABLE_TAGS = {"507", "514"}
REPEATABLE_SUBFIELDS = {(tag[:3], tag[3]) for tag in ["071c", "3100", "3210", "3638", "5385", "650e", "8528"]}


@cache
def rows(query):
    return set(ask(query, FORMAT))


@pytest.fixture(scope="module")
def listed():
    if not FIELD_LIST.is_file():
        pytest.skip("the Library of Congress's field list is not in ../shared/standards")
    return read_field_list(FIELD_LIST)


def marked(table, standing):
    return {key for key, standings in table.items() if standing in standings}


def laid_out(keys):
    return {key for key in keys if key[:1] in rows("layout(Tag, _, _, _, _, _)")}


def test_tags_are_those_of_the_library_of_congress(listed):
    defined = {tag for (tag,) in rows("defined_tag(Tag)")}
    obsolete = {tag for (tag,) in rows("obsolete_tag(Tag)")}
    once = {tag for (tag,) in rows("unrepeatable_tag(Tag)")}
    assert defined - obsolete == marked(listed.tags, "current") | {"LDR"}
    # Withdrawn tags with a 9 have gone back to libraries.
    assert obsolete == {tag for tag in listed.tags if "9" not in tag} - marked(listed.tags, "current")
    assert once == marked(listed.tags, "NR") - REPEATABLE_TAGS | {"LDR"}


def test_indicators_are_those_of_the_library_of_congress(listed):
    current = laid_out(marked(listed.indicators, "current"))
    assert rows("defined_indicator(Tag, N, Value)") == current
    assert rows("obsolete_indicator(Tag, N, Value)") >= laid_out(listed.indicators) - current


def test_subfields_are_those_of_the_library_of_congress(listed):
    current = laid_out(marked(listed.subfields, "current"))
    assert laid_out(rows("defined_subfield(Tag, Code)")) == current | NEWER_SUBFIELDS
    assert rows("obsolete_subfield(Tag, Code)") >= laid_out(listed.subfields) - current
    once = laid_out(marked(listed.subfields, "NR")) - REPEATABLE_SUBFIELDS
    assert rows("unrepeatable_subfield(Tag, Code)") - NEWER_SUBFIELDS == once


def test_coded_positions_are_those_of_the_library_of_congress(listed):
    widths = {row[:3]: row[3] for row in rows("coded_position(Tag, Material, Start, Width, _, _)")}

    def spread(keys):
        """Dates have checks of their own, and 006 lists only its first position."""
        for tag, material, (first, last), code in keys:
            if first == 0 or (tag != "006" and (tag, first) not in [("008", 7), ("008", 11)]):
                place = (tag, "all" if first == 0 else material)
                width = widths[*place, first]
                for start in range(first, last + 1, width):
                    yield *place, start, code.replace("#", " ") * (width if len(code) == 1 else 1)

    unused = rows('coded_position(Tag, Material, Start, _, "undefined", _), Code = "|"')
    ours = {row for row in rows("defined_code(Tag, Material, Start, Code)") if row[0] != "006" or row[2] == 0}
    # The list gives no characters for the reduction ratio and the date of inspection.
    ours -= rows("""coded_position(Tag, Material, Start, _, ["reduction ratio", "date of inspection"], _),
                    defined_code(Tag, Material, Start, Code)""")
    current = set(spread(marked(listed.codes, "current")))
    assert ours - unused - NEWER_CODES - OMITTED_CODES == current
    assert rows("obsolete_code(Tag, Material, Start, Code)") >= set(spread(listed.codes)) - ours


def test_short_code_lists_have_those_of_the_library_of_congress(listed):
    ours = {(tag, code) for tag, _, code in rows("listed_subfield(Tag, _, Name), listed_code(Name, Code)")}
    theirs = {(tag, code) for tag, _, code in listed.values if tag in ("034", "042", "046", "048")}
    assert len(theirs) > 100
    assert theirs <= ours
    assert {tag for tag, _ in ours - theirs} == {"042", "047"}


def test_006_has_the_codes_of_008():
    shifted = rows('defined_code("008", M, _Place, Code), M != "all", Start = _Place - 17')
    assert rows('defined_code("006", M, Start, Code), M != "all"') == {(m, s, c) for m, c, s in shifted}


def test_every_code_of_one_letter_has_its_meaning():
    unexplained = """coded_position(_Tag, _M, _Start, 1, Name, _), defined_code(_Tag, _M, _Start, _Code),
                     not code_meaning(Name, replace(_Code, " ", "#"), _, _)"""
    assert rows(unexplained) == {("reduction ratio",), ("date of inspection",)}


def test_every_position_is_read():
    read = rows(
        'coded_position("008", Material, _Start, _Width, _, _), N = range(_Start, _Start + _Width - 1)'
    )
    materials = {material for material, _ in read} - {"all"}
    assert len(materials) == 7
    assert read >= {(material, n) for material in materials for n in range(18, 35)}


def test_nothing_is_both_current_and_obsolete():
    body = """
        (defined_indicator(Tag, N, X), obsolete_indicator(Tag, N, X)
        ; defined_subfield(Tag, X), obsolete_subfield(Tag, X)
        ; defined_code(Tag, M, S, X), obsolete_code(Tag, M, S, X)
        ; current_code(Tag, X), withdrawn_code(Tag, X)
        ; area_code(X), withdrawn_area_code(X), Tag = "043"
        ; layout(Tag, _, _, _, Once, Many), X = extract_all(Once, "."), contains(Many, X))
    """
    assert ask("clash(Tag, X)", f"{FORMAT} clash(Tag, X) :- {body}.") == []


def test_the_format_alone_offers_its_tags_and_subfields():
    assert ask('defined_tag("857"), defined_subfield("740", Code)', 'import "lib/format".') == [
        (code,) for code in "568ahnp"
    ]


def test_the_national_bibliography_keeps_to_the_layout_of_fields(real_records):
    report = logicmarc.check(real_records / "czech" / "MARC-Convert-Wikidata", ["marc21", "nkp-core"])
    assert report.summary.records > 30
    assert [
        f.message for f in report if f.check.startswith(("tag-", "indicator-", "subfield-", "local-"))
    ] == []
