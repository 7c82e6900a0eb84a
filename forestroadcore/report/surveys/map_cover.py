"""A first sheet of one map, with its key, and tables beside it."""

from collections.abc import Callable, Sequence

from forestroadcore.report.drawing.chart import KeyEntry, draw_key
from forestroadcore.report.drawing.flow import GUTTER, Block, Sheet, draw_stack
from forestroadcore.report.drawing.labels import Labels
from forestroadcore.report.drawing.map_view import MapView
from forestroadcore.report.drawing.paper import Box
from forestroadcore.report.drawing.pen import Pen
from forestroadcore.report.maps import ground_map, overview
from forestroadcore.report.sheet_set import SheetSet
from forestroadcore.report.sheets import cover
from forestroadcore.tables import Floats

_KEY_HEIGHT = 18.0


class SurveySet(SheetSet):
    subject = "Road"

    @property
    def alert(self) -> str:
        return ""


def map_cover(
    drawings: SheetSet, title: str, places: Floats, draw_on: Callable[[Pen, MapView, Labels], None],
    key: Sequence[KeyEntry], blocks: Sequence[Block],
) -> Sheet:  # fmt: skip
    body = drawings.page.split_top(cover.HEADING_HEIGHT, 6)[1]
    beside, tables = body.split_left(0.62 * body.width, GUTTER)
    view, scale = overview(drawings, places, beside._replace(bottom=beside.bottom + _KEY_HEIGHT))

    def draw(pen: Pen, page: Box) -> None:
        cover.draw_heading(drawings, pen, page, title)
        with ground_map(drawings, pen, view, scale, places) as labels:
            draw_on(pen, view, labels)
        draw_key(pen, beside, key)
        draw_stack(pen, tables, blocks)

    return Sheet(title, draw, drawings.units.scale(scale))
