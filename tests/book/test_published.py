"""The sample report as built, in both languages and in a real browser.

.ci/run builds it, then names its _build folder in STOCKBOOK_BUILT.
"""

import json
import os
import re
import shutil
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urlsplit

import nbformat
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from pypdf import PdfReader
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

from stockbook.commands.comparing import compare

BUILT = Path(os.environ.get("STOCKBOOK_BUILT", "")).resolve()
pytestmark = pytest.mark.skipif(
    "STOCKBOOK_BUILT" not in os.environ, reason="STOCKBOOK_BUILT is not set"
)
STOCKS = 14
METHODS = ["fishery", "indices", "equilibrium", "dynamic", "advice", "cohort-long-lived"]
METHODS += ["length-croaker", "depletion", "environment", "status"]
CLIPPED = """return [...document.querySelectorAll('.pst-scrollable-table-container')]
    .filter(box => box.scrollWidth > box.clientWidth + 1).length"""
SCROLLED = "return document.documentElement.scrollWidth"
editions = pytest.mark.parametrize("edition", [BUILT, BUILT / "fr"], ids=["en", "fr"])


def pages(edition):
    found = [edition / "html" / "index.html", *sorted(edition.glob("html/chapters/*.html"))]
    found += sorted(edition.glob("html/sheets/*.html"))
    found += [edition / "html" / "evidence" / f"{key}.html" for key in ("thiof", "dentex")]
    assert len(found) > 10 + STOCKS
    return found


@cache
def soup(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@cache
def pdf_pages(path):
    return [page.extract_text() for page in PdfReader(path).pages]


def pdf_text(path):
    return " ".join(" ".join(pdf_pages(path)).split())


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync"]
    flags += ["disable-background-networking", "disable-component-update"]
    flags += [f"user-data-dir={tmp_path_factory.mktemp('browser')}"]
    flags += ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in flags:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"performance": "ALL", "browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.get("about:blank")
        driver.get_log("performance")  # the browser's own start page
        yield driver


def resize(browser, width):
    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def in_view(browser, element):
    box = "const b = arguments[0].getBoundingClientRect(); return [b.left, b.right, b.top]"
    left, right, top = browser.execute_script(box, element)
    return 0 <= left < right <= browser.execute_script("return innerWidth") and 0 <= top < 900


def follow(browser, text):
    link = browser.find_element("css selector", "article").find_element("link text", text)
    browser.execute_script(
        "arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})", link
    )
    link.click()


@pytest.mark.parametrize("width", [390, 1300])
def test_the_summary_leads_to_a_stock_s_checks_and_its_pdf(browser, width):
    resize(browser, width)
    browser.get((BUILT / "html/chapters/summary.html").as_uri())
    row = browser.find_elements("css selector", "#tab-summary-status tbody tr")[1]
    browser.execute_script(
        "arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})", row
    )
    assert all(in_view(browser, cell) for cell in row.find_elements("tag name", "td"))
    follow(browser, "Thiof")
    advice = browser.find_element("css selector", "article p strong")
    assert "a catch of at most" in advice.text and in_view(browser, advice)
    follow(browser, "Checks")
    checks = browser.find_element("id", "checks")
    WebDriverWait(browser, 10, 0.1).until(lambda b: in_view(b, checks))
    assert "Thiof: checklist" in checks.text and "Octopus" not in checks.text
    paper = urlsplit(browser.find_element("link text", "PDF").get_attribute("href")).path
    assert pdf_text(Path(unquote(paper))).startswith("Advice sheet: Thiof")


@pytest.fixture
def served(browser):
    """A search quotes its pages only from a server."""
    handler = partial(SimpleHTTPRequestHandler, directory=BUILT / "html")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        browser.get("about:blank")
        server.shutdown()
    for log in ("performance", "browser"):  # the next test wants to find no request in them
        browser.get_log(log)


def test_a_search_puts_the_sheet_first_quotes_no_code_and_opens_at_the_word(browser, served):
    def search(word):
        browser.get(f"{served}/search.html?q={word}")
        done = "const n = s => document.querySelectorAll('ul.search ' + s).length;"
        done += " return n('li') > 2 && n('li') == n('p')"
        WebDriverWait(browser, 20, 0.2).until(lambda b: b.execute_script(done))
        return browser.find_elements("css selector", "ul.search li")

    assert search("thiof")[0].text.startswith("Advice sheet: Thiof")
    hits = search("schaefer")
    assert not re.findall(r'\\|import |"schaefer"|\dSchaefer', " ".join(hit.text for hit in hits))
    next(hit for hit in hits if "Dynamic" in hit.text).find_element("tag name", "a").click()
    WebDriverWait(browser, 20, 0.2).until(lambda b: b.execute_script("return scrollY") > 300)


@editions
def test_pages_render_offline_and_fit_the_screen(browser, edition):
    unrendered = "return document.querySelectorAll('.math:not(:has(mjx-container))').length"
    for path in pages(edition):
        browser.get(path.as_uri())
        WebDriverWait(browser, 60, 0.1).until(lambda b: b.execute_script(unrendered) == 0)
        assert browser.execute_script("return document.querySelector('mjx-merror')") is None, path
        for width in (390, 1300):
            resize(browser, width)
            assert browser.execute_script("return window.innerWidth") == width
            assert browser.execute_script(SCROLLED) <= width, path
        assert browser.execute_script(CLIPPED) == 0, path
        events = [
            json.loads(entry["message"])["message"] for entry in browser.get_log("performance")
        ]
        urls = [
            e["params"]["request"]["url"]
            for e in events
            if e["method"] == "Network.requestWillBeSent"
        ]
        assert path.as_uri() in urls
        assert [url for url in urls if not url.startswith(("file:", "data:"))] == []
        assert [e for e in events if e["method"] == "Network.loadingFailed"] == [], path
        assert browser.get_log("browser") == [], path


@editions
def test_every_link_leads_somewhere(edition):
    for path in pages(edition):
        for link in soup(path).select("a[href]"):
            url = urlsplit(link["href"])
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            assert url.scheme or target.is_file(), (path, link["href"])
            if url.fragment and not url.scheme:
                assert soup(target).find(id=unquote(url.fragment)), (path, link["href"])


@editions
def test_pages_hold_no_raw_markup_and_every_figure_has_alt_text(edition):
    for path in pages(edition):
        article = BeautifulSoup(str(soup(path).article), "html.parser")
        assert all(len(image["alt"]) > 15 for image in article.select("figure img"))
        for tag in article.select("pre, .math"):
            tag.decompose()
        assert not re.findall(r"\b(?:nan|NaN|None|inf)\b|[{}$\\]|\*\*", article.get_text()), path


@editions
def test_the_summary_takes_at_most_two_pages(edition):
    reader = PdfReader(edition / "report.pdf")
    first, second = [entry for entry in reader.outline if not isinstance(entry, list)][:2]
    assert first.title.startswith("1.")
    assert (
        reader.get_destination_page_number(second) - reader.get_destination_page_number(first) <= 2
    )


def test_the_french_numbers_are_the_english_ones():
    comparison = compare(BUILT / "results", BUILT / "fr" / "results")
    assert len(comparison.identical) > 50
    assert not (comparison.different or comparison.within_error or comparison.context)


@pytest.mark.xdist_group("text")
def test_citations_follow_the_edition_s_language():
    english, french = (pdf_text(edition / "report.pdf") for edition in (BUILT, BUILT / "fr"))
    assert "Thompson and Bell (1934)" in english and "n.d." in english
    assert "Thompson et Bell (1934)" in french and "n.d." not in french


def test_simulated_tables_say_so_and_stay_out_of_the_summary():
    tables = json.loads((BUILT / "results" / "manifest.json").read_text("utf-8"))["tables"]
    for name, table in tables.items():
        assert table["simulated"] == table["caption"].endswith("Simulated data."), name
        if table["chapter"] in ("cohort", "depletion", "environment", "summary"):
            assert table["simulated"] == (table["chapter"] != "summary"), name
    assert len(pd.read_csv(BUILT / "results" / "summary-status.csv")) == STOCKS


def test_the_sample_s_conclusions():
    found = pd.read_csv(BUILT / "results" / "summary-status.csv", index_col="key")
    assert (found.loc[["octopus", "thiof", "drum"], "status"] == "Probably overfished").all()
    assert found["confidence"].notna().all() and found.loc["dory", "confidence"] == "low"
    for key, said in (("dory", True), ("drum", False)):
        assert ("cannot reconcile" in pdf_text(BUILT / "sheets" / f"{key}.pdf")) == said
    for key, advice in found["advice"].items():
        said = pdf_text(BUILT / "sheets" / f"{key}.pdf")
        lacking = r"cannot be given\. (It needs|Any rule without a model needs)"
        assert re.search(lacking if pd.isna(advice) else "is a catch of at most", said), key


@editions
def test_each_sheet_takes_at_most_two_pages(edition):
    lengths = [len(PdfReader(path).pages) for path in (edition / "sheets").glob("*.pdf")]
    assert len(lengths) == STOCKS and max(lengths) <= 2


@editions
@pytest.mark.xdist_group("text")
def test_no_warning_reaches_a_page(edition):
    assert [path for path in pages(edition) if soup(path).select(".stderr")] == []
    assert not re.findall(r"\w+Warning", pdf_text(edition / "report.pdf"))


def result(name, **options):
    return pd.read_csv(BUILT / "results" / f"{name}.csv", **options)


def test_each_worked_example_gives_its_chapters_table():
    def equal(example, table):
        assert np.ravel(example) == pytest.approx(np.ravel(table), rel=1e-6)

    rate = result("fishery-surveys", index_col="level")["rate"]["Epinephelus aeneus"]
    equal(result("fishery-example")["rate"][0], rate)
    bounds = ["index", "lower", "upper"]
    equal(result("indices-example")[bounds], result("indices-index-logbook")[bounds])
    equal(result("equilibrium-example")["msy"], result("equilibrium-fits")["msy"][0])
    posterior = result("dynamic-posterior-octopus", index_col="parameter")["estimate"]
    equal(result("dynamic-example")[["r", "K", "msy"]], posterior[["r", "K (t)", "MSY (t)"]])
    equal(result("advice-example")["rho"], result("advice-rho")["b"][1])
    equal(result("cohort-long-lived-example")["f"], result("cohort-long-lived-summary")["f"])
    equal(result("length-croaker-example")["ratio"], result("length-croaker-estimates")["ratio"])
    equal(result("depletion-example")["n1"] / 1e6, result("depletion-classic")["leslie"].iloc[-1])
    slope = result("environment-slopes", index_col="series")["slope"]["Stock A, detrended index"]
    equal(result("environment-example")["estimate"], slope)
    equal(result("status-example")["b_bmsy"], result("status-stocks")["history"][0])


@editions
@pytest.mark.xdist_group("text")
def test_worked_examples_are_in_plain_sight_and_exercises_have_starters(edition):
    printed = pdf_text(edition / "report.pdf")
    assert "emcee.EnsembleSampler(" in printed and "indices.delta_glm(" in printed
    for name in METHODS:
        page = soup(edition / "html" / "chapters" / f"{name}.html")
        assert page.select("section > .example pre"), name
        assert len(page.select("section > .web-only.highlight-python")) == len(
            page.select(".solution")
        )


@editions
@pytest.mark.xdist_group("text")
def test_the_pdf_is_short_drawn_in_vectors_and_has_running_heads(edition):
    reader = PdfReader(edition / "report.pdf")
    assert len(reader.pages) <= (115 if edition == BUILT else 121)
    title = reader.metadata.title
    assert all(title in page for page in pdf_pages(edition / "report.pdf")[2:])
    pixels = [image.image.width for page in reader.pages for image in page.images]
    assert sum(width > 1100 for width in pixels) == 0  # only dense marks within a drawing


@editions
def test_the_site_opens_on_the_status_and_holds_all_that_it_links_to(browser, edition):
    site = edition / "html"
    browser.get((site / "index.html").as_uri())
    rows = browser.find_elements("css selector", ".overview tbody tr")
    assert len(rows) == STOCKS and "2006" in rows[0].text and rows[0].is_displayed()
    links = [a["href"] for a in soup(site / "index.html").select(".overview a")]
    assert {"report.pdf", "report.docx", "results.zip", "tables.xlsx", "sheets/thiof.pdf"} <= set(
        links
    )
    assert (site / "report.pdf").read_bytes() == (edition / "report.pdf").read_bytes()
    rows[1].find_element("tag name", "a").click()
    assert browser.current_url.endswith("sheets/thiof.html")
    for path in pages(edition)[1:-2]:
        assert len(soup(path).select("table.result")) == len(soup(path).select(".table-file a"))


def test_a_page_leads_to_its_other_language_and_back(browser):
    browser.get(start := (BUILT / "html" / "chapters" / "dynamic.html").as_uri())
    browser.find_element("link text", "Français").click()
    assert browser.current_url == (BUILT / "html/fr/chapters/dynamic.html").as_uri()
    browser.find_element("link text", "English").click()
    assert browser.current_url == start


@editions
def test_downloaded_notebooks_have_their_numbers_and_no_markup(edition):
    paths = list(edition.glob("html/notebooks/*.ipynb"))
    assert {path.stem for path in paths} >= set(METHODS)
    for path in paths:
        cells = nbformat.read(path, 4).cells
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        assert not any("solution" in cell.metadata.get("tags", ()) for cell in cells)
        assert not re.findall(r"\{[\w:]+\}`|:::|\b(?:tab|fig)-[a-z]+-", prose), path
    assert "Chassot et al. (2006)" in (edition / "html/notebooks/dynamic.ipynb").read_text(
        "utf-8"
    ).replace("\xa0", " ")


def test_a_downloaded_notebook_runs_in_its_language():
    notebook = nbformat.read(BUILT / "fr/html/notebooks/cohort-long-lived.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": BUILT.parent}}).execute()
    assert "Données simulées" in str([cell.get("outputs") for cell in notebook.cells])


def test_two_pages_of_one_method_bear_their_stocks_names_and_teach_once():
    pages = [
        soup(BUILT / f"html/chapters/{name}.html").article
        for name in ("cohort-long-lived", "cohort")
    ]
    assert "Simulated long-lived" in pages[0].h1.get_text()
    assert "Simulated octopus" in pages[1].h1.get_text()
    assert ["Exercise 1" in page.get_text() for page in pages] == [False, True]
