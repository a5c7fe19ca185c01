"""The editable Word copy, with native tables and equations."""

import re
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from stockbook.book.articles import TEMPLATES, pandoc
from stockbook.errors import BuildError
from stockbook.text import language

A4 = (
    '<w:sectPr><w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1134" w:right="1134"'
    ' w:bottom="1134" w:left="1134" w:header="567" w:footer="567" w:gutter="0"/></w:sectPr>'
)
# Changes to pandoc's own styles. Sizes are in half points; table cells are in the style Compact.
RESTYLING = {
    "word/document.xml": [(r"<w:sectPr\b(?:[^>]*/>|.*</w:sectPr>)", A4)],
    "word/styles.xml": [
        (r'(<w:docDefaults>.*?<w:sz w:val=)"\d+"', r'\1"21"'),
        (r'(w:styleId="Compact".*?</w:pPr>)', r'\1<w:rPr><w:sz w:val="16"/></w:rPr>'),
        (r'(w:styleId="Heading1".*?<w:keepLines ?/>)', r"\1<w:pageBreakBefore/>"),
        (r'(w:styleId="TableCaption".*?<w:keepNext ?/>)', r'\1<w:spacing w:before="240"/>'),
    ],
}


def write_word(articles: dict[str, Any], folder: Path) -> None:
    options = ["-f", "html-auto_identifiers", "-t", "docx", "-o", "report.docx"]
    options += [f"--lua-filter={TEMPLATES / name}" for name in ("notes.lua", "word.lua")]
    options += [f"--reference-doc={_reference(folder)}", f"--metadata=lang:{language()}"]
    try:
        pandoc("\n".join(body.decode_contents() for body in articles.values()), folder, *options)
    except BuildError as error:
        raise BuildError(f"The Word copy cannot be typeset:\n{error}") from None


def _reference(folder: Path) -> Path:
    path = folder / "styles.docx"
    default = pandoc("", folder, "--print-default-data-file=reference.docx")
    with ZipFile(BytesIO(default)) as source, ZipFile(path, "w") as restyled:
        for name in source.namelist():
            content = source.read(name)
            for pattern, replacement in RESTYLING.get(name, ()):
                content = re.sub(f"(?s){pattern}", replacement, content.decode(), count=1).encode()
            restyled.writestr(name, content)
    return path
