import pytest

from forestroadcore import InputError
from forestroadcore.io.settings_file import load_settings
from forestroadcore.settings.printing import as_toml


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
        return tmp_path / "mine.toml"

    return save


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_loads_however_it_was_saved(saved, encoding, line_end):
    text = '# Größe\n[Geometry]\nMAX_GRADE = 12\nmin_radius = "100 ft"\n'.replace("\n", line_end)
    geometry = load_settings(settings=saved(text, encoding)).geometry
    assert (geometry.max_grade, geometry.min_radius) == (12, pytest.approx(30.48))


def test_later_layers_win(saved):
    stored = load_settings(overrides={"geometry.max_grade": 11, "section.road_width": 5.5})
    path = saved("[geometry]\nmax_grade = 12\nmin_radius = 22\n")
    settings = load_settings(None, path, ["geometry.min_radius=33"], stored.model_dump(mode="json"))
    assert settings.section.road_width == 5.5
    assert (settings.geometry.max_grade, settings.geometry.min_radius) == (12, 33)


def test_printed_and_stored_settings_load_as_they_were(saved):
    settings = load_settings(overrides=["geometry.max_grade=11", "geometry.max_pitch_grade=14"])
    assert load_settings(settings=saved(as_toml(settings))) == settings
    assert load_settings(stored=settings) == settings


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("max_grad = 12", "did you mean 'geometry.max_grade'"),
        ("max_grade = 0.18", "write 18 for 18%"),
        ("max_grade = 5\nmin_grade = 6", "max_grade = 5 must be above min_grade = 6"),
        ("max_grade = 12,5", "line 2 of mine.toml, 'max_grade = 12,5'.*decimal point"),
        ("max_grade = 12%", "in quotes"),
        ("max_grade = .5", "as 0.5"),
        ("haul_direction = “to-end”", "straight quotes"),
        ("constant_grade_on_curves = True", "small letters"),
        ("max_grade: 12", "key = value"),
        ("max_grade\u00a0= 12", "retype its spaces"),
        ("max_grade = 12\nmax_grade = 14", "line 3.*given twice"),
        ("max_grade = " + "[" * 5000, "not a settings file"),
    ],
    ids=lambda value: value[:30],
)
def test_a_slip_gets_its_cure(saved, line, cause):
    with pytest.raises(InputError, match=cause):
        load_settings(settings=saved(f"[geometry]\n{line}\n"))


def test_a_missing_empty_binary_or_huge_file_is_refused(saved, tmp_path):
    with pytest.raises(InputError, match="there is no file"):
        load_settings(settings=tmp_path / "absent.toml")
    with pytest.raises(InputError, match="is empty"):
        load_settings(settings=saved(""))
    with pytest.raises(InputError, match="not a text file"):
        load_settings(settings=saved("PK\3\4\0\0 a workbook"))
    with pytest.raises(InputError, match="limit of 1 MB"):
        load_settings(settings=saved("#" * 2**21))
