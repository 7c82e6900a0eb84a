"""Decisions keep the places where they were made, however often the plan changes."""

from dataclasses import replace

import numpy as np

from forestroadcore.editor.edits.draft import RoadDraft
from forestroadcore.editor.edits.edit import with_changes
from forestroadcore.geometry.design import Design
from forestroadcore.geometry.stationing import places_at
from forestroadcore.road.decisions import decided_stations, on_their_ground

_SHORTEST = 1.0  # Metres of a reach or a ban that are worth keeping


def with_decisions_anchored(draft: RoadDraft, new: Design) -> RoadDraft:
    """On another plan. Carried from each plan to the next, they would creep along the road."""
    named, old, start = decided_stations(draft.settings), draft.design, draft.start_station
    if not len(named):
        return draft.changed(new)
    known, places = {station: place for station, *place in draft.anchors}, []
    for station, place in zip(
        named, draft.frame.to_map(places_at(old, named - start)), strict=True
    ):
        places.append(known.get(station, place.tolist()))
    local, length = draft.frame.to_local(places), float(old.grade_stations[-1])
    settings = on_their_ground(draft.settings, named - start, local, length, new, start)
    moved = decided_stations(settings).tolist()
    anchors = [(at, *place) for at, place in zip(moved, places, strict=False)]
    return replace(
        draft.changed(new, settings), anchors=tuple(anchors) if len(moved) == len(named) else ()
    )


def with_decisions_within(draft: RoadDraft, start: float, end: float) -> RoadDraft:
    """Less those on road that is cut off. The metres are along the road."""
    low, high = draft.start_station + start, draft.start_station + end
    kept: dict[str, list[dict[str, object]]] = {"reach": [], "structure": []}
    for table, first_key in (("reach", "from_station"), ("structure", "station")):
        for decision in getattr(draft.settings, table):
            first, last = np.clip(decision.span, low, high).tolist()
            if decision.span[0] == decision.span[1] == first:
                kept[table].append(decision.model_dump())
            elif last - first >= _SHORTEST:
                kept[table].append(decision.model_dump() | {first_key: first, "to_station": last})
    return draft.changed(settings=with_changes(draft.settings, **kept))
