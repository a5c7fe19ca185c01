"""Pictures in the usual formats, made fit for a browser and for paper with no other program."""

from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import typst
from PIL import Image, ImageOps

from stockbook.book.fonts import font_folders
from stockbook.core.fingerprint import digest
from stockbook.errors import InputError
from stockbook.io import limits

FOLDER = "_build/cache/pages/images"
FOR_BROWSERS = {"PNG": ".png", "JPEG": ".jpg", "GIF": ".gif", "WEBP": ".webp"}
ORIENTATION = 0x0112  # the EXIF tag by which a camera says that it was held on its side
PIXELS_PER_INCH, DRAWN_AT = 96, 288  # of a browser; of a drawing that is turned into pixels
FIGURES_AT = 180  # pixels an inch
MOST_PIXELS = 3000  # along a side, when a picture has to be converted


def stored(root: Path, content: bytes, suffix: str, pixels: bytes | None = None) -> str:
    """Its address for Sphinx. A drawing's `pixels` are kept beside it, for Word."""
    path = root / FOLDER / (digest(content)[:16] + suffix)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    if pixels:
        path.with_suffix(".png").write_bytes(pixels)
    return f"/{FOLDER}/{path.name}"


def for_word(root: Path, drawing: bytes) -> bytes:
    """A figure's pixels, saved again since Typst's own PNG is over twice as large."""
    return _converted(_open(_draw(root, drawing, ".svg", FIGURES_AT)))[0]


def for_browser(root: Path, content: bytes) -> tuple[bytes, str, float]:
    """The picture, converted if need be; its suffix; and its own width in pixels."""
    if suffix := _drawing(content):
        png = _draw(root, content, suffix)
        width = Image.open(BytesIO(png)).width * PIXELS_PER_INCH / DRAWN_AT
        stored(root, content, suffix, png)
        return (content, suffix, width) if suffix == ".svg" else (png, ".png", width)
    image = _open(content)
    if image.format in FOR_BROWSERS and _is_plain(image):
        return content, FOR_BROWSERS[str(image.format)], image.width
    return *_converted(image), ImageOps.exif_transpose(image).width


def for_paper(root: Path, source: Path, folder: Path) -> tuple[Path, float, float]:
    """A PNG or JPEG copy in `folder`, and its own width and height in pixels.

    An SVG drawing is copied beside it, under the same name.
    """
    content, scale = limits.read_bytes(source, limits.PAGE_BYTES), 1.0
    drawing, form = content, _drawing(content)
    if form:
        drawn = root / FOLDER / f"{digest(content)[:16]}.png"
        content = drawn.read_bytes() if drawn.exists() else _draw(root, content, form)
        scale = PIXELS_PER_INCH / DRAWN_AT
    image = Image.open(BytesIO(content))
    if image.format in ("PNG", "JPEG"):
        suffix = FOR_BROWSERS[image.format]
    else:
        content, suffix = _converted(image)
    folder.mkdir(exist_ok=True)
    (path := folder / (digest(content)[:16] + suffix)).write_bytes(content)
    if form == ".svg":
        path.with_suffix(form).write_bytes(drawing)
    return path, image.width * scale, image.height * scale


def _drawing(content: bytes) -> str:
    if content.startswith(b"%PDF"):
        return ".pdf"
    return ".svg" if content.lstrip(b"\xef\xbb\xbf \r\n")[:1] == b"<" and b"<svg" in content else ""


def _draw(root: Path, content: bytes, suffix: str, ppi: int = DRAWN_AT) -> bytes:
    if suffix == ".svg" and b"<foreignObject" in content and b"<switch" not in content:
        raise InputError("its labels are HTML, which only a browser can draw. Export it as PNG.")
    with TemporaryDirectory() as folder:
        Path(folder, "drawing" + suffix).write_bytes(content)
        page = "#set page(width: auto, height: auto, margin: 0pt, fill: none)\n"
        (source := Path(folder, "page.typ")).write_text(f'{page}#image("drawing{suffix}")', "utf-8")
        try:
            fonts = {"font_paths": font_folders(root), "ignore_system_fonts": True}
            return typst.compile(str(source), format="png", ppi=ppi, **fonts)  # type: ignore[call-overload]
        except typst.TypstError as error:
            raise InputError(f"it cannot be drawn ({error}). Export it as PNG.") from None


def _open(content: bytes) -> Image.Image:
    try:
        image = Image.open(BytesIO(content), formats=[*FOR_BROWSERS, "TIFF", "BMP"])
        image.load()
    except Image.DecompressionBombError:
        raise InputError("it has too many pixels. Save a smaller copy.") from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(
            "it is damaged, or is not PNG, JPEG, GIF, WebP, TIFF, BMP, SVG or PDF. Save it as PNG."
        ) from None
    return image


def _is_plain(image: Image.Image) -> bool:
    """Word ignores a camera's orientation, and a printer's colours come out wrong."""
    return image.getexif().get(ORIENTATION, 1) == 1 and image.mode != "CMYK"


def _converted(image: Image.Image) -> tuple[bytes, str]:
    photograph, copy = image.format in ("JPEG", "MPO"), BytesIO()
    image = ImageOps.exif_transpose(image)
    if image.mode.startswith("I"):  # 16 bits, which a conversion would clip to white
        image = image.convert("I").point(lambda value: value / 256)
    image = image.convert("RGB" if photograph else "RGBA")
    image.thumbnail((MOST_PIXELS, MOST_PIXELS))
    image.save(copy, "JPEG" if photograph else "PNG", quality=92)
    return copy.getvalue(), ".jpg" if photograph else ".png"
