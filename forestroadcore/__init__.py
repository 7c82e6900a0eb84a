"""Forest road design on LiDAR terrain. Each command of `forestroad` is a function here."""

from forestroadcore.editor.tool import edit
from forestroadcore.environment import use_own_map_data
from forestroadcore.errors import InputError
from forestroadcore.hosts.arcgis.install_toolbox import install_toolbox
from forestroadcore.hosts.qgis.install_plugin import install_qgis_plugin
from forestroadcore.road.road import Road
from forestroadcore.tools.as_built import as_built
from forestroadcore.tools.assess import assess
from forestroadcore.tools.batch import batch
from forestroadcore.tools.demo import demo
from forestroadcore.tools.evaluate import evaluate
from forestroadcore.tools.export import export
from forestroadcore.tools.load import load
from forestroadcore.tools.monitor import Monitor
from forestroadcore.tools.network import network
from forestroadcore.tools.optimize import optimize, profile
from forestroadcore.tools.report import create_report
from forestroadcore.tools.result import Result
from forestroadcore.tools.route import route
from forestroadcore.tools.settings import write_settings
from forestroadcore.tools.stakes import stakes
from forestroadcore.tools.terrain import write_terrain
from forestroadcore.tools.upgrade import upgrade

__version__ = "0.2.0"

__all__ = [
    "InputError",
    "Monitor",
    "Result",
    "Road",
    "__version__",
    "as_built",
    "assess",
    "batch",
    "create_report",
    "demo",
    "edit",
    "evaluate",
    "export",
    "install_qgis_plugin",
    "install_toolbox",
    "load",
    "network",
    "optimize",
    "profile",
    "route",
    "stakes",
    "upgrade",
    "write_settings",
    "write_terrain",
]

use_own_map_data()
