"""Pictures are shown as a viewer would show them, or the operator is told."""

import io

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageDraw
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColorSpace, QImage, QImageReader, QPainter

from phasewell import UserError
from phasewell.experiment.protocol.timeline import Screen
from phasewell.gui.subject import pictures
from phasewell.gui.subject.screen_painter import paint_screen

SIDE = 100
ORIENTATION_TAG = 0x112


def pixels_of(image):
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits(), int).reshape(image.height(), image.width(), 4)[..., :3]


def shown(path):
    """The subject's screen with this picture on it, and the warnings before the first cue."""
    warnings = pictures.prepare_pictures([path])
    image = QImage(QSize(SIDE, SIDE), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        paint_screen(painter, QRectF(image.rect()), Screen(picture=path))
    return pixels_of(image), " ".join(warnings)


def svg(folder, body, declaration="", encoding="utf-8"):
    path = folder / "drawing.svg"
    text = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{body}</svg>'
    path.write_text(declaration + text, encoding)
    return path


def quarters():
    colours = np.array([[(255, 0, 0), (0, 255, 0)], [(0, 0, 255), (255, 255, 255)]], np.uint8)
    return Image.fromarray(colours.repeat(SIDE // 2, axis=0).repeat(SIDE // 2, axis=1))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photograph_is_turned_as_its_tag_says(qapp, tmp_path, orientation):
    tags = Image.Exif()
    tags[ORIENTATION_TAG] = orientation
    for ending in ("jpg", "png"):
        quarters().save(tmp_path / f"photo.{ending}", exif=tags)
    by_qt = QImageReader(str(tmp_path / "photo.jpg"))
    by_qt.setAutoTransform(True)
    upright = pixels_of(by_qt.read())[25::50, 25::50]
    for ending in ("jpg", "png"):
        screen, warnings = shown(tmp_path / f"photo.{ending}")
        np.testing.assert_allclose(screen[25::50, 25::50], upright, atol=6)
        assert not warnings


@pytest.mark.parametrize(
    ("mode", "level", "ending"),
    [("I;16", 0x8080, "png"), ("L", 128, "bmp"), ("CMYK", (0, 0, 0, 127), "jpg")],
)
def test_a_grey_is_the_same_however_it_is_stored(qapp, tmp_path, mode, level, ending):
    Image.new(mode, (SIDE, SIDE), level).save(tmp_path / f"grey.{ending}")
    misnamed = (tmp_path / f"grey.{ending}").rename(tmp_path / "grey.svg")
    np.testing.assert_allclose(shown(misnamed)[0], 128, atol=2)


def test_a_colour_profile_is_applied_as_qt_applies_it(qapp, tmp_path):
    profile = QColorSpace(QColorSpace.NamedColorSpace.DisplayP3).iccProfile().data()
    assert ImageCms.ImageCmsProfile(io.BytesIO(profile))
    Image.new("RGB", (SIDE, SIDE), (200, 90, 60)).save(tmp_path / "p3.png", icc_profile=profile)
    srgb = QColorSpace(QColorSpace.NamedColorSpace.SRgb)
    expected = pixels_of(QImage(str(tmp_path / "p3.png")).convertedToColorSpace(srgb))
    assert abs(expected[0, 0, 0] - 200) > 10
    np.testing.assert_allclose(shown(tmp_path / "p3.png")[0], expected, atol=2)


@pytest.mark.parametrize(
    "body",
    [
        '<clipPath id="c"><rect width="50" height="100"/></clipPath>'
        '<rect width="100" height="100" fill="red" clip-path="url(#c)"/>',
        '<mask id="m"><rect width="50" height="100" fill="white"/></mask>'
        '<rect width="100" height="100" fill="red" mask="url(#m)"/>',
        '<style>g > rect { fill: red }</style><svg width="50" height="100">'
        '<g><rect width="99" height="100"/></g></svg>',
    ],
    ids=["clip path", "mask", "style and nested viewport"],
)
def test_a_drawing_keeps_only_its_left_half(qapp, tmp_path, body):
    screen, warnings = shown(svg(tmp_path, body))
    assert (screen[50, 25].tolist(), screen[50, 75].tolist()) == ([255, 0, 0], [0, 0, 0])
    assert not warnings


def test_a_drawing_may_be_in_any_encoding_and_link_to_a_picture_beside_it(qapp, tmp_path):
    quarters().save(tmp_path / "más.png")
    declaration = '<?xml version="1.0" encoding="ISO-8859-1"?>'
    path = svg(tmp_path, '<image href="más.png" width="100" height="100"/>', declaration, "latin-1")
    screen, warnings = shown(path)
    assert (screen[25, 75].tolist(), warnings) == ([0, 255, 0], "")


@pytest.mark.parametrize(
    ("inks", "ground"),
    [
        (["white"], 0),
        (["red"], 0),
        (["black"], 255),
        (["#111", "red"], 255),
        (["black", "white"], 128),
    ],
)
def test_a_transparent_picture_gets_a_ground_on_which_it_shows(qapp, tmp_path, inks, ground):
    bitmap = Image.new("RGBA", (SIDE, SIDE))
    body = ""
    for index, ink in enumerate(inks):
        left = 10 + 40 * index
        ImageDraw.Draw(bitmap).rectangle((left, 40, left + 20, 60), ink)
        body += f'<rect x="{left}" y="40" width="20" height="20" fill="{ink}"/>'
    bitmap.save(tmp_path / "drawing.png")
    for path in (tmp_path / "drawing.png", svg(tmp_path, body)):
        screen, warnings = shown(path)
        assert screen[10, 50].tolist() == [ground] * 3
        assert np.abs(screen[50, 20] - ground).max() > 100
        assert (path.name in warnings) == (ground != 0)


def test_black_within_a_light_drawing_leaves_its_ground_black(qapp, tmp_path):
    eye = '<circle cx="50" cy="50" r="30" fill="white"/><circle cx="50" cy="50" r="25"/>'
    screen, warnings = shown(svg(tmp_path, eye))
    assert (screen[5, 5].tolist(), warnings) == ([0, 0, 0], "")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("", "nothing in them"),
        (
            '<rect width="9" height="9" fill="red"><set attributeName="x" to="5"/></rect>',
            "animated",
        ),
        ('<image href="gone.png" width="9" height="9"/>', "not there"),
        ('<foreignObject width="9" height="9"/>', "may not be drawn"),
    ],
)
def test_what_cannot_be_shown_is_said(qapp, tmp_path, body, words):
    assert words in shown(svg(tmp_path, body))[1]


def test_an_animated_gif_is_said_to_stand_still(qapp, tmp_path):
    quarters().save(tmp_path / "a.gif", save_all=True, append_images=[quarters().rotate(90)])
    screen, warnings = shown(tmp_path / "a.gif")
    assert screen[25, 25].tolist() == [255, 0, 0]
    assert "standing still: a.gif" in warnings


@pytest.mark.parametrize("ending", ["png", "jpg", "svg"])
def test_a_picture_that_was_cut_short_is_refused(qapp, tmp_path, ending):
    path = svg(tmp_path, "<g></g>") if ending == "svg" else tmp_path / f"a.{ending}"
    if ending != "svg":
        Image.effect_noise((SIDE, SIDE), 60).save(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(UserError, match="cannot be drawn"):
        pictures.prepare_pictures([path])


def test_no_file_is_read_at_its_cue_unless_a_warning_said_so(qapp, tmp_path, monkeypatch):
    paths = [tmp_path / f"{number:02}.png" for number in range(60)]
    for path in paths:
        quarters().save(path)
    monkeypatch.setattr(pictures, "_MOST_KEPT_BYTES", 58 * 3 * SIDE**2)
    (warning,) = pictures.prepare_pictures(paths)
    assert "no room in memory for 2 of" in warning
    for path in paths:
        path.unlink()
    is_lost = [pictures.fitted_picture(path, QSize(50, 50)).isNull() for path in paths]
    assert is_lost == [False] * 58 + [True] * 2
