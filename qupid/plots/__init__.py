"""Figures of clouds, graphs, diagrams, measures and results. Needs `qupid-tda[plots]`."""

from ._comparison import plot_comparison, plot_region
from ._data import plot_cloud, plot_diagram, plot_filtration, plot_heat, plot_orbits
from ._explanation import plot_explanation
from ._holes import plot_holes
from ._measures import (
    plot_bands,
    plot_grid,
    plot_importance_map,
    plot_importances,
    plot_measure,
    plot_pipeline,
)
from ._results import plot_added_value, plot_resolution, plot_scores, plot_tsne

__all__ = [
    "plot_added_value",
    "plot_bands",
    "plot_cloud",
    "plot_comparison",
    "plot_diagram",
    "plot_explanation",
    "plot_filtration",
    "plot_grid",
    "plot_heat",
    "plot_holes",
    "plot_importance_map",
    "plot_importances",
    "plot_measure",
    "plot_orbits",
    "plot_pipeline",
    "plot_region",
    "plot_resolution",
    "plot_scores",
    "plot_tsne",
]
