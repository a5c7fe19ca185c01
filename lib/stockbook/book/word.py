"""The editable Word copy, with native tables and equations."""

import json
import re
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from stockbook.book.articles import COVER, TEMPLATES, pandoc
from stockbook.errors import BuildError
from stockbook.text import isolated, language, tr

A4 = (
    '<w:sectPr><w:headerReference w:type="default" r:id="header"/><w:footerReference'
    ' w:type="default" r:id="footer"/><w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1134"'
    ' w:right="1134" w:bottom="1134" w:left="1134" w:header="567" w:footer="567" w:gutter="0"/>'
    "<w:titlePg/></w:sectPr>"
)
OFFICE = "http://schemas.openxmlformats.org"
MARGINS = ("header", "footer")
RELATION = (
    f'<Relationship Id="{{0}}" Type="{OFFICE}/officeDocument/2006/relationships/{{0}}"'
    ' Target="{0}1.xml"/>'
)
CONTENT_TYPE = (
    '<Override PartName="/word/{0}1.xml" ContentType="application/vnd.openxmlformats-officedocument'
    '.wordprocessingml.{0}+xml"/>'
)
SMALL = '<w:rPr><w:color w:val="5A5A5A"/><w:sz w:val="17"/></w:rPr>'
CONTENTS_STYLE = (
    '<w:style w:type="paragraph" w:styleId="TOC1"><w:name w:val="toc 1"/><w:basedOn'
    ' w:val="Normal"/><w:pPr><w:tabs><w:tab w:val="right" w:leader="dot" w:pos="9638"/></w:tabs>'
    '<w:spacing w:after="60"/></w:pPr></w:style>'
)
# Changes to pandoc's own styles. Sizes are in half points; table cells are in the style Compact.
RESTYLING = {
    "word/document.xml": [(r"<w:sectPr\b(?:[^>]*/>|.*</w:sectPr>)", A4)],
    "word/_rels/document.xml.rels": [
        ("(?=</Relationships>)", "".join(map(RELATION.format, MARGINS)))
    ],
    "[Content_Types].xml": [("(?=</Types>)", "".join(map(CONTENT_TYPE.format, MARGINS)))],
    # Every system has Arial or its twin, and a wider stand-in would break the words of a table.
    "word/theme/theme1.xml": [
        (r'(<a:m(?:aj|in)orFont>\s*<a:latin typeface=)"Aptos[^>]*>', r'\1"Arial"/>')
    ]
    * 2,
    "word/styles.xml": [
        (r'(w:styleId="Table".*?<w:left w:w=)"108"(.*?<w:right w:w=)"108"', r'\1"60"\2"60"'),
        ("(?=</w:styles>)", CONTENTS_STYLE),
        (r'(<w:docDefaults>.*?<w:sz w:val=)"\d+"', r'\1"21"'),
        (r'(w:styleId="Compact".*?</w:pPr>)', r'\1<w:rPr><w:sz w:val="16"/></w:rPr>'),
        (r'(w:styleId="Heading1".*?<w:keepLines ?/>)', r"\1<w:pageBreakBefore/>"),
        (r'(w:styleId="TOCHeading".*?<w:pPr>)', r"\1<w:pageBreakBefore/>"),
        (r'(w:styleId="TableCaption".*?<w:keepNext ?/>)', r'\1<w:spacing w:before="240"/>'),
    ],
}


def write_word(articles: dict[str, Any], folder: Path) -> None:
    title = isolated(articles[COVER].find("div", "report-title").get_text())
    options = ["-f", "html-auto_identifiers", "-t", "docx", "-o", "report.docx"]
    options += [f"--lua-filter={TEMPLATES / name}" for name in ("notes.lua", "word.lua")]
    options += [f"--reference-doc={_reference(folder, title)}", f"--metadata=lang:{language()}"]
    # Through a file, since a command line may not hold accents.
    (folder / "word.json").write_text(json.dumps({"toc-title": tr("Contents")}), "utf-8")
    options += ["--metadata-file=word.json"]
    try:
        pandoc("\n".join(body.decode_contents() for body in articles.values()), folder, *options)
    except BuildError as error:
        raise BuildError(f"The Word copy cannot be typeset:\n{error}") from None


def _reference(folder: Path, title: str) -> Path:
    path = folder / "styles.docx"
    default = pandoc("", folder, "--print-default-data-file=reference.docx")
    with ZipFile(BytesIO(default)) as source, ZipFile(path, "w") as restyled:
        for name in source.namelist():
            content = source.read(name)
            for pattern, replacement in RESTYLING.get(name, ()):
                content = re.sub(f"(?s){pattern}", replacement, content.decode(), count=1).encode()
            restyled.writestr(name, content)
        number = f'<w:fldSimple w:instr="PAGE">{_run("1")}</w:fldSimple>'
        restyled.writestr("word/header1.xml", _margin("hdr", "left", _run(title)))
        restyled.writestr("word/footer1.xml", _margin("ftr", "center", number))
    return path


def _margin(root: str, side: str, content: str) -> str:
    paragraph = f'<w:p><w:pPr><w:jc w:val="{side}"/></w:pPr>{content}</w:p>'
    return f'<w:{root} xmlns:w="{OFFICE}/wordprocessingml/2006/main">{paragraph}</w:{root}>'


def _run(text: str) -> str:
    return f"<w:r>{SMALL}<w:t>{escape(text)}</w:t></w:r>"
