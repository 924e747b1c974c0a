"""The cataloguer's job on the page, in Chromium."""

import json

import pytest

from tests.browser import CONTROL, DOWN, ENTER, ESCAPE
from tests.support import run_cli
from tests.web.support import CLEAN, EXPORT, FAULTY, copies, serving_within
from tests.web.workbench import Workbench

FIRST, SECOND, THIRD, FOURTH, SOUND, OLD = (f"uk2024010{n}" for n in range(1, 7))
HANDBOOK = ["246-label-has-indicator", "246-label-not-first", "246-g-parentheses", "765-prefer-uniform-title"]
SYMPHONY = """\
*** DOCUMENT BOUNDARY ***
FORM=MARC
.000. |aam i0c
.001. |akniha1
.245. 10|aKůň
.246. 1 |aOř|iNázev na pásce:
"""


@pytest.fixture
def empty(browser, server, tmp_path):
    (tmp_path / "downloads").mkdir()
    yield Workbench(browser, server.address, tmp_path / "downloads")
    assert browser.complaints() == []


@pytest.fixture
def page(empty):
    return empty.load(EXPORT)


def standing(page, record):
    return [badge.text for badge in page.find("header", record).find_elements("css selector", ".badge")]


def test_the_whole_job_by_keyboard(page):
    def go(selector, *keys):
        page.browser.tab_to(selector)
        page.press(*keys or [ENTER])
        page.settled()

    go("#sets [value=nkp-core]", " ")
    go("#fix-all")
    assert page.texts("#outcome") == ["Fixes applied: 2, in records: 2."]
    assert page.checks() == ["246-label-has-indicator", "765-prefer-uniform-title", "008-vs-imprint"]
    go("#skip")
    go(".apply")
    go(".accept_it")
    page.press("Nelze ověřit", ENTER)
    page.settled()
    go(".card:nth-child(4) .edit")
    page.retype("2042", "2024")
    page.press(CONTROL, ENTER)
    assert page.settled().checks() == []
    assert page.driver.switch_to.active_element.find_element("css selector", ".id").text == FOURTH
    assert page.texts("#progress, #unsaved") == [
        "Changed records: 3",
        "Not downloaded yet: records, accepted findings",
    ]

    changed, records, baseline = map(page.download, ["changed", "records", "baseline"])
    assert [path.name for path in (changed, records, baseline)] == [
        "export-changed.seq",
        "export-corrected.seq",
        "accepted.jsonl",
    ]
    expected = (
        EXPORT.read_text("utf-8")
        .replace("2461  L $$aMloci$$iNázev na hřbetu:", "24618 L $$aMloci")
        .replace("$$gilustrované vydání", "$$g(ilustrované vydání)")
        .replace("$$c2042", "$$c2024")
    )
    assert records.read_bytes() == expected.encode()
    assert changed.read_text("utf-8").splitlines() == [
        line for line in expected.splitlines() if line[8] in "124"
    ]
    assert json.loads(baseline.read_text("utf-8").splitlines()[1])["reason"] == "Nelze ověřit"
    again = run_cli("check", records, "--rules", "handbook,nkp-core", "--baseline", baseline)
    assert (again.returncode, again.stdout) == (0, "")
    assert "accepted and not shown: 1" in again.stderr


def test_what_was_not_checked_comes_first_and_is_not_green(page):
    assert page.texts("#status > :first-child > :first-child") == [
        "Records that were not fully checked: 1 of 6."
    ]
    assert (standing(page, SOUND), standing(page, OLD)) == (["No findings"], ["Not fully checked"])
    assert "--" not in page.one("#status").text
    page.use(".cautions button:last-of-type")
    assert page.checks() == [*HANDBOOK, "out-of-scope-before-rda"]
    page.use("#parameters [type=checkbox]").use(".cautions button")
    assert page.one("#param-scope").get_property("value") == "all"
    assert page.texts(".cautions") == []
    assert "Not fully checked" not in standing(page, OLD)
    page.use("#sets [value=handbook]")
    assert page.texts("#status") == ["Nothing was checked. Choose at least one set of rules."]
    assert page.texts(".card, .badge") == []


def test_filters_and_counts(page):
    assert page.texts(".bar") == [f"{HANDBOOK[n]} 1" for n in (2, 1, 0, 3)]
    page.use("#show-error")
    assert page.checks() == [HANDBOOK[0], HANDBOOK[3]]
    assert page.texts(".card .badge.clean") == []
    page.one("#search").send_keys("MYSTERIEUSE")
    assert page.settled().texts(".card .id") == [THIRD]
    page.one("#search").send_keys("x")
    assert page.settled().texts("#matching") == ["No finding matches the filters."]
    page.use("[type=reset]").one(".bar").send_keys(DOWN)
    page.press(ENTER)
    assert page.settled().checks() == ["246-label-not-first"]
    page.use(".apply")
    assert page.checks() == ["246-label-has-indicator"], "the record in hand stays, with all its findings"
    page.use("[type=reset]").use("#only-changed").use(".changes summary")
    assert page.texts(".card .id, .changes .field") == [
        FIRST,
        "246 1# $aMloci$iNázev na hřbetu:",
        "246 1# $iNázev na hřbetu:$aMloci",
    ]


def test_work_survives_other_sets_and_another_language(page):
    page.use(".apply", SECOND).accept(THIRD, "Nelze ověřit").use(".edit", FOURTH).retype(
        "Krakatit", "Krakatit II"
    )
    page.use("#sets [value=marc21]").use(".languages [lang=cs]")
    assert page.checks() == [*HANDBOOK[:2], "008-vs-imprint"]
    assert page.texts("#progress, #accepted-count, .editing .primary") == [
        "Změněné záznamy: 1",
        "Přijaté nálezy: 1",
        "Uložit a zkontrolovat",
    ]
    page.use("#fix-all")
    assert page.texts("#outcome") == ["Nejprve tuto úpravu uložte, nebo zrušte."]
    page.press(CONTROL, ENTER)
    assert "Krakatit II" in page.settled().texts(".card h3")
    assert page.download("records").name == "export-opraveno.seq"


def test_an_edit_is_checked_again_and_can_be_undone(page):
    page.edit(SOUND, "250 ", "246 1# $aJuraj$gdruhé vydání\n250 ")
    assert page.find(".verdict code", SOUND).text.startswith("246-")
    assert standing(page, SOUND) == ["changed"]
    page.edit(SOUND, "246 1# $a", "246 Juraj")
    assert page.texts(".editing .error")[0].startswith("Line 12: after the tag come two indicators")
    page.press(ESCAPE)
    page.driver.switch_to.alert.accept()
    page.settled().press(CONTROL, "z")
    assert standing(page.settled(), SOUND) == ["No findings"]
    assert not page.warns_on_leaving()


def test_leaving_warns_until_everything_is_downloaded(page):
    assert not page.warns_on_leaving()
    page.use(".edit", SOUND).retype("160", "161")
    assert page.warns_on_leaving()
    page.press(CONTROL, ENTER)
    page.settled().accept(THIRD, "So it is")
    page.one("#remove-file").click()
    page.driver.switch_to.alert.dismiss()
    for kind in ("html", "records"):
        page.download(kind)
        assert page.warns_on_leaving()
    page.download("baseline")
    assert not page.warns_on_leaving()


def test_a_baseline_is_opened_and_carried_on(page, tmp_path):
    path = tmp_path / "naše.jsonl"
    options = ["--baseline", path, "--update-baseline", "--reason", "Earlier"]
    run_cli("check", EXPORT, "fixtures/example.txt", "--select", "246-g-parentheses", *options)
    page.accept(THIRD, "Today").open_baseline(path)
    assert page.checks() == HANDBOOK[:2]
    page.use("#fix-all")
    assert page.texts("#progress") == ["Changed records: 1"], "what is accepted is not fixed"
    saved = page.download("baseline")
    entries = [json.loads(line) for line in saved.read_text("utf-8").splitlines()[1:]]
    assert saved.name == path.name
    assert {entry["id"]: entry["reason"] for entry in entries} == {
        "ex1": "Earlier",
        SECOND: "Earlier",
        THIRD: "Today",
    }
    page.use("#accepted-count").use("#accepted li:last-child button")
    assert page.checks() == [HANDBOOK[0], HANDBOOK[3]]
    page.open_baseline(EXPORT)
    assert page.texts("#remarks .error")[0].startswith("export.seq:1: the line is not JSON")


def test_the_reports_have_what_remains(page):
    openpyxl = pytest.importorskip("openpyxl")
    page.use("#fix-all").accept(THIRD, "So it is")
    cells = {
        cell
        for sheet in openpyxl.load_workbook(page.download("xlsx"))
        for row in sheet.values
        for cell in row
    }
    assert cells & set(HANDBOOK) == {HANDBOOK[0]}
    page.browser.open(page.download("html").as_uri())
    page.one(".card")
    assert page.checks() == [HANDBOOK[0]]
    assert page.texts(".cautions p")[0] == "Records that were not fully checked: 1 of 6."


def test_pasted_text_follows_its_fixes_and_is_not_lost(empty):
    empty.one("#text").send_keys(FAULTY, CONTROL, ENTER)
    empty.settled().use(".apply")
    assert empty.one("#text").get_property("value") == CLEAN
    empty.one("#text").send_keys("500 ## $aPoznámka\n")
    assert empty.warns_on_leaving()
    assert empty.download("records").read_text("utf-8") == CLEAN + "500 ## $aPoznámka\n"


def test_a_form_that_is_only_read_is_converted_first(empty, tmp_path):
    (tmp_path / "export.flat").write_text(SYMPHONY, "utf-8")
    empty.load(tmp_path / "export.flat")
    assert empty.texts(".edit, .apply") == []
    empty.use("#status > .notice:last-child button").edit("kniha1", "Kůň", "Kobyla")
    saved = empty.download("records")
    assert saved.name == "export-corrected.xml"
    assert '<subfield code="a">Kobyla</subfield>' in saved.read_text("utf-8")


def test_a_guessed_encoding_can_be_named(empty, tmp_path):
    (tmp_path / "dávka.txt").write_text(FAULTY, "cp1250")
    empty.load(tmp_path / "dávka.txt").one("#encoding").send_keys("ISO")
    assert "Žluťoučký kůň" not in empty.settled().texts(".card h3")
    empty.one("#encoding option:nth-child(3)").click()
    empty.settled().edit("kniha1", "kůň", "馬")
    assert empty.one(".editing .error").text.endswith("its encoding, cp1250, has no “馬”.")
    empty.retype("馬", "oř")
    empty.use(".editing .primary")
    assert empty.download("records").read_text("cp1250") == FAULTY.replace("kůň", "oř")


def test_ten_thousand_findings(empty, tmp_path):
    (tmp_path / "many.seq").write_bytes(copies(2500))
    page = empty.load(tmp_path / "many.seq")
    assert page.texts("#matching") == ["Findings: 10,000, records: 7,500"]
    assert len(page.texts(".card")) == 20
    page.use(".pager .next").use(".apply", "uk00070102")
    assert standing(page, "uk00070102") == ["No findings", "changed"]
    assert page.one(".pager input").get_property("value") == "2"
    assert "246-g-parentheses 2,499" in page.texts(".bar")
    sizes = page.driver.execute_script(
        "return performance.getEntriesByType('resource')"
        ".filter((r) => r.name.includes('/check?')).map((r) => r.decodedBodySize)"
    )
    assert sizes[1] < sizes[0] / 10, "the records that did not change are not sent again"


def test_past_the_limit_each_check_can_still_be_listed(browser, tmp_path):
    with serving_within(findings=2) as server:
        page = Workbench(browser, server.address, tmp_path).load(EXPORT)
        assert page.texts(".fewer")[0].startswith("This page lists 2 of 4 findings")
        assert page.texts(".card .id") == [FIRST, FOURTH, SOUND, OLD]
        assert page.use(".bar[value^='765']").checks() == [HANDBOOK[3]]


def test_a_narrow_screen_needs_no_scrolling_sideways(page):
    metrics = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    try:
        page.use(".languages [lang=cs]").accept(THIRD, "x" * 200).use("#accepted-count").use(".edit", FIRST)
        page.use("#downloads summary")
        assert page.driver.execute_script(
            "const all = document.documentElement; return all.scrollWidth <= all.clientWidth"
        )
        assert page.one("#downloads div").rect["x"] >= 0
        assert page.one("#dock").rect["height"] < metrics["height"] / 5
    finally:
        page.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_the_bar_is_used_without_losing_the_place(page):
    page.use(".apply", SECOND).driver.execute_script("scrollTo(0, 1500)")
    page.driver.execute_script("document.getElementById('undo').focus({ preventScroll: true })")
    page.browser.tab_to("#downloads summary")
    page.press(ENTER)
    page.browser.tab_to("#downloads [value=changed]")
    page.press(ENTER)
    assert page.settled().texts("#outcome") == ["Downloaded as export-changed.seq."]
    assert page.driver.execute_script("return scrollY") == 1500
    under_the_bar = "scrollBy(0, arguments[0].getBoundingClientRect().top - 20); arguments[0].focus();"
    under_the_bar += "return arguments[0].getBoundingClientRect().top"
    top = page.driver.execute_script(under_the_bar, page.find(".edit", THIRD))
    assert top >= page.one("#dock").rect["height"]


def test_the_editor_of_a_long_record_opens_at_the_finding(empty, tmp_path):
    notes = "500 ## $aPoznámka\n" * 60
    (tmp_path / "long.txt").write_text(FAULTY.replace("246 ", notes + "246 ") + notes, "utf-8")
    empty.load(tmp_path / "long.txt").use(".edit")
    top, height, whole = (
        empty.one(".editing textarea").get_property(name)
        for name in ("scrollTop", "clientHeight", "scrollHeight")
    )
    assert top < whole * 64.5 / 126 < top + height
