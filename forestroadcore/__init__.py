"""Forest road design on LiDAR terrain."""

from forestroadcore.errors import InputError

__version__ = "0.1.0"

__all__ = ["InputError", "__version__"]
