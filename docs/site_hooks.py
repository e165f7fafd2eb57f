"""Brings into the site what lies outside docs: the README, and the source files that pages link to.

A file that is missing is left out, so that MkDocs reports the link.
"""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
_OUTSIDE = re.compile(r"\]\(\.\./([\w./-]+)\)")


def _home_page() -> str:
    """The README, with its links as if it were in docs."""
    text = (ROOT / "README.md").read_text("utf-8")
    return re.sub(r"\]\((?!#|\w+:)", "](../", text).replace("](../docs/", "](")


def on_files(files: Any, config: Any) -> Any:
    files.append(File.generated(config, "index.md", content=_home_page()))
    pages = [page.content_string for page in files.documentation_pages()]
    for name in sorted({name for page in pages for name in _OUTSIDE.findall(page)}):
        if (ROOT / name).is_file():  # as text, so that a browser shows it
            files.append(
                File.generated(config, f"source/{name}.txt", abs_src_path=str(ROOT / name))
            )
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    return _OUTSIDE.sub(r"](source/\1.txt)", markdown)
