"""Brackets along the engineer's reaches and bans, in plan and in profile."""

import math

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from forestroadcore.report import symbols
from forestroadcore.report.drawing.chart import Axes, KeyEntry
from forestroadcore.report.drawing.labels import Labels, Spot, around
from forestroadcore.report.drawing.map_view import MapView
from forestroadcore.report.drawing.pen import Pen
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.road.decision_marks import Span, decided_spans

_STROKES = {
    "changed reach": symbols.CHANGED_REACH,
    "locked reach": symbols.LOCKED_REACH,
    "ban": symbols.BAN,
}
_GAP, _TICK = 3.0, 5.0  # Page units
_SMOOTHED_OVER = 15  # Sections


def decision_key(drawings: DrawingSet) -> list[KeyEntry]:
    package, spans = drawings.package, decided_spans(drawings.package)
    entries: list[KeyEntry] = [
        (stroke, f"{author.capitalize()}'s {kind}")
        for kind, stroke in _STROKES.items()
        for author in sorted({span.decision.author for span in spans if span.kind == kind})
    ]
    for author in sorted({*map(package.placed_by, drawings.road.structures)} - {""}):
        entries.append((symbols.point_swatch(symbols.draw_placed), f"Placed by the {author}"))
    return entries


def spans_between(drawings: DrawingSet, first: float, last: float) -> list[tuple[Span, Span]]:
    """Each that a sheet shows: whole, and as far as it lies on the sheet."""
    return [
        (span, span._replace(start=max(span.start, first), end=min(span.end, last)))
        for span in decided_spans(drawings.package)
        if span.start < last and span.end > first
    ]


def side_of(span: Span) -> int:
    """In plan: 1 for the left, and -1 for the right."""
    return -1 if span.kind == "ban" else 1


def draw_plan_brackets(
    drawings: DrawingSet, pen: Pen, view: MapView, first: float, last: float
) -> None:
    """Just outside the clearing, and turned in to the centreline at each end."""
    for whole, shown in spans_between(drawings, first, last):
        side, sections = side_of(whole), drawings.road.sections_at(shown.stations())
        widest = maximum_filter1d(sections.clearing()[:, int(side < 0)], _SMOOTHED_OVER)
        offsets = uniform_filter1d(widest, _SMOOTHED_OVER) + _GAP / view.per_metre
        line, centre = (view.to_page(sections.places(-side * at)) for at in (offsets, 0.0))
        pen.line(line, _STROKES[whole.kind])
        ends = [n for n, is_end in ((0, whole.start >= first), (-1, whole.end <= last)) if is_end]
        pen.lines([[line[n], centre[n]] for n in ends], symbols.DECISION_END)


def draw_profile_brackets(drawings: DrawingSet, pen: Pen, axes: Axes, labels: Labels) -> None:
    """Along the top: the reaches, and under them the bans."""
    (first, last), named = axes.across, []
    for whole, shown in spans_between(drawings, first, last):
        left, right = axes.x([shown.start, shown.end]).tolist()
        y = axes.box.top - (19 if whole.kind == "ban" else 4)
        ends = [x for x, at in ((left, whole.start), (right, whole.end)) if first <= at <= last]
        ticks = [[(x, y), (x, y - _TICK)] for x in ends]
        pen.line([(left, y), (right, y)], _STROKES[whole.kind])
        pen.lines(ticks, symbols.DECISION_END)
        labels.avoid([[(left, y), (right, y)], *ticks], 0.5)
        named.append((whole.name, left, right, y))
    for name, left, right, y in named:
        under = [Spot(left + share * (right - left), y - 7) for share in (0.5, 0.25, 0.75)]
        away = around(((left + right) / 2, y), -math.pi / 2, np.arange(12, 70, 10).tolist())
        labels.place(name, [*under, *away], symbols.DECISION)
