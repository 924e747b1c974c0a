"""The tables of the format agree with themselves, and real records with them."""

import logicmarc
from tests.support import ask

FORMAT = 'import "lib/schema". import "lib/format". import "lib/fields". import "lib/positions". import "lib/codes".'


def test_nothing_is_both_current_and_obsolete():
    body = """
        (defined_indicator(Tag, N, X), obsolete_indicator(Tag, N, X)
        ; defined_subfield(Tag, X), obsolete_subfield(Tag, X)
        ; defined_code(Tag, M, S, X), obsolete_code(Tag, M, S, X)
        ; current_code(Tag, X), withdrawn_code(Tag, X)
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
