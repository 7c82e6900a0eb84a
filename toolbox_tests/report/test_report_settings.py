import pytest

from forestroadcore.errors import InputError
from forestroadcore.io.settings_file import load_settings
from forestroadcore.settings.printing import as_toml
from forestroadcore.settings.report import SHEET_NAMES


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("paper=A4", "a4"),
        ("paper=11 × 17", "11x17"),
        ("paper=Tabloid", "11x17"),
        ("plan_scale=500", 500),
        ("plan_scale=1:2,000", 2000),
        ("plan_scale=1 in = 50 ft", 600),
        ("section_scale=1\"=10'", 120),
        (
            "sheets=Cover, plan_profile,optimization,cover",
            ("cover", "plan-profile", "optimisation"),
        ),
        ("project=None", "None"),
    ],
)
def test_a_setting_is_read_as_people_write_it(typed, expected):
    report = load_settings(overrides=[f"report.{typed}"]).report
    assert getattr(report, typed.partition("=")[0]) == expected


@pytest.mark.parametrize(
    "typed", ["paper=a0", "sheets=cover,maps", "sheets=[]", "plan_scale=1:5", "plan_scale=big"]
)
def test_a_bad_setting_is_named(typed):
    with pytest.raises(InputError, match="report." + typed.partition("=")[0]):
        load_settings(overrides=[f"report.{typed}"])


def test_dates_numbers_and_lists_need_no_quotes_and_survive_printing(tmp_path):
    path = tmp_path / "job.toml"
    path.write_text('[report]\ndate = 2027-05-03\nproject = 4410\nnotes = ["One", "Two"]\n')
    settings = load_settings(settings=path)
    report = settings.report
    assert (report.date, report.project, report.notes) == ("2027-05-03", "4410", "One\nTwo")
    path.write_text(as_toml(settings), encoding="utf-8")
    assert load_settings(settings=path).report == report


def test_the_template_asks_for_every_sheet():
    assert load_settings().report.sheets == SHEET_NAMES
