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
          - case_studies/new_data.ipynb
          - case_studies/comparison.ipynb
      - section: Guides
        contents:
          - guides/recipes.ipynb
          - guides/choosing.ipynb
          - guides/multi.ipynb
          - guides/images.ipynb
          - guides/series.ipynb
          - guides/density.ipynb
          - guides/interop.ipynb
          - guides/files.ipynb
          - guides/cli.ipynb
          - guides/explorers.ipynb
          - guides/datasets.ipynb
          - guides/scale.ipynb
          - guides/glossary.ipynb
      - section: Reference
        contents:
          - text: All names
            href: reference/index.md
          - reference/diagrams.md
          - reference/quantization.md
          - reference/transforms.md
          - reference/vectorizer.md
          - reference/graphs.md
          - reference/images.md
          - reference/series.md
          - reference/density.md
          - reference/multi.md
          - reference/search.md
          - reference/explanations.md
          - reference/experiments.md
          - reference/datasets.md
          - reference/interop.md
          - reference/io.md
          - reference/plots.md
          - reference/widgets.md
          - reference/speed.md
      - section: Inside the core
        contents:
          - core/adjacency.ipynb
          - core/alpha.ipynb
          - core/bands.ipynb
          - core/bin_loops.ipynb
          - core/binning.ipynb
          - core/blocks.ipynb
          - core/candidates.ipynb
          - core/checks.ipynb
          - core/clouds.ipynb
          - core/columns.ipynb
          - core/compiler.ipynb
          - core/confidence.ipynb
          - core/cost.ipynb
          - core/extended.ipynb
          - core/filtrations.ipynb
          - core/folds.ipynb
          - core/foreign.ipynb
          - core/frames.ipynb
          - core/grid_learning.ipynb
          - core/headings.ipynb
          - core/heat.ipynb
          - core/held_out.ipynb
          - core/infinity.ipynb
          - core/kernel_ridge.ipynb
          - core/makers.ipynb
          - core/parallel.ipynb
          - core/planar.ipynb
          - core/removal.ipynb
          - core/ridge.ipynb
          - core/rounding.ipynb
          - core/samples.ipynb
          - core/scaling.ipynb
          - core/silhouettes.ipynb
          - core/sublevel.ipynb
          - core/types.ipynb
          - core/units.ipynb
          - core/vectors.ipynb
          - core/views.ipynb
          - core/wavelets.ipynb
      - section: Inside the readers
        contents:
          - files/atomic.ipynb
          - files/binary.ipynb
          - files/collections.ipynb
          - files/downloads.ipynb
          - files/features.ipynb
          - files/formats.ipynb
          - files/inputs.ipynb
          - files/layout.ipynb
          - files/model_file.ipynb
          - files/roles.ipynb
          - files/sources.ipynb
          - files/tables.ipynb
          - files/text.ipynb
          - files/tudataset.ipynb
          - files/unpacking.ipynb
      - section: Inside the figures
        contents:
          - plots/data.ipynb
          - plots/explanation.ipynb
          - plots/explorer.ipynb
          - plots/measures.ipynb
          - plots/results.ipynb
          - plots/style.ipynb
      - section: Inside the studies
        contents:
          - studies/cache.ipynb
          - studies/catalogue.ipynb
          - studies/comparison_runs.ipynb
          - studies/folding.ipynb
          - studies/graph_runs.ipynb
          - studies/immune_runs.ipynb
          - studies/new_data_runs.ipynb
          - studies/orbit_runs.ipynb
          - studies/peers.ipynb
          - studies/protocol.ipynb
          - studies/published.ipynb
          - studies/reproduce.ipynb
          - studies/stand_ins.ipynb

format:
  html:
    theme: default
    css: styles.css
    toc: true
