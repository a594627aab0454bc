project:
  type: website
  output-dir: _docs

website:
  title: Qupid
  description: Persistence diagrams to machine-learning features.
  search: true
  page-navigation: true
  navbar:
    left:
      - text: Book
        href: index.ipynb
      - text: Reference
        href: reference/index.md
      - text: Contributing
        href: contributing.md
  sidebar:
    style: floating
    collapse-level: 1
    contents:
      - text: Five-minute tour
        href: index.ipynb
      - 01_diagrams.ipynb
      - 02_quantization.ipynb
      - 03_transforms.ipynb
      - 04_vectorizer.ipynb
      - 05_graphs.ipynb
      - 06_experiments.ipynb
      - 07_explanations.ipynb
      - 08_search.ipynb
      - section: Case studies
        contents:
          - case_studies/orbits.ipynb
          - case_studies/graphs.ipynb
          - case_studies/immune_cells.ipynb
          - case_studies/comparison.ipynb
      - section: Guides
        contents:
          - guides/choosing.ipynb
          - guides/recipes.ipynb
          - data/interop.ipynb
          - files/io.ipynb
          - files/cli.ipynb
          - files/model_file.ipynb
          - data/datasets.ipynb
          - guides/scale.ipynb
      - section: Figures
        contents:
          - figures/widgets.ipynb
          - figures/data_plots.ipynb
          - figures/measure_plots.ipynb
          - figures/result_plots.ipynb
      - section: Reference
        contents:
          - text: All names
            href: reference/index.md
          - reference/diagrams.md
          - reference/quantization.md
          - reference/transforms.md
          - reference/vectorizer.md
          - reference/graphs.md
          - reference/search.md
          - reference/experiments.md
          - reference/datasets.md
          - reference/interop.md
          - reference/io.md
          - reference/plots.md
          - reference/widgets.md
      - section: Under the hood
        contents:
          - internals/checks.ipynb
          - internals/infinity.ipynb
          - internals/headings.ipynb
          - internals/frames.ipynb
          - internals/columns.ipynb
          - internals/foreign.ipynb
          - internals/clouds.ipynb
          - internals/adjacency.ipynb
          - internals/makers.ipynb
          - internals/alpha.ipynb
          - internals/rounding.ipynb
          - internals/cost.ipynb
          - internals/folds.ipynb
          - internals/samples.ipynb
          - internals/blocks.ipynb
          - internals/grid_learning.ipynb
          - internals/bands.ipynb
          - internals/kernel.ipynb
          - internals/parallel.ipynb
          - internals/atomic.ipynb
          - files/text.ipynb
          - files/tables.ipynb
          - files/layout.ipynb
          - files/unpacking.ipynb
          - files/formats.ipynb
          - files/binary.ipynb
          - files/sources.ipynb
          - files/roles.ipynb
          - files/features.ipynb
          - files/inputs.ipynb
          - data/downloads.ipynb
          - data/tudataset.ipynb
          - figures/style.ipynb
          - figures/explorer.ipynb
      - section: Experiment code
        contents:
          - experiments/protocol.ipynb
          - experiments/published.ipynb
          - experiments/orbit_runs.ipynb
          - experiments/graph_runs.ipynb
          - experiments/immune_runs.ipynb
          - experiments/peers.ipynb
          - experiments/comparison_runs.ipynb
          - experiments/cache.ipynb
          - experiments/reproduce.ipynb

format:
  html:
    theme: default
    css: styles.css
    toc: true
