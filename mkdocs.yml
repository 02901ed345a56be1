# `mkdocs build --strict` writes the manual to site/. It opens from disk, and loads nothing from the network.
site_name: bondpremia
use_directory_urls: false

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, toc.integrate, content.code.copy]

hooks: [scripts/site_links.py]

plugins:
  - mkdocstrings:
      handlers:
        python:
          paths: [estimation]
          options:
            allow_inspection: false
            docstring_options: {returns_multiple_items: false, returns_named_value: false}
            docstring_section_style: list
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_source: false
            heading_level: 3

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Coming from Dynare: coming-from-dynare.md
  - Using it:
      - settings.md
      - report.md
      - data.md
      - files.md
      - own-model.md
      - dynare.md
      - library.md
  - Models and results:
      - term-premium.md
      - model.md
      - results.md
      - regressions.md
      - diagnostics.md
      - habitat.md
      - Credit crunch: crunch.md
      - ladder.md
  - Reference:
      - Overview: reference/index.md
      - reference/models.md
      - reference/solving.md
      - reference/estimating.md
      - reference/regressions.md
      - reference/fiscal.md
      - reference/companions.md
  - Looking things up:
      - glossary.md
      - bibliography.md
      - Every setting: project/params.yaml.md
      - project/data/README.md
      - architecture.md
      - performance.md
      - project/CONTRIBUTING.md
