site_name: cparena
site_description: Write a constraint model once, run it on many solvers, and check every answer.
site_dir: build/site
use_directory_urls: false  # so that the site also opens from a folder
strict: true
hooks: [docs/hooks.py]
exclude_docs: |
  /*.py
  /fillers/
  __pycache__/
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
not_in_nav: repository/

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_source: false
            show_signature_annotations: true
            separate_signature: true
            merge_init_into_class: true
            docstring_style: null

nav:
  - Home: index.md
  - Quick start: tutorial.md
  - Concepts: concepts.md
  - How to:
      - Write a model: language.md
      - Solve and steer it: modelling.md
      - Ask it more than once: questions.md
      - Debug it: debugging.md
      - Run a study: studies.md
      - Enter MiniZinc models and programs: rivals.md
      - Run a config: harness.md
      - Resume and run again: resuming.md
      - Read a report: reports.md
      - Certify, audit and pack a study: artifacts.md
      - Use MiniZinc: minizinc.md
      - Add a constraint: new-constraint.md
      - Add a solver: new-solver.md
      - Add a problem: new-problem.md
  - The papers:
      - Robot routing: robot.md
      - Slide: slide.md
      - Soft constraints: soft.md
      - Sequence variables: sequences.md
  - Beyond the papers:
      - The native engine: engine.md
      - Routing at real size: routing.md
      - Rosters and car lines: rosters.md
      - Benchmarks: benchmarks.md
  - Reference:
      - Command line: command-line.md
      - Files: files.md
      - Backends: backends.md
      - Proofs: proofs.md
      - Certificates: certificates.md
      - Architecture: architecture.md
      - Contributing: repository/CONTRIBUTING.md
      - API: api.md
