"""The report's page and plots, in Chromium."""

import os
import shutil

import pytest
from conftest import ROOT, call
from selenium import webdriver
from selenium.webdriver.common.by import By

TASK = "<img src=x onerror=document.title='ran'>&lt;\"'<!--.smt2"
SOLVER = "</text></svg><script>document.title='ran'</script>"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Of the stored results, with markup in the names of a task and a solver."""
    folder = tmp_path_factory.mktemp("page")
    results = (ROOT / "bench-chc/tests/format-1/results.jsonl").read_text()
    results = results.replace("g.smt2", TASK.replace('"', '\\"')).replace("slow", SOLVER)
    (folder / "results.jsonl").write_text(results)
    call("bench-chc", "report", ".", cwd=folder, code=1)
    return folder / "report"


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    quiet = ["background-networking", "component-update", "gpu", "quic", "sync"]
    for flag in ["headless", "no-first-run", *(f"disable-{part}" for part in quiet)]:
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as chrome:
        yield chrome


@pytest.fixture
def page(browser, report, tmp_path):
    """Away from the other files of the report, which it must not need."""
    shutil.copy(report / "index.html", tmp_path)
    browser.get((tmp_path / "index.html").as_uri())
    yield browser
    assert browser.get_log("browser") == []


def texts(page, selector):
    """Of the elements that are shown."""
    script = """return [...document.querySelectorAll(arguments[0])]
        .filter((it) => it.checkVisibility()).map((it) => it.textContent.trim())"""
    return page.execute_script(script, selector)


def column(page, name):
    return texts(page, f"#tasks td:nth-child({texts(page, '#tasks th').index(name) + 1})")


def sort_by(page, name):
    page.find_element(By.XPATH, f"//*[@id='tasks']//button[.='{name}']").click()
    return column(page, name)


def filter_by(page, query):
    field = page.find_element(By.CSS_SELECTOR, "#tasks input")
    field.clear()
    field.send_keys(query)
    return texts(page, "#tasks output")


def test_disagreements_come_first(page):
    assert texts(page, "h2")[0] == "DISAGREEMENTS (1)"


def test_names_with_markup_stay_text(page):
    assert texts(page, "#disagreements td")[:2] == [f"suite/hard/{TASK}", SOLVER]
    assert f"{SOLVER} (3)" in texts(page, "svg text")
    assert page.title == "Solver comparison"
    counts = [len(page.find_elements(By.TAG_NAME, tag)) for tag in ("img", "script", "svg")]
    assert counts == [0, 1, 2]


def test_the_plots_open_by_themselves(browser, report):
    plots = list(report.glob("*.svg"))
    assert len(plots) == 2
    for plot in plots:
        browser.get(plot.as_uri())
        assert any(SOLVER in text for text in texts(browser, "text"))
        assert browser.find_elements(By.CSS_SELECTOR, "parsererror, script") == []


def test_numbers_sort_by_value_in_both_directions(page):
    rising = sorted(column(page, "seconds"), key=float)
    assert rising != sorted(rising)
    assert sort_by(page, "seconds") == rising
    assert sort_by(page, "seconds") == rising[::-1]
    assert column(page, "outcome")[0] == "cpu-limit"


def test_empty_cells_sort_last(page):
    words = ["invalid", "undecided", "valid", "valid"]
    assert sort_by(page, "model") == words + [""] * 12
    assert sort_by(page, "model") == words[::-1] + [""] * 12


def test_the_filter_takes_words_and_columns(page):
    assert filter_by(page, "LOOPS fast") == ["4 of 16 rows"]
    assert sort_by(page, "outcome") == ["sat", "sat", "unknown", "unsat"]
    assert filter_by(page, "outcome:sat") == ["3 of 16 rows"]
    assert filter_by(page, "<img") == ["2 of 16 rows"]
    assert column(page, "task") == [f"suite/hard/{TASK}"] * 2
    assert filter_by(page, "[.*") == ["0 of 16 rows"]
    assert filter_by(page, " ") == ["16 of 16 rows"]
