"""Persistence diagrams to machine-learning features: bin on a grid, then transform."""

__version__ = "0.1.0"

from .diagrams import AlphaPersistence
from .graphs import HeatKernelPersistence
from .interop import Weighted, from_giotto, from_multipers
from .quantization import Grid, quantize
from .search import QupidClassifier
from .vectorizer import Qupid

__all__ = [
    "AlphaPersistence",
    "Grid",
    "HeatKernelPersistence",
    "Qupid",
    "QupidClassifier",
    "Weighted",
    "from_giotto",
    "from_multipers",
    "quantize",
]
