"""Reading a picture's file as a viewer would show it, on a ground on which it can be seen."""

import io
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageCms, ImageOps, UnidentifiedImageError
from resvg_py import svg_to_bytes

from phasewell.errors import UserError
from phasewell.messages import Message

Size = tuple[int, int]
"""A width and a height in pixels."""

_BITMAP_FORMATS = ("PNG", "JPEG", "BMP", "GIF")
_DAMAGE = (OSError, ValueError, SyntaxError, EOFError, Image.DecompressionBombError)
"""What Pillow, resvg and the XML parser raise for a file that they cannot read."""
_BROWSER_DPI = 96

_BLACK = 0
"""The grey level of the subject's screen."""
_GROUNDS = (_BLACK, 255, 128)
"""The grey levels that may show through a transparent picture, in order of preference."""
_LEAST_CONTRAST = 48
"""A colour is lost on a ground if none of its three levels, from 0 to 255, differs by this much."""
_MOST_LOST_SHARE = 0.1
"""How much of a drawing's outline may be lost on its ground."""

_MOVING_TAGS = {"animate", "animateMotion", "animateTransform", "set", "script"}
_TEXT_TAGS_OF_EDITORS = {"foreignObject", "flowRoot"}
"""These hold text in ways that are not part of SVG 1.1."""


class Caveat(Enum):
    """A thing that the operator should know about how a picture is shown."""

    OWN_GROUND = auto()
    """It is put on white or grey, because it could not be seen on black."""
    BLANK = auto()
    ANIMATED = auto()
    """A viewer would move it, but only its first frame is shown."""
    LACKS_PARTS = auto()
    """It links to a missing or remote picture, or has text that cannot be drawn."""


@dataclass(frozen=True)
class Picture:
    """A picture that is ready to be shown."""

    pixels: NDArray[np.uint8]
    """Its sRGB levels, shaped (height, width, 3)."""
    caveats: frozenset[Caveat]


def read_picture(path: Path, largest: Size) -> Picture:
    """Read a picture, at a size that fits within `largest`. A bitmap is never enlarged."""
    try:
        if _is_svg(path):
            return _read_svg(path, largest)
        return _read_bitmap(path, largest)
    except _DAMAGE as error:
        raise UserError(
            Message("The picture {path} cannot be drawn. Save it again as PNG.", path=path)
        ) from error


def _is_svg(path: Path) -> bool:
    """Judge by the content, since a file's ending may be wrong."""
    try:
        with Image.open(path, formats=_BITMAP_FORMATS):
            return False
    except UnidentifiedImageError:
        return True


def _read_bitmap(path: Path, largest: Size) -> Picture:
    with Image.open(path, formats=_BITMAP_FORMATS) as stored:
        caveats = set()
        # A camera's JPEG may hold a preview as a second frame, which is no animation.
        if stored.format in ("GIF", "PNG") and getattr(stored, "is_animated", False):
            caveats.add(Caveat.ANIMATED)
        longer_side = max(largest)
        stored.draft(None, (longer_side, longer_side))  # A large JPEG is then decoded far sooner.
        image = _in_srgb(ImageOps.exif_transpose(stored))
    image.thumbnail(largest, Image.Resampling.LANCZOS)
    return _on_ground(image, caveats)


def _in_srgb(image: Image.Image) -> Image.Image:
    """Return an image as RGBA, with its colour profile applied. A damaged profile is ignored."""
    profile = image.info.get("icc_profile")
    if image.mode.startswith("I"):  # Pillow would cut 16 bits of grey off at 255.
        image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    if image.mode not in ("L", "CMYK") or image.has_transparency_data:
        image = image.convert("RGBA")
    if profile:
        with suppress(OSError, ImageCms.PyCMSError):
            srgb = ImageCms.createProfile("sRGB")
            mode = "RGBA" if image.mode == "RGBA" else "RGB"
            converted = ImageCms.profileToProfile(image, io.BytesIO(profile), srgb, outputMode=mode)
            image = converted or image
    return image.convert("RGBA")


def _read_svg(path: Path, largest: Size) -> Picture:
    """Draw an SVG with resvg. Qt's own renderer drops clip paths, among other things."""
    root = ElementTree.parse(path).getroot()  # This heeds any encoding that the file declares.
    tags = {element.tag.rpartition("}")[2] for element in root.iter()}
    source = ElementTree.tostring(root, encoding="unicode")
    width, height = largest
    png = svg_to_bytes(
        svg_string=source,
        width=width,
        height=height,
        dpi=_BROWSER_DPI,
        resources_dir=str(path.parent),
        skip_system_fonts="text" not in tags,
    )
    caveats = set()
    if tags & _MOVING_TAGS or "@keyframes" in source:
        caveats.add(Caveat.ANIMATED)
    if tags & _TEXT_TAGS_OF_EDITORS or _has_broken_link(root, path.parent):
        caveats.add(Caveat.LACKS_PARTS)
    with Image.open(io.BytesIO(png)) as drawn:
        return _on_ground(drawn.convert("RGBA"), caveats)


def _has_broken_link(root: ElementTree.Element, folder: Path) -> bool:
    """Whether an SVG refers to a picture that is neither within it nor a file on this computer."""
    links = [
        value
        for element in root.iterfind(".//{*}image")
        for name, value in element.items()
        if name.endswith("href") and not value.lstrip().startswith("data:")
    ]
    return any(not (folder / link).is_file() for link in links)


def _on_ground(image: Image.Image, caveats: set[Caveat]) -> Picture:
    """Fill in what is transparent in an RGBA image, and add to its caveats."""
    rgba = np.asarray(image)
    if not rgba[..., 3].any():
        caveats.add(Caveat.BLANK)
    ground = _ground_for(rgba)
    if ground != _BLACK:
        caveats.add(Caveat.OWN_GROUND)
    flat = Image.new("RGB", image.size, (ground, ground, ground))
    flat.paste(image, mask=image)
    return Picture(np.asarray(flat), frozenset(caveats))


def _ground_for(rgba: NDArray[np.uint8]) -> int:
    """Return the first ground on which the outline of a drawing can be seen, or else the best."""
    colours = rgba[_outline_of(rgba[..., 3])][:, :3].astype(int)
    if not colours.size:
        return _BLACK
    lost_share = {}
    for ground in _GROUNDS:
        contrast = np.abs(colours - ground).max(axis=1)
        lost_share[ground] = np.mean(contrast < _LEAST_CONTRAST)
        if lost_share[ground] <= _MOST_LOST_SHARE:
            return ground
    return min(lost_share, key=lost_share.__getitem__)


def _outline_of(opacity: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Return which pixels are ink that has a transparent neighbour.

    Ink is what is over half as opaque as the most opaque pixel, which leaves out soft shadows.
    """
    is_ink = opacity > opacity.max() // 2
    padded = np.pad(is_ink, 1, mode="edge")
    is_enclosed = padded[:-2, 1:-1] & padded[2:, 1:-1] & padded[1:-1, :-2] & padded[1:-1, 2:]
    outline: NDArray[np.bool_] = is_ink & ~is_enclosed
    return outline
