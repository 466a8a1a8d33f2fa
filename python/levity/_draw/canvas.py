"""Colours, captions and PNG encoding."""

import io
from collections.abc import Mapping, Sequence

from PIL import Image, ImageDraw, ImageFont

Colour = tuple[int, int, int]

PAPER: Colour = (255, 255, 255)
INK: Colour = (28, 42, 58)
PART: Colour = (126, 170, 214)
SUPPORT: Colour = (214, 69, 65)
LOAD: Colour = (240, 170, 30)
MASS: Colour = (96, 80, 70)
MIRROR: Colour = (150, 110, 190)
KEPT: Colour = (90, 175, 120)
VOID: Colour = (225, 225, 225)

OVERSAMPLING = 2
CAPTION_HEIGHT = 44


def font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)


def tiled(images: Sequence[Image.Image], columns: int) -> Image.Image:
    width, height = (max(image.size[axis] for image in images) for axis in (0, 1))
    sheet = Image.new("RGB", (columns * width, -(-len(images) // columns) * height), PAPER)
    for number, image in enumerate(images):
        row, column = divmod(number, columns)
        centring = [(width - image.width) // 2, (height - image.height) // 2]
        sheet.paste(image, (column * width + centring[0], row * height + centring[1]))
    return sheet


def captioned(
    image: Image.Image, text: str, legend: Mapping[str, Colour] | None = None
) -> Image.Image:
    face, legend = font(20), legend or {}
    needed = face.getlength(text) + sum(face.getlength(name) + 50 for name in legend) + 48
    sheet = Image.new("RGB", (max(image.width, int(needed)), image.height + CAPTION_HEIGHT), PAPER)
    sheet.paste(image, ((sheet.width - image.width) // 2, 0))
    pen, x, y = ImageDraw.Draw(sheet), 24 + face.getlength(text), image.height + 6
    pen.text((24, y), text, INK, face)
    for name, colour in legend.items():
        pen.rectangle((x + 26, y + 4, x + 42, y + 20), colour)
        pen.text((x + 50, y), name, INK, face)
        x += face.getlength(name) + 50
    return sheet


def png_bytes(image: Image.Image) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "PNG", compress_level=3)
    return buffer.getvalue()
