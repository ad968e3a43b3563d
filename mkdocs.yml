site_name: recp
theme: readthedocs
nav:
  - index.md
  - recipes.md
  - method.md
  - api.md
  - command.md
  - regressions.md
  - copy-number.md
  - copy-number-files.md
  - formats.md
  - r.md
  - benchmarks.md
  - window-benchmarks.md
  - architecture.md
  - credits.md
validation:
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            heading_level: 3
            members_order: source
            show_root_heading: true
            show_source: false
