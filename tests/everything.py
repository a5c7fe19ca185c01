"""The report that uses every construct. Its pictures are drawn here."""

import shutil

from matplotlib.figure import Figure
from PIL import Image, ImageDraw

from books import ROOT, case


def picture(size, top="NORTH", bottom="SOUTH"):
    image = Image.new("RGB", size, "lightblue")
    draw, letters = ImageDraw.Draw(image), min(size) // 5
    draw.text((2, 2), top, "black", font_size=letters)
    draw.text((2, size[1] - letters - 4), bottom, "red", font_size=letters)
    return image


def report(folder):
    case("writing/everything", folder)
    shutil.copy(ROOT / "_config.yml", folder)
    chapters = folder / "chapters"
    picture((60, 60)).save(folder / "logo.png")
    picture((600, 2400)).save(chapters / "tall.png")
    picture((400, 200)).save(chapters / "scan.tif")
    for suffix in ("gif", "webp", "bmp"):
        picture((90, 60), suffix).save(chapters / f"small.{suffix}")
    picture((90, 60), "CMYK").convert("CMYK").save(chapters / "cmyk.jpg")
    sideways = Image.Exif()
    sideways[0x0112] = 6
    picture((300, 400)).rotate(90, expand=True).save(chapters / "sur le quai.jpg", exif=sideways)
    drawing = Figure(figsize=(1, 0.6), facecolor="wheat")
    drawing.text(0.2, 0.4, "PDF")
    drawing.savefig(chapters / "drawing.pdf")
    return folder
