site_name: catq
site_description: Prove quantum circuits equal, optimize them with a checked proof, and export them to IBM machines
site_dir: build/site
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/hooks.py]
theme:
  name: mkdocs
  highlightjs: false
markdown_extensions:
  - codehilite: {guess_lang: false, noclasses: true}
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start here: index.md
  - Using catq:
      - qiskit.md
      - prove.md
      - optimize.md
      - export.md
      - run.md
      - evolution.md
      - dynamic-circuits.md
      - t-count.md
      - heap-and-garbage.md
      - batch.md
      - drawing.md
  - The algebra:
      - algebra.md
      - rewriting.md
      - synthesis.md
      - languages.md
  - How it works:
      - proofs.md
      - testing-the-checker.md
      - optimizer.md
      - architecture.md
      - benchmarks.md
  - Reference:
      - command-line.md
      - api.md
      - formats.md
      - laws.md
      - glossary.md
      - bibliography.md
