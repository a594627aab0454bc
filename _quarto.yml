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
    collapse-level: 2
    contents:
      - text: Five-minute tour
        href: index.ipynb
      - section: Your data
        contents:
          - data/clouds.ipynb
          - data/cells.ipynb
          - data/images.ipynb
          - data/series.ipynb
          - data/graphs.ipynb
          - data/matrices.ipynb
          - data/diagrams.ipynb
      - section: Chapters
        contents:
          - 01_diagrams.ipynb
          - 02_quantization.ipynb
          - 03_transforms.ipynb
          - 04_vectorizer.ipynb
          - 05_graphs.ipynb
          - 06_experiments.ipynb
          - 07_explanations.ipynb
          - 08_search.ipynb
          - 09_groups.ipynb
          - 10_distances.ipynb
      - section: More
        contents:
          - section: Case studies
            contents:
              - case_studies/orbits.ipynb
              - case_studies/graphs.ipynb
              - case_studies/immune_cells.ipynb
              - case_studies/new_data.ipynb
              - case_studies/specialists.ipynb
              - case_studies/differences.ipynb
              - case_studies/comparison.ipynb
          - section: Guides
            contents:
              - guides/choosing.ipynb
              - guides/multi.ipynb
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
              - reference/rips.md
              - reference/multi.md
              - reference/search.md
              - reference/differences.md
              - reference/sliced.md
              - reference/explanations.md
              - reference/experiments.md
              - reference/datasets.md
              - reference/interop.md
              - reference/io.md
              - reference/plots.md
              - reference/widgets.md
              - reference/speed.md
          - section: Internals
            contents:
              - internals/overview.ipynb
              - section: Shared
                contents:
                  - internals/shared/types.ipynb
                  - internals/shared/parameters.ipynb
                  - internals/shared/parallel.ipynb
                  - internals/shared/compiler.ipynb
                  - internals/shared/compile_ahead.ipynb
              - section: Input
                contents:
                  - internals/input/arrays.ipynb
                  - internals/input/frames.ipynb
                  - internals/input/headings.ipynb
                  - internals/input/columns.ipynb
                  - internals/input/foreign.ipynb
                  - internals/input/infinity.ipynb
                  - internals/input/channels.ipynb
                  - internals/input/samples.ipynb
                  - internals/input/mixups.ipynb
                  - internals/input/targets.ipynb
                  - internals/input/clouds.ipynb
                  - internals/input/distances.ipynb
                  - internals/input/pictures.ipynb
                  - internals/input/sequences.ipynb
                  - internals/input/adjacency.ipynb
              - section: Persistence
                contents:
                  - internals/persistence/makers.ipynb
                  - internals/persistence/cost.ipynb
                  - internals/persistence/rounding.ipynb
                  - internals/persistence/alpha.ipynb
                  - internals/persistence/planar.ipynb
                  - internals/persistence/delaunay.ipynb
                  - internals/persistence/planar_density.ipynb
                  - internals/persistence/rips.ipynb
                  - internals/persistence/cubical.ipynb
                  - internals/persistence/valleys.ipynb
                  - internals/persistence/silhouettes.ipynb
                  - internals/persistence/graphs.ipynb
                  - internals/persistence/graph_loops.ipynb
                  - internals/persistence/filtrations.ipynb
              - section: Binning
                contents:
                  - internals/binning/blocks.ipynb
                  - internals/binning/grids.ipynb
                  - internals/binning/grid_learning.ipynb
                  - internals/binning/bins.ipynb
                  - internals/binning/bin_loops.ipynb
                  - internals/binning/transforms.ipynb
                  - internals/binning/vectors.ipynb
                  - internals/binning/views.ipynb
                  - internals/binning/slices.ipynb
                  - internals/binning/bands.ipynb
              - section: Learning
                contents:
                  - internals/learning/copies.ipynb
                  - internals/learning/splits.ipynb
                  - internals/learning/features.ipynb
                  - internals/learning/learners.ipynb
                  - internals/learning/kernel.ipynb
                  - internals/learning/forest.ipynb
                  - internals/learning/calibration.ipynb
                  - internals/learning/relevance.ipynb
                  - internals/learning/candidates.ipynb
                  - internals/learning/training.ipynb
                  - internals/learning/removal.ipynb
              - section: Inference
                contents:
                  - internals/inference/study.ipynb
                  - internals/inference/design.ipynb
                  - internals/inference/permutations.ipynb
                  - internals/inference/energy.ipynb
                  - internals/inference/regions.ipynb
                  - internals/inference/summary.ipynb
              - section: Files
                contents:
                  - internals/files/inputs.ipynb
                  - internals/files/unpacking.ipynb
                  - internals/files/sources.ipynb
                  - internals/files/text.ipynb
                  - internals/files/layout.ipynb
                  - internals/files/tables.ipynb
                  - internals/files/formats.ipynb
                  - internals/files/binary.ipynb
                  - internals/files/roles.ipynb
                  - internals/files/images.ipynb
                  - internals/files/writing.ipynb
                  - internals/files/model_file.ipynb
                  - internals/files/cache.ipynb
                  - internals/files/downloads.ipynb
                  - internals/files/collections.ipynb
                  - internals/files/tudataset.ipynb
              - section: Figures
                contents:
                  - internals/plots/style.ipynb
                  - internals/plots/data.ipynb
                  - internals/plots/measures.ipynb
                  - internals/plots/results.ipynb
                  - internals/plots/explanation.ipynb
                  - internals/plots/comparison.ipynb
                  - internals/plots/slices.ipynb
                  - internals/plots/explorer.ipynb
              - section: Studies
                contents:
                  - internals/studies/protocol.ipynb
                  - internals/studies/catalogue.ipynb
                  - internals/studies/reproduce.ipynb
                  - internals/studies/published.ipynb
                  - internals/studies/peers.ipynb
                  - internals/studies/orbit_runs.ipynb
                  - internals/studies/graph_runs.ipynb
                  - internals/studies/immune_runs.ipynb
                  - internals/studies/new_data_runs.ipynb
                  - internals/studies/comparison_runs.ipynb
                  - internals/studies/specialists.ipynb
                  - internals/studies/specialist_runs.ipynb
                  - internals/studies/designs.ipynb
                  - internals/studies/simulations.ipynb
                  - internals/studies/stand_ins.ipynb
              - internals/legacy.ipynb

format:
  html:
    theme: default
    css: styles.css
    toc: true
