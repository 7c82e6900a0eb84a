"""Whatever a file holds, a parser gives a result or an InputError. The examples are seeded."""

import contextlib
import copy
import json
import math
import os
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

from forestroadcore import InputError, units
from forestroadcore.geometry.alignment import Alignment
from forestroadcore.io.designs.design_file import read_design
from forestroadcore.io.designs.landxml_reading import read_landxml
from forestroadcore.io.designs.placing import place_design
from forestroadcore.io.lines.reading import read_lines, read_points
from forestroadcore.io.settings_file import load_settings
from forestroadcore.io.vectors import field_names, table_cells
from forestroadcore.settings.layers import GROUPS
from toolbox_tests.io.input_samples import LINE, UTM


def seeded(examples):
    """FORESTROAD_EXAMPLES multiplies the examples, for a longer hunt."""
    options = settings(
        max_examples=examples * int(os.environ.get("FORESTROAD_EXAMPLES", 1)),
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    return lambda test: seed(2005)(options(test))


ODD_NUMBERS = ["0", "-0", "-1", "1e-300", "1e8", "1e308", "1e999", "nan", "inf", "1,5", "1.500", ""]
WORDS = [*units.LENGTHS, *units.VOLUMES, "%", "°", ":", "/", "H", "V", "in", "½", "loose", "(", ")"]
TOKENS = st.sampled_from([*ODD_NUMBERS, *WORDS, "#", '"', ";", ",", "\n", "\t", " ", "²", "٣"])
SCRAPS = st.one_of(
    st.sampled_from(ODD_NUMBERS),
    st.floats(-1e7, 1e7).map(repr),
    st.lists(TOKENS, max_size=5).map("".join),
    st.text(st.characters(codec="utf-8"), max_size=6),
)


@st.composite
def damaged(draw, text, piece):
    """With a few of the pieces that match replaced, by a scrap or by another piece."""
    for _ in range(draw(st.integers(1, 3))):
        if pieces := list(re.finditer(piece, text)):
            old = pieces[draw(st.integers(0, len(pieces) - 1))]
            new = draw(SCRAPS | st.sampled_from([found[0] for found in pieces]))
            text = text[: old.start()] + new + text[old.end() :]
    return text


@seeded(100)
@given(
    st.floats(1e-3, 1e6), st.sampled_from([units.LENGTHS, units.AREAS, units.VOLUMES]), st.data()
)
def test_a_quantity_and_a_price_convert_by_the_sizes_of_their_units(value, kind, data):
    stated, wanted = (data.draw(st.sampled_from(list(kind))) for _ in range(2))
    factor = kind[stated] / kind[wanted]
    assert units.convert(f"{value!r} {stated}", wanted) == pytest.approx(value * factor)
    assert units.convert(f"{value!r} /{stated}", f"/{wanted}") == pytest.approx(value / factor)


KEYS = ["section.cut_slope", "geometry.max_grade", "section.road_width", "rates.haul"]
ALL_KEYS = [f"{group}.{name}" for group, model in GROUPS.items() for name in model.model_fields]


@seeded(150)
@given(st.sampled_from(KEYS) | st.sampled_from(ALL_KEYS), st.lists(SCRAPS, max_size=3).map("".join))
def test_any_text_is_a_setting_or_an_input_error(key, text):
    with contextlib.suppress(InputError):
        json.dumps(load_settings(overrides=[f"{key}={text}"]).model_dump(), allow_nan=False)


@seeded(100)
@given(st.lists(SCRAPS, max_size=4).map(" ".join))
def test_any_heading_states_a_unit_of_the_kind_wanted_or_none(heading):
    field_names.meaning(heading)
    with contextlib.suppress(InputError):
        assert field_names.unit_in(heading, units.LENGTHS, "a") in ("", *units.LENGTHS)


@seeded(100)
@given(st.integers(-(10**12), 10**12), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_a_number_is_read_back_in_any_convention(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(".,", marks))
    assert table_cells.number(text, marks[0]) == cents / 100
    assert table_cells.marks_shown([text.replace("'", "")]) == marks[0]


TABLES = [
    "Name,Easting (m),Northing,Radius (ft),Lon,Lat,Order\n"
    + "".join(f"P{i},{x},{y},25,-122.3,45.76,{i}\n" for i, (x, y) in enumerate(LINE)),
    "x;y;tolerance\n" + "".join(f"{x};{y};1,5\n".replace(".", ",") for x, y in LINE),
    "".join(f"{i} {y} {x} 400\n" for i, (x, y) in enumerate(LINE)),
    'WKT,r\n"CIRCULARSTRING(554030 5068040,554060 5068070,554090 5068040)",1\n',
    'WKT,r\n"LINESTRING(554030 5068040,554060 5068070,554090 5068040)",1\n',
]


def assert_lies_on(points, ground):
    assert len(points) > 1 and ground.placement.covers(points).all()


@seeded(200)
@given(st.sampled_from(TABLES).flatmap(lambda text: damaged(text, r"[\w.-]+|[^\w.-]")))
def test_any_table_gives_points_on_the_dem_or_an_input_error(text_file, ground, text):
    path = text_file("a.csv", text)
    with contextlib.suppress(InputError):
        for line in (line for line in read_lines(path, ground) if not line.fault):
            assert_lies_on(line.points if line.trace is None else line.trace, ground)
            assert np.isfinite(line.points).all() and not (line.radii <= 0).any()
    with contextlib.suppress(InputError):
        assert_lies_on(read_points(path, ground).points, ground)


@seeded(60)
@given(damaged(" ".join(f"{x},{y},420" for x, y in LINE), r"[\d.]+|\W"))
def test_any_typed_text_gives_points_on_the_dem_or_an_input_error(ground, text):
    with contextlib.suppress(InputError):
        found = read_points(text, ground)
        assert_lies_on(found.points, ground)
        assert not (np.isinf(found.tolerances) | (found.tolerances < 0)).any()


LANDXML = """<LandXML><Units><Metric linearUnit="meter"/></Units>
<CoordinateSystem epsgCode="32610"/><CgPoints><CgPoint name="a">5068070 554170</CgPoint>
<CgPoint name="b">5068170 554170</CgPoint></CgPoints>
<Alignment name="Main" staStart="0" length="278.54"><CoordGeom>
<Line><Start>5068020 554020</Start><End>5068020 554120</End></Line>
<Curve rot="ccw" radius="50" length="78.5398"><Start>5068020 554120</Start><Center>5068070 554120</Center><End pntRef="a"/></Curve>
<Chain>a b</Chain>
</CoordGeom><Profile><ProfAlign name="A">
<PVI>0 400</PVI>
<ParaCurve length="40">60 406</ParaCurve>
<CircCurve radius="500">140 404</CircCurve>
<UnsymParaCurve lengthIn="10" lengthOut="20">220 409</UnsymParaCurve>
<PVI>278.5398 406</PVI>
</ProfAlign></Profile></Alignment></LandXML>"""  # noqa: E501


def assert_can_be_laid_out(design):
    road = Alignment.of(design)
    assert math.isfinite(road.length) and np.isfinite(road.height([0, road.length])).all()


@seeded(200)
@given(
    damaged(LANDXML, r'(?<=[>" ])[\d.]+|(?<==")\w+')
    | damaged(LANDXML, r"(?m)^<(Line|Curve|Chain|PVI|\w+Curve)\b.*$")
)
def test_any_landxml_gives_a_road_or_an_input_error(text_file, ground, text):
    with contextlib.suppress(InputError):
        assert_can_be_laid_out(read_landxml(text_file("a.xml", text), ground).design)


DESIGN = {
    "format": "road-optimizer-design",
    "format_version": 1,
    "crs": UTM,
    "metres_per_height_unit": 1.0,
    "plan": [
        {"x": x, "y": y, "radius_m": r}
        for (x, y), r in zip(LINE[:3].tolist(), (0, 20, 0), strict=True)
    ],
    "profile": [
        {"station_m": station, "height_m": 410.0, "vertical_curve_m": 0.0}
        for station in (0.0, 100.0, 242.79)
    ],
    "settings": {"geometry": {"max_grade": 12}, "hold": {"waypoints": [[*LINE[1].tolist(), 5]]}},
}
VALUES = st.recursive(
    st.one_of(st.none(), st.booleans(), st.integers(), st.floats(), SCRAPS)
    | st.sampled_from(["EPSG:4326", "EPSG:26910", "EPSG:4978", "EPSG:5703", "EPSG:32660"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(SCRAPS, inner, max_size=2),
    max_leaves=3,
)


def places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places_in(value[key])


@seeded(200)
@given(st.data())
def test_any_design_file_gives_a_road_or_an_input_error(text_file, ground, data):
    content = copy.deepcopy(DESIGN) | {"crs": data.draw(st.sampled_from([UTM, "EPSG:26910"]))}
    for _ in range(data.draw(st.integers(1, 2))):
        places = list(places_in(content))
        holder, key = places[data.draw(st.integers(0, len(places) - 1))]
        if data.draw(st.integers(0, 4)):
            holder[key] = data.draw(VALUES)
        else:
            del holder[key]
    with contextlib.suppress(InputError):
        placed = place_design(read_design(text_file("design.json", json.dumps(content))), ground)
        load_settings(stored=placed.settings)
        assert_can_be_laid_out(placed.design)


def test_the_samples_are_sound_before_they_are_damaged(text_file, ground):
    for text in TABLES:
        assert read_lines(text_file("a.csv", text), ground)[0].fault is None
    assert_can_be_laid_out(read_landxml(text_file("a.xml", LANDXML), ground).design)
    placed = place_design(read_design(text_file("design.json", json.dumps(DESIGN))), ground)
    load_settings(stored=placed.settings)
    assert_can_be_laid_out(placed.design)
