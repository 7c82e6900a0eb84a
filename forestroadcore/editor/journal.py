"""The file that keeps unsaved edits: a line of JSON each, on disk before the page is told."""

import contextlib
import json
import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from forestroadcore.editor.edits.draft import Draft, EmptyDraft, RoadDraft
from forestroadcore.errors import InputError
from forestroadcore.geometry.design import Design
from forestroadcore.io.dem.reading import Dem
from forestroadcore.settings.layers import combine

JOURNAL_NAME = "unsaved-edits.jsonl"
FORMAT = "road-optimizer-edits 1"

Record = dict[str, Any]


class Journal:
    """The first record is a header, which says what the edits were made to."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / JOURNAL_NAME
        self.records: list[Record] = []
        self._size = 0  # Of the whole lines on disk
        self._written = 0  # Their number
        with contextlib.suppress(FileNotFoundError, NotADirectoryError):
            self._read()

    def begin(self, *records: Record) -> None:
        """They are written with the first edit, so that looking at a road leaves no file."""
        header, *rest = records
        self.records, self._size, self._written = [{"format": FORMAT, **header}, *rest], 0, 0

    def append(self, *records: Record) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if not self.path.exists():
                self._size = self._written = 0
            waiting = [*self.records[self._written :], *records]
            lines = "".join(json.dumps(record) + "\n" for record in waiting).encode()
            with self.path.open("ab") as stream:
                stream.truncate(self._size)  # A killed run may have left half a line
                stream.write(lines)
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            raise InputError(
                f"cannot keep the edit in {self.path} ({error.strerror}), so it was not made"
            ) from None
        self.records += records
        self._size, self._written = self._size + len(lines), len(self.records)

    def remove(self) -> None:
        with contextlib.suppress(OSError):
            self.path.unlink()

    def damaged(self, cause: object) -> InputError:
        return InputError(
            f"{self.path} is damaged ({cause}); delete it to give up its edits, or choose "
            "another --out"
        )

    def _read(self) -> None:
        try:
            *lines, _ = self.path.read_bytes().split(b"\n")
        except (IsADirectoryError, PermissionError) as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None
        for number, line in enumerate(lines, 1):
            try:
                self.records.append(dict(json.loads(line)))
            except (ValueError, TypeError):
                raise self.damaged(f"at line {number}") from None
        if self.records and self.records[0].get("format") != FORMAT:
            raise self.damaged("it is not from this release of the editor")
        self._size, self._written = sum(len(line) + 1 for line in lines), len(lines)


def content_of(draft: Draft, base: Mapping[str, Any]) -> Record | None:
    """Its settings are those groups that differ from `base`. None is no road and no change."""
    settings = draft.settings.model_dump(mode="json")
    content: Record = {"settings": {k: v for k, v in settings.items() if v != base.get(k)}}
    if draft.layers is not None:
        content["layers"] = draft.layers
    if isinstance(draft, EmptyDraft):
        return content if content != {"settings": {}} else None
    return content | {
        "name": draft.name,
        "origin": list(draft.frame.origin),
        "start_station": draft.start_station,
        "design": {one.name: getattr(draft.design, one.name).tolist() for one in fields(Design)},
        "anchors": [list(anchor) for anchor in draft.anchors],
    }


def draft_of(content: Record | None, base: Mapping[str, Any], dem: Dem) -> Draft:
    content = content or {"settings": {}}
    settings, layers = combine({**base, **content["settings"]}), content.get("layers")
    if "design" not in content:
        return EmptyDraft(settings, layers)
    frame, design = dem.frame_at(*content["origin"]), Design(**content["design"])
    anchors = tuple((station, x, y) for station, x, y in content.get("anchors", ()))
    road = content["name"], frame, design, settings, float(content["start_station"])
    return RoadDraft(*road, layers=layers, anchors=anchors)
