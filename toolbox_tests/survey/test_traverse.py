"""Field notes, as a line and as ground."""

import numpy as np
import pytest
import rasterio
from pyproj import CRS

import forestroadcore
from forestroadcore.io.coordinate_systems import site_grid
from forestroadcore.io.survey.field_notes import read_notes
from forestroadcore.units import FOOT

# The bearing traverse of Jerry Mahun's Open Access Surveying Library, chapters E and F
TEXTBOOK = """from,to,bearing,distance,easting,northing
A,,,,2000,500
A,B,S68°05'35"W,472.68
B,C,N19°46'00"W,216.13
C,D,N45°55'20"E,276.52
D,A,S54°59'15"E,382.24
"""
LINK = """from,to,azimuth,slope_distance,slope_percent,easting,northing,elevation
1,,,,,500000,5000000,300
1,2,90,50.99,20
2,3,45,42.43,0
3,4,0,40,0
4,5,120,20,0
5,,,,,500097.32,5000060,310
"""
PLACES = np.array([(0, 0, 0), (50, 0, 10), (80, 30, 10), (80, 70, 10), (97.32, 60, 10)])
START, UTM, LOCAL = (500_000, 5_000_000, 300), CRS("EPSG:32610"), site_grid(1.0)


def read(folder, text, crs=UTM, name="notes.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return read_notes(folder / name, crs)


def test_a_textbook_traverse_has_its_published_misclosure_and_coordinates(tmp_path):
    traverse = read(tmp_path, TEXTBOOK, site_grid(FOOT)).traverse
    (closure,) = traverse.closures
    assert closure.miss[:2] / FOOT == pytest.approx([0.075, 0.083], abs=0.001)
    published = [(-438.574, -176.386), (-73.105, 203.382), (198.635, 192.340)]
    places = np.array([traverse.places[name][:2] for name in "ABCD"]) / FOOT
    assert np.diff(places, axis=0) == pytest.approx(np.array(published), abs=0.001)
    assert places[0] == pytest.approx([2000, 500])


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {",90,": ",N90E,", ",45,": ",N 45-00-00 E,", ",120,": ",S60°E,"},
        {"slope_percent": "Slope (degrees)", "50.99,20": "50.99,11.31"},
        {"slope_distance": "distance", "50.99": "50"},
        {"50.99": "167.29 ft"},
        {",": ";", ".": ","},
        {"2,3,45,": "3,2,225,"},
        {"3,4,0,40,0": "3,4,359,40,1\n4,3,181,40,1"},
    ],
)
def test_the_same_traverse_in_other_words(tmp_path, changes):
    text = LINK
    for old, new in changes.items():
        text = text.replace(old, new)
    assert read(tmp_path, text).line - START == pytest.approx(PLACES, abs=0.02)


def test_a_declination_turns_to_true_north_and_then_to_the_grids(tmp_path):
    text = "from,to,azimuth,distance,declination,easting,northing\n1,2,15,100,15W,{},5000000"
    on_meridian, east_of_it = (read(tmp_path, text.format(x)).line for x in (500_000, 600_000))
    assert np.diff(on_meridian, axis=0)[0, :2] == pytest.approx([0, 100], abs=1e-6)
    assert np.diff(east_of_it, axis=0)[0, 0] == pytest.approx(-1.57, abs=0.02)  # 0.9 degrees


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("3,4,0,40", "3,4,0,60", "the distance from 3 to 4, on line 5"),
        ("2,3,45,", "2,3,225,", "the direction from 2 to 3, on line 4"),
        ("50.99,20", "50.99,-20", "the sign of the slope on line 3"),
        ("slope_distance", "slope_distance_ft", "another unit"),
        ("2,3,45,", "2,3,400,", "line 4 of notes.csv has azimuth = '400'"),
        ("2,3,45,42.43,0", "2,3,45,42.43,", "line 4 of notes.csv has no slope"),
        ("2,3,45,42.43", "2,3,45,4x", "line 4 of notes.csv has slope_distance = '4x'"),
        ("3,4,0,40,0", "33,4,0,40,0", "line 5 of notes.csv starts at 33"),
        ("3,4,0,40,0", "3,4,0,40,0\n4,3,0,40,0", "line 5 of notes.csv and line 6"),
        ("slope_percent", "slope", "slope_percent or slope_degrees"),
    ],
)
def test_bad_notes_name_their_row_and_nothing_is_written(dem, tmp_path, old, new, said):
    (tmp_path / "notes.csv").write_text(LINK.replace(old, new), encoding="utf-8")
    with pytest.raises(forestroadcore.InputError, match=said):
        forestroadcore.optimize(dem, tmp_path / "notes.csv", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_side_shots_are_no_part_of_the_line(tmp_path):
    shots = ["1,,,10,20,L", "1,,,5,0,left", "1,,180,10,-10", "1,2,90,20,0", "2,2R,180,8,0"]
    shots += ["2,3,90,20,0", "3,3L,0,8,0", "3,3R,180,8,0", "2R,2R2,180,8,0", "2R2,2R3,180,8,0"]
    notes = read(
        tmp_path, "\n".join(["from,to,azimuth,distance,slope_percent,side", *shots]), LOCAL
    )
    assert notes.traverse.line == ["1", "2", "3"]
    wanted = [(0, 10, 2), (0, 15, 2), (0, -10, -1)]
    assert notes.ground[-3:] - notes.line[0] == pytest.approx(np.array(wanted), abs=1e-6)


def test_softrees_file_is_read(tmp_path):
    text = "V3,FS,BS,HD,SD,SLOPE,LABEL1\r\n0,89,,0,50.99,20,\r\n50,45,91,42.43,0,0,Creek\r\n"
    text += "92,,,,,\r\n"
    notes = read(tmp_path, text, LOCAL, "p-line.asc")
    assert notes.line - notes.line[0] == pytest.approx(PLACES[:3], abs=0.02)
    assert [layer.name for layer in notes.layers(LOCAL)] == ["p-line", "streams"]


def surveyed(dem, folder, height):
    rows = [(x, y) for x in range(0, 41, 4) for y in range(0, 41, 4)]
    true = (300 + 0.05 * x + 0.2 * y + 1.5 * np.sin(x / 25) for x, y in rows)
    lines = (
        f"{500_000 + x},{5_000_000 + y},{height(z)}" for (x, y), z in zip(rows, true, strict=True)
    )
    (folder / "gnss.csv").write_text("\n".join(["easting,northing,elevation", *lines]))
    return forestroadcore.write_terrain(dem, survey=folder / "gnss.csv", out=folder / "merged.tif")


def test_a_survey_wins_where_it_lies_and_blends_out(dem, tmp_path):
    assert "+0.50 m as a median" in surveyed(dem, tmp_path, lambda z: z + 0.5).notices[-1]
    places = [(500_000 + x, 5_000_021) for x in (21, 43, 51)]
    with rasterio.open(dem) as before, rasterio.open(tmp_path / "merged.tif") as after:
        inside, edge, beyond = np.subtract(*(list(one.sample(places)) for one in (after, before)))[
            :, 0
        ]
    assert inside == pytest.approx(0.5, abs=0.01) and 0.1 < edge < 0.45 and beyond == 0


@pytest.mark.parametrize(
    ("height", "said"), [(lambda z: z - 21, "vertical datum"), (lambda z: z / FOOT, "another unit")]
)
def test_a_survey_on_another_datum_or_in_another_unit_is_refused(dem, tmp_path, height, said):
    with pytest.raises(forestroadcore.InputError, match=said):
        surveyed(dem, tmp_path, height)
    assert not (tmp_path / "merged.tif").exists()
