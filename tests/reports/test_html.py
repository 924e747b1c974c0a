import re

from logicmarc.reports.html import page
from tests.browser import ENTER
from tests.reports.support import ODD_TITLES, QUOTE_TITLES, RECORDS, titled, write_report
from tests.support import run_cli


def opened(browser, path):
    browser.open(path.as_uri())
    browser.one("[aria-busy=false] .card")
    return browser


def shows(browser, selector, texts):
    browser.until(lambda: browser.one("#findings").get_attribute("aria-busy") == "false")
    return browser.until(lambda: browser.texts(selector) == texts)


def test_the_faulty_part_is_marked_with_reason_and_source_beside_it(browser, tmp_path):
    opened(browser, write_report(tmp_path / "report.html"))
    assert browser.texts(".card h3") == ["Válka s mloky", "Žluťoučký kůň"]
    assert browser.texts(".row.error .field") == ["246 3# $iNa obálce:$aboj s mloky"]
    assert browser.texts("mark") == ["1", "$aboj s mloky"]
    assert browser.texts(".row.error .message, .row.error .about") == [
        "“boj s mloky” starts with a small letter.",
        "Reason: A title is capitalised.",
        "Source: House rules, 1",
    ]
    assert browser.texts(".row.note .whole") == ["The record as a whole"]
    assert "100 1# $aČapek, Karel" in browser.texts(".row.sound")
    assert browser.texts(".bar span") == ["small-letter", "added-entry", "no-author"]
    assert browser.texts("#fewer") == browser.complaints() == []
    assert browser.driver.execute_script("return performance.getEntriesByType('resource')") == []


def test_czech(browser, tmp_path):
    opened(browser, write_report(tmp_path / "report.html", lang="cs"))
    assert browser.one("html").get_attribute("lang") == "cs"
    assert browser.texts("h2, #matching") == ["Nálezy podle kontrol", "Nálezy: 3, záznamy: 2"]
    assert browser.texts(".row.error .about")[0] == "Důvod: Název začíná velkým písmenem."


def test_chart_filters_and_search_by_keyboard(browser, tmp_path):
    opened(browser, write_report(tmp_path / "report.html", {"a.txt": RECORDS, "b.txt": "245 00 $aDruhý"}))
    browser.tab_to(".bar[value=added-entry]")
    browser.press(ENTER)
    assert shows(browser, ".verdict code", ["added-entry"])
    browser.press(ENTER)
    browser.tab_to("#search")
    browser.press("KUN zlutoucky")
    assert shows(browser, ".card h3", ["Žluťoučký kůň"])
    browser.press("x")
    assert shows(browser, "#matching", ["No finding matches the filters."])
    browser.tab_to("[type=reset]")
    browser.press(ENTER)
    assert shows(browser, "#matching", ["Findings: 4, records: 3"])
    for control, keys, checks in [
        ("#tag", "246", ["small-letter"]),
        ("#file", "b", ["no-author"]),
        ("#check", "no", ["no-author", "no-author"]),
        ("#show-note", " ", ["added-entry", "small-letter"]),
    ]:
        browser.one(control).send_keys(keys)
        assert shows(browser, ".verdict code", checks)
        browser.one("[type=reset]").send_keys(ENTER)
        assert shows(browser, "#matching", ["Findings: 4, records: 3"])
    browser.one("#only-faulty").send_keys(" ")
    assert shows(browser, ".row.sound", [])


def test_odd_titles_stay_text(browser, tmp_path):
    path = write_report(
        tmp_path / "report.html", {"&amp;.json": titled(ODD_TITLES)}, QUOTE_TITLES, ["input-*"]
    )
    opened(browser, path)
    shown = list(ODD_TITLES.values())
    assert browser.texts(".card h3") == browser.texts(".message") == browser.texts("mark bdi") == shown
    assert browser.texts(".place")[0] == "&amp;.json, record 1"
    assert browser.driver.title == "Record check · LogicMARC"
    assert browser.complaints() == []
    assert not re.search("[\x1b\x9b\u202e]", path.read_text(encoding="utf-8"))


def test_later_pages_show_their_own_records(browser, tmp_path):
    records = titled(f"Title {n}" for n in range(1, 251))
    opened(browser, write_report(tmp_path / "report.html", records, QUOTE_TITLES, batch_size=70))
    browser.one(".pager .next").send_keys(ENTER)
    assert shows(browser, "mark bdi", [f"Title {n}" for n in range(21, 41)])
    browser.one(".pager input").send_keys("9", ENTER)
    assert shows(browser, "mark bdi", [f"Title {n}" for n in range(241, 251)])


def test_past_its_limit_the_page_says_so_and_keeps_rare_checks(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "MOST_FINDINGS", 5)
    monkeypatch.setattr(page, "FEWEST_OF_A_CHECK", 2)
    records = "245 00 $aTitle\n\n" * 9 + "245 10 $aLast\n"
    opened(browser, write_report(tmp_path / "report.html", records))
    assert browser.texts("#fewer")[0].startswith("This page shows 6 of 11 findings.")
    assert browser.texts(".bar b") == ["1", "10"]
    assert browser.texts(".verdict code") == ["no-author"] * 5 + ["added-entry"]


def test_damage_is_shown_without_a_record(browser, tmp_path):
    opened(browser, write_report(tmp_path / "report.html", {"a.txt": RECORDS, "empty.mrc": ""}))
    assert browser.texts(".card h3")[-1] == "The file as a whole"
    assert browser.texts(".verdict code")[-1] == "input-file"


def test_no_findings(browser, tmp_path):
    browser.open(write_report(tmp_path / "report.html", RECORDS.split("\n\n")[2]).as_uri())
    assert browser.texts(".all-clear") == ["No findings"]
    assert browser.complaints() == []


def test_the_command_gives_the_same_page_however_the_input_is_cut():
    arguments = ("check", "fixtures/handbook/246.txt", "--format", "html")
    whole, cut = run_cli(*arguments), run_cli(*arguments, "--batch-size", 40)
    assert whole.returncode == 1
    assert "246-label-not-first" in whole.stdout
    assert whole.stdout == cut.stdout
    assert not re.search(r"""(src|href)=["'](?!#|data:)|url\(|@import""", whole.stdout)
