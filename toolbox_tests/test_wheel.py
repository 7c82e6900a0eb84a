"""What the wheel holds must work with no checkout beside it."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheels_files_alone_install_the_toolbox(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    wheel, site = project["tool"]["hatch"]["build"]["targets"]["wheel"], tmp_path / "site"
    for source, target in (
        {name: name for name in wheel["packages"]} | wheel["force-include"]
    ).items():
        (site / target).parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(ROOT / source, site / target)

    command = [sys.executable, "-m", "forestroadcore", "install-toolbox", tmp_path / "tools"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}, check=True)

    written = {path.name: path for path in (tmp_path / "tools").iterdir()}
    assert {"RoadOptimizer.pyt", "RoadOptimizer.centerline.lyrx"} <= set(written)
    assert json.loads(written["RoadOptimizer.core.json"].read_text())["folders"][0] == str(site)
