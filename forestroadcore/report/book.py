"""The sheets of a report, put in order and written as one PDF."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from reportlab import rl_config
from reportlab.pdfgen.canvas import Canvas

from forestroadcore import __version__
from forestroadcore.report.drawing.flow import BlockFlow, SetFlow, Sheet
from forestroadcore.report.drawing.georeference import show_page
from forestroadcore.report.drawing.lettering import printable
from forestroadcore.report.drawing.pen import Pen
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.report.sheet_set import Backdrop, SheetSet
from forestroadcore.report.sheets.costs import cost_sheets
from forestroadcore.report.sheets.cover import cover_sheets
from forestroadcore.report.sheets.criteria import criteria_sheets
from forestroadcore.report.sheets.cross_sections import cross_section_sheets
from forestroadcore.report.sheets.decisions.schedule import decision_sheets
from forestroadcore.report.sheets.drainage.details import detail_sheets
from forestroadcore.report.sheets.drainage.permit import permit_sheets
from forestroadcore.report.sheets.drainage.pipe_sections import pipe_section_sheets
from forestroadcore.report.sheets.earthwork import earthwork_sheets
from forestroadcore.report.sheets.optimisation import optimisation_sheets
from forestroadcore.report.sheets.plan_profile import plan_profile_sheets
from forestroadcore.report.sheets.setting_out import setting_out_sheets
from forestroadcore.report.sheets.site import site_sheets
from forestroadcore.report.sheets.steep.schedules import steep_ground_sheets
from forestroadcore.report.surveys.old_roads_used import old_road_sheets
from forestroadcore.report.surveys.work_list import work_sheets
from forestroadcore.report.title_block import TitleBlock
from forestroadcore.road.package import RoadPackage
from forestroadcore.settings.report import SheetName

Part = Sheet | BlockFlow

_MAKERS: dict[SheetName, Callable[[DrawingSet], Sequence[Part]]] = {
    "cover": cover_sheets,
    "criteria": lambda drawings: criteria_sheets(drawings) + decision_sheets(drawings),
    "plan-profile": plan_profile_sheets,
    "cross-sections": lambda drawings: [
        *cross_section_sheets(drawings),
        *pipe_section_sheets(drawings),
        *permit_sheets(drawings),
        *detail_sheets(drawings),
        *steep_ground_sheets(drawings),
    ],
    "setting-out": setting_out_sheets,
    "site": site_sheets,
    "earthwork": earthwork_sheets,
    "costs": cost_sheets,
    "optimisation": optimisation_sheets,
}
_THIN = 0.45  # Of a page: tables that fill less go under the next sheet's diagram

# ReportLab keeps its fonts and options in globals.
_ONE_AT_A_TIME = threading.Lock()


def write_report(
    package: RoadPackage, path: str | os.PathLike[str], backdrop: Backdrop | None = None
) -> list[str]:
    """Write the drawing set. Return warnings, such as of characters that could not be printed."""
    makers = [work_sheets, *(_MAKERS[name] for name in package.settings.report.sheets)]
    makers.append(lambda one: old_road_sheets(one, package.old_roads, [one.outlines.centre]))
    return write_sheets(package, path, makers, backdrop)


def write_sheets(
    package: RoadPackage,
    path: str | os.PathLike[str],
    makers: Sequence[Callable[[DrawingSet], Sequence[Part]]],
    backdrop: Backdrop | None = None,
    title: str = "design report",
) -> list[str]:
    """Any sheets, under the package's title block, paper and units."""
    drawings = DrawingSet(package, backdrop)

    def parts() -> list[Part]:
        if found := [part for make in makers for part in make(drawings)]:
            return found
        drawings.warnings.append("report.sheets names nothing to print; printed the cover.")
        return list(cover_sheets(drawings))

    return write_set(drawings, parts, path, title)


def write_set(
    drawings: SheetSet, parts: Callable[[], list[Part]], path: str | os.PathLike[str], title: str
) -> list[str]:
    """Return warnings, as `write_report` does."""
    with _ONE_AT_A_TIME, _binary_streams():
        drawings.sheets = _paginate(drawings, parts())
        Path(path).write_bytes(_draw(drawings, title))
    return drawings.warnings + drawings.lettering.warnings()


def _paginate(drawings: SheetSet, parts: list[Part]) -> list[Sheet]:
    sheets: list[Sheet] = []
    while parts:
        part = parts.pop(0)
        if isinstance(part, Sheet):
            sheets.append(part)
            continue
        poured = SetFlow(part, drawings.page, drawings.lettering)
        following = parts[0] if parts else None
        is_thin = not part.banners and poured.pages_filled < _THIN
        if isinstance(following, BlockFlow) and following.banners and is_thin:
            title = f"{following.title} and {part.title.lower()}"
            parts[0] = replace(following, title=title, blocks=[*following.blocks, *part.blocks])
        else:
            sheets += poured.sheets()
    return sheets


def _draw(drawings: SheetSet, title: str) -> bytes:
    paper, report = drawings.paper, drawings.settings.report
    canvas = Canvas(
        None, paper.size, pageCompression=1, initialFontName=drawings.lettering.font_name, lang="en"
    )
    canvas.setTitle(printable(f"{drawings.name}: {title}"))
    canvas.setSubject(printable(report.project))
    canvas.setAuthor(printable(report.designer or report.organisation))
    canvas.setKeywords(drawings.keywords)
    canvas.setCreator(f"Road Optimizer {__version__}")
    canvas.setViewerPreference("PrintScaling", "None")  # Shrinking to fit would falsify the scales
    title_block = TitleBlock(drawings)
    for number, sheet in enumerate(drawings.sheets, 1):
        canvas.bookmarkPage(f"sheet{number}")
        canvas.bookmarkPage(f"first{number}")
        canvas.scale(paper.zoom, paper.zoom)
        pen = Pen(canvas, drawings.lettering)
        sheet.draw(pen, drawings.page)
        title_block.draw(pen, number)
        show_page(canvas, pen.maps, paper.zoom)
    _add_bookmarks(canvas, drawings)
    return bytes(canvas.getpdfdata())


def _add_bookmarks(canvas: Canvas, drawings: SheetSet) -> None:
    for title, group in groupby(enumerate(drawings.sheets, 1), key=lambda entry: entry[1].title):
        numbered = list(group)
        canvas.addOutlineEntry(title, f"first{numbered[0][0]}", closed=True)
        for number, sheet in numbered if len(numbered) > 1 else []:
            shown = drawings.units.reach(*sheet.stations) if sheet.stations else f"Sheet {number}"
            canvas.addOutlineEntry(shown, f"sheet{number}", level=1)
    canvas.showOutline()


@contextmanager
def _binary_streams() -> Iterator[None]:
    """ReportLab would spell every stream out in ASCII, slowly and at a quarter more in size."""
    before, rl_config.useA85 = rl_config.useA85, 0
    try:
        yield
    finally:
        rl_config.useA85 = before
