site_name: haarfbm
docs_dir: .  # so that links to the README and to the examples work as they do in the repository
site_dir: build/site
strict: true
use_directory_urls: false  # so that the site can be read from a folder
exclude_docs: |
  *
  !/README.md
  !/CHANGELOG.md
  !/docs/*.md
  !/docs/images/*
  !/examples/**
  !/cpp/include/**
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

markdown_extensions: [pymdownx.highlight, pymdownx.superfences]

plugins:
  - search
  - same-dir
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
  - README.md
  - Getting a job done:
      - docs/installing.md
      - docs/guide.md
      - docs/streams.md
      - docs/laws.md
      - docs/data.md
      - docs/tracks.md
      - docs/bergomi.md
      - docs/bergomi-markets.md
      - docs/recipes.md
      - docs/solvers.md
      - docs/tensors.md
      - docs/examples.md
      - docs/troubleshooting.md
      - CHANGELOG.md
  - Reference:
      - docs/reference.md
      - docs/cpp.md
      - docs/c.md
      - docs/threads.md
      - docs/format.md
      - docs/performance.md
  - Methods and maintenance:
      - docs/chain.md
      - docs/steady.md
      - docs/exact-path.md
      - docs/searches.md
      - docs/data-method.md
      - docs/bergomi-method.md
      - docs/method.md
      - docs/code-map.md
