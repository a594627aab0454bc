"""Persistence diagrams to machine-learning features: bin on a grid, then transform."""

__version__ = "0.5.0"

from importlib import import_module as _import_module
from pkgutil import iter_modules as _iter_modules
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .columns import added_value as added_value
    from .crystals import CrystalPersistence as CrystalPersistence
    from .density import DensityPersistence as DensityPersistence
    from .diagrams import AlphaPersistence as AlphaPersistence
    from .differences import compare as compare
    from .explanations import explain as explain
    from .graphs import HeatKernelPersistence as HeatKernelPersistence
    from .holes import find_holes as find_holes
    from .images import PixelPersistence as PixelPersistence
    from .interop import Spaced as Spaced
    from .interop import Weighted as Weighted
    from .interop import from_giotto as from_giotto
    from .interop import from_multipers as from_multipers
    from .multi import MultiQupid as MultiQupid
    from .quantization import Grid as Grid
    from .quantization import quantize as quantize
    from .rips import RipsPersistence as RipsPersistence
    from .search import QupidClassifier as QupidClassifier
    from .search import QupidRegressor as QupidRegressor
    from .series import SeriesPersistence as SeriesPersistence
    from .sliced import SlicedQupid as SlicedQupid
    from .survival import QupidSurvival as QupidSurvival
    from .vectorizer import Qupid as Qupid

# A name's module is imported when the name is first used, so that `qupid --help` is quick.
_HOMES = {
    "AlphaPersistence": "diagrams",
    "CrystalPersistence": "crystals",
    "DensityPersistence": "density",
    "Grid": "quantization",
    "HeatKernelPersistence": "graphs",
    "MultiQupid": "multi",
    "PixelPersistence": "images",
    "Qupid": "vectorizer",
    "QupidClassifier": "search",
    "QupidRegressor": "search",
    "QupidSurvival": "survival",
    "RipsPersistence": "rips",
    "SeriesPersistence": "series",
    "SlicedQupid": "sliced",
    "Spaced": "interop",
    "Weighted": "interop",
    "added_value": "columns",
    "compare": "differences",
    "explain": "explanations",
    "find_holes": "holes",
    "from_giotto": "interop",
    "from_multipers": "interop",
    "quantize": "quantization",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name in _HOMES:
        return getattr(_import_module(f"qupid.{_HOMES[name]}"), name)
    if name in (module.name for module in _iter_modules(__path__)):
        return _import_module(f"qupid.{name}")
    raise AttributeError(f"module 'qupid' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
