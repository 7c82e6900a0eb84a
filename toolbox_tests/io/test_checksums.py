import hashlib

from forestroadcore.io import checksums
from forestroadcore.io.checksums import describe_input
from toolbox_tests.io.input_samples import (
    LINE,
    write_layer,
    write_raster,
)


def test_a_small_file_has_its_ordinary_sha256_and_no_folder_in_its_name(tmp_path):
    path = write_raster(tmp_path / "a.tif")
    checksum = f"sha256:{hashlib.sha256(path.read_bytes()).hexdigest()}"
    assert describe_input(path) == {"name": "a.tif", "checksum": checksum}


def test_a_shapefile_is_all_of_its_parts(tmp_path):
    path = write_layer(tmp_path / "a.shp", [LINE])
    before = describe_input(path)
    path.with_suffix(".qix").write_text("an index")
    assert describe_input(path) == before
    path.with_suffix(".prj").write_text("another system")
    assert describe_input(path) != before


def test_a_folder_is_its_tiles_and_not_what_a_gis_leaves_there(tmp_path):
    write_raster(tmp_path / "a.tif")
    before = describe_input(tmp_path)
    (tmp_path / "a.tif.aux.xml").write_text("statistics")
    assert describe_input(tmp_path) == before
    write_raster(tmp_path / "b.tif")
    assert describe_input(tmp_path) != before


def test_a_large_file_is_sampled_to_its_last_byte(tmp_path, monkeypatch):
    monkeypatch.setattr(checksums, "WHOLE_UP_TO", 2**20)
    path = tmp_path / "a.tif"
    path.write_bytes(bytes(2**22))
    before = describe_input(path)["checksum"]
    path.write_bytes(bytes(2**22 - 1) + b"\1")
    assert before.startswith("sha256-sampled:")
    assert describe_input(path)["checksum"] != before
