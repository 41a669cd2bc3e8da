site_name: satcount
site_description: Count the solutions of a formula, with a guarantee
strict: true
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - tables
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            allow_inspection: false
            show_source: false
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_if_no_docstring: true
            merge_init_into_class: true
            members_order: source
            filters: ["!^_"]
            docstring_section_style: list
nav:
  - Home: index.md
  - First lesson: first-lesson.md
  - How to:
      - Analyse a product line: how-to/configuration.md
      - Query a Bayesian network: how-to/inference.md
      - Find the chance of a failure: how-to/reliability.md
      - Measure a program or circuit: how-to/verification.md
      - Find the best choice: how-to/best-choice.md
      - Learn under a constraint: how-to/learning.md
      - Prove a count: how-to/proofs.md
      - Run a long count: long-counts.md
      - Count many files, or on a cluster: clusters.md
      - Switch from ApproxMC or Ganak: switching.md
  - Reference:
      - Command line: command-line.md
      - Python: python.md
      - API: api.md
      - Kinds of model: models.md
      - DIMACS: formats.md
      - Samples and marginals: samples.md
      - Circuits: circuits.md
      - Methods: methods.md
      - Benchmarks: benchmarks.md
  - Why it holds:
      - Guarantees: guarantees.md
      - Architecture: architecture.md
