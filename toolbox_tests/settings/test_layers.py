import tomllib

import pytest
from pytest import approx

from forestroadcore.errors import InputError
from forestroadcore.settings.layers import combine, layer_of, standard_names
from forestroadcore.settings.prices import Rates, rate_basis
from forestroadcore.settings.printing import as_toml


def with_set(*assignments):
    return combine(layer_of(assignments))


def test_the_defaults_are_the_papers():
    settings = combine()
    geometry, section = settings.geometry, settings.section
    assert (geometry.min_grade, geometry.max_grade, geometry.max_grade_break) == (2, 18, 5)
    assert (geometry.min_radius, geometry.min_tangent, geometry.min_vertical_curve) == (18, 10, 20)
    assert (section.road_width, section.cut_slope, section.fill_slope) == (4, 0.8, 1)


def test_later_layers_win_and_leave_the_rest():
    settings = combine(
        {"section": {"road_width": 5, "cut_slope": 1}}, {"section": {"road_width": 6}}
    )
    assert (settings.section.road_width, settings.section.cut_slope) == (6, 1)


@pytest.mark.parametrize("standard", standard_names())
def test_printed_settings_read_back_the_same(standard):
    settings = combine(
        {"standard": standard}, layer_of(['rates.currency=zł "netto"', "section.road_width=14 ft"])
    )
    assert combine(tomllib.loads(as_toml(settings))) == settings


@pytest.mark.parametrize(
    ("key", "typed", "kept"),
    [
        ("section.road_width", "14 ft", 4.2672),
        ("drainage.culvert_diameter", "18in", 0.4572),
        ("geometry.design_speed", "20 mph", 32.18688),
        ("geometry.max_grade", "12%", 12),
        ("rates.culvert", "18 /ft", 59.0551),
        ("rates.surfacing", "18 /yd3", 23.5431),
        ("rates.clearing", "1000 /acre", 2471.054),
        ("rates.grading", "2500 /mi", 1553.428),
        ("rates.haul", "1 /yd3/mi", 0.812723),
    ],
)
def test_a_value_may_carry_its_unit(key, typed, kept):
    group, name = key.split(".")
    assert getattr(getattr(with_set(f"{key}={typed}"), group), name) == approx(kept, rel=1e-5)


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("geometry.max_grad=12", "did you mean 'geometry.max_grade'"),
        ("geometry.road_width=5", "did you mean 'section.road_width'"),
        ("geometry.max_grade=0.12", "write 12"),
        ("geometry.max_grade=1.5", "above min_grade"),
        ("geometry.max_grade=12,5", "decimal point"),
        ("geometry.max_grade=nan", "max_grade"),
        ("geometry.max_grade=true", "true or false"),
        ("geometry.min_radius=12", "too tight for the design vehicle"),
        ("geometry.braking_friction=0.18", "cannot stop"),
        ("section.road_width=4 kg", "unit 'kg'"),
        ("section.road_width=none", "needs a value"),
        ("section.ditch_depth=3", "ditch_depth"),
        ("drainage.cross_drain_spacing=[[3, 100]]", "starting at 0"),
        ("rates.haul=-1", "rates.haul"),
        ("standard=roman", "there is no standard"),
        ("max_grade", "section.key=value"),
    ],
)
def test_a_bad_setting_is_refused_in_one_line(assignment, message):
    with pytest.raises(InputError, match=message) as refusal:
        with_set(assignment)
    assert "\n" not in str(refusal.value)


def test_a_new_grade_limit_clears_the_pitches_of_an_earlier_layer():
    pitches = {"geometry": {"max_grade": 12, "max_pitch_grade": 16}}
    assert combine(pitches).geometry.max_pitch_grade == 16
    for limit in (10, 12):
        assert combine(pitches, {"geometry": {"max_grade": limit}}).geometry.max_pitch_grade is None


def test_each_shipped_rate_is_marked_and_a_changed_one_is_the_users():
    rates = combine().rates
    for name in Rates.model_fields.keys() - {"currency"}:
        assert rate_basis(name, getattr(rates, name))[0] in ("sourced", "assumed"), name
    assert rate_basis("haul", rates.haul + 1)[0] == "user"
