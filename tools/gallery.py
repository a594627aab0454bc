"""A thumbnail for each data page, for the gallery on the site's front page."""

from collections.abc import Iterator
from io import BytesIO

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter

from qupid import AlphaPersistence
from qupid.datasets import make_circles, make_holes, make_orbits

BLUE, ORANGE = "#0072B2", "#D55E00"


def clouds(ax: Axes, rng: np.random.Generator) -> None:
    ax.plot(*make_circles(300, random_state=rng).T, ".", markersize=4, color=BLUE)
    ax.set(aspect="equal")


def cells(ax: Axes, rng: np.random.Generator) -> None:
    ax.plot(*make_holes(1, 120, 0.22, random_state=rng)[0][1].T, ".", markersize=8, color=BLUE)
    ax.plot(*rng.random((2, 60)), ".", markersize=8, color=ORANGE)


def images(ax: Axes, rng: np.random.Generator) -> None:
    stone = gaussian_filter(rng.normal(size=(42, 64)), 3) > -0.06
    ax.imshow(rng.normal(stone, 0.1), cmap="gray")


def series(ax: Axes, rng: np.random.Generator) -> None:
    phase = np.arange(140) / 5
    ax.plot(rng.normal(np.sin(phase) + 0.3 * np.sin(3 * phase), 0.15), color=BLUE)


def graphs(ax: Axes, rng: np.random.Generator) -> None:
    graph = nx.tadpole_graph(6, 5)
    nx.draw_kamada_kawai(graph, ax=ax, node_color=[ORANGE] + [BLUE] * 10, node_size=90)


def crystals(ax: Axes, rng: np.random.Generator) -> None:
    cell = np.array([[1, 0], [0.5, 0.87]])
    sites = np.indices((6, 4)).reshape(2, -1).T
    for shift, colour in ((1 / 3, BLUE), (2 / 3, ORANGE)):
        ax.plot(*((sites + shift) @ cell).T, "o", color=colour)
    ax.plot(*(np.array([[2, 1], [4, 1], [4, 3], [2, 3], [2, 1]]) @ cell).T, color="0.4")
    ax.set(aspect="equal")


def matrices(ax: Axes, rng: np.random.Generator) -> None:
    ax.imshow(np.corrcoef(rng.normal(size=(16, 12))), cmap="RdBu", vmin=-1)


def diagrams(ax: Axes, rng: np.random.Generator) -> None:
    orbits, _ = make_orbits(1, 400, rhos=[4.3], random_state=rng)
    [[loops]] = AlphaPersistence(1, squared=False).transform(orbits)
    ax.plot(*loops.T, ".", color=BLUE)
    ax.plot([0, loops[:, 0].max()], [0, loops[:, 0].max()], color="0.5")


PICTURES = clouds, cells, images, series, graphs, crystals, matrices, diagrams
LISTING = {
    "id": "gallery",
    "type": "grid",
    "fields": ["image", "title"],
    "image-height": "110px",
    "sort": False,
    "contents": [f"/data/{draw.__name__}.ipynb" for draw in PICTURES],
}


def files() -> Iterator[tuple[str, bytes]]:
    for draw in PICTURES:
        figure, file = Figure((3, 2), layout="constrained"), BytesIO()
        draw(ax := figure.subplots(), np.random.default_rng(0))
        ax.axis("off")
        figure.savefig(file, format="png")
        yield f"{draw.__name__}.png", file.getvalue()
