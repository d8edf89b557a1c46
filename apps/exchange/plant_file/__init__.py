"""A whole plant as one JSON file."""

from .export import write_plant
from .restore import import_plant

__all__ = ["import_plant", "write_plant"]
