# nbdev looks for this file here. The site's settings are in the one at the top.
project:
  type: website
  output-dir: _docs
  pre-render: ../tools/prerender.py
  render: ["**/*.ipynb", "**/*.md", "!downloads/"]
  resources: [downloads/, frames/, fonts/]

metadata-files: [../_quarto.yml]
