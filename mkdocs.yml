site_name: haarfbm
site_dir: build/site
strict: true
use_directory_urls: false  # so that the site can be read from a folder
exclude_docs: |
  /*.py
  /*.txt
  __pycache__

theme:
  name: material
  font: false
  features: [navigation.sections]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks: [docs/site_hooks.py]

markdown_extensions: [pymdownx.highlight, pymdownx.superfences]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            filters: ["!^_", "^__call__$", "^__getitem__$"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - index.md
  - Using it:
      - installing.md
      - guide.md
      - laws.md
      - data.md
      - recipes.md
      - solvers.md
      - tensors.md
      - examples.md
      - migrating.md
  - Looking up:
      - reference.md
      - cpp.md
      - c.md
      - threads.md
      - format.md
      - performance.md
  - How it works:
      - chain.md
      - law-method.md
      - exact-path.md
      - searches.md
      - data-method.md
      - method.md
      - code-map.md
