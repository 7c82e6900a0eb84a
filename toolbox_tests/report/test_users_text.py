from dataclasses import replace

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from PIL import Image
from pypdfium2 import raw

from toolbox_tests.report import roads


@pytest.fixture(scope="module")
def named(print_report):
    package = roads.short_road()

    def write(name="Spur", sheets="costs", **settings):
        return print_report(replace(package, name=name), sheets=sheets, **settings)

    return write


def font_of_squares(path, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    for corner in [(100, 700), (800, 700), (800, 0)]:
        pen.lineTo(corner)
    pen.closePath()
    square, names = pen.glyph(), [".notdef", *(f"u{ord(letter):X}" for letter in characters)]
    builder = FontBuilder(1000, isTTF=True)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(dict(zip(map(ord, characters), names[1:], strict=True)))
    builder.setupGlyf(dict.fromkeys(names, square))
    builder.setupHorizontalMetrics(dict.fromkeys(names, (900, 100)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular", "psName": "Squares"})
    builder.setupOS2(fsType=0)
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.mark.parametrize(
    "name",
    [
        "Iğdır Çamlıbel İşletme Şefliği",
        "Droga leśna Żółć – Łękińsko",
        "Лесная дорога «Ёлкино» № 5",
        "Δασικός δρόμος, Đường rừng",
        "<b>Spur</b> &amp; <img src='x'/> (7\\) {0} %s",
        ") Tj /F1 90 Tf (x",
    ],
)
def test_a_name_prints_as_it_was_typed(named, name):
    report = named(name, project=name)
    assert report.pages[0].under("Road") == report.pages[0].under("Project") == name
    assert report.document.get_metadata_value("Title") == f"{name}: design report"
    assert report.warnings == []


def test_loose_accents_are_joined_and_control_characters_dropped(named):
    report = named("S\u0327ile\tyolu\x00\u200b\udcff\n2")
    assert report.pages[0].under("Road") == "Şile yolu 2"
    assert report.warnings == []


def test_a_character_that_the_font_lacks_gets_a_warning_that_names_the_setting(named):
    report = named("林道 7")
    assert report.pages[0].under("Road") == "?? 7"
    (warning,) = report.warnings
    assert "林 (U+6797), 道 (U+9053)" in warning and "report.font" in warning


def test_the_font_setting_supplies_those_characters(named, tmp_path):
    report = named("林道 7", font=font_of_squares(tmp_path / "squares.ttf", "林道"))
    assert report.pages[0].under("Road") == "林道"
    assert report.warnings == []


def test_a_second_font_of_the_same_name_is_not_taken_for_the_first(named, tmp_path):
    named("林", font=font_of_squares(tmp_path / "one.ttf", "林"))
    report = named("森", font=font_of_squares(tmp_path / "other.ttf", "森"))
    assert report.pages[0].under("Road") == "森"


def test_right_to_left_text_gets_a_warning(named, tmp_path):
    (warning,) = named("דרך", font=font_of_squares(tmp_path / "hebrew.ttf", "דרך")).warnings
    assert "right-to-left" in warning


@pytest.mark.parametrize("setting", ["font", "logo"])
@pytest.mark.parametrize("content", [None, b"", b"\x89PNG\r\n\x1a\n broken", b"\0\1\0\0 broken"])
def test_a_missing_or_damaged_file_costs_a_warning_and_not_the_report(
    named, tmp_path, setting, content
):
    if content is not None:
        (tmp_path / "file").write_bytes(content)
    report = named(**{setting: str(tmp_path / "file")})
    (warning,) = report.warnings
    assert f"report.{setting}" in warning
    assert ("is not there" in warning) == (content is None)
    assert report.pages[0].under("Road") == "Spur"


def test_the_title_block_takes_the_template_s_text_and_logo(named, tmp_path):
    Image.new("RGBA", (300, 100), (0, 90, 0, 128)).save(tmp_path / "logo.png")
    entries = {"designer": "A. Kaya", "drawing_number": "R-12 B", "date": "3 May 2027"}
    report = named(logo=str(tmp_path / "logo.png"), organisation="Forest Co", **entries)
    page = report.pages[0]
    assert [page.under(caption) for caption in ("Designed by", "Drawing number", "Date")] == [
        *entries.values()
    ]
    (picture,) = report.document[0].get_objects([raw.FPDF_PAGEOBJ_IMAGE])
    width, _, _, height, left, _ = picture.get_matrix().get()
    assert width / height == pytest.approx(3, abs=0.01)
    assert page.find("Forest Co")[0].x > left + width
    assert report.warnings == []


def test_very_long_text_is_shortened_or_wrapped_and_never_overruns(named):
    long = "Upper Creek mainline extension " * 6
    entries = dict.fromkeys(["project", "organisation", "designer", "date"], long)
    notes = "\n".join(f"Note {n}: {long}{'W' * 150}" for n in range(30))
    report = named(
        "W" * 400,
        "cover, criteria",
        paper="letter",
        drawing_number="W" * 200,
        notes=notes,
        **entries,
    )
    assert report.faults() == []
    assert report.pages[0].under("Road").endswith("…")
    assert all(f"Note {n}:" in report.text for n in range(30))
