"""Other vectorizers, each in the fastest form that we know.

A peer takes one degree's finite diagrams, learns what it must, and returns the function that
vectorizes them. Like Qupid, it gets a line and not a square where all births are equal.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import fast_histogram
import numpy as np
from gudhi.representations import Atol, BettiCurve, Landscape, PersistenceImage
from persim import PersistenceImager
from sklearn.cluster import KMeans

from qupid._rivals.peers import persistence_images

Vectorizer = Callable[[list[Any]], Any]


def _extent(diagrams: list[Any]) -> tuple[float, bool]:
    """The largest value, and whether births vary."""
    return max(diagram.max(initial=0) for diagram in diagrams), bool(diagrams[0][:, 0].any())


def images(diagrams: list[Any]) -> Vectorizer:
    top, births = _extent(diagrams)
    shape = [32 if births else 1, 32]
    image = PersistenceImage(top / 32, resolution=shape, im_range=[0, top * births, 0, top])
    return image.fit(diagrams[:1]).transform


def own_images(diagrams: list[Any]) -> Vectorizer:
    """gudhi's numbers from one matrix product, as in the accuracy comparison."""
    top, births = _extent(diagrams)
    axes = np.linspace(0, top * births, 32 if births else 1), np.linspace(0, top, 32)
    return partial(persistence_images, *axes, top / 32, False)


def persim_images(diagrams: list[Any]) -> Vectorizer:
    top, births = _extent(diagrams)
    ranges = {"birth_range": (0, top if births else top / 32), "pers_range": (0, top)}
    return PersistenceImager(**ranges, pixel_size=top / 32).transform


def atol(diagrams: list[Any]) -> Vectorizer:
    """Centres from about 10,000 points, as in the accuracy comparison."""
    step = max(1, sum(map(len, diagrams)) // 10_000)
    return Atol(KMeans(32, n_init=1, random_state=0)).fit(diagrams[::step]).transform


def landscapes(diagrams: list[Any]) -> Vectorizer:
    return Landscape(sample_range=[0, _extent(diagrams)[0]]).fit(diagrams[:1]).transform


def betti_curves(diagrams: list[Any]) -> Vectorizer:
    grid = np.linspace(0, _extent(diagrams)[0], 100)
    return BettiCurve(predefined_grid=grid).fit(diagrams[:1]).transform


def _count(top: float, births: bool, columns: list[Any]) -> Any:
    if not births:
        return [fast_histogram.histogram1d(lives, 32, (0, top)) for _, lives in columns]
    return [fast_histogram.histogram2d(*pair, 32, [(0, top)] * 2) for pair in columns]


def histograms(diagrams: list[Any]) -> tuple[Vectorizer, list[Any]]:
    """A counter, and the diagrams as contiguous births and persistences, which it gets free."""
    columns = [(diagram[:, 0].copy(), diagram[:, 1] - diagram[:, 0]) for diagram in diagrams]
    return partial(_count, *_extent(diagrams)), columns


OWN_IMAGES = "our own images, 32 by 32"
# Each with the share of the orbits that it vectorizes, as one in so many.
PEERS = {
    OWN_IMAGES: (own_images, 10),
    "Atol, 32 centres": (atol, 5),
    "BettiCurve, 100 values": (betti_curves, 100),
    "Landscape, 5 by 100": (landscapes, 10),
    "PersistenceImage, 32 by 32": (images, 100),
    "persim's imager, 32 by 32": (persim_images, 200),
}
