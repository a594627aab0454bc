website:
  title: Qupid
  description: Persistence diagrams to machine-learning features.
  search: true
  page-navigation: true
  navbar:
    left:
      - text: Book
        href: index.ipynb
      - text: Your data
        href: index.ipynb#start-from-your-data
      - text: Reference
        href: reference/index.ipynb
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
          - data/crystals.ipynb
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
          - 11_columns.ipynb
      - section: More
        contents:
          - section: Case studies
            contents:
              - case_studies/orbits.ipynb
              - case_studies/graphs.ipynb
              - case_studies/immune_cells.ipynb
              - case_studies/new_data.ipynb
              - case_studies/crystals.ipynb
              - case_studies/specialists.ipynb
              - case_studies/differences.ipynb
              - case_studies/comparison.ipynb
          - section: Guides
            contents:
              - guides/choosing.ipynb
              - guides/holes.ipynb
              - guides/makers.ipynb
              - guides/multi.ipynb
              - guides/interop.ipynb
              - guides/input.ipynb
              - guides/files.ipynb
              - guides/cli.ipynb
              - guides/explorers.ipynb
              - guides/datasets.ipynb
              - guides/scale.ipynb
              - guides/glossary.ipynb
          - section: Reference
            href: reference/index.ipynb
            contents: reference/*.md
          - section: Internals
            href: internals/overview.ipynb
            contents:
              - section: Public modules
                contents: api/*
              - section: Shared
                contents: internals/shared/*
              - section: Input
                contents: internals/input/*
              - section: Persistence
                contents: internals/persistence/*
              - section: Filtrations
                contents: internals/filtrations/*
              - section: Crystals
                contents: internals/crystals/*
              - section: Binning
                contents: internals/binning/*
              - section: Learning
                contents: internals/learning/*
              - section: Inference
                contents: internals/inference/*
              - section: Columns
                contents: internals/columns/*
              - section: Files
                contents: internals/files/*
              - section: Image files
                contents: internals/scans/*
              - section: Data sets
                contents: internals/datasets/*
              - section: Figures
                contents: internals/plots/*
              - section: Rivals
                contents: internals/rivals/*
              - section: Designs
                contents: internals/designs/*
              - section: Studies
                contents: internals/studies/*
              - internals/cli.ipynb
              - internals/legacy.ipynb

format:
  html:
    theme: default
    css: styles.css
    toc: true
    code-copy: true
    tbl-colwidths: false
    code-overflow: wrap
    highlight-style: github
    html-math-method: mathml  # the browser sets it, so no script is fetched
    grid:
      sidebar-width: 250px
      body-width: 880px  # room for lines of code that are 100 characters long
      margin-width: 210px
