"""The tables that a crew stakes from: curves, structures and slope stakes."""

from forestroadcore.report.drawing.flow import Flow
from forestroadcore.report.drawing_set import DrawingSet
from forestroadcore.report.junctions.branch import junction_blocks
from forestroadcore.report.sheets.curve_tables import curve_table, grade_table, traverse_table
from forestroadcore.report.sheets.decisions.rolling_dips import dip_blocks
from forestroadcore.report.sheets.stake_notes import stake_table
from forestroadcore.report.sheets.structure_lists import (
    culvert_table,
    pipe_level_table,
    turnout_table,
)


def setting_out_sheets(drawings: DrawingSet) -> list[Flow]:
    makers = (
        traverse_table,
        curve_table,
        grade_table,
        culvert_table,
        pipe_level_table,
        turnout_table,
    )
    tables = [make(drawings) for make in makers]
    listed = [table for table in tables if table.rows]
    blocks = [*junction_blocks(drawings), *listed, *dip_blocks(drawings), stake_table(drawings)]
    return [Flow("Setting out", blocks, scale="As marked" * bool(drawings.road.trunk))]
