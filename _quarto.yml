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
          - guides/interop.ipynb
          - guides/files.ipynb
          - guides/cli.ipynb
          - files/model_file.ipynb
          - guides/datasets.ipynb
          - guides/scale.ipynb
      - section: Figures
        contents:
          - guides/explorers.ipynb
          - plots/data.ipynb
          - plots/measures.ipynb
          - plots/results.ipynb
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
          - core/checks.ipynb
          - core/infinity.ipynb
          - core/headings.ipynb
          - core/frames.ipynb
          - core/columns.ipynb
          - core/foreign.ipynb
          - core/clouds.ipynb
          - core/adjacency.ipynb
          - core/makers.ipynb
          - core/alpha.ipynb
          - core/rounding.ipynb
          - core/cost.ipynb
          - core/folds.ipynb
          - core/samples.ipynb
          - core/blocks.ipynb
          - core/grid_learning.ipynb
          - core/bands.ipynb
          - core/kernel_ridge.ipynb
          - core/parallel.ipynb
          - files/atomic.ipynb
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
          - files/downloads.ipynb
          - files/tudataset.ipynb
          - plots/style.ipynb
          - plots/explorer.ipynb
      - section: Experiment code
        contents:
          - studies/protocol.ipynb
          - studies/published.ipynb
          - studies/orbit_runs.ipynb
          - studies/graph_runs.ipynb
          - studies/immune_runs.ipynb
          - studies/peers.ipynb
          - studies/comparison_runs.ipynb
          - studies/cache.ipynb
          - studies/reproduce.ipynb

format:
  html:
    theme: default
    css: styles.css
    toc: true
