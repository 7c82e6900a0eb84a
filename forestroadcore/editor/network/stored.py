"""What a network's folder says of it, beside the designs of its roads."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from forestroadcore.errors import InputError, refused_on
from forestroadcore.io.dem.reading import Dem
from forestroadcore.io.designs.design_file import DESIGN_NAME, MAX_BYTES
from forestroadcore.io.text_files import read_text
from forestroadcore.io.writers.summary import SUMMARY_NAME
from forestroadcore.io.writers.used_old_roads import reaches_in
from forestroadcore.networks.branches import Landing, Unreached
from forestroadcore.networks.old_roads import UsedReach
from forestroadcore.road.frame import Frame
from forestroadcore.tools.options import PathLike
from forestroadcore.tools.steps.run_files import LANDINGS_TABLE_NAME, ROADS_FOLDER


class StoredRoad(NamedTuple):
    name: str
    folder: Path
    trunk: int | None  # The road of the network that it leaves, which is listed before it
    landings: tuple[tuple[str, float], ...]  # Each one's name and timber


@dataclass(frozen=True)
class StoredNetwork:
    """Its shapes are in its frame."""

    name: str
    frame: Frame
    roads: tuple[StoredRoad, ...]
    existing: shapely.Geometry
    roadside: tuple[Landing, ...]
    unreached: tuple[Unreached, ...]
    old_roads: tuple[UsedReach, ...]


def is_network(source: PathLike | None) -> bool:
    folder = Path(source or "")
    is_listed = (folder / LANDINGS_TABLE_NAME).is_file() and (folder / SUMMARY_NAME).is_file()
    return bool(source) and is_listed and not (folder / DESIGN_NAME).exists()


def read_network(folder: Path, dem: Dem) -> StoredNetwork:
    path = folder / SUMMARY_NAME
    with refused_on((KeyError, TypeError, ValueError), f"{path} is damaged; run `network` again"):
        summary = json.loads(read_text(path, MAX_BYTES).content)
        if not summary["roads"]:
            raise InputError(f"the network in {folder} has no road to edit")
        names, landings = [road["name"] for road in summary["roads"]], summary["landings"]
        frame = dem.frame_at(summary["junctions"][0]["x"], summary["junctions"][0]["y"])
        roads = tuple(
            StoredRoad(
                road["name"],
                folder / ROADS_FOLDER / Path(road["folder"]).name,
                None if road["trunk"] is None else names.index(road["trunk"], 0, number),
                tuple((o["name"], o["volume_m3"]) for o in landings if o["road"] == road["name"]),
            )
            for number, road in enumerate(summary["roads"])
        )
        return StoredNetwork(
            summary["name"],
            frame,
            roads,
            shapely.MultiLineString([*map(frame.to_local, summary.get("existing_roads", ()))]),
            tuple(_landing(one, frame) for one in landings if one["status"] == "roadside"),
            tuple(
                Unreached(_landing(one, frame), (one["reason"],)) for one in summary["unreached"]
            ),
            reaches_in(summary.get("old_roads"), frame),
        )


def _landing(row: dict[str, Any], frame: Frame) -> Landing:
    place = np.empty(0) if row["x"] is None else frame.to_local((row["x"], row["y"]))
    return Landing(row["name"], shapely.Point(place), row["volume_m3"])
