"""The map layers of old roads and of built ones. This module imports no heavy library."""

from forestroadcore.io.writers.layer_fields import LAYERS, NETWORK_LAYERS, Field, OutputLayer

_NAME = Field("name", "text", "The road")
_SPAN = Field("from_m", "number", "Its first station"), Field("to_m", "number", "Its last station")
_LABEL = Field("label", "text", "For the map")
_OF_A_REACH = (
    _NAME,
    _LABEL,
    Field("condition", "text", "What was found"),
    Field("rank", "integer", "In the report, from the worst"),
    *_SPAN,
    Field("faults", "text", "The rules that it breaks"),
)

EXISTING_ROADS = OutputLayer(
    "existing_roads",
    "LineString",
    "The centreline of each piece of old road that was found",
    (
        _NAME,
        Field("length_m", "number", "In plan"),
        Field("width_m", "number", "Of the roadbed, as a median"),
        Field("max_grade", "number", "Steepest grade, up or down, in percent; from assess"),
        Field("confidence", "number", "From 0 to 1; from assess"),
    ),
)
ASSESSMENT_LAYERS = (
    EXISTING_ROADS,
    OutputLayer("truck_stops", "LineString", "Reaches that stop the design truck", _OF_A_REACH),
    OutputLayer("narrow_reaches", "LineString", "Reaches that are only narrow", _OF_A_REACH),
    OutputLayer("roads_not_found", "LineString", "Where no roadbed is seen", _OF_A_REACH),
    OutputLayer(
        "old_crossings",
        "Point",
        "Draws, known culverts and ponds on old roads",
        (
            _NAME,
            Field("station_m", "number", "Along the line that was found"),
            Field(
                "verdict", "text", "Sound, too small, damaged, no size, no culvert known or pond"
            ),
            Field("catch_ha", "number", "Its catchment"),
            Field("flood_m3s", "number", "Its design flood"),
            Field("diameter_m", "number", "Of a known culvert"),
            Field("headwat_m", "number", "Depth of that flood at its inlet"),
            Field("pond_m", "number", "Depth of a pond"),
            Field("diverted_m", "number", "How far water would run down the road from here"),
        ),
    ),
)
UPGRADE_LAYERS = (
    EXISTING_ROADS,
    OutputLayer(
        "road_works",
        "LineString",
        "The reaches of an upgrade",
        (
            _NAME,
            _LABEL,
            Field("work", "text", "Leave, grade and re-rock, widen, regrade or realign"),
            Field("side", "text", "That is widened"),
            *_SPAN,
            Field("cut_m3", "number", "Cut, measured in place"),
            Field("fill_m3", "number", "Fill, measured in place"),
            Field("rock_m3", "number", "New surfacing, compacted"),
        ),
    ),
)
OLD_ROADS_USED = OutputLayer(
    "old_roads_used",
    "LineString",
    "The reaches of old road that timber from new roads travels",
    (
        _NAME,
        Field("work", "text", "Grade and re-rock, widen, rebuild or build"),
        *_SPAN,
        Field("timber_m3", "number", "That travels it"),
        Field("work_cost", "number", "An estimate of its upgrading and upkeep"),
        Field("truck_cost", "number", "Discounted timber transport"),
    ),
    is_optional=True,
)
OUT_OF_TOLERANCE = OutputLayer(
    "out_of_tolerance",
    "LineString",
    "Where a built road is out of tolerance",
    (
        _NAME,
        _LABEL,
        Field("kind", "text", "Width, grade, height or slope"),
        Field("side", "text", "Of a slope"),
        *_SPAN,
        Field("departure", "number", "From the design, at its worst: metres, or percent"),
    ),
)
SURVEY_LAYERS = (*ASSESSMENT_LAYERS, UPGRADE_LAYERS[1], OLD_ROADS_USED, OUT_OF_TOLERANCE)
SHAPEFILE_LAYERS = (*LAYERS, *NETWORK_LAYERS, *SURVEY_LAYERS)  # Of any tool
