import io
import zipfile

import pytest

from tests.browser import CONTROL, ENTER, LEFT, RIGHT
from tests.reports.support import ODD_TITLES, QUOTE_TITLES, titled
from tests.web.support import CLEAN, FAULTY

DROP = """
const transfer = new DataTransfer();
transfer.items.add(new File([new Uint8Array(arguments[1])], arguments[0]));
document.body.dispatchEvent(new DragEvent("drop", { dataTransfer: transfer, bubbles: true }));
"""


@pytest.fixture
def page(browser, server):
    browser.open(server.address)
    yield browser
    assert browser.complaints() == []


def put(page, selector, text):
    page.one(selector).click()
    page.driver.execute_cdp_cmd("Input.insertText", {"text": text})


def run_trial(page, **texts):
    page.one("#try-tab").click()
    for name, text in texts.items():
        put(page, f"#{name}", text)
    page.press(CONTROL, ENTER)


def test_from_record_to_fix_and_proof_by_keyboard(page, server):
    page.until(lambda: page.driver.switch_to.active_element.get_attribute("id") == "text")
    page.press(FAULTY, CONTROL, ENTER)
    page.one(".finding")
    assert page.texts(".row.faulty > .field") == ["246 1# $aKůň$iNázev na přebalu:"]
    assert page.texts("mark") == ["$iNázev na přebalu:"]
    assert page.texts(".fix header b, .added .field") == ["Fix", "246 1# $iNázev na přebalu:$aKůň"]
    page.tab_to(".why > summary")
    page.press(ENTER)
    page.one(".proof .steps")
    assert any("Název na přebalu:" in fact for fact in page.texts(".facts li"))
    before = len(page.texts(".steps li"))
    page.tab_to(".steps summary")
    page.press(ENTER)
    page.until(lambda: len(page.texts(".steps li")) > before)
    loaded = page.driver.execute_script("return performance.getEntriesByType('resource').map((r) => r.name)")
    assert loaded
    assert all(address.startswith(server.address) for address in loaded)


def test_a_real_paste_is_checked_at_once(page):
    put(page, "#text", CLEAN)
    for key in "axv":
        page.press(CONTROL, key)
    page.one(".card")
    assert page.texts(".status .badge, .card h3") == ["No findings", "Žluťoučký kůň"]
    page.press("x")
    assert page.texts(".status") == ["The input has changed since these results."]


def test_the_language_changes_and_the_record_stays(page):
    page.one("#example").click()
    page.one(".finding")
    english = page.texts(".message")
    page.one(".languages [lang=cs]").send_keys(ENTER)
    page.until(lambda: "varování" in page.texts(".finding .badge"))
    assert len(page.texts(".message")) == len(english)
    assert not set(page.texts(".message")) & set(english)
    assert page.texts("#findings-tab") == ["Nálezy"]


def test_a_chosen_file_in_a_legacy_encoding(page, tmp_path):
    (tmp_path / "dávka.txt").write_text(FAULTY, encoding="cp1250")
    page.one("#file").send_keys(str(tmp_path / "dávka.txt"))
    page.one(".finding")
    assert "Žluťoučký kůň" in page.texts(".card h3")
    assert "dávka.txt, record 1" in page.texts(".place")
    page.one("#remove-file").click()
    assert page.one("#text").is_displayed()


def test_each_finding_of_a_dropped_archive_has_its_own_fix_and_proof(page):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        members.writestr("a.txt", FAULTY)
        members.writestr("b.txt", FAULTY.replace("001 kniha1\n", "") + "246 1# $aOř$iNázev na pásce:\n")
    page.driver.execute_script(DROP, "both.zip", list(archive.getvalue()))
    page.one(".finding")
    assert page.texts(".place") == ["both.zip/a.txt, record 1", "both.zip/b.txt, record 1"]
    assert [field[-3:] for field in page.texts(".added .field")] == ["Kůň", "Kůň", "aOř"]
    page.one(".card:last-child .row:last-child summary").click()
    facts = page.one(".facts").text
    assert "pásce" in facts
    assert "přebalu" not in facts


def test_text_that_is_no_record(page):
    put(page, "#text", "Dear colleague,")
    page.one("#check").click()
    assert page.one(".status .error").text.startswith("No record could be read.")


def test_the_second_tab_by_keyboard(page):
    put(page, "#text", FAULTY)
    page.tab_to("#findings-tab")
    page.press(RIGHT)
    page.tab_to("#query")
    page.press("T = R.245$a", CONTROL, ENTER)
    page.one("table")
    assert page.texts("th, td") == ["T", "R", "Žluťoučký kůň", "kniha1"]
    page.one("#try-tab").send_keys(LEFT)
    assert page.texts("table") == []


def test_the_example_rule_and_query_work(page):
    page.one("#try-tab").click()
    page.one("#trial-example").click()
    page.one("#try-panel .finding")
    assert page.texts(".verdict code") == ["summary-missing"]
    assert "Lighthouse keeper" in page.texts("td")
    assert "".join(page.texts("#try-panel .status")).count("Records read") == 1
    page.one("#try-panel summary").click()
    assert "520" in page.one(".facts").text


@pytest.mark.parametrize(
    ("name", "text", "place", "marked"),
    [
        ("rules", '% Pravidlo\nerror "x" at R "𝄞 č" :-\trecrod(R).', "line 2, column 25", "recrod"),
        ("query", "feild(R, F, Tag)", "line 1, column 1", "feild"),
    ],
)
def test_an_error_is_shown_in_place(page, name, text, place, marked):
    run_trial(page, **{name: text})
    fault = page.one(f"#{name}-fault .error").text
    assert fault.startswith(f"Error in {place}: ")
    assert "Did you mean" in fault
    [mark] = page.texts(f"#{name}-mirror mark")
    assert mark.partition("(")[0] == marked
    page.press("|")
    assert f"|{marked}" in page.one(f"#{name}").get_property("value")


def test_all_errors_are_shown_in_place(page):
    run_trial(page, rules='error "x" at R :- recrod(R).\nerror "y" at R :- lenght(R.245$a) > 1.')
    page.one("#rules-fault .error")
    assert page.texts("#rules-mirror mark") == ["recrod", "lenght"]


def test_warnings_are_shown_in_place(page):
    run_trial(page, rules='error "x" at R :- R.245.ind1 = " ".', query="T = R.248$a")
    assert page.one("#rules-fault .warning").text.startswith("Warning in line 1, column 32: an indicator")
    assert page.texts("#query-mirror mark") == ["R.248$a"]


def test_odd_titles_stay_text(page):
    put(page, "#text", titled(ODD_TITLES))
    run_trial(page, rules=QUOTE_TITLES, query="T = R.245$a")
    page.one("#try-panel .finding")
    shown = list(ODD_TITLES.values())
    assert page.texts(".card h3") == page.texts("td:first-child") == page.texts("mark bdi") == shown
    page.one("#try-panel summary").click()
    assert "</script>" in page.one(".facts").text
    assert page.driver.title == "LogicMARC"
