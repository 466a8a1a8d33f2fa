"""A small picture of each variant's part, for study.html."""

from pathlib import Path

from PIL import Image, ImageOps

from levity._draw.canvas import CAPTION_HEIGHT, png_bytes
from levity._run.folder import Folder
from levity._study.folder import PICTURES
from levity._study.result import Variant

_PICTURE_SIZE = (340, 192)  # twice what the page shows


def write_picture(folder: Folder, variant: Variant) -> None:
    if not (variant.summary and variant.folder) or _has_picture(folder.path, variant.folder):
        return
    try:
        with Image.open(variant.folder / "design.png") as whole:
            views = variant.summary["dimension"] - 1
            image = whole.convert("RGB").crop(
                (0, 0, whole.width // views, whole.height - CAPTION_HEIGHT)
            )
    except OSError:  # The user has removed it.
        return
    image = image.crop(ImageOps.invert(image).getbbox())
    image.thumbnail(_PICTURE_SIZE)
    folder.write(picture_name(variant.folder), png_bytes(image))


def picture_name(run: Path) -> str:
    return f"{PICTURES}/{run.name}.png"


def _has_picture(study: Path, run: Path) -> bool:
    try:
        return (study / picture_name(run)).stat().st_mtime >= (run / "design.png").stat().st_mtime
    except OSError:
        return False
