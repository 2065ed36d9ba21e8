"""The largest inputs accepted. Past them, spillsim refuses before it allocates anything."""

FILE_BYTES = 5_000_000
TABLE_BYTES = 100_000_000
TABLE_CELLS = 20_000_000
TABLE_ROWS = 10_000
RECORD_ROWS = 600_000
VERTICES = 1_000
LIST_ITEMS = 2_000
LAYER_BYTES = 300_000_000
FEATURES = 200_000
OBSTACLES = 500
OBSTACLE_VERTICES = 10_000
GRID_BYTES = 600_000_000
RASTER_CELLS = 1_000_000_000
TEXT_CHARACTERS = 300
GRID_NODES = 5_000_000
FRAMES = 20_000
STORED_VALUES = 2_000_000_000
VALUES_IN_MEMORY = 500_000_000
RUNS = 100_000
FLOW_CELLS = 6_000_000
FLOW_WORK = 10_000_000_000

DESCRIPTIONS = {
    "Bytes in a TOML file": FILE_BYTES,
    "Bytes in a CSV or GeoJSON file, or in a workbook once unpacked": TABLE_BYTES,
    "Bytes in a GeoPackage, a Shapefile, KML or DXF, once unpacked": LAYER_BYTES,
    "Features in one of those files, or in GeoJSON": FEATURES,
    "Cells in a CSV file or a workbook": TABLE_CELLS,
    "Rows in a rate table or a wind rose": TABLE_ROWS,
    "Rows in a record of the wind": RECORD_ROWS,
    "Vertices of a polygon or a route": VERTICES,
    "Receivers, tanks, events, typed populations or thresholds": LIST_ITEMS,
    "Obstacles": OBSTACLES,
    "Vertices of all obstacles together": OBSTACLE_VERTICES,
    "Bytes in an ESRI ASCII grid": GRID_BYTES,
    "Cells of a terrain file or a plan that lie round the site": RASTER_CELLS,
    "Characters in a name or a title": TEXT_CHARACTERS,
    "Grid nodes": GRID_NODES,
    "Frames": FRAMES,
    "Cells in the rectangle round a flowing spill": FLOW_CELLS,
    "Wet cells × time steps of a flowing spill": FLOW_WORK,
    "Grid nodes × frames in `spillsim run`": STORED_VALUES,
    "Grid nodes × frames in `spillsim.simulate`, or nodes × events in a study": VALUES_IN_MEMORY,
    "Runs in a study or a sweep": RUNS,
}
