"""The page in headless Chromium."""

import pytest

from dnds_tool.steps.report import report
from tests.report.browser import Browser
from tests.report.tables import HOSTILE, columns_of, estimate, write_table

TABLE = "document.querySelector('#evidence table')"
P_VALUES = [3e-12, 0.00200001, 0.002, 0.5, 1e-300, *(0.01 * n for n in range(1, 9)), float("nan")]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    rows = [
        estimate(0.01, 0.02 * (number + 1), gene=name, seq1=f"s{number + 1}", p_value=p_value)
        for number, (name, p_value) in enumerate(zip(HOSTILE, P_VALUES, strict=True))
    ]
    rows.append({"gene": HOSTILE[1], "status": "not_dna", "notes": HOSTILE[0]})
    report([write_table(folder / "results.tsv", columns_of(rows))], folder, title=HOSTILE[1])
    # Moved, so that nothing beside it can help.
    return (folder / "report.html").rename(tmp_path_factory.mktemp("alone") / "report.html")


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium, page):
    chromium.open(page)
    yield chromium
    assert chromium.faults == []
    assert chromium.requests == [page.as_uri()]


def heading(title):
    return f"[...{TABLE}.tHead.rows[0].cells].find(cell => cell.textContent.trim() == '{title}')"


def column(browser, title):
    rows = f"[...{TABLE}.tBodies[0].rows].filter(row => row.offsetHeight)"
    return browser.evaluate(f"{rows}.map(row => row.cells[{heading(title)}.cellIndex].textContent)")


def test_plots_are_drawn(browser):
    assert browser.evaluate("[...document.images].map(i => i.naturalWidth > 500)") == [True, True]


def test_hostile_names_stay_text(browser):
    assert sorted(column(browser, "gene")) == sorted(HOSTILE)
    assert browser.evaluate("document.querySelector('h1').textContent") == HOSTILE[1]
    assert HOSTILE[0] in browser.evaluate("document.getElementById('status').textContent")
    assert browser.evaluate("[document.scripts.length, 'hacked' in window]") == [1, False]


def test_numbers_sort_by_value_with_na_last(browser):
    browser.click(heading("ω"))
    assert [float(text) for text in column(browser, "ω")] == list(range(2, 30, 2))
    ascending = [f"s{n + 1}" for n in sorted(range(13), key=P_VALUES.__getitem__)]
    browser.click(heading("p"))
    assert column(browser, "seq1") == [*ascending, "s14"]
    browser.click(heading("p"))
    assert column(browser, "seq1") == [*reversed(ascending), "s14"]
    assert browser.evaluate(f"{heading('p')}.ariaSort") == "descending"


def test_names_sort_as_people_count(browser):
    browser.click(heading("seq1"))
    assert column(browser, "seq1") == [f"s{number}" for number in range(1, 15)]


def test_the_filter_keeps_matching_rows(browser):
    browser.click("document.querySelector('#evidence input')")
    browser.call("Input.insertText", text="水稻")
    assert column(browser, "gene") == ["水稻基因"]


def test_a_phone_does_not_scroll_sideways(browser, page):
    browser.open(page, width=380)
    assert browser.evaluate("document.documentElement.scrollWidth") <= 380
