"""One report with every construct of MyST's and Jupyter Book's guides, in all three formats."""

import re
from collections import Counter
from zipfile import ZipFile

import pytest
from pypdf import PdfReader

import everything
from books import article, pdf_text, stockbook, word_text

pytestmark = [pytest.mark.book, pytest.mark.xdist_group("everything")]

MARKER = re.compile(r"zq[a-z0-9]+")
PAGES = ["index", "chapters/syntax", "chapters/zone nord/pêche 2.0", "chapters/outputs"]
PAGES += [f"chapters/annex/{name}" for name in ("notebook", "percent", "rest")]
TEXTS = (".md", ".yml", ".bib", ".py", ".ipynb", ".rst", ".txt", ".csv")
CM = 360_000  # in Word's unit


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = everything.report(tmp_path_factory.mktemp("everything"))
    done = stockbook("build", folder)
    assert done.returncode == 0, done.stderr
    return folder / "_build"


def shown(built, *hidden):
    pages = [article(built, page) for page in PAGES]
    for element in (element for page in pages for element in page.select(", ".join(hidden))):
        element.extract()
    for element in (
        element for page in pages for element in page.select("abbr, dt, td, th, p, div")
    ):
        element.append(f" {element.get('title', '')} ")
    return " ".join(" ".join(page.get_text() for page in pages).split())


@pytest.fixture(scope="module")
def formats(built):
    pdf = pdf_text(built / "report.pdf").replace("\xad ", "").replace("\xad", "")
    site = shown(built, ".code-fold", ".paper-only")
    return {"site": site, "pdf": pdf, "word": word_text(built / "report.docx")}


@pytest.mark.parametrize("name", ["site", "pdf", "word"])
def test_every_construct_s_word_is_there(built, formats, name):
    sources = [p for p in built.parent.rglob("*.*") if built not in p.parents]
    markers = set(
        MARKER.findall(
            " ".join(p.read_bytes().decode("latin-1") for p in sources if p.suffix in TEXTS)
        )
    )
    assert len(markers) > 140
    assert [word for word in markers if word not in formats[name]] == []
    only = {"site": ["hiddensite"]}.get(name, ["paperonly"])
    assert re.findall(r"hidden\w+|paperonly", formats[name]) == only


@pytest.mark.parametrize("name", ["pdf", "word"])
def test_paper_has_every_word_of_the_site_as_often(built, formats, name):
    site = shown(built, ".web-only", ".math", ".toctree-wrapper", "style", "details.hide > summary")
    words = Counter(re.findall(r"[A-Za-z]{4,}", site))
    assert [word for word, count in words.items() if formats[name].count(word) < count] == []


@pytest.mark.parametrize("name", ["site", "pdf", "word"])
@pytest.mark.parametrize(
    "words",
    [
        "from US$4 a kilo to US$9 a kilo, from 4 $ le kilo à 9 $ le kilo, and by $2–$3.",
        "Growth of Epinephelus aeneus off Senegal: 20% more",
        "Figure 1.1, Chart 1.2, Table 1.1",
        "Report 2026/010",
        "4 May 2026",
        "Second Author and A Working Group (2026). Every construct",
        "a | b",
        "Then Pagrus.zqafterdot and b(c).",
        "3.14",
    ],
)
def test_these_read_as_typed(formats, name, words):
    assert words.replace(" ", "") in formats[name].replace(" ", "")


def test_maths_italics_and_notes_keep_their_nature(built):
    page = article(built, "chapters/syntax")
    assert len(page.find(string=re.compile("^Yet")).parent.select(".math")) == 3
    assert "$" not in page.find(id="maths").get_text()
    assert "Epinephelus aeneus" in [em.get_text() for em in page.select(".citation em")]
    with ZipFile(built / "report.docx") as word:
        assert b"zqfootnote" in word.read("word/footnotes.xml")
        body = word.read("word/document.xml").decode()
    assert '<w:gridSpan w:val="2"' in body and "<w:vMerge" in body and "<m:oMath" in body


def test_pictures_are_whole_and_never_enlarged(built):
    with ZipFile(built / "report.docx") as word:
        found = re.findall(
            r'<wp:extent cx="(\d+)" cy="(\d+)"', word.read("word/document.xml").decode()
        )
    sizes = [(round(int(x) / CM, 1), round(int(y) / CM, 1)) for x, y in found]
    logo, tall, upright_photograph, half_scale = (1.6, 1.6), (5.4, 21.5), (5.0, 6.6), (5.3, 2.6)
    assert {logo, tall, upright_photograph, half_scale} <= set(sizes)
    assert max(width for width, _ in sizes) <= 16.6
    pages = PdfReader(built / "report.pdf").pages
    assert (len(pages[0].images), len(article(built, "index").select(".logos img"))) == (1, 2)
    drawings = sum(
        len(article(built, name).select("img[src$='.svg']")) for name in {"index", *PAGES}
    )
    # The logo is stored once, and a drawing stays one.
    assert sum(len(page.images) for page in pages) >= len(sizes) - 3 - drawings
    for name in PAGES:
        for image in article(built, name).select("img"):
            assert ((built / "html" / name).parent / image["src"]).is_file()


def test_parts_and_sections_make_the_outline(built):
    outline = PdfReader(built / "report.pdf").outline
    titles = [entry.title for entry in outline if not isinstance(entry, list)]
    assert titles[:4] == ["zqpart one", "1. Syntax", "Annexes", "2. Outputs"]
    assert "1.10. La pêche zqsection" in [e.title for e in outline[2] if not isinstance(e, list)]
